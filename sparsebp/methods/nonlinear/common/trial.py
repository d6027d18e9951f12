"""The points that a line search tries."""

from typing import NamedTuple

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.bounds import Bounds
from sparsebp.model.functions.calls import NotFinite
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm, Point

# The share of its distance to a bound that a slack may lose by being reset; chosen by trial.
_SLACK_RESET = 0.5


class Trial(NamedTuple):
    """A point, and its distances to the bounds."""

    point: Point
    w: Vector

    def with_slacks_reset(self, bounds: Bounds, share: float = _SLACK_RESET) -> "Trial":
        """Put p = -h(x) wherever that takes at most `share` of the slack's distance to a bound.

        An inactive row then never counts as violated, however curved it is.
        """
        point, model = self.point, self.point.model
        if not model.slack_rows.size:
            return self
        shift = np.zeros(point.x.size)
        shift[model.variables :] = -point.g[model.slack_rows]
        shift[bounds.column[bounds.gather(shift) < -share * self.w]] = 0
        point.x += shift
        point.g[model.slack_rows] += shift[model.variables :]
        return Trial(point, self.w + bounds.gather(shift))

    def has_finite_derivatives(self) -> bool:
        """Whether the derivatives are finite here."""
        try:
            self.point.with_derivatives()
        except NotFinite:
            return False
        return True


def evaluate(model: NonlinearStandardForm, bounds: Bounds, x: Vector, w: Vector) -> Trial | None:
    """The functions at x, never beyond a bound. None if one of them is not finite there."""
    bounds.reconcile(x, w)
    if not np.isfinite(x).all():
        return None
    try:
        return Trial(model.at(np.minimum(np.maximum(x, model.lower), model.upper)), w)
    except NotFinite:
        return None
