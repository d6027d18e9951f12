"""From the solution of a nearby problem to a centred interior point of this one.

An optimum lies on the boundary, where every method here stands still. Each distance w and its multiplier s
are therefore moved to w·s = μ, with w - s kept: the larger one hardly changes. μ grows with the error of
the old point on the new problem, so a small change costs few iterations.
"""

from typing import NamedTuple

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import clipped, dot, weighted_sum
from sparsebp.methods.bounds import Bounds, keep_active, recentre
from sparsebp.reductions.standard.linear import StandardForm

# Keeps the point off the boundary even when the old optimum solves the new problem exactly.
_LEAST_MU = 1e-12


class Centred(NamedTuple):
    """A point, its row multipliers, and for each bound a distance w > 0 and a multiplier s > 0."""

    x: Vector
    u: Vector
    w: Vector
    s: Vector


def centred(model: StandardForm, bounds: Bounds) -> Centred:
    """μ = (wᵀs + the residuals' share of the gap + their squared norms) / the number of bounds."""
    assert model.start is not None
    x, u = clipped(model.start[0], model.lower, model.upper), model.start[1]
    z = model.evaluate(x)[1] - model.A.tdot(u)
    w, s = bounds.distances(x), bounds.gather(z)
    keep_active(w, s)
    rows, costs = model.b - model.A.dot(x), z - bounds.scatter(s)
    error = weighted_sum(rows, u) + weighted_sum(costs, x) + dot(w, s)
    recentre(w, s, (error + dot(rows, rows) + dot(costs, costs)) / max(w.size, 1) + _LEAST_MU)
    return Centred(x, u, w, s)
