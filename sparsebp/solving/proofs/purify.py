"""From an approximate ray, as an interior method leaves it, to one that is exact up to rounding."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparsebp.base.arrays import Mask, Vector
from sparsebp.base.lazy import sp
from sparsebp.base.sparse import Sparse
from sparsebp.base.vectors import largest
from sparsebp.checks.certificates import Proof, prove_improving, prove_infeasible
from sparsebp.checks.tolerances import DATA_ROUNDING, ROUNDING
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.model.problem import Minimisation
from sparsebp.solving.proofs.fragility import SAFETY, is_fragile

# A bound this large would turn the noise in a multiplier into most of the proof.
_HUGE_BOUND = 1e10
# Each round holds more sums at 0. The limit only bounds the cost of a hopeless vector.
_ROUNDS = 20
# A vector whose wrong-signed sums exceed this share of all terms is not worth a factorization.
_NEAR = 1e-3
# Entries below these shares of the largest are left out in turn, until the proof holds.
_CUTS = (1e-6, 1e-9, 1e-12, 0.0)
# An entry that a projection shrinks by this factor was noise.
_VANISHED = 1e-6
# A projection is refined as far as the arithmetic allows.
_ACCURACY = 1e-16


class _Cone(NamedTuple):
    """The vectors v for which no entry of `matrix` v has a banned sign, and what they should prove."""

    matrix: sp.csr_array
    never_positive: Mask
    never_negative: Mask
    prove: Callable[[Vector], Proof]
    # The gradient at v of what is proved.
    gain: Callable[[Vector], Vector]


def farkas_ray(lp: Minimisation, y: Vector, algebra: LinearAlgebra, project: bool = True) -> Vector | None:
    """Row multipliers near y that prove `lp` infeasible, with a largest entry of 1; or None."""
    transposed = sp.csr_array(lp.A.as_scipy().T)
    sizes = np.abs(np.concatenate(lp.sides()))
    has_huge = ((sizes >= _HUGE_BOUND) & (sizes < np.inf)).any()

    def row_sides(v: Vector) -> Vector:
        return np.where(v > 0, lp.row_lower, lp.row_upper)

    def gain(v: Vector) -> Vector:
        column_sides = np.where(transposed @ v < 0, lp.lower, lp.upper)
        return _finite(row_sides(v)) - lp.A.dot(_finite(column_sides))

    for huge in (_HUGE_BOUND, np.inf) if has_huge else (np.inf,):
        # An entry of Aᵀy = -z may be positive only under an upper bound.
        cone = _Cone(transposed, lp.upper >= huge, lp.lower <= -huge, lambda v: prove_infeasible(lp, v), gain)
        if (
            ray := _purify(cone, np.where(np.abs(row_sides(y)) < huge, y, 0.0), algebra, project)
        ) is not None:
            return ray
    return None


def farkas_ray_at(
    lp: Minimisation, y: Vector, x: Vector, algebra: LinearAlgebra, project: bool
) -> Vector | None:
    """The same for a row y of a basis's inverse. The basic solution x is then the w of `fragility.py`."""
    ray = lp.signed(y / largest(y))
    ray[np.abs(ray) <= _CUTS[-2]] = 0
    if (proof := prove_infeasible(lp, ray)).holds and proof.gain > SAFETY * ROUNDING * proof.terms[
        y.size :
    ].dot(np.abs(x)):
        return ray
    return farkas_ray(lp, y, algebra, project)


def improving_ray(
    lp: Minimisation,
    direction: Vector,
    algebra: LinearAlgebra,
    project: bool = True,
    least_gain: float = DATA_ROUNDING,
) -> Vector | None:
    """A ray near `direction` along which the cost falls for ever, with a largest entry of 1; or None."""
    banned = np.isfinite(lp.row_upper), np.isfinite(lp.row_lower)
    cone = _Cone(
        sp.csr_array(lp.A.as_scipy()), *banned, lambda v: prove_improving(lp, v, least_gain), lambda v: -lp.c
    )
    return _purify(
        cone,
        np.where(np.isinf(np.where(direction > 0, lp.upper, lp.lower)), direction, 0.0),
        algebra,
        project,
    )


def _purify(cone: _Cone, v: Vector, algebra: LinearAlgebra, project: bool) -> Vector | None:
    """Hold the offending sums at 0, and the gain as it is, by the projection [16] with G = D²(v).

    That changes each entry of v in proportion to its size, so those that are only noise drop out.
    Without `project`, v is only trimmed.
    """
    matrix, sizes = cone.matrix, abs(cone.matrix)
    held = cone.never_positive & cone.never_negative
    for attempt in range(_ROUNDS):
        if not 0 < (size := np.abs(v).max(initial=0.0)) < np.inf:
            return None
        v = v / size
        for cut in _CUTS:
            # The fewer entries a certificate has, the more it says.
            if (proof := cone.prove(trimmed := np.where(np.abs(v) > cut, v, 0.0))).holds:
                limiting = matrix[(cone.never_positive | cone.never_negative).nonzero()[0]]
                fragile = is_fragile(limiting, trimmed, cone.gain(trimmed), algebra.check_time)
                return None if fragile else trimmed
        image, terms = matrix @ v, sizes @ np.abs(v)
        wrong = np.where(image > 0, cone.never_positive, cone.never_negative) & (
            np.abs(image) > ROUNDING * terms
        )
        far = not attempt and np.abs(image[wrong]).sum() > _NEAR * terms.sum()
        if proof.margin <= 0 or not wrong.any() or far or not project:
            return None
        held |= wrong
        rows, support = (held & (terms > 0)).nonzero()[0], v.nonzero()[0]
        gain = (cone.gain(v) * v)[support]
        sums = sp.diags_array(1 / terms[rows]) @ matrix[rows][:, support] @ sp.diags_array(v[support])
        equations = sp.csc_array(sp.vstack([sums, gain[None, :] / np.abs(gain).sum()]))
        try:
            factors = 1 + _least_change(equations, np.append(-image[rows] / terms[rows], 0.0), algebra)
        except Breakdown:
            return None
        v[support] *= np.where(factors > _VANISHED, factors, 0.0)
    return None


def _least_change(matrix: sp.csc_array, target: Vector, algebra: LinearAlgebra) -> Vector:
    matrix.sort_indices()
    indptr, indices = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    gram = Gram(Sparse(matrix.shape[0], indptr, indices, matrix.data), algebra)
    gram.factor(np.ones(matrix.shape[1]))
    return gram.solve(np.zeros(matrix.shape[1]), target, _ACCURACY)[0]


def _finite(values: Vector) -> Vector:
    return np.where(np.isinf(values), 0.0, values)
