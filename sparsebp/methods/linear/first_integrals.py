"""The solution of [14, 15] on an LP at any time t, from its first integrals.

With φ' = 1/θ and U = ∫ u dt, the flow keeps

    φ(x) = φ(x₀) - t c + AᵀU,        b - Ax = e^(-τt) (b - Ax₀)   [7].

The first equation gives x for any U, and is kept exactly. The second says that U maximises a concave
function, whose Hessian is minus the paper's Gram matrix A D(θ) Aᵀ. So Newton's method with a line search
finds U from any start, each correction being the paper's d_feas, and the error of one step does not carry
into the next. The constants were chosen by trial, on Netlib.
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import along, dot, largest, norm
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import Breakdown
from sparsebp.methods.linear.coordinates import Coordinates
from sparsebp.methods.linear.potential import Place
from sparsebp.methods.linear.residuals import row_residual
from sparsebp.reductions.standard.linear import StandardForm

# A step multiplies t by at most this.
_TIME_GROWTH = 4.0
# A prediction may multiply a distance by this, or take it to this many times the residual.
_MOST_GROWTH = 5.0
# Otherwise its step is cut by this factor until it does not.
_STEP_CUT = 0.7
# The damping of `_factor` stays in this range. It grows after a correction that the line search cut below
# the first share, and decays after one above the second.
_LEAST_DAMPING, _MOST_DAMPING, _DAMPING_GROWTH, _DAMPING_DECAY = 1e-2, 1e2, 4, 2
_SHORT_STEP, _LONG_STEP = 0.3, 0.5
# The level ℓ of `_factor` is at least this during corrections, and the second number when u is found.
_LEAST_LEVEL, _LEVEL_FOR_MULTIPLIERS = 1e-12, 1e-3
# Keeps 1/θ finite.
_LEAST_THETA = 1e-200
# A correction may leave this share of the residual. Its factor serves again if the error fell to the second.
_SOLVE_ACCURACY, _CONTRACTION = 1e-2, 0.3
# The line search ends where the slope has fallen to this share, or the bracket to the second, or at the third
# length. It never goes beyond Newton's step: on an LP without an interior that makes the corrections zigzag.
_FLAT, _NARROW, _SHORTEST = 0.1, 0.3, 1e-30
# Below this error, so many factors without a new record show that rounding allows no better.
_SMALL_ERROR, _MOST_IDLE = 1e-6, 5
# The corrector gives up after this many factors in one step. Netlib's hardest step takes about half as many.
_MOST_FACTORS = 400


class FirstIntegrals:
    """x(t), and `mean` = U/t. A step is `multipliers`, `longest_step`, `predict` and then `correct`."""

    def __init__(
        self, gram: Gram, model: StandardForm, coordinates: Coordinates, x: Vector, place: Place
    ) -> None:
        self._gram, self._A, self._c, self._coordinates = gram, gram.A, model.c, coordinates
        self.x, self._place, self.t = x, place, 0.0
        # The last Newton direction for U. If no x has the wanted residual, it tends to a Farkas ray.
        self.direction = self._residual = np.zeros(gram.A.rows)
        self.mean = np.zeros(gram.A.rows)
        self._level, self._damping = _LEAST_LEVEL, _LEAST_DAMPING
        self._factor(0.0)

    def multipliers(self, accuracy: float) -> Vector:
        """u of [15] for τ = 0. It is a change from the mean, which stays where Γ is nearly singular."""
        self._z = self._c - self._transposed(self.mean)
        self._change = self._tangent(accuracy)
        u = self.mean + self._change
        if not self.t:
            self.mean, self._z, self._change = u, self._c - self._transposed(u), 0 * u
        return u

    def longest_step(self, most: float = math.inf) -> float:
        """The longest h, up to `most`, at which a blend of the mean and u lets no distance grow too much."""
        h = min(most, (_TIME_GROWTH - 1) * self.t or self._first_step())
        distances = _MOST_GROWTH * np.maximum(self._place.near, self._level)
        self._towards_u = self._transposed(self._change)
        # A column takes the share h (drift + blend · gain) of its room.
        room = self._coordinates.room(self._place, distances)
        drift, gain = -self._z / room, self._towards_u / room
        rising, falling = gain > 0, gain < 0
        fastest = drift[~(rising | falling)].max(initial=0.0)
        while self.t < self.t + h < math.inf:
            limits = (1 / h - drift) / gain
            self._blends = limits[falling].max(initial=0.0), limits[rising].min(initial=1.0)
            if self._blends[0] <= self._blends[1] and h * fastest <= 1:
                return h
            h *= _STEP_CUT
        raise Breakdown("the trajectory escapes to infinity")

    def _first_step(self) -> float:
        """The time in which the fastest column would reach its bound, or a free one move by its size."""
        sizes = np.where(self._coordinates.free, 1 + np.abs(self.x), self._place.near)
        return 1 / (largest(self._place.theta * self._z / np.maximum(sizes, _LEAST_THETA)) or 1.0)

    def predict(self, h: float, target: Vector) -> None:
        """Advance by that step, to the time at which Ax should equal `target`.

        u gives the tangent, but overshoots where a column is about to leave its bound. The mean does not.
        So the blend of the two is taken that is best for the concave function.
        """
        least, most = self._blends
        self.t, self._target = self.t + h, target
        self._move(along(-self._z, least, self._towards_u), h, (least * h / self.t) * self._change)
        self._search(h * (most - least) * self._change)
        self._factors, self._record, self._idle = 0, math.inf, 0

    def correct(self, needed: float, wanted: float, factors: int = _MOST_FACTORS) -> bool:
        """Newton's method, until the rows' relative error is `needed`. False if that takes more `factors`.

        It goes on towards the smaller error `wanted` for as long as that needs no further factor.
        """
        for _ in range(factors):
            self._correct_with_one_factor(wanted)
            self._idle = 0 if self._error < self._record else self._idle + 1
            self._record = min(self._record, self._error)
            if self._error <= needed or (self._error <= _SMALL_ERROR and self._idle >= _MOST_IDLE):
                self._factor(max(self._level, _LEVEL_FOR_MULTIPLIERS))
                self._correct_with_one_factor(wanted)
                return True
            self._factors += 1
            if self._factors >= _MOST_FACTORS or not math.isfinite(self._error):
                raise Breakdown("no point was found that has the residual of [7]")
            self._factor(self._level)
        return False

    def _factor(self, level: float) -> None:
        """Factor Γ = A D(θ) Aᵀ.

        A column whose θ has underflowed may be just the one that can remove the residual. So within the
        distance ℓ = ‖residual‖∞ of a bound, θ counts as at least a damping factor times θ(ℓ) / (1 + θ(ℓ)
        Δφ/ℓ)², where Δφ takes the column to ℓ. Like Levenberg and Marquardt's term, this changes the way to
        the solution of the equations, and not the solution.
        """
        place, theta = self._place, np.maximum(self._place.theta, _LEAST_THETA)
        if level:
            at_level = self._coordinates.at(self._coordinates.inward(place, level))
            steps = at_level.theta * np.abs(place.rise_to(at_level.y)) / at_level.near
            damped = self._damping * at_level.theta / (1 + steps) ** 2
            theta = np.where(place.near < level, np.fmax(theta, damped), theta)
        self._undamped = place.theta / theta
        self._factor_with(theta)

    def _correct_with_one_factor(self, wanted: float) -> None:
        before = math.inf
        while wanted < self._error < _CONTRACTION * before:
            before, accuracy = self._error, _SOLVE_ACCURACY * norm(self._residual)
            self.direction = self._newton(accuracy)
            length = self._search(self.direction)
            if length < _SHORT_STEP:
                self._damping = min(self._damping * _DAMPING_GROWTH, _MOST_DAMPING)
            elif length >= _LONG_STEP:
                self._damping = max(self._damping / _DAMPING_DECAY, _LEAST_DAMPING)

    def _search(self, v: Vector) -> float:
        """Add to U the share of v, at most 1, at which vᵀ(target - Ax) about vanishes. Returns it."""
        change, first, bend = self._transposed(v), dot(v, self._residual), self._bend(v)
        low, high, length = 0.0, 1.0, 1.0
        while first > 0 and high - low > _NARROW * low and length > _SHORTEST:
            slope = first - length * bend - dot(change, self._place.shifted(change, length)[1])
            if slope > -_FLAT * first:
                low = length
                if slope < _FLAT * first:
                    break
            else:
                high = length
            length = (low + high) / 2
        if low:
            self._move(change, low, (low / self.t) * v)
        return low

    def _move(self, change: Vector, length: float, of_mean: Vector) -> None:
        self.x, self._place = self._coordinates.moved(self.x, self._place, change, length)
        self.mean = self.mean + of_mean
        self._residual, self._error = self._gradient()
        self._level = max(largest(self._residual), _LEAST_LEVEL)

    # A QP has its own forms of the rest.

    def _transposed(self, v: Vector) -> Vector:
        """The change in φ for this change in U."""
        return self._A.tdot(v)

    def _factor_with(self, theta: Vector) -> None:
        self._gram.factor(1 / theta)

    def _tangent(self, accuracy: float) -> Vector:
        """u less the mean."""
        return self._gram.solve(-self._z * self._undamped, None, accuracy)[1]

    def _newton(self, accuracy: float) -> Vector:
        return self._gram.solve(None, self._residual, accuracy)[1]

    def _gradient(self) -> tuple[Vector, float]:
        """That of the concave function, and its relative size."""
        residual, _, error = row_residual(self._A, self._target, self.x)
        return residual, error

    def _bend(self, v: Vector) -> float:
        """The curvature of that function along v, beside what comes through x."""
        return 0.0
