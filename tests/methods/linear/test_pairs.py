"""The loops over the products w·s, whose threads each take a range of the bounds or of the columns."""

import numpy as np
import pytest

from sparsebp.base.vectors import add_each, dot
from sparsebp.methods.bounds import Bounds
from sparsebp.methods.linear.pairs import Pairs

COLUMNS = 13_001


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("shares", [(0.7, 0.5), (1, 0), (0, 1), (1, 0.001)])
def test_the_loops_agree_with_their_formulas(threads, shares):
    rng = np.random.default_rng(0)
    lower, upper = (np.where(rng.random(COLUMNS) < share, 1.0, np.inf) for share in shares)
    bounds = Bounds(-lower, upper)
    (w, s), (x, z, dx, other) = rng.uniform(1, 2, (2, bounds.size)), rng.normal(size=(4, COLUMNS))
    pairs, of_w, of_z = (
        Pairs(bounds, w.copy(), s.copy(), threads),
        bounds.distances(x) - w,
        z - bounds.scatter(s),
    )
    pairs.load(x, z.copy(), np.ones(COLUMNS))
    np.testing.assert_allclose(
        [pairs.total, pairs.residual_gap, pairs.primal, pairs.dual],
        [w @ s, abs(of_w) @ s + abs(of_z) @ abs(x), abs(of_w).max() / 2, abs(of_z).max() / 2],
    )
    np.testing.assert_allclose(
        pairs.inverse_metric(x, 0.5, 0.0, x * x, 0.0), bounds.total(s / w) + x * x + 0.5 / (1 + abs(x))
    )
    change = pairs.change_to(0.3)
    f = pairs.right_hand_side(change, 0.0)
    np.testing.assert_allclose(f, bounds.scatter((0.3 - w * s - s * of_w) / w) - of_z, atol=1e-12)
    direction = pairs.complete(change, f, dx, np.zeros(0))
    dw = bounds.gather(dx) + of_w
    ds = (change - s * dw) / w
    np.testing.assert_allclose([direction.primal, direction.dual], [1 / max(-dw / w), 1 / max(-ds / s)])
    after = (w + 0.1 * dw) * (s + 0.2 * ds)
    assert pairs.total_after(direction, 0.1, 0.2) == pytest.approx(after.sum())
    np.testing.assert_allclose(pairs.change_to(0.3, direction, 0.5), change - 0.5 * dw * ds, atol=1e-12)
    wanted = change + np.maximum(np.clip(after, 1, 1.5) - after, -1.5)
    np.testing.assert_allclose(pairs.change_into(1, 1.5, direction, 0.1, 0.2), wanted, atol=1e-12)

    def directions(*weights):
        return [pairs.complete(change.copy(), f.copy(), dx + t * (other - dx), np.zeros(0)) for t in weights]

    best = max(directions(0, 0.25, 0.5, 0.75, 1), key=lambda one: one.primal * one.dual)
    blend = pairs.longest_between(*directions(0, 1))
    np.testing.assert_allclose(
        [blend.primal, blend.dual, *blend.x], [best.primal, best.dual, *best.x], atol=1e-12
    )
    pairs.move(direction, 0.1, 0.2)
    np.testing.assert_allclose(pairs.w * pairs.s, after, atol=1e-12)


@pytest.mark.parametrize("threads", [2, 3, 100])
def test_sums_of_vectors_in_ranges(threads):
    a, b = np.random.default_rng(0).normal(size=(2, COLUMNS))
    assert dot(a, b, threads) == pytest.approx(a @ b)
    total = a + 2 * b
    add_each((a,), 2, (b,), threads)
    np.testing.assert_array_equal(a, total)
