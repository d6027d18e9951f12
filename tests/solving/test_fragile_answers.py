"""Rays and vertices that pass their tests only by rounding must not decide a status."""

import numpy as np
import pytest

import sparsebp
from sparsebp import Problem
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.model.basis import BASIC, LOWER, UPPER, basis_of
from sparsebp.model.options import Options
from sparsebp.model.problem import minimisation
from sparsebp.solving.answer import audited
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.crossover import cross_over
from sparsebp.solving.convex.from_basis import from_basis
from sparsebp.solving.convex.refine import refine
from sparsebp.solving.proofs.purify import farkas_ray, improving_ray
from sparsebp.vertex.cleanup import CleanUp
from sparsebp.vertex.form import SimplexForm

from ..families import FAMILIES
from .disguise import disguised

NEARLY_PARALLEL = FAMILIES["nearly-parallel-equations"]
# An optimal basis of `credit_line`, which spends all of the credit on a flat edge.
FAR_BASIS = np.array(
    [LOWER, BASIC] * 2 + [LOWER, LOWER, BASIC, LOWER, BASIC, LOWER, UPPER, LOWER, UPPER], np.int32
)


@pytest.fixture
def credit_line():
    case = FAMILIES["unspent-credit-line"](2)
    return case, disguised(case.problem, 2)


def test_nearly_parallel_equations_reach_their_optimum():
    case = NEARLY_PARALLEL(102)
    result = sparsebp.solve(case.problem)
    assert case.judge(result.status, result.objective) == "right"


@pytest.mark.parametrize("seed", [35, 42, 71, 148, 171, 236])
def test_rounded_nearly_parallel_equations_are_not_called_unbounded(seed):
    case = NEARLY_PARALLEL(seed)
    result = sparsebp.solve(disguised(case.problem, seed))
    assert case.judge(result.status, result.objective) in ("right", "failed")
    result = sparsebp.solve(disguised(case.problem, seed, exactly=True))
    assert case.judge(result.status, result.objective) == "right"


def test_a_ray_may_not_hide_its_gain_in_a_residual():
    lp = minimisation(Problem([0, 0, -1], [[1, -1, 0], [1, -1, 1e-7]], 0, 0))
    assert improving_ray(lp, np.array([1, 1, 1e-7]), LinearAlgebra()) is None


def test_nor_may_a_farkas_ray():
    # The model is feasible, at x = (-1e7, 1e7).
    lp = minimisation(Problem([0, 0], [[1, 1], [-1, -1], [0, 1e-7]], [0, 0, 1], None, -np.inf))
    assert farkas_ray(lp, np.array([1, 1, 1e-7]), LinearAlgebra()) is None


@pytest.mark.parametrize("difference", [0, 2**-24])
@pytest.mark.parametrize("seed", range(4))
def test_a_true_ray_through_parallel_equations_is_kept(difference, seed):
    A = np.array([[1, -3, 2], [1 + difference, -3, 2 - difference]])
    problem = Problem([-1, 0, 0], A, A @ [1, 2, 3], A @ [1, 2, 3])
    assert sparsebp.solve(disguised(problem, seed)).status == "unbounded"


def test_a_starting_basis_far_out_on_a_flat_edge_does_not_give_the_value(credit_line):
    case, problem = credit_line
    result = sparsebp.solve(problem, start=basis_of(FAR_BASIS, problem.c.size))
    assert case.judge(result.status, result.objective) == "right"


@pytest.mark.parametrize("status", [sparsebp.Status.OPTIMAL, sparsebp.Status.NUMERICAL_ERROR])
def test_a_point_far_out_on_a_flat_edge_is_neither_confirmed_nor_kept(credit_line, status):
    lp, context = minimisation(credit_line[1]), SolveContext(Options())
    form = SimplexForm(lp, lambda: None)
    form.tableau.load(FAR_BASIS)
    form.tableau.solve()
    far = audited(lp, *form.point(), context.tol).ending(status)
    assert np.abs(far.x).max() > 1e15
    for stage in (cross_over, refine):
        answer = stage(lp, far, context)
        right = answer.audit.objective == pytest.approx(605)
        assert right or (answer.in_doubt if stage is cross_over else answer.failed)


def test_crossover_purifies_only_a_few_of_its_rays(monkeypatch):
    # The model is feasible, but every run of the simplex method claims a ray that needs projections.
    lp = minimisation(Problem([0, 0], [[1, 1], [-1, -1.0001]], [0, 1], None, -np.inf))
    monkeypatch.setattr(CleanUp, "run", lambda *_: sparsebp.Status.INFEASIBLE)
    monkeypatch.setattr(CleanUp, "farkas_multipliers", lambda _: np.ones(2))
    monkeypatch.setattr(CleanUp, "excuse", lambda *_: True)
    context, once = SolveContext(Options()), LinearAlgebra()
    assert farkas_ray(lp, np.ones(2), once) is None
    context.warm.states = np.array([BASIC, BASIC, LOWER, LOWER], np.int32)
    assert from_basis(lp, context) is None
    assert 0 < context.algebra.factorizations <= 5 * once.factorizations
