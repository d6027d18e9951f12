"""Candidate rays along which the objective of a nonconvex QP falls without limit.

Such a ray d lies in the recession cone, and has dᵀQd < 0, or dᵀQd = 0 and a negative slope. Deciding whether
one exists is NP-hard, so three searches are offered, each of which can miss: the faces of the cone, single
columns, and the neighbourhood of a given direction. The caller must still prove each ray on the model.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparsebp.base.arrays import Mask, Vector, as_sparse
from sparsebp.base.lazy import sp
from sparsebp.checks.certificates import prove_improving
from sparsebp.checks.curved_rays import curvature_sign
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.nonlinear.second_order.reduced_hessian import ReducedHessian
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.scaling import equilibrate_curved
from sparsebp.solving.proofs.purify import improving_ray

# Entries below these shares of the largest are tried as noise. Smaller ones could hide in a row's rounding.
_CUTS = (1e-2, 1e-4, 1e-6, 1e-9)
# A direction whose curvature is above this share of its terms is not worth a factorization.
_NEARLY_FLAT = 1e-3
# Rounds of the search for forcing rows, as fixing the columns of one can make another.
_ROUNDS = 10
# Rays of one column that are tried in each sense, for each costs an LP.
_MOST_COLUMN_RAYS = 2


class RecessionCone:
    """The cone of directions that no bound stops, in units scaled by powers of two."""

    def __init__(self, lp: Minimisation, algebra: LinearAlgebra) -> None:
        assert lp.Q is not None
        _, self._units, values = equilibrate_curved(lp.A, lp.Q)
        units, self._algebra = self._units, algebra
        self._Q = lp.Q.with_values(lp.Q.data * units[lp.Q.indices] * units[lp.Q.entry_columns()])
        sides = (np.where(np.isinf(side), side, 0.0) for side in lp.sides())
        self._cone = replace(lp, c=lp.c * units, A=lp.A.with_values(values), Q=None).with_sides(*sides)
        self._fix_forced_columns()

    @property
    def is_trivial(self) -> bool:
        return bool((self._cone.lower == self._cone.upper).all())

    def _fix_forced_columns(self) -> None:
        """Fix at 0 the columns of each forcing row: one whose terms can only move toward its bound."""
        cone, A = self._cone, self._cone.A
        column = A.entry_columns()
        for _ in range(_ROUNDS):
            ends = (
                np.sign(A.data * np.sign(cone.lower)[column]),
                np.sign(A.data * np.sign(cone.upper)[column]),
            )
            rises = np.bincount(A.indices, np.maximum(*ends) > 0, A.rows) > 0
            falls = np.bincount(A.indices, np.minimum(*ends) < 0, A.rows) > 0
            stopping = (rises & ~falls & (cone.row_upper == 0)) | (falls & ~rises & (cone.row_lower == 0))
            if not stopping.any():
                return
            stopped = column[stopping[A.indices]]
            cone.lower[stopped] = cone.upper[stopped] = 0

    def curved_ray(self) -> Vector | None:
        """A ray with dᵀQd < 0, if the search of the cone's faces meets one."""
        cone, columns = self._cone, self._units.size
        rows = np.arange(cone.A.rows, dtype=np.int32)
        A = cone.A.with_singletons(rows, -np.ones(rows.size))
        lower, upper = np.append(cone.lower, cone.row_lower), np.append(cone.upper, cone.row_upper)
        inward = 1.0 * (lower == 0) - (upper == 0)

        def attempt(d: Vector) -> tuple[Vector | None, Mask]:
            blocked = inward * d < 0
            curved = (ray for ray in self._rays_near(d[:columns]) if curvature_sign(self._Q, ray) == -1)
            return next(curved, None), blocked

        hessian = ReducedHessian(self._Q.padded(lower.size), A, VaryingGram(self._algebra))
        try:
            ray = hessian.search(lower == upper, inward, attempt)
        except Breakdown:
            return None
        return None if ray is None else self._unscaled(ray)

    def column_rays(self, lp: Minimisation) -> list[Vector]:
        """Rays of one column without curvature, whose slope is negative somewhere in the others' box."""
        assert lp.Q is not None
        cone, A, Q, rays = self._cone, self._cone.A, lp.Q, []
        for sign, side in ((1.0, cone.upper), (-1.0, cone.lower)):
            stops = np.where(sign * A.data > 0, cone.row_upper[A.indices], cone.row_lower[A.indices]) == 0
            free = (side != 0) & (Q.split()[0] == 0) & (np.bincount(A.entry_columns(), stops, A.columns) == 0)
            lowest = sign * Q.data * np.where(sign * Q.data > 0, lp.lower[Q.indices], lp.upper[Q.indices])
            slopes = np.where(free, sign * lp.c + np.bincount(Q.entry_columns(), lowest, A.columns), 0.0)
            steepest = np.argsort(slopes)[:_MOST_COLUMN_RAYS]
            rays += [np.where(np.arange(A.columns) == j, sign, 0.0) for j in steepest if slopes[j] < 0]
        return rays

    def rays_near(self, direction: Vector) -> Iterator[Vector]:
        """Rays near `direction` with dᵀQd ≤ 0, each with a largest entry of 1."""
        return map(self._unscaled, self._rays_near(direction / self._units))

    def _rays_near(self, d: Vector) -> Iterator[Vector]:
        cone, Q, count = self._cone, self._Q, 0
        d = np.clip(d, cone.lower, cone.upper)
        for cut in _CUTS:
            trimmed = _trimmed(d, cut)
            before, count = count, int(np.count_nonzero(trimmed))
            terms = np.abs(trimmed).dot(Q.magnitudes().dot(np.abs(trimmed)))
            if count == before or (curvature := trimmed.dot(Q.dot(trimmed))) > _NEARLY_FLAT * terms:
                continue
            # This cost keeps the purified ray close to the direction.
            cones = [replace(cone, c=-trimmed)]
            if abs(curvature) < _NEARLY_FLAT * terms:
                cones.insert(0, self._flat(cones[0], trimmed != 0))
            for within in cones:
                if (ray := improving_ray(within, trimmed, self._algebra)) is None:
                    continue
                ray = _trimmed(ray, _CUTS[-1])
                if prove_improving(within, ray).holds and curvature_sign(Q, ray) in (0, -1):
                    yield ray

    def _flat(self, cone: Minimisation, support: Mask) -> Minimisation:
        """The cone with (Qd)_j = 0 on the support of d, which makes dᵀQd = 0."""
        rows = sp.diags_array(1.0 * support) @ self._Q.as_scipy()
        return replace(cone, Q=as_sparse("Q", sp.csc_array(rows), support.size)).without_curvature()

    def _unscaled(self, ray: Vector) -> Vector:
        return ray * self._units / np.abs(ray * self._units).max()


def _trimmed(d: Vector, cut: float) -> Vector:
    return np.where(np.abs(d) > cut * np.abs(d).max(initial=0.0), d, 0.0)
