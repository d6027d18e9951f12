"""`sparsebp STUB -AMPL`, by hand and through Pyomo."""

import shutil

import numpy as np
import pytest

import sparsebp
from sparsebp.cli import main

pyo = pytest.importorskip("pyomo.environ")
pytestmark = pytest.mark.usefixtures("command_on_path")


def model(kind):
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(bounds=(0, 3)), pyo.Var(), pyo.Var(bounds=(1, None))
    m.wood = pyo.Constraint(expr=m.x + m.y + 1 <= 5.5)
    m.hours = pyo.Constraint(expr=(2, m.x + 3 * m.y, 40))
    m.link = pyo.Constraint(expr=2 * m.z - m.y >= (1 if kind != "infeasible" else -m.y + 2 * m.z - m.x + 4))
    m.shared = pyo.Expression(expr=(m.x - 2 * m.y + 1) ** 2)
    gain = 3 * m.x + 2 * m.y + (1 if kind == "unbounded" else -1) * m.z + 7
    m.gain = pyo.Objective(
        expr=gain - (m.shared + m.z * m.z) / 8 if kind == "qp" else gain, sense=pyo.maximize
    )
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def answers(m):
    columns = [number for v in (m.x, m.y, m.z) for number in (v.value, m.rc[v])]
    return [pyo.value(m.gain), *columns, *(m.dual[row] for row in (m.wood, m.hours, m.link))]


@pytest.mark.parametrize("kind", ["lp", "qp", "infeasible", "unbounded"])
def test_the_answers_are_highs(kind):
    pytest.importorskip("highspy")
    if "highs" not in pyo.SolverFactory:
        pytest.skip("this Pyomo is older than its solver `highs`")
    ours, usual, solved = model(kind), model(kind), kind in ("lp", "qp")
    found = pyo.SolverFactory("asl:sparsebp").solve(ours, options={"rc": 1}, load_solutions=solved)
    expected = pyo.SolverFactory("highs").solve(usual, load_solutions=solved)
    assert found.solver.termination_condition == expected.solver.termination_condition
    assert str(found.solver.termination_condition) == ("optimal" if solved else kind)
    if solved:
        assert answers(ours) == pytest.approx(answers(usual), abs=1e-5)


@pytest.mark.parametrize("word", ["on", 1])
def test_the_basis_comes_back_as_sstatus(word):
    m = model("lp")
    m.w, m.sstatus = pyo.Var(bounds=(0, 9)), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.v = pyo.Var(bounds=(0, None))
    m.tie = pyo.Constraint(expr=m.w + m.v == m.x)
    m.gain.expr -= m.v
    assert pyo.check_optimal_termination(
        pyo.SolverFactory("asl:sparsebp").solve(m, options={"crossover": word})
    )
    basic, low, upp, equ = 1, 3, 4, 5
    assert [m.sstatus[v] for v in (m.x, m.y, m.z, m.w, m.v)] == [upp, basic, basic, basic, low]
    assert [m.sstatus[row] for row in (m.wood, m.hours, m.link, m.tie)] == [upp, basic, low, equ]


def test_an_nlp_in_pyomo():
    """Problem 71 of Hock and Schittkowski."""
    m = pyo.ConcreteModel()
    m.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    m.cost = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    m.volume = pyo.Constraint(expr=pyo.prod(x.values()) >= 25)
    m.sphere = pyo.Constraint(expr=sum(v**2 for v in x.values()) == 40)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver = pyo.SolverFactory("asl:sparsebp")
    assert solver.available() and pyo.check_optimal_termination(solver.solve(m))
    found = [pyo.value(m.cost), m.dual[m.volume], m.dual[m.sphere]]
    assert found == pytest.approx([17.0140173, 0.5522937, -0.1614686], 1e-5)


@pytest.fixture
def stub(tmp_path):
    model("qp").write(str(tmp_path / "plan.nl"))
    return tmp_path / "plan"


def test_a_quadratic_file_has_the_matrices_of_its_expressions(stub):
    problem, x, y = sparsebp.read(f"{stub}.nl"), np.array([0.3, -2, 5]), np.ones(3)
    matrices = problem.algebraic()
    assert problem.objective(x) == pytest.approx(matrices.offset + (matrices.c + matrices.Q @ x / 2) @ x)
    np.testing.assert_allclose(matrices.Q.toarray(), problem.hessian(x, 1.0, y).toarray())
    np.testing.assert_allclose(matrices.A.toarray(), problem.jacobian(x).toarray())
    lines = []
    sparsebp.solve(problem, log=lines.append)
    assert "in Q" in lines[0]


