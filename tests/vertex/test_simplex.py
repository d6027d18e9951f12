"""The pushes and both simplex methods, against exact rational answers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sparsebp
from sparsebp import Basis, Problem
from sparsebp.checks.verification import verify

from ..families.simplex import solve_exactly
from .models import assert_basic, random_lp

seeds = st.integers(0, 2**32)
examples = settings(max_examples=300, deadline=None, derandomize=True)


def assert_exact(problem, result):
    status, objective, _ = solve_exactly(problem)
    assert (result.status, result.warnings) == (status, ())
    if status == "optimal":
        assert result.objective == pytest.approx(float(objective), abs=1e-12)
        assert_basic(problem, result)
    else:
        assert result.basis is None and all(test.passed for test in verify(problem, result, result.tol))


@given(seeds, st.sampled_from(["primal-dual", "stable", "dikin", "newton"]), st.booleans())
@examples
def test_crossover_follows_any_method(seed, method, presolve):
    problem = random_lp(seed)
    assert_exact(problem, sparsebp.solve(problem, method, crossover="on", presolve=presolve))


@given(seeds, st.booleans())
@examples
def test_the_simplex_starts_from_any_basis_even_a_singular_one(seed, feasible):
    problem, random = random_lp(seed, feasible), np.random.default_rng(seed)
    rows, columns = problem.A.shape
    statuses = random.choice(["lower", "upper", "zero"], rows + columns)
    statuses[random.permutation(rows + columns)[:rows]] = "basic"
    result = sparsebp.solve(problem, start=Basis(tuple(statuses[:columns]), tuple(statuses[columns:])))
    assert result.iterations == 0
    assert_exact(problem, result)


def slack_basis(problem):
    return Basis(("lower",) * problem.A.shape[1], ("basic",) * problem.A.shape[0])


def test_beales_example_does_not_cycle():
    A = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    problem = Problem([-0.75, 20, -0.5, 6], A, None, [0, 0, 1])
    assert_exact(problem, sparsebp.solve(problem, start=slack_basis(problem)))


@pytest.mark.parametrize("name", ["degen2", "degen3", "cycle", "scsd8", "fit1d", "perold", "25fv47"])
def test_degenerate_and_boxed_models_from_the_slack_basis(data, name, monkeypatch):
    monkeypatch.setattr("sparsebp.solving.convex.from_basis._FIXED_WORK", np.inf)
    problem = sparsebp.read(data / "netlib" / f"{name}.mps.gz")
    result = sparsebp.solve(problem, start=slack_basis(problem))
    assert (result.status, result.iterations) == ("optimal", 0)
    assert result.objective == pytest.approx(sparsebp.solve(problem).objective, rel=2e-8)
