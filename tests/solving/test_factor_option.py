"""The option `factor`, by each way in."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import sparsebp
from sparsebp.base.cores import available_cores
from sparsebp.cli import main
from sparsebp.interfaces.ampl import parse_request
from sparsebp.sweep.store import load_records

ALL_CHOLMOD = {"code": "cholmod", "cholmod_share": 1.0}


@pytest.fixture
def qp():
    """Q is not diagonal, so the system is quasi-definite."""
    return sparsebp.Problem([-1, -2, 1], [[1, 1, 1], [1, -1, 2]], 1, 2, Q=3 * np.eye(3) + 1)


def test_a_solver_plans_anew_when_the_factor_changes(qp):
    solver = sparsebp.Solver(qp)
    results = [solver.solve(start=None, factor=name) for name in ("auto", "cholmod", "cholmod", "auto")]
    assert [result.factor["code"] for result in results] == ["sparsebp", "cholmod", "cholmod", "sparsebp"]
    assert [result.analyses > 0 for result in results] == [True, True, False, True]


@pytest.mark.skipif(available_cores() < 2, reason="the threads are limited to the cores")
def test_a_solver_plans_anew_when_the_threads_change(qp):
    solver = sparsebp.Solver(qp)
    assert [solver.solve(threads=count).analyses > 0 for count in (1, 1, 2)] == [True, False, True]


def test_the_interfaces_pass_it_on():
    assert parse_request("factor=cholmod", []).keywords == {"factor": "cholmod"}
    with pytest.raises(sparsebp.InputError, match="factor must be one of auto, cholmod"):
        parse_request("", ["factor=lu"])
    log = []
    options = {"factor": "cholmod", "log": log.append}
    assert sparsebp.linprog([1, 2], [[-1, -1], [-1, -3]], [-1, -2], options=options).success
    assert sparsebp.minimize(lambda x: (x[0] - 1) ** 2, [0.0], options=options).success
    assert sum(line.startswith("Method: primal-dual, on CHOLMOD") for line in log) == 2


def test_a_result_pickled_without_it_opens(qp):
    result = sparsebp.solve(qp, factor="cholmod")
    assert vars(result).pop("factor") == ALL_CHOLMOD
    old = pickle.loads(pickle.dumps(result))
    assert old.factor is None and "factor=None" in repr(old)


def test_a_sweep_records_it(qp, tmp_path):
    sparsebp.write(qp, path := tmp_path / "a.qps")
    main(["bench", str(path), "--solvers", "primal-dual:factor=auto/cholmod", "--out", str(tmp_path / "out")])
    runs = {run.solver: (run.factor, run.cholmod_share) for run in load_records(tmp_path / "out")}
    assert runs == {"primal-dual:factor=auto": ("sparsebp", 0), "primal-dual:factor=cholmod": ("cholmod", 1)}


@pytest.mark.parametrize("absent", ["mumps", "mpi4py"])
def test_without_mumps_the_flag_gives_one_message(root, absent):
    program = f"import sys, sparsebp.cli; sys.modules[{absent!r}] = None; sys.exit(sparsebp.cli.console())"
    # The file is not even looked for.
    command = [sys.executable, "-c", program, "solve", "absent.mps", "--factor", "mumps"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=root, timeout=60)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert "make mumps" in done.stderr


def test_without_mumps_no_other_factor_stands_in(qp, monkeypatch):
    monkeypatch.setitem(sys.modules, "mumps", None)
    with pytest.raises(sparsebp.InputError, match="make mumps"):
        sparsebp.solve(qp, factor="mumps")


@pytest.mark.parametrize("options", [{}, {"transform": 1}, {"method": "dikin"}, {"method": "newton"}])
def test_cholmod_factors_the_papers_gram_matrix_whole_on_one_analysis(root, options):
    result = sparsebp.solve(
        sparsebp.read(root / "instances" / "refinery.mps"), **{"method": "stable"} | options
    )
    assert (result.status, result.factor, result.analyses) == ("optimal", ALL_CHOLMOD, 1)


def test_the_log_says_why_the_gram_matrix_was_left():
    random, log = np.random.default_rng(0), []
    A, b = np.c_[random.normal(size=(900, 50)), np.eye(900), -np.eye(900)], random.normal(size=900)
    fit = sparsebp.Problem(
        np.r_[np.zeros(50), np.ones(1800)], A, b, b, np.r_[np.full(50, -9), np.zeros(1800)]
    )
    result = sparsebp.solve(fit, "stable", log=log.append)
    assert (result.status, result.factor["code"]) == ("optimal", "sparsebp")
    assert sum("our own LDL'" in line and "Gram matrix would cost over 4 times" in line for line in log) == 1


@pytest.mark.parametrize("factor", ["auto", "cholmod"])
def test_superlu_is_counted(qp, factor):
    log = []
    result = sparsebp.solve(qp, "newton", step=0.01, max_iterations=5, factor=factor, log=log.append)
    assert result.factor["code"] == "cholmod+superlu" and 0 < result.factor["cholmod_share"] < 0.5
    assert sum("SuperLU" in line for line in log) == 1
    assert sparsebp.solve(qp, "stable", step=0.01, max_iterations=5).factor == ALL_CHOLMOD
