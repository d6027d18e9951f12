"""From an approximate ray, as an interior method leaves it, to one that is exact up to rounding."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from sparsebp.linalg.core import Breakdown, Core
from sparsebp.linalg.gram import Gram
from sparsebp.model.arrays import Mask, Vector
from sparsebp.model.certificates import ROUNDING, Proof, prove_improving, prove_infeasible
from sparsebp.model.problem import Lp
from sparsebp.model.sparse import Sparse

# A bound this large would turn the noise in a multiplier into most of the proof.
_HUGE_BOUND = 1e10
_ROUNDS = 12


def farkas_ray(lp: Lp, y: Vector, core: Core) -> Vector | None:
    """Row multipliers near y that prove `lp` infeasible, with a largest entry of 1; or None."""
    # An entry of Aᵀy = -z may be positive only under an upper bound.
    banned = lp.upper >= _HUGE_BOUND, lp.lower <= -_HUGE_BOUND
    y = lp.signed(y)
    for tried in (np.where(np.abs(np.where(y > 0, lp.row_lower, lp.row_upper)) < _HUGE_BOUND, y, 0.0), y):
        if (
            ray := _purify(lp.A.as_scipy().T, tried, banned, lambda v: prove_infeasible(lp, v), core)
        ) is not None:
            return ray
        finite = np.isfinite(np.concatenate((lp.lower, lp.upper)))
        if np.array_equal(tried, y) and not (np.concatenate(banned[::-1]) & finite).any():
            break
        banned = np.isinf(lp.upper), np.isinf(lp.lower)
    return None


def improving_ray(lp: Lp, direction: Vector, core: Core) -> Vector | None:
    """A ray near `direction` along which the cost falls for ever, with a largest entry of 1; or None."""
    direction = np.where(np.isinf(np.where(direction > 0, lp.upper, lp.lower)), direction, 0.0)
    banned = np.isfinite(lp.row_upper), np.isfinite(lp.row_lower)
    return _purify(lp.A.as_scipy(), direction, banned, lambda v: prove_improving(lp, v), core)


def _purify(
    matrix: sp.sparray, v: Vector, banned: tuple[Mask, Mask], prove: Callable[[Vector], Proof], core: Core
) -> Vector | None:
    """Change v until no entry of `matrix` v has a banned sign (positive, negative).

    The offending entries are held at 0 by the projection [16] with G = D²(v). It changes each entry of v in
    proportion to its size, so those that are only noise collapse, and are then dropped.
    """
    matrix = sp.csr_array(matrix)
    sizes, held = abs(matrix), np.zeros(matrix.shape[0], bool)
    for _ in range(_ROUNDS):
        largest = np.abs(v).max(initial=0.0)
        if not 0 < largest < np.inf:
            return None
        v = v / largest
        for cut in (1e-6, 1e-9, 1e-12, 0.0):
            # The fewer entries a certificate has, the more it says.
            if (proof := prove(trimmed := np.where(np.abs(v) > cut, v, 0.0))).holds:
                return trimmed
        image, terms = matrix @ v, sizes @ np.abs(v)
        wrong = np.where(image > 0, *banned) & (np.abs(image) > ROUNDING * terms)
        if proof.margin <= 0 or not wrong.any():
            return None
        held |= wrong | (banned[0] & banned[1])
        rows, support = (held & (terms > 0)).nonzero()[0], v.nonzero()[0]
        scaled = sp.csc_array(
            sp.diags_array(1 / terms[rows]) @ matrix[rows][:, support] @ sp.diags_array(v[support])
        )
        try:
            factors = 1 + _least_change(scaled, -image[rows] / terms[rows], core)
        except Breakdown:
            return None
        v[support] *= np.where(factors > 1e-6, factors, 0.0)
    return None


def _least_change(matrix: sp.csc_array, target: Vector, core: Core) -> Vector:
    matrix.sort_indices()
    indptr, indices = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    gram = Gram(Sparse(matrix.shape[0], indptr, indices, matrix.data), core)
    gram.factor(np.ones(matrix.shape[1]))
    return gram.solve(np.zeros(matrix.shape[1]), target, 1e-16)[0]
