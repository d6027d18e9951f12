import json
import subprocess
import sys

import pytest

import sparsebp
from sparsebp.cli.terminal import EXIT_CODES
from sparsebp.model.options import METHODS


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize("method", METHODS)
def test_json_holds_the_answer(cli, model, method):
    code, out, _ = cli("solve", model, "--json", "--method", method)
    answer = strict(out)
    assert (code, answer["status"], answer["method"]) == (0, "optimal", method)
    assert answer["objective"] == pytest.approx(12, rel=1e-6)
    assert answer["model"] == {"name": "small", "rows": 2, "columns": 2, "nonzeros": 4}
    seconds = answer["seconds"]
    assert seconds["total"] >= seconds["read"] + seconds["presolve"] + seconds["solve"] - 1e-9


def test_the_log_goes_to_standard_error_unless_quiet(cli, refinery):
    _, out, log = cli("solve", refinery)
    assert out.split()[:2] == ["Status", "optimal"]
    assert len(log.splitlines()) > 5
    assert cli("solve", refinery, "--quiet")[2] == ""


def test_the_answer_and_the_log_say_which_code_factors(cli, refinery):
    _, out, log = cli("solve", refinery, "--factor", "cholmod")
    assert ", by CHOLMOD\nCHOLMOD      100.0% of the flops" in out and "primal-dual, on CHOLMOD" in log
    _, out, log = cli("solve", refinery, "--factor", "cholmod", "--json")
    assert strict(out)["factor"] == {"code": "cholmod", "cholmod_share": 1.0}
    assert "on our own LDL' or CHOLMOD" in cli("solve", refinery)[2]


def test_flags_reach_the_solver(cli, model, monkeypatch):
    seen, solve = {}, sparsebp.solve
    monkeypatch.setattr(sparsebp, "solve", lambda problem, **options: seen.update(options) or solve(problem))
    flags = "--method stable --transform quadratic --tau 2 --tol 1e-5 --time-limit 7 --max-iterations 9"
    flags += " --crossover off --factor cholmod --integrator euler"
    cli(
        "solve", model, *flags.split(), "--threads", 1, "--no-presolve", "--quiet", "--polish", "--start", "a"
    )
    assert (seen.pop("polish"), seen.pop("start"), seen.pop("crossover")) == (True, "a", "off")
    assert (seen.pop("exact"), seen.pop("cutoff")) == (False, None)
    assert (seen.pop("factor"), seen.pop("integrator")) == ("cholmod", "euler")
    assert seen == dict(
        method="stable", transform="quadratic", tau=2, tol=1e-5, time_limit=7, max_iterations=9
    ) | dict(threads=1, presolve=False, log=None, step=None, alpha=None, slack_free=False, explain=False)
    cli("solve", model, "--method", "newton", "--step", 0.5, "--alpha", "1,2")
    assert (seen["method"], seen["step"], seen["alpha"]) == ("newton", 0.5, [1, 2])
    cli("solve", model, "--method", "stable", "--slack-free")
    assert seen["slack_free"] is True


@pytest.mark.parametrize(
    ("flag", "status"), [("--max-iterations", "iteration_limit"), ("--time-limit", "time_limit")]
)
def test_limits_exit_with_5(cli, refinery, flag, status):
    code, out, _ = cli("solve", refinery, flag, 0, "--json")
    assert (code, strict(out)["status"]) == (5, status)


@pytest.mark.parametrize(
    ("case", "status", "expected"),
    [("both-infeasible", "infeasible", 3), ("split-free-unbounded", "unbounded", 4)],
)
def test_a_model_without_an_optimum_has_no_objective(cli, root, case, status, expected):
    model = root / "tests" / "cases" / f"{case}.mps"
    code, out, _ = cli("solve", model, "--json")
    answer = strict(out)
    assert (code, answer["status"], answer["objective"]) == (expected, status, None)
    code, out, _ = cli("solve", model)
    assert code == expected and "Objective" not in out and "try --explain" in out
    assert "try --explain" not in cli("solve", model, "--explain")[1]


def test_every_status_has_an_exit_code():
    assert set(EXIT_CODES) == set(sparsebp.Status)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--method simplex", "invalid choice"),
        ("--tau 1", "--tau is an option of method stable"),
        ("--time-limit -1", "--time-limit must be"),
        ("--tol nan", "--tol must be"),
        ("--threads two", "invalid int"),
        ("--cross", "unrecognized"),
        ("--solution no/such/folder/x.sol", "no/such/folder"),
    ],
)
def test_a_bad_option_gets_one_line(cli, model, flags, cause):
    code, out, err = cli("solve", model, *flags.split())
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err


def test_a_bad_file_gets_its_name_and_line(cli, model):
    model.write_text(model.read_text().replace("y hours 3", "y hours three"))
    code, out, err = cli("solve", model)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert f"{model}:12:" in err


def test_the_solution_is_written_but_never_over_the_model(cli, model, tmp_path):
    assert cli("solve", model, "--solution", tmp_path / "x.sol")[0] == 0
    assert "hours" in (tmp_path / "x.sol").read_text()
    before = model.read_text()
    assert cli("solve", model, "--solution", model)[0] == 2
    assert model.read_text() == before


def test_ctrl_c_in_the_cross_check_keeps_the_answer(cli, model, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("sparsebp.peers.cross_check.cross_check", interrupt)
    code, out, _ = cli("solve", model, "--json", "--cross-check")
    assert (code, strict(out)["status"]) == (130, "optimal")


def test_the_cross_check_keeps_highs_out_of_the_json(fresh_cli, refinery):
    pytest.importorskip("highspy")
    code, out, _ = fresh_cli("solve", refinery, "--method", "stable", "--cross-check", "--json")
    check = strict(out)["cross_check"]
    assert (code, check["status"], check["reader"], check["agrees"]) == (0, "optimal", "highs", True)


def test_it_solves_without_highspy_and_scikit_sparse(fresh_cli, refinery):
    code, out, err = fresh_cli("solve", refinery, "--cross-check", "--json", without=("highspy", "sksparse"))
    answer = strict(out)
    assert (code, answer["status"], answer["cross_check"]["status"]) == (0, "optimal", "unavailable")
    assert "cvxopt" in answer["backend"]
    assert "highspy is not installed" in err


def test_a_plain_solve_loads_no_other_solver(root, refinery):
    program = "import sys, sparsebp.cli; sparsebp.cli.main(sys.argv[1:]); print(*sys.modules)"
    out = subprocess.check_output(
        [sys.executable, "-c", program, "solve", refinery, "--quiet"], cwd=root, text=True
    )
    assert "optimal" in out.split()
    assert not {"highspy", "scipy.optimize", "sparsebp.sweep"} & set(out.split())


def test_version_names_the_binding(fresh_cli):
    code, out, _ = fresh_cli("--version")
    assert code == 0
    assert out.startswith(f"sparsebp {sparsebp.__version__}\n")
    assert "scikit-sparse" in out or "cvxopt" in out
