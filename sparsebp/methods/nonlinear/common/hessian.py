"""L_xx: the user's Hessian, or else a BFGS estimate, which is positive definite on the user's variables.

A small problem keeps the whole matrix. A large one keeps a diagonal plus a few dense columns.
"""

from __future__ import annotations

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.varying import LowRank
from sparsebp.model.functions.calls import NotFinite
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm, Point

# Up to this many variables, the whole matrix costs less than the solves that its low-rank form needs.
_MOST_DENSE = 100
# The steps that a large estimate remembers. Each costs two solves a factorization; chosen by trial.
_MEMORY = 12
# Powell's damping keeps sᵀy at least this share of sᵀBs; the value is his.
_DAMPING = 0.2
# A small sᵀy needs none if the cosine between s and y is above this. The rest were chosen by trial too.
_SAFE_COSINE = 1e-2
# Below this share of sᵀBs it may be noise, and is always damped.
_LEAST_FOUND = 1e-3
# BFGS is slow to correct too much curvature, so where a step finds less than expected the whole matrix
# shrinks (Oren and Luenberger, 1974), but at most to this share.
_MOST_SHRINKING = 0.5
# A start within this factor of 1 says nothing about its variable's scale.
_ORDINARY_SIZE = 30.0
# A variable's scale moves f by at least this share of what another's does. A start below the second is 0.
_SENSITIVE, _ZERO = 1e-2, 1e-30
# The least σ of the first matrix σD, for a start where the objective is flat.
_LEAST_SCALE = 1e-4


class LagrangianHessian:
    """Call `at` once for each accepted point."""

    def __init__(self, model: NonlinearStandardForm) -> None:
        self._model = model
        self._previous: Point | None = None
        self._latest: Sparse | None = None
        self._estimate: _Whole | _Limited

    def at(self, point: Point, u: Vector, weight: float = 1.0) -> Sparse | LowRank:
        """The Hessian of weight·f + uᵀg. Where it is not finite, the one before it stands in."""
        if self._model.has_hessian:
            try:
                self._latest = self._model.hessian(point, u, weight)
            except NotFinite:
                if self._latest is None:
                    raise
            return self._latest
        count = self._model.variables
        if (old := self._previous) is None:
            self._begin(point, weight)
        else:
            change = weight * (point.gradient - old.gradient) - (point.A.tdot(u) - old.A.tdot(u))
            self._update((point.x - old.x)[:count], change[:count])
        self._previous = point
        return self._estimate.matrix()

    def _begin(self, point: Point, weight: float) -> None:
        """σD, where D follows the variables' sizes, and σ makes the first step about as long as x."""
        count = self._model.variables
        x, gradient = np.abs(point.x[:count]), np.abs(point.gradient[:count])
        # A small start shows a small scale only as far as the objective is that sensitive to it.
        change = _SENSITIVE * max((gradient * x).max(initial=0.0), _SENSITIVE * abs(point.f))
        flat = np.divide(change, gradient, out=np.ones(count), where=(gradient > change) & (x > _ZERO))
        x = np.maximum(np.maximum(x, flat), _ZERO)
        sizes = x / np.clip(x, 1 / _ORDINARY_SIZE, _ORDINARY_SIZE)
        slopes = weight * gradient * sizes / np.maximum(1.0, x / sizes)
        kind = _Whole if count <= _MOST_DENSE else _Limited
        self._estimate = kind(self._model, sizes**-2, max(np.sqrt(slopes.dot(slopes)), _LEAST_SCALE))

    def _update(self, step: Vector, change: Vector) -> None:
        """Powell's damping keeps the estimate positive definite where the Lagrangian is not convex."""
        estimate, found = self._estimate, step.dot(change)
        image = estimate.times(step)
        if not step.dot(image) > 0:
            return
        # With rows, negative curvature may lie across them, and says nothing of the size along them.
        if isinstance(estimate, _Whole) and (found > 0 or not self._model.rows):
            share = min(max(found / step.dot(image), _MOST_SHRINKING), 1.0)
            estimate.B, image = share * estimate.B, share * image
        expected = step.dot(image)
        lengths = np.sqrt(step.dot(estimate.D * step) * change.dot(change / estimate.D))
        if found <= 0:
            change = _DAMPING * image
        elif found < _LEAST_FOUND * expected or found < min(_DAMPING * expected, _SAFE_COSINE * lengths):
            share = (1 - _DAMPING) * expected / (expected - found)
            change = share * change + (1 - share) * image
        estimate.update(step, change)


class _Whole:
    """B on the user's variables, as a sparse matrix whose slack columns are empty."""

    def __init__(self, model: NonlinearStandardForm, D: Vector, scale: float) -> None:
        self.D, self.B, size = D, np.diag(scale * D), model.lower.size
        indptr = (D.size * np.minimum(np.arange(size + 1), D.size)).astype(np.int32)
        self._pattern = Sparse(
            size, indptr, np.tile(np.arange(D.size, dtype=np.int32), D.size), self.B.ravel()
        )

    def times(self, vector: Vector) -> Vector:
        return self.B @ vector

    def update(self, step: Vector, change: Vector) -> None:
        image = self.B @ step
        if step.dot(image) > 0 and step.dot(change) > 0:
            gained, lost = change / np.sqrt(step.dot(change)), image / np.sqrt(step.dot(image))
            self.B = self.B + np.outer(gained, gained) - np.outer(lost, lost)

    def matrix(self) -> Sparse:
        return self._pattern.with_values(self.B.flatten())


class _Limited:
    """B = σD + Σ (y yᵀ / sᵀy - B_k s (B_k s)ᵀ / sᵀB_k s), as in Nocedal and Wright, section 7.2."""

    def __init__(self, model: NonlinearStandardForm, D: Vector, scale: float) -> None:
        self._model, self.D, self._scale = model, D, scale
        self._pairs: list[tuple[Vector, Vector]] = []
        self._terms, self._signs = np.zeros((0, D.size)), np.zeros(0)

    def times(self, vector: Vector) -> Vector:
        return self._scale * self.D * vector + (self._signs * (self._terms @ vector)) @ self._terms

    def update(self, step: Vector, change: Vector) -> None:
        if not (found := step.dot(change)) > 0:
            return
        self._pairs = [*self._pairs[1 - _MEMORY :], (step, change)]
        # The usual yᵀy/sᵀy is too large where y has parts across the rows.
        self._scale = (
            found / step.dot(self.D * step) if self._model.rows else change.dot(change / self.D) / found
        )
        terms, signs, used = np.empty((2 * len(self._pairs), step.size)), np.tile([1.0, -1.0], _MEMORY), 0
        self._terms, self._signs = terms[:0], signs[:0]
        for s, y in self._pairs:
            image = self.times(s)
            if s.dot(image) > 0:
                terms[used], terms[used + 1] = y / np.sqrt(s.dot(y)), image / np.sqrt(s.dot(image))
                used += 2
                self._terms, self._signs = terms[:used], signs[:used]

    def matrix(self) -> LowRank:
        slacks = (0, self._model.slack_rows.size)
        return LowRank(
            np.pad(self._scale * self.D, slacks), np.pad(self._terms, ((0, 0), slacks)).T, self._signs
        )


def zeros_on_pattern(W: Sparse | LowRank | None) -> Sparse | None:
    """A zero Hessian that keeps W's pattern, so that a system without W needs no analysis of its own."""
    return W.with_values(0 * W.data) if isinstance(W, Sparse) else None
