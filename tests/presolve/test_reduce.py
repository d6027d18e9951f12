import numpy as np
import pytest
import scipy.sparse as sp

from sparsebp.reductions.presolve.reduce import presolve
from sparsebp.reductions.presolve.workspace import RULES

from .oracle import errors, make_lp, solve
from .planted import INF, PLANTS, Builder, mixture


def check(lp, reduction):
    """Vertex and interior solutions of the reduced model must be restored to optima of the original."""
    assert not reduction.conflict
    small = reduction.lp
    vertex, interior = solve(small), solve(small, interior=True)
    assert vertex is not None
    for x, y in filter(None, (vertex, interior)):
        full_x, full_y = reduction.restore(x, y)
        assert max(errors(lp, full_x, full_y)) <= max(1e-8, 10 * max(errors(small, x, y)))
        assert lp.c @ full_x + lp.offset == pytest.approx(small.c @ x + small.offset, rel=1e-8, abs=1e-8)


def arrays(lp):
    return lp.c, lp.A.data, lp.A.indices, lp.A.indptr, lp.row_lower, lp.row_upper, lp.lower, lp.upper


@pytest.mark.parametrize("spread", [0, 3])
@pytest.mark.parametrize("rule", RULES)
def test_rule_fires_and_is_undone(rule, spread):
    fired = 0
    for seed in range(16):
        builder = Builder(seed)
        PLANTS[rule](builder)
        lp = builder.lp(spread)
        reduction = presolve(lp)
        check(lp, reduction)
        fired += rule in reduction.counts
    assert fired >= 6


def test_rules_combine():
    for seed in range(300):
        lp = mixture(seed).lp()
        check(lp, presolve(lp))


def test_rescaling_changes_nothing():
    for seed in range(200):
        plain, scaled = (presolve(mixture(seed).lp(spread)) for spread in (0, 3))
        assert not scaled.conflict
        assert (scaled.lp.A.rows, scaled.lp.A.columns) == (plain.lp.A.rows, plain.lp.A.columns)


def test_every_deadline_leaves_a_valid_reduction():
    lp = mixture(17).lp()
    sizes = set()
    for deadline in range(30):
        reduction = presolve(lp, iter([False] * deadline + [True]).__next__)
        check(lp, reduction)
        sizes.add(reduction.lp.A.nnz)
    assert max(sizes) == lp.A.nnz
    assert len(sizes) > 2


def test_inputs_are_unchanged_and_restore_repeats():
    lp = mixture(35).lp()
    before = [array.copy() for array in arrays(lp)]
    reduction = presolve(lp)
    point = solve(reduction.lp)
    np.testing.assert_equal(reduction.restore(*point), reduction.restore(*point))
    np.testing.assert_equal(list(arrays(lp)), before)
    A = reduction.lp.A
    assert A.nnz > 0
    assert sp.csc_array((A.data, A.indices, A.indptr)).has_canonical_format


@pytest.mark.parametrize("shape", [(0, 0), (2, 0), (0, 2)])
def test_empty_models(shape):
    rows, columns = np.ones(shape[0]), np.ones(shape[1])
    reduction = presolve(make_lp(columns, np.zeros(shape), -rows, rows, columns, 2 * columns, 3))
    assert not reduction.conflict
    assert reduction.lp.offset == 3 + shape[1]
    np.testing.assert_equal(reduction.restore(np.zeros(0), np.zeros(0)), (columns, 0 * rows))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("c", "A", "row_lower", "row_upper", "lower", "upper"),
    [
        pytest.param([1], [[1]], [0], [9], [2], [1], id="crossed bounds"),
        pytest.param([1], [[0]], [1], [2], [0], [1], id="empty row"),
        pytest.param([1], [[2]], [3], [4], [0], [1], id="singleton row"),
        pytest.param([1, 1], [[1, 1]], [2.001], [INF], [0, 0], [1, 1], id="unreachable row"),
        pytest.param([1, 1], [[1, 2], [2, 4]], [1, 3], [1, 3], [0, 0], [9, 9], id="parallel rows"),
        pytest.param([-1, 1], [[1, 1]], [1], [INF], [0, 0], [INF, 1], id="unlocked ray"),
        pytest.param([1, -2], [[1, -1]], [1], [1], [0, 0], [INF, INF], id="parallel ray"),
    ],
)
def test_conflicts(c, A, row_lower, row_upper, lower, upper, unit):
    bounds = unit * np.array([row_lower, row_upper]), unit * np.array([lower, upper])
    assert presolve(make_lp(unit * np.array(c), A, *bounds[0], *bounds[1])).conflict


def test_round_off_is_no_conflict():
    A, sides = [[1, 1, -1], [10, 0, 0], [0, 10, 0], [0, 0, 10]], [0, 1, 2, 3]
    lp = make_lp([1, 2, 3], A, sides, sides, [0] * 3, [INF] * 3)
    check(lp, presolve(lp))


def test_huge_bounds_cost_no_accuracy():
    lp = make_lp([1, 2], [[1, 1], [1, -1]], [4.1, -INF], [INF, INF], [-INF, -1e12], [3, 1e15])
    reduction = presolve(lp)
    x, y = reduction.restore(*solve(reduction.lp))
    np.testing.assert_allclose([*x, *y], [3, 1.1, 2, 0], rtol=1e-14)


