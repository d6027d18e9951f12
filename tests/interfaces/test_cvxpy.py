import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")
from sparsebp.interfaces.cvxpy import SPARSEBP  # noqa: E402


def model(kind):
    x, y = cp.Variable(3, bounds=[0, 4]), cp.Variable()
    rows = [x[0] + x[1] + x[2] == 5, x[0] - y <= 1, x[1] + 2 * y <= 4.5, x[2] >= 0.5]
    gain = np.array([3, 2, -1]) @ x + 0.5 * y + 7
    objectives = {
        "lp": cp.Maximize(gain),
        "qp": cp.Maximize(gain - cp.quad_form(x, np.eye(3) + 0.5) / 4 - cp.square(y - 1)),
        "least squares": cp.Minimize(cp.sum_squares(x - 3) + cp.abs(y)),
        "infeasible": cp.Minimize(gain),
        "unbounded": cp.Maximize(gain + cp.Variable(nonneg=True)),
    }
    return cp.Problem(objectives[kind], rows + [y >= 9] * (kind == "infeasible"))


def answers(problem):
    return np.hstack(
        [problem.value, *(v.value for v in problem.variables()), *(c.dual_value for c in problem.constraints)]
    )


@pytest.mark.parametrize("method", ["primal-dual", "stable"])
@pytest.mark.parametrize("kind", ["lp", "qp", "least squares", "infeasible", "unbounded"])
def test_the_answers_are_clarabels(kind, method):
    ours, usual = model(kind), model(kind)
    ours.solve(solver=SPARSEBP(method=method))
    usual.solve(solver=cp.CLARABEL)
    assert (ours.status, ours.solver_stats.extra_stats.method) == (usual.status, method)
    assert ours.value == pytest.approx(usual.value)
    if usual.status == "optimal":
        np.testing.assert_allclose(answers(ours), answers(usual), atol=1e-5)


def test_limits_options_and_silence(capsys):
    for options in ({"max_iter": 1}, {"time_limit": 0}):
        with pytest.warns(UserWarning, match="inaccurate"):
            (problem := model("qp")).solve(solver=SPARSEBP(), **options)
        assert problem.status == "user_limit"
    assert capsys.readouterr().out == ""
    with pytest.raises(cp.SolverError, match="did you mean tol"):
        model("lp").solve(solver=SPARSEBP(), toll=1e-6)


def test_a_second_solve_starts_from_the_first():
    rng = np.random.default_rng(0)
    x, costs = cp.Variable(30, nonneg=True), cp.Parameter(30, value=rng.uniform(1, 2, 30))
    problem, solver = cp.Problem(cp.Minimize(costs @ x), [rng.random((12, 30)) @ x >= 1]), SPARSEBP()
    problem.solve(solver=solver)
    costs.value = costs.value * rng.uniform(0.999, 1.001, 30)
    warm = problem.solve(solver=solver), problem.solver_stats.num_iters
    cold = problem.solve(solver=solver, warm_start=False), problem.solver_stats.num_iters
    assert warm[0] == pytest.approx(cold[0]) and warm[1] < cold[1]


def test_crossover_gives_a_basis_from_which_the_next_solve_starts():
    x, costs = cp.Variable(3, bounds=[0, 4]), cp.Parameter(3, value=[3, 2, -1])
    problem = cp.Problem(cp.Maximize(costs @ x), [x[1] + x[2] <= 9, x[0] + x[1] >= 1, cp.sum(x) == 5])
    solver = SPARSEBP(crossover="on")
    problem.solve(solver=solver)
    basis = problem.solver_stats.extra_stats.basis
    assert x.value.tolist() == [4, 1, 0] and basis.columns == ("basic",) * 3
    # The bounds have become rows, of which two are active beside the equation.
    assert [status == "basic" for status in basis.rows].count(False) == 3
    costs.value = np.array([2, 3, -1])
    problem.solve(solver=solver)
    assert x.value.tolist() == [1, 4, 0] and problem.solver_stats.num_iters == 0
    with pytest.raises(cp.SolverError, match="crossover needs a linear program"):
        model("qp").solve(solver=solver)


