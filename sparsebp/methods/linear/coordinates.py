"""The potential φ(x) = ∫ dx/θ, in which the paper's flow on an LP is linear: dφ/dt = -(c - Aᵀu) by [14].

`Coordinates` turns a change of φ into a change of x, for any transformation. The loops and the tables'
form are in `potential.pyx`. Nothing is found as a difference of large numbers, so a distant bound costs no
digits, and a distance far below the range of a double is still known by its logarithm.
"""

from collections.abc import Callable

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.linear.potential import Place, Tables
from sparsebp.methods.transforms import Transform

# The tables reach from w = 1e-14 to 1e14. Beyond, θ goes on as the power that it resembles there.
_SPAN = 32.0
# A table with n nodes has θ to about 100/n². The user's θ needs one for each width of box; together they
# have at most the second number of nodes, unless that leaves each fewer than the third.
NODES, _MOST_NODES, _FEWEST_NODES = 2**13 + 1, 2**21, 65
# θ counts as within this range, where the user's function underflows or overflows.
_LEAST_THETA, _MOST_THETA = 1e-150, 1e150
# Where dφ/dy is constant but for rounding, this weight on |y| puts the origin of φ at y = 0.
_CENTRAL = 1e-6

BoxForm = Callable[[Vector, Vector, bool], Vector]


class Coordinates:
    """The columns of an LP under a transformation. θ of each column is multiplied by its `scale`.

    A free column has θ = `scale`. `on_box` replaces the transformation's own form on a box.
    """

    def __init__(
        self,
        transform: Transform,
        lower: Vector,
        upper: Vector,
        scale: Vector,
        nodes: int = NODES,
        on_box: BoxForm | None = None,
    ) -> None:
        self._lower, self._upper, self._width = lower, upper, upper - lower
        self._box, self._from_upper = np.isfinite(self._width), np.isinf(lower)
        self.free = self._from_upper & np.isinf(upper)
        widths = self._width[self._box]
        self._factor = np.where(self._from_upper & ~self.free, -scale, scale)
        if transform.power is None:
            widths, of_box = np.unique(widths, return_inverse=True)
            nodes = max(min(nodes, _MOST_NODES // (widths.size + 1)), _FEWEST_NODES) | 1
        else:
            # A power looks the same at every width.
            self._factor[self._box] *= widths if transform.power == 1 else widths ** (transform.power - 1)
            widths, of_box = np.ones(min(widths.size, 1)), np.zeros(widths.size, int)
        self._table = np.where(self.free, -1, 0).astype(np.int32)
        self._table[self._box] = 1 + of_box
        self._tables = _tabulate(transform, on_box or transform.on_box, widths, nodes)

    def at(self, y: Vector) -> Place:
        return Place(self._tables, self._table, self._width, self._factor, y)

    def of(self, x: Vector, least: float = 0.0) -> Place:
        """The place of a point, which counts as at least `least` inside each bound."""
        below, above = (
            np.where(np.isfinite(w), np.log(np.maximum(w, least)), 0.0)
            for w in (x - self._lower, self._upper - x)
        )
        return self.at(np.where(self._box, below - above, below + above))

    def moved(self, x: Vector, place: Place, change: Vector, length: float = 1.0) -> tuple[Vector, Place]:
        """The point and its place once φ has risen by `length` times `change`."""
        y, dx = place.shifted(change, length)
        new, x = self.at(y), x + dx
        # Near a bound the distance has the digits, and far from it x has.
        exact = np.where(self._upper_is_nearer(y), self._upper - new.near, self._lower + new.near)
        return np.where(new.near <= 2 * np.abs(x) + np.abs(dx), exact, x), new

    def inward(self, place: Place, distance: Vector | float) -> Vector:
        """y of each column at this distance from its nearer bound, or else in the middle of its box."""
        y = np.log(distance) + np.zeros(place.y.size)
        if self._box.any():
            inside = np.minimum(y - np.log(np.maximum(self._width - distance, distance)), 0.0)
            y = np.where(self._box, np.where(place.y > 0, -inside, inside), y)
        return y

    def room(self, place: Place, distance: Vector) -> Vector:
        """The change in φ, with its sign, that takes each column to this distance from its nearer bound.

        It is infinite for a column that cannot get so far from both bounds.
        """
        rise = place.rise_to(self.inward(place, distance))
        return np.where(self.free | (2 * distance >= self._width), np.inf, rise)

    def _upper_is_nearer(self, y: Vector) -> np.ndarray:
        return self._from_upper | (self._box & (y > 0))


def _tabulate(transform: Transform, on_box: BoxForm, widths: Vector, nodes: int) -> Tables:
    """ln(dφ/dy) = ln(dx/dy / θ): the first table for one bound, and then one for each width."""
    y = np.linspace(-_SPAN, _SPAN, 2 if transform.power == 1 else nodes)
    if transform.power is None:
        single = y - _logarithm(transform.theta(np.exp(y), True))
    else:
        single = (1 - transform.power) * y[[0, -1]]
    first, second = (np.outer(widths, 1 / (1 + np.exp(side))) for side in (-y, y))
    theta = on_box(first.ravel(), second.ravel(), True).reshape(first.shape)
    boxes = np.log(first * second / widths[:, None]) - _logarithm(theta)
    # θ falls at least as fast as w in the end. A slower one would reach its bound, and the flow end there.
    single[0] = max(single[:2])
    boxes[:, 0] = boxes[:, -1] = boxes[:, :2].max(axis=1)
    starts = np.r_[0, single.size + y.size * np.arange(widths.size + 1)].astype(np.int32)
    flattest = (single + _CENTRAL * np.abs(y[: single.size])).argmin()
    origins = np.r_[flattest, starts[1:-1] + y.size // 2].astype(np.int32)
    return Tables(starts, np.concatenate((single, boxes.ravel())), origins, _SPAN)


def _logarithm(theta: Vector) -> Vector:
    return np.log(np.clip(np.nan_to_num(theta, nan=_MOST_THETA), _LEAST_THETA, _MOST_THETA))
