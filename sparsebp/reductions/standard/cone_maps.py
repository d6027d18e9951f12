"""Linear maps from plain cones onto the model's cones.

In a rotated cone, 2ab ≥ ‖v‖², a may be multiplied by any factor if b is divided by it. In a plain one the
same goes for v₀ ± v_k. Where a is far larger than b, the determinant is lost in cancellation, unless the
factor makes them alike.
"""

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.checks.cones.program import ConeProgram

# The factor is a power of two, up to this one. Its square is then exact beside 1.
_MOST_EXPONENT = 24
_TURN = np.array([[1.0, 1.0], [1.0, -1.0]])


def cone_maps(program: ConeProgram, before: int, near: Vector | None) -> tuple[sp.csr_array, sp.csr_array]:
    """The map of x, and its inverse transpose for s. Both leave the first `before` entries alone."""
    chosen = program.rotated if near is None else np.diff(program.starts) > 1
    first, rotated = program.heads[chosen], program.rotated[chosen]
    second, factors = first + 1, np.ones(first.size)
    if near is not None:
        v = program.B @ near + program.offset
        sizes = np.abs(v)
        sizes[program.heads] = -1
        second = np.where(rotated, second, np.lexsort((-sizes, program.cone_of))[first])
        a, b = np.where(rotated, [v[first], v[second]], _TURN @ [v[first], v[second]])
        exponents = np.nan_to_num(np.log2(np.abs(a / b)) / 2)
        factors = np.exp2(np.clip(exponents, -_MOST_EXPONENT, _MOST_EXPONENT).round())
    size, pairs = before + program.offset.size, before + np.stack((first, second), axis=1)
    others = np.setdiff1d(np.arange(size), pairs, assume_unique=True)
    places = np.append(pairs.repeat(2, axis=1), others), np.append(np.tile(pairs, 2), others)

    def matrix(factors: Vector) -> sp.csr_array:
        blocks = np.stack((factors, 1 / factors), axis=1)[:, :, None] * _TURN
        blocks = np.where(rotated[:, None, None], blocks * 0.5**0.5, _TURN @ blocks / 2)
        return sp.csr_array((np.append(blocks, np.ones(others.size)), places), (size, size))

    return matrix(factors), matrix(1 / factors)
