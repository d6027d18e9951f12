"""Exact answers, against an independent simplex method in fractions and against the rational check."""

import csv
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp import InputError, Problem
from sparsebp.formats.exact import exact_faults
from sparsebp.formats.solution import write_solution
from sparsebp.model.basis import BASIC, LOWER
from sparsebp.model.problem import minimisation
from sparsebp.vertex.exact.simplex import ExactSimplex

from ..families import FAMILIES
from ..families.simplex import solve_exactly


def proved(problem, tmp_path, **options):
    """The result, once the file that it makes has passed the rational check."""
    result = sparsebp.solve(problem, exact=True, **options)
    assert result.exact is not None, result.warnings
    write_solution(tmp_path / "exact.sol", problem, result)
    assert list(exact_faults(problem, json.loads((tmp_path / "exact.sol").read_text()))) == []
    return result


@pytest.mark.parametrize("method", ["primal-dual", "stable", "dikin", "newton"])
@pytest.mark.parametrize("crossover", ["auto", "off"])
def test_afiro_has_kochs_optimum(data, tmp_path, method, crossover):
    result = proved(
        sparsebp.read(next(data.glob("netlib/afiro.*"))), tmp_path, method=method, crossover=crossover
    )
    assert result.exact.objective == Fraction(-406659, 875)
    assert result.objective == -406659 / 875
    assert pickle.loads(pickle.dumps(result)).exact == result.exact


@pytest.mark.parametrize(
    "name", ["netlib/etamacro", "netlib/scsd6", "netlib/stair", "infeasible/cplex2", "infeasible/pang"]
)
def test_public_files(data, tmp_path, name):
    result = proved(sparsebp.read(next(data.glob(f"{name}.*"))), tmp_path)
    assert result.status == ("optimal" if "netlib" in name else "infeasible")


@pytest.mark.parametrize("name", FAMILIES)
def test_families(name, tmp_path):
    problem = FAMILIES[name](0).problem
    if problem.Q is not None:
        with pytest.raises(InputError, match="exact needs a linear program"):
            sparsebp.solve(problem, exact=True)
        return
    result = proved(problem, tmp_path)
    assert (result.status, result.exact.objective) == solve_exactly(problem, decimal=True)[:2]


def test_every_lp_among_the_cases(root, tmp_path):
    count = 0
    for table in (root / "tests/cases").rglob("expected.csv"):
        for row in csv.DictReader(table.read_text().splitlines()):
            if row["status"] == "error" or not (path := table.with_name(row["file"])).exists():
                continue
            if (problem := sparsebp.read(path).algebraic()) is not None and problem.is_linear:
                result, count = proved(problem, tmp_path), count + 1
                if result.status == "optimal" == row["status"]:
                    assert result.objective == pytest.approx(float(row["objective"]), rel=1e-6, abs=1e-6), (
                        path
                    )
    assert count > 50


@pytest.mark.parametrize("seed", range(60))
def test_exact_pivots_alone_solve_from_a_singular_basis(seed):
    random = np.random.default_rng(seed)
    A = random.integers(-3, 4, (6, 9)) / 10
    A[:, 1] = 2 * A[:, 0]
    b, upper = random.integers(-1, 2, 6), random.choice([2, np.inf], 9)
    problem = Problem(
        random.integers(-3, 4, 9),
        A,
        b,
        b + random.choice([0, 1, np.inf], 6),
        random.choice([0, -np.inf], 9, p=[0.8, 0.2]),
        upper,
    )
    simplex = ExactSimplex(minimisation(problem), lambda: None)
    simplex.load(np.repeat(np.array([BASIC, LOWER], np.int32), (6, 9)))
    status, objective, _ = solve_exactly(problem, decimal=True)
    assert simplex.run().status == status
    assert objective is None or simplex.cost @ np.array(simplex.x.values) / simplex.x.scale == objective


def test_fractions_beyond_pythons_limit_on_digits(tmp_path):
    size, random = 300, np.random.default_rng(0)
    A = sp.diags_array(
        [random.uniform(-1, 1, size - 1), np.full(size, 3.0), random.uniform(-1, 1, size - 1)],
        offsets=[-1, 0, 1],
    )
    result = proved(Problem(np.ones(size), A, 1, 1, None), tmp_path)
    assert result.exact.objective.denominator > 10**4300
    assert "Exact optimum" in repr(result)


def test_refinement_spares_the_exact_pivots():
    """The costs differ only in their last digits, so that floating point takes any vertex for optimal."""
    random, lines = np.random.default_rng(0), []
    A = random.integers(1, 9, (30, 90))
    problem = Problem(A.sum(axis=0) * (1 + 1e-15 * random.random(90)), A, *[A.sum(axis=1)] * 2)
    assert sparsebp.solve(problem, exact=True, log=lines.append).exact is not None
    assert any("refining" in line for line in lines)
    assert "with 0 pivots in rational" in lines[-1]


def test_without_time_there_is_no_proof():
    result = sparsebp.solve(Problem([1, 2], [[1, 1], [1, -1]], 1), exact=True, time_limit=0)
    assert result.exact is None
    assert any("no exact proof" in warning for warning in result.warnings)


def test_an_nlp_is_refused():
    with pytest.raises(InputError, match="exact needs a linear program"):
        sparsebp.solve(sparsebp.NonlinearProblem(lambda x: x @ x, [1.0]), exact=True)


@pytest.mark.parametrize(
    ("number", "lost"),
    [
        ("0.10000000000000000001", True),
        ("9007199254740993e-3", True),
        ("0.30000000000000004", False),
        ("0.500000000000000000000", False),
    ],
)
def test_lost_digits_get_a_warning(tmp_path, number, lost):
    (path := tmp_path / "model.lp").write_text(
        f"Minimize\n x12345678901234567890\nSubject To\n x12345678901234567890 >= {number}\nEnd\n"
    )
    warnings = sparsebp.Solver(sparsebp.read(path)).solve(exact=True).warnings
    assert any(number in warning for warning in warnings) == lost


def test_a_range_is_added_in_decimal(tmp_path):
    (path := tmp_path / "model.mps").write_text(
        "NAME\nROWS\n N c\n G r\nCOLUMNS\n x c -1 r 1\nRHS\n b r 0.1\nRANGES\n w r 0.2\nENDATA\n"
    )
    assert sparsebp.solve(sparsebp.read(path), exact=True).exact.objective == Fraction(-3, 10)
