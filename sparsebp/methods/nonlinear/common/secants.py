"""What `stable` learns about curvature from its steps s, and the changes y of L_x along them.

The estimate has two parts. A diagonal, λ times a weight for each column, enters G and so the Gram matrix
[15]. The latest pairs (s, y) then correct the projected gradient by the limited-memory BFGS formula, with the
projection as its first matrix. That costs two solves and no factorization.
"""

from collections.abc import Callable

import numpy as np

from sparsebp.base.arrays import Vector

# The constants were chosen by trial, except for the limits at the end.
# The number of pairs that are kept.
_MEMORY = 12
# One step changes a weight by at most this factor, and all steps together by at most the second.
_MOST_CHANGE, _MOST_SPREAD = 2.0, 1e6
# Where the curvature is not positive, the next step is this many times the share that was taken of the last
# one. That share counts as at least the second number.
_STEP_GROWTH, _LEAST_SHARE = 3, 0.01
# A slack has no curvature, so its weight is negligible and only its bounds hold it back.
_SLACK_WEIGHT = 1e-8
# Limits that keep the quotients finite.
_LEAST_FIRST_LAMBDA, _LEAST_LAMBDA, _MOST_LAMBDA = 1e-8, 1e-12, 1e20

# v ↦ (G - G Aᵀ (A G Aᵀ)⁻¹ A G) v
Projector = Callable[[Vector], Vector]


class Secants:
    """The first `variables` columns are the user's, and the rest are slacks. `scale` is λ = 1/h."""

    def __init__(self, sizes: Vector, gradient: Vector, variables: int) -> None:
        self._variables, self._relative = variables, np.ones(sizes.size)
        self._relative[variables:] = _SLACK_WEIGHT
        self.scale = max(np.abs(gradient * sizes).max(initial=0.0), _LEAST_FIRST_LAMBDA)
        self._S = self._Y = np.zeros((0, sizes.size))

    def diagonal(self, sizes: Vector) -> Vector:
        """λ times the weights, with each column measured in units of its size."""
        self._weights = self._relative / sizes**2
        return self.scale * self._weights

    def forget(self) -> bool:
        """Drop the pairs. False if there were none."""
        had_pairs, self._S, self._Y = self._S.size > 0, self._S[:0], self._Y[:0]
        return had_pairs

    def learn(self, s: Vector, y: Vector, project: Projector, share: float) -> None:
        """Take the pair of a step, which was `share` of the one that the estimate asked for."""
        weights = self._weights
        found, size = s.dot(y), s.dot(weights * s)
        if found > 0 and size > 0:
            # Barzilai and Borwein's two estimates. The first sees only the projected part of y.
            scale = max(self.scale * y.dot(project(y)) / found, found / size)
            # The diagonal of the BFGS update, as a multiple of the old one.
            scale *= self._reweigh(1 + y * y / (found * scale * weights) - weights * s * s / size)
            self._S, self._Y = np.vstack((self._S[1 - _MEMORY :], s)), np.vstack((self._Y[1 - _MEMORY :], y))
        else:
            scale = self.scale / (_STEP_GROWTH * max(share, _LEAST_SHARE))
        self.scale = min(max(scale, _LEAST_LAMBDA), _MOST_LAMBDA)

    def _reweigh(self, factors: Vector) -> float:
        """Multiply the weights. Their geometric mean is taken out and returned, for it belongs in λ."""
        count = self._variables
        relative = self._relative[:count] * np.clip(factors[:count], 1 / _MOST_CHANGE, _MOST_CHANGE)
        mean = float(np.exp(np.log(relative).sum() / max(count, 1)))
        self._relative[:count] = np.clip(relative / mean, 1 / _MOST_SPREAD, _MOST_SPREAD)
        return mean

    def accelerate(self, d: Vector, barrier: Vector, project: Projector) -> Vector:
        """The projected gradient d, corrected by the pairs. `barrier` is the bounds' part of 1/G.

        This is the two-loop recursion, with each loop written as a triangular system.
        """
        if not self._S.size:
            return d
        S, inverse_G = self._S, self.scale * self._weights + barrier
        Y = self._Y + barrier * S
        R = np.triu(S @ Y.T)
        # Each sᵀy was positive, but rounding or overflow may say otherwise now.
        if not (np.isfinite(R).all() and (R.diagonal() > 0).all()):
            return d
        inverse_R, q = np.linalg.inv(R), inverse_G * d
        alpha = inverse_R @ (S @ q)
        r = project(q - alpha @ Y)
        r = r + (R.diagonal() * alpha - Y @ r) @ inverse_R @ S
        # The earlier steps do not lie in the null space of the present A.
        return project(inverse_G * r)