def test_integers_need_a_request_for_the_relaxation():
    n, b = cp.Variable(integer=True), cp.Variable(boolean=True)
    problem = cp.Problem(cp.Maximize(n + b), [2 * n <= 3])
    with pytest.raises(cp.SolverError, match="relax=True"):
        problem.solve(solver=SPARSEBP())
    assert problem.solve(solver=SPARSEBP(relax=True)) == pytest.approx(2.5)
    assert n.value == pytest.approx(1.5)


def test_another_cone_is_refused():
    x = cp.Variable(2)
    with pytest.raises(cp.SolverError, match=r"only second-order cones.*ExpCone.*nlp=True"):
        cp.Problem(cp.Minimize(x[0]), [cp.log_sum_exp(-x) <= 1]).solve(solver=SPARSEBP())


@pytest.mark.parametrize("seed", range(3))
def test_second_order_cones_and_their_duals_are_clarabels(seed):
    random, x = np.random.default_rng(seed), cp.Variable(6)
    R, b = random.normal(size=(9, 6)), random.normal(size=9)
    rows = [
        cp.sum(x) == 1,
        cp.quad_form(x, R.T @ R) <= 9,
        cp.SOC(2 * x[0] + 1, x[1:]),
        cp.geo_mean(x[:3]) >= 0.1,
    ]
    model, answers = cp.Problem(cp.Minimize(cp.norm(R @ x - b) + cp.sum_squares(x)), rows), []
    for solver in (SPARSEBP(), cp.CLARABEL):
        value = model.solve(solver=solver)
        duals = [
            rows[0].dual_value,
            rows[1].dual_value,
            *map(np.ravel, rows[2].dual_value),
            rows[3].dual_value,
        ]
        answers.append(np.hstack([value, x.value, *duals]))
    np.testing.assert_allclose(*answers, atol=2e-3)
    assert answers[0][0] == pytest.approx(answers[1][0], abs=1e-6)


ATOMS = {
    "norm_inf": lambda r: cp.norm_inf(r),
    "norm1": lambda r: cp.norm1(r),
    "hinge": lambda r: cp.sum(cp.pos(1 - r)),
    "max": lambda r: cp.max(cp.abs(r)) + cp.sum(cp.maximum(r, -2 * r)),
    "largest": lambda r: cp.sum_largest(cp.abs(r), 2) - cp.min(-cp.abs(r)),
    "huber": lambda r: cp.sum(cp.huber(r, 0.5)),
    "variation": lambda r: cp.tv(r) + cp.sum_squares(r),
}


@pytest.mark.parametrize("atom", ATOMS)
@pytest.mark.parametrize("seed", range(4))
def test_everyday_atoms_agree_with_clarabel(atom, seed):
    rng = np.random.default_rng(seed)
    x = cp.Variable(3, **[{}, {"nonneg": True}, {"bounds": [-1, 2]}, {}][seed])
    residual = cp.multiply(rng.choice([-2, 2], 6), rng.normal(size=(6, 3)) @ x) - rng.normal(size=6)
    problem = cp.Problem(cp.Minimize(ATOMS[atom](2 * residual) + (seed == 3) * cp.sum_squares(x)))
    assert problem.solve(solver=SPARSEBP()) == pytest.approx(problem.solve(solver="CLARABEL"), abs=1e-6)


def test_a_scaled_product_inside_a_norm():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.norm_inf(2 * (np.array([[1, 2], [3, -1]]) @ x) - np.array([4, 5]))))
    assert problem.solve(solver=SPARSEBP()) == pytest.approx(0, abs=1e-8)


def test_parameters_reuse_the_solver():
    x, target = cp.Variable(5), cp.Parameter(5, value=np.arange(5.0))
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - target)), [cp.sum(x) == 1, x >= 0])
    solver = SPARSEBP(polish=False)
    for shift in (0, 0.1, 0.2):
        target.value = np.arange(5.0) + shift
        problem.solve(solver=solver)
    assert problem.solver_stats.extra_stats.analyses == 0
    assert problem.value == pytest.approx(problem.solve(solver=solver, warm_start=False))
    assert problem.solver_stats.extra_stats.analyses > 0
