"""The paper's space transformations x = ξ(y), each given by θ = ξ'², the diagonal of G [20].

θ is a function of the distance w to a bound: w [21], w² [22], any power between them, or the user's own. On a
box of width W it is that function of w₁w₂/W, which for w² is the logistic form. The exception is θ = w, whose
sine form is w₁w₂.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.model.options import POWERS, TransformOption

# At such a distance the iteration has diverged, and an overflow in the user's θ is no fault of that function.
_DIVERGED = 1e100
# θ and θ' may both underflow nearer to a bound than this.
_LEAST_DISTANCE = 1e-30


class Transform:
    """`power` is P of θ = w^P, or None for the user's functions."""

    def __init__(self, given: TransformOption) -> None:
        self.power: float | None = None
        if isinstance(given, tuple | list):
            self._theta, self._slope = given
        else:
            self.power = POWERS[given] if isinstance(given, str) else float(given)

    def theta(self, w: Vector, may_overflow: bool = False) -> Vector:
        if self.power is not None:
            return w**self.power
        theta = _call("θ", self._theta, w, may_overflow)
        if (wrong := (w > 0) & (theta < 0)).any():
            raise InputError(f"the transform's θ is negative at the distance {w[wrong][0]:g} inside a bound")
        return theta

    def slope(self, w: Vector) -> Vector:
        """θ'."""
        return _call("θ'", self._slope, w) if self.power is None else self.power * w ** (self.power - 1)

    def local_power(self, w: Vector) -> Vector | float:
        """wθ'/θ, the power that θ resembles at each distance."""
        if self.power is not None:
            return self.power
        w = np.maximum(w, _LEAST_DISTANCE)
        return np.nan_to_num(w * self.slope(w) / self.theta(w), nan=1.0, posinf=1.0, neginf=1.0)

    def on_box(self, first: Vector, second: Vector, may_overflow: bool = False) -> Vector:
        """θ at these distances from the two bounds."""
        if self.power == 1:
            return first * second
        return self.theta(1 / (1 / first + 1 / second), may_overflow)


def _call(name: str, function: Callable[[Any], Any], w: Vector, may_overflow: bool = False) -> Vector:
    if not w.size:
        return w
    returned = function(w.copy())
    try:
        if returned is None or np.iscomplexobj(returned):
            raise TypeError
        values = np.array(np.broadcast_to(np.asarray(returned, float), w.shape))
    except (TypeError, ValueError):
        raise InputError(
            f"the transform's {name} must return a real number for each of the {w.size} distances it is given"
        ) from None
    # Beyond a bound it is the iteration that has failed, not the function.
    if (wrong := (w > 0) & (w < (1 if may_overflow else _DIVERGED)) & ~np.isfinite(values)).any():
        raise InputError(f"the transform's {name} is not finite at the distance {w[wrong][0]:g}")
    return values
