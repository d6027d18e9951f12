import pytest


def summary(out, solver):
    return next(line.split()[1:] for line in out.splitlines() if line.startswith(solver))


def test_all_solvers_run_by_default(cli, refinery):
    pytest.importorskip("highspy")
    code, out, _ = cli("bench", refinery.parent)
    assert code == 0
    for solver in ("primal-dual", "stable", "dikin", "highs-simplex", "highs-ipx", "highs-hipo"):
        assert summary(out, solver)[:2] == ["1/1", "0"]


def test_wrong_and_unreadable_files_are_not_solved(cli, model):
    model.with_name("broken.mps").write_text("ROWS\n X what\n")
    model.with_name("right.mps").write_text(model.read_text())
    expected = f"file,status,objective\n{model.name},optimal,12.001\nright.mps,optimal,12\n"
    model.with_name("expected.csv").write_text(expected)
    _, out, _ = cli("bench", model.parent, "--solvers", "stable", "--repeat", 2)
    assert summary(out, "stable") == ["1/3", "1", "1.00", "(1)"]
    assert "WRONG" in out and "unreadable" in out


@pytest.mark.parametrize("flags", ["--solvers cplex", "--repeat 0", "--time-limit nan", "missing.mps"])
def test_bad_arguments_are_refused_before_any_run(cli, model, flags):
    code, out, err = cli("bench", model, *flags.split())
    assert (code, out, len(err.splitlines())) == (2, "", 1)


def test_missing_peers_are_left_out_unless_named(fresh_cli, model):
    code, out, err = fresh_cli("bench", model, without=("highspy",))
    assert (code, summary(out, "dikin")[0]) == (0, "1/1")
    assert "leaving out highs-ipx" in err
    assert fresh_cli("bench", model, "--solvers", "highs-ipx", without=("highspy",))[0] == 2
