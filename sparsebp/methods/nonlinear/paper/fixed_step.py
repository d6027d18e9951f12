"""The paper's iterations as printed: Euler's method on its differential equations [10, 24, 47]."""

import math

import numpy as np

from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.methods.nonlinear.common.measure import measure
from sparsebp.methods.nonlinear.paper.field import VectorField
from sparsebp.model.functions.calls import NotFinite
from sparsebp.model.options import Options
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm

# By then the step is near the rounding error of the first.
_MOST_HALVINGS = 50


class FixedStep:
    """x + h·dx/dt, with no scaling or line search. h is halved only where a function is not finite."""

    iteration_limit = 10_000
    patience = math.inf
    keeps_last = True

    def __init__(self, model: NonlinearStandardForm, algebra: LinearAlgebra, options: Options) -> None:
        assert options.step is not None
        self._field, self._step, self._tol = (
            VectorField(model, algebra, options),
            options.step,
            options.tolerance,
        )

    def start(self) -> Iterate:
        self._state, self._moved = self._field.start(), False
        return measure(self._state.point, self._state.u, self._tol, 0.0, self._field.tau)

    def advance(self) -> Iterate:
        x, step = self._state.point.x, self._step
        try:
            velocity = self._field.velocity(self._state)
        except NotFinite as error:
            if not self._moved:
                raise
            raise Breakdown(str(error)) from None
        if not np.isfinite(x + step * velocity).all():
            raise Breakdown("the iterates overflowed; the step may be too long")
        if not velocity.any():
            raise Breakdown("the point is an equilibrium but fails the optimality test; θ = 0 on a bound")
        for _ in range(_MOST_HALVINGS):
            try:
                self._state, self._moved = self._field.at(x + step * velocity), True
                return measure(self._state.point, self._state.u, self._tol, step, self._field.tau)
            except NotFinite as error:
                step, cause = step / 2, str(error)
        raise Breakdown(f"{cause}, however short the step")