def test_small_coefficients_stay():
    lp = make_lp([-1, -1], [[1e-15, 1], [1, 2]], [-INF, 1], [1, INF], [0, 0], [INF, INF])
    reduction = presolve(lp)
    assert reduction.lp.offset == pytest.approx(-1e15) or 1e-15 in reduction.lp.A.data
    assert not reduction.conflict


def test_split_free_column_is_merged():
    A = [[1, -1, 1, 2], [2, -2, 3, -1], [1, -1, -1, 1]]
    lp = make_lp([1, -1, 2, 1], A, [-4, -5, -3], [4, 6, 2], [0] * 4, [INF, INF, 9, 9])
    reduction = presolve(lp)
    assert (reduction.counts["parallel_column"], reduction.lp.A.columns) == (1, 3)
    x, _ = reduction.restore(*solve(reduction.lp, interior=True))
    assert x[0] == 0
    assert x[1] == pytest.approx(2.5)


def hub(fan):
    """A free column in `fan` equations, each with four columns of its own that one more row ties together."""
    own = sp.kron(sp.eye_array(fan), [[1, 2, -1, 3]])
    A = sp.block_array([[np.ones((fan, 1)), own], [None, sp.kron(np.ones((1, fan)), np.eye(4))]])
    sides = np.append(np.ones(fan), np.full(4, -INF)), np.append(np.ones(fan), np.full(4, fan / 2))
    cost = np.append(1, -1 - np.arange(4 * fan) % 7)
    return make_lp(cost, A, *sides, [-INF] + [0] * 4 * fan, [INF] + [1] * 4 * fan)


@pytest.mark.parametrize(("fan", "eliminated"), [(4, True), (12, False)])
def test_a_little_fill_is_accepted(fan, eliminated):
    lp = hub(fan)
    reduction = presolve(lp)
    check(lp, reduction)
    assert reduction.lp.A.rows == lp.A.rows - eliminated
    assert (reduction.lp.A.nnz > lp.A.nnz) == eliminated


def test_variable_upper_bounds_with_a_cost_are_eliminated():
    """x_k ≤ 5 y_k holds as an equation, since y_k has a cost and no other use."""
    n = 6
    A = sp.block_array(
        [[sp.eye_array(n), -5 * sp.eye_array(n)], [np.arange(1, 2 * n + 1).reshape(2, n), None]]
    )
    sides = [-INF] * n + [20, 90], [0] * n + [20, 90]
    lp = make_lp(np.arange(2 * n) % 5 + 1, A, *sides, [0] * 2 * n, [INF] * n + [1] * n)
    reduction = presolve(lp)
    check(lp, reduction)
    assert reduction.lp.A.rows <= 2


def test_carry_inverts_restore():
    exchanged = 0
    for seed in range(16):
        builder = Builder(seed)
        PLANTS["exchanged_column"](builder)
        reduction = presolve(builder.lp())
        point = solve(reduction.lp)
        x, _ = reduction.carry(*reduction.restore(*point))
        np.testing.assert_allclose(x, point[0], atol=1e-9)
        exchanged += "exchanged_column" in reduction.counts
    assert exchanged >= 6


def transport(excess=0.0, gain=1.0):
    A = np.vstack([np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))])
    A[0, 0] = gain
    sides = [4, 4, 4 + excess, 3, 3, 3, 3]
    return make_lp(np.arange(12) ** 2 % 7, A, sides, sides, [0] * 12, [2] * 12)


@pytest.mark.parametrize("change", [{"excess": 1e-11}, {"gain": 1 + 1e-12}])
def test_nearly_dependent_equations_stay(change):
    assert "dependent_equation" not in presolve(transport(**change)).counts


def test_duals_are_carried_past_a_dependent_equation():
    lp, y = transport(), np.arange(1.0, 8)
    reduction = presolve(lp)
    assert reduction.counts["dependent_equation"] == 1
    carried = reduction.restore(*reduction.carry(np.ones(12), y))[1]
    np.testing.assert_allclose(lp.A.tdot(carried), lp.A.tdot(y))


def test_long_chain_under_a_dense_row():
    """x_0 = 1 and x_k - x_{k-1} = 1 unravel one by one, each changing the row that sums them all."""
    n = 100_000
    A = sp.vstack([sp.eye_array(n) - sp.eye_array(n, k=-1), np.ones((1, n))])
    sides = np.append(np.ones(n), n * (n + 1) / 2)
    reduction = presolve(make_lp(np.ones(n), A, sides, sides, np.zeros(n), np.full(n, INF)))
    assert not reduction.conflict
    np.testing.assert_array_equal(reduction.restore(np.zeros(0), np.zeros(0))[0], np.arange(1, n + 1))


def test_models_without_an_optimum_do_not_gain_one():
    """Seed 2146 is unbounded, and has two rows that each look binding given the other's dual sign."""
    without = 0
    for seed in range(2000, 2200):
        builder = mixture(seed)
        builder.z += builder.numbers(builder.z.size) * (builder.random.random(builder.z.size) < 0.2)
        lp = builder.lp()
        reduction = presolve(lp)
        if solve(lp) is None:
            without += 1
            assert reduction.conflict or solve(reduction.lp) is None
        else:
            check(lp, reduction)
    assert without > 10
