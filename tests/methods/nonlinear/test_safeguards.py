"""The safeguards of the methods for NLPs, each on a model that needs it."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

from sparsebp import NonlinearProblem, read, solve
from sparsebp.base.arrays import as_sparse
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.nonlinear.common.filter import Filter
from sparsebp.methods.nonlinear.primal_dual.barrier_parameter import BarrierParameter
from sparsebp.methods.nonlinear.second_order.reduced_hessian import ReducedHessian

METHODS = ["stable", "newton"]


def network(seed, buses=400):
    """Dispatch at linear costs over lossy lines with limits: many bounds, and few active at first.

    The columns are the angles, the flows b·sin(angle difference), and the generation at each bus.
    """
    random = np.random.default_rng(seed)
    start = np.r_[np.arange(1, buses), random.integers(0, buses, buses // 2)]
    end = np.r_[random.integers(0, np.arange(1, buses)), (start[buses - 1 :] + 7) % buses]
    lines = start.size
    ends = [sp.csr_array((np.ones(lines), (np.arange(lines), k)), (lines, buses)) for k in (start, end)]
    N, touch = ends[0] - ends[1], (ends[0] + ends[1]).T
    b, loss = 10 ** random.uniform(0.5, 3, lines), 10 ** random.uniform(-4, -1.5, lines)
    demand, limit = random.uniform(0, 1, buses), random.uniform(0.3, 3, lines)
    cost = np.r_[np.zeros(buses + lines), 1 + 10 ** random.uniform(-3, 1, buses)]

    def constraints(x):
        angle, flow, made = np.split(x, [buses, buses + lines])
        return np.r_[flow - b * np.sin(N @ angle), made - N.T @ flow - touch @ (loss * flow**2)]

    def jacobian(x):
        angle, flow, _ = np.split(x, [buses, buses + lines])
        first = [sp.diags_array(-b * np.cos(N @ angle)) @ N, sp.eye_array(lines), None]
        second = [None, -N.T - touch @ sp.diags_array(2 * loss * flow), sp.eye_array(buses)]
        return sp.block_array([first, second], format="csc").sorted_indices()

    def hessian(x, _, y):
        angles = N.T @ sp.diags_array(y[:lines] * b * np.sin(N @ x[:buses])) @ N
        rest = np.r_[-2 * loss * (touch.T @ y[lines:]), np.zeros(buses)]
        return sp.block_diag([angles, sp.diags_array(rest)], format="csc")

    free, sides = np.r_[0, np.full(buses - 1, np.inf)], np.r_[np.zeros(lines), demand]
    return NonlinearProblem(
        lambda x: cost @ x,
        np.zeros(cost.size),
        gradient=lambda _: cost,
        constraints=constraints,
        jacobian=jacobian,
        hessian=hessian,
        row_lower=sides,
        row_upper=sides,
        lower=np.r_[-free, -limit, np.zeros(buses)],
        upper=np.r_[free, limit, demand * random.uniform(1.1, 3, buses)],
    )


@pytest.mark.parametrize(("method", "most"), [("stable", 150), ("newton", 20)])
def test_dispatch_does_not_jam_at_its_bounds(method, most):
    result = solve(network(1), method, tol=1e-6, max_iterations=most)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(solve(network(1)).objective, rel=1e-5)


@pytest.mark.parametrize(("method", "most"), [("stable", 200), ("newton", 80)])
def test_power_flow(method, most, data):
    result = solve(read(data / "nl/opf/case500-goc.nl.gz"), method, tol=1e-6, max_iterations=most)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(454945.98, rel=1e-6)


def test_stable_learns_the_curvature_of_a_badly_conditioned_fit():
    t = np.linspace(0, 1, 30)
    A = np.vander(t, 6)
    problem = NonlinearProblem(
        lambda x: np.cosh(A @ (x - 1)).sum(), np.zeros(6), gradient=lambda x: A.T @ np.sinh(A @ (x - 1))
    )
    result = solve(problem, "stable", max_iterations=200)
    assert result.status == "optimal"
    assert result.x == pytest.approx(np.ones(6), abs=1e-2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_more_equations_than_columns(method, seed):
    random = np.random.default_rng(seed)
    beacons, place = random.normal(0, 5, (7, 2)), random.normal(0, 1, 2)
    ranges = ((place - beacons) ** 2).sum(axis=1)
    problem = NonlinearProblem(
        np.sum,
        place + 3,
        gradient=np.ones_like,
        constraints=lambda x: ((x - beacons) ** 2).sum(axis=1),
        jacobian=lambda x: 2 * (x - beacons),
        hessian=lambda x, _, y: 2 * y.sum() * np.eye(2),
        row_lower=ranges,
        row_upper=ranges,
    )
    result = solve(problem, method, max_iterations=50)
    assert result.status == "optimal"
    assert result.x == pytest.approx(place, abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_path_that_diverges_along_a_curved_row_is_unbounded(method):
    problem = NonlinearProblem(
        lambda x: -x.sum(),
        [1, 2],
        gradient=lambda _: [-1, -1],
        constraints=lambda x: [x[0] ** 2 - x[1]],
        jacobian=lambda x: [[2 * x[0], -1]],
        hessian=lambda x, _, y: np.diag([2 * y[0], 0]),
        row_upper=[0],
    )
    assert solve(problem, method, max_iterations=500).status == "unbounded"


@pytest.mark.parametrize("method", METHODS)
def test_a_far_optimum_on_a_flat_slope(method):
    problem = NonlinearProblem(
        lambda x: np.exp(x[0] / 1e11 - 2) - x[0] / 1e11,
        [0],
        gradient=lambda x: (np.exp(x / 1e11 - 2) - 1) / 1e11,
        hessian=lambda x, weight, _: [weight * np.exp(x / 1e11 - 2) / 1e22],
    )
    result = solve(problem, method, max_iterations=100)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-1, abs=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_centring_leaves_a_variable_that_nothing_depends_on_finite(method):
    problem = NonlinearProblem(
        lambda x: np.cosh(x[0] - 2),
        np.ones(40),
        gradient=lambda x: np.r_[np.sinh(x[0] - 2), np.zeros(39)],
        hessian=lambda x, weight, _: np.diag(np.r_[weight * np.cosh(x[0] - 2), np.zeros(39)]),
        lower=0,
    )
    result = solve(problem, method)
    assert result.status == "optimal"
    assert result.x.max() < 1e4


def test_a_stall_ends_early_with_the_best_point():
    # The gradient carries an error that no step removes.
    problem = NonlinearProblem(
        lambda x: 1 + (x[0] ** 2 - 2) ** 2,
        [3],
        gradient=lambda x: 4 * x * (x**2 - 2) + np.where(x**2 > 2, 1e-6, -1e-6),
        hessian=lambda x, weight, _: [weight * 4 * (3 * x**2 - 2)],
    )
    result = solve(problem, "newton", tol=1e-12)
    assert result.status == "numerical_error"
    assert result.iterations < 300
    assert result.x == pytest.approx([2**0.5])


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("cute-small/hvycrash", id="restoration after short steps"),
        pytest.param("cute-small/vanderm4", id="inflated multipliers"),
        pytest.param("cute-large/dtoc2", id="raised curvature"),
    ],
)
def test_primal_dual_needs_each_safeguard(name, data):
    problem = read(next((data / "nl").glob(f"{name}.*")))
    assert solve(problem, tol=1e-6, max_iterations=200).status == "optimal"


@pytest.mark.parametrize("name", ["brainpc3", "brainpc8"])
def test_the_barrier_does_not_lead_far_along_a_flat_valley(name, data):
    result = solve(read(data / f"nl/cute-large/{name}.nl.gz"), tol=1e-6, max_iterations=200)
    assert result.status == "optimal" and result.objective < 5e-4


def test_large_multipliers_of_the_rows_do_not_hurry_the_barrier_parameter(data):
    assert solve(read(data / "nl/cute-large/sreadin3.nl.gz"), max_iterations=80).status == "optimal"


def test_the_barrier_parameter_falls_at_most_a_hundredfold_at_a_time():
    model = SimpleNamespace(objective_scale=1.0, residual_noise=0.0)
    nothing = np.zeros(0)
    point = SimpleNamespace(model=model, f=1.0, g=nothing, row_terms=nothing, gradient=nothing)
    point.A = SimpleNamespace(tdot=lambda u: u)
    barrier = SimpleNamespace(point=point, mu=1e-7, w=np.ones(1), error=lambda *_: 1.0)
    assert BarrierParameter(barrier, 1e-14).lower(nothing, 1.0, force=True)
    assert barrier.mu == pytest.approx(1e-9, abs=0)


def test_near_a_solution_the_filter_refuses_a_step_that_is_far_from_feasible():
    def passes(mu_share):
        judge = Filter(0.0)
        judge.rescale(mu_share, terms=10.0)
        judge.begin(violation=1e-6, value=1.0, slope=-1.0)
        return judge.passes(1.0, violation=0.5, value=0.0)

    assert passes(1.0) and not passes(1e-8)


def test_inverse_iteration_ends_soon_where_only_the_inertia_claims_negative_curvature(monkeypatch):
    H, A = as_sparse("H", np.ones((3, 3)) + 1e-3 * np.eye(3), 3), as_sparse("A", np.zeros((0, 3)), 3)
    gram, solves = VaryingGram(LinearAlgebra()), []
    hessian, solve_once = ReducedHessian(H, A, gram), gram.solve
    monkeypatch.setattr(gram, "solve", lambda *given: solves.append(1) or solve_once(*given))
    monkeypatch.setattr(hessian, "_factor", lambda held, _: gram.factor(held + 0.5) and 0.5)
    assert hessian.direction(np.zeros(3, bool), np.zeros(3)) is None
    assert 5 < len(solves) < 20