def test_edits_to_a_quadratic_file_count(stub):
    problem = sparsebp.read(f"{stub}.nl")
    problem.lower[:] = problem.upper[:] = 1
    assert sparsebp.solve(problem).x.tolist() == [1, 1, 1]
    problem.objective = lambda x: 5.0
    assert problem.algebraic() is None


def test_options_come_from_the_environment_and_then_the_command_line(stub, monkeypatch, capsys):
    monkeypatch.setenv("sparsebp_options", "method = newton maxit 2 presolve=0 outlev")
    assert main([str(stub), "-AMPL", "method=stable"]) == 0
    text = stub.with_suffix(".sol").read_text()
    assert "2 iterations of stable" in text and "objno 0 400\n" in text
    assert "\n\nOptions\n3\n1\n1\n0\n3\n3\n3\n3\n" in text and "objective" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["spam=1"], "unknown option"),
        (["tol=tight"], "a number"),
        (["tol"], "no value"),
        (["tol=5"], "between"),
        (["crossover=maybe"], "crossover"),
        (["crossover=on"], "needs a linear program"),
    ],
)
def test_a_bad_option_is_refused(stub, capsys, words, cause):
    assert main([str(stub), "-AMPL", *words]) == 2
    assert cause in capsys.readouterr().err and not stub.with_suffix(".sol").exists()


def test_integers_need_a_request_for_the_relaxation(stub, capsys):
    m = model("lp")
    m.y.domain = pyo.Integers
    m.write(f"{stub}.nl")
    assert main([f"{stub}.nl", "-AMPL"]) == 2 and "relax=1" in capsys.readouterr().err
    assert main([f"{stub}.nl", "-AMPL", "relax=1"]) == 0
    assert "objno 0 0\n" in stub.with_suffix(".sol").read_text()


def test_a_file_in_another_format_is_refused(root, stub, capsys):
    shutil.copy(root / "tests" / "cases" / "ranges.mps", f"{stub}.nl")
    assert main([str(stub), "-AMPL"]) == 2 and ".nl format" in capsys.readouterr().err


def test_the_list_of_options_has_those_that_are_taken(capsys):
    assert main(["-="]) == 0
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert listed == sorted(listed) and {"method", "timelim", "relax", "wantsol"} < set(listed)
    assert main(["plan", "-AMPL", "spam=1"]) == 2
    assert set(capsys.readouterr().err.partition("options are ")[2].strip().split(", ")) < set(listed)


def test_s_and_o_write_what_ampl_gets(stub, tmp_path):
    usual, other = stub.with_suffix(".sol"), tmp_path / "other.txt"
    assert main([f"-o{other}", f"{stub}.nl", "rc=1"]) == 0 and not usual.exists()
    assert main(["-s", str(stub), "rc=1"]) == 0 and usual.read_text() == other.read_text()
    assert main([str(stub), "-AMPL", "rc=1"]) == 0 and usual.read_text() == other.read_text()
    assert "objno 0 0\nsuffix" in usual.read_text()


def test_without_the_headers_flag_only_ampl_gets_the_status(stub):
    lines = stub.with_suffix(".nl").read_text().splitlines(keepends=True)
    stub.with_suffix(".nl").write_text("".join([*lines[:5], "0 0 0 0\n", *lines[6:]]))
    assert main(["-s", str(stub)]) == 0
    short = stub.with_suffix(".sol").read_text()
    assert main(["-s", str(stub), "-AMPL"]) == 0
    assert stub.with_suffix(".sol").read_text().startswith(f"{short}objno 0 0\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-s"], "name of the .nl file"),
        (["-AMPL"], "name of the .nl file"),
        (["-o", "out.sol", "plan.nl"], "without a space"),
        (["-oplan.nl", "plan.nl"], "would overwrite the model"),
        (["-omissing/out.sol", "plan.nl"], "folder does not exist"),
    ],
)
def test_a_bad_call_is_refused(stub, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(stub.parent)
    assert main(words) == 2 and cause in capsys.readouterr().err
