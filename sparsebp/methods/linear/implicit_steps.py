"""`first_integrals.py` for a convex QP, where it becomes the implicit Euler method in the potential φ.

The gradient c + Qx now changes along the flow, so φ(x) = φ(x₀) - t c - QX + AᵀU holds X = ∫ x dt too. A step
of length h adds h x̃ to X, and ends where x = x̃. That is stable at any step, and keeps [7] exactly, but
unlike on an LP it follows the trajectory only to first order in h. U and X together again maximise a concave
function, whose Newton system is that of `gram.py` with G = (D(θ)⁻¹/h + Q)⁻¹.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import dot, largest
from sparsebp.linalg.gram import Gram
from sparsebp.methods.linear.coordinates import Coordinates
from sparsebp.methods.linear.first_integrals import FirstIntegrals
from sparsebp.methods.linear.potential import Place
from sparsebp.reductions.standard.linear import StandardForm


class ImplicitSteps(FirstIntegrals):
    """Each vector of multipliers goes on with its counterpart for X."""

    def __init__(
        self, gram: Gram, model: StandardForm, coordinates: Coordinates, x: Vector, place: Place
    ) -> None:
        assert model.diagonal is not None
        self._model, self._diagonal, self._rows = model, model.diagonal, model.b.size
        self._coupling = None if model.H is None else model.H.magnitudes()
        self._h = 1 / (largest(place.theta * model.diagonal) or 1.0)
        super().__init__(gram, model, coordinates, x, place)
        self.mean = np.concatenate((self.mean, x))

    def predict(self, h: float, target: Vector) -> None:
        self._h, self._earlier = h, self.mean[self._rows :]
        super().predict(h, target)

    def _times_q(self, v: Vector) -> Vector:
        H = self._model.H
        return self._diagonal * v if H is None else self._diagonal * v + H.dot(v)

    def _transposed(self, v: Vector) -> Vector:
        return self._A.tdot(v[: self._rows]) - self._times_q(v[self._rows :])

    def _factor_with(self, theta: Vector) -> None:
        self._factored_for = self._h
        self._gram.factor(self._model.curved(1 / (self._h * theta)))

    def _tangent(self, accuracy: float) -> Vector:
        lag = self.x - self.mean[self._rows :]
        costs = (self._z + self._times_q(lag)) * self._undamped
        dx, du = self._gram.solve(-costs, None, accuracy * self._h)
        return np.concatenate((du, lag + dx))

    def _newton(self, accuracy: float) -> Vector:
        rows, curvature = np.split(self._residual, [self._rows])
        dx, du = self._gram.solve(-curvature, rows, accuracy)
        return self._factored_for * np.concatenate((du, self._lag + dx))

    def _gradient(self) -> tuple[Vector, float]:
        residual, error = super()._gradient()
        self._lag = self.x - self._earlier - (self.t / self._h) * (self.mean[self._rows :] - self._earlier)
        curvature, sizes = self._times_q(self._lag), np.abs(self.x)
        terms = self._diagonal * sizes + (0 if self._coupling is None else self._coupling.dot(sizes))
        return np.concatenate((residual, curvature)), max(error, largest(curvature / (1 + terms)))

    def _bend(self, v: Vector) -> float:
        return dot(v[self._rows :], self._times_q(v[self._rows :])) / self._h
