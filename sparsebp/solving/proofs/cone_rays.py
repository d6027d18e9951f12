"""From an iterate that diverges to a certificate of a cone program that holds to rounding error.

What stays bounded beside the divergent entries has no part in the ray, and is dropped.
"""

from collections.abc import Iterator

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import largest
from sparsebp.checks.cones.cuts import prove_cones_infeasible, prove_cones_unbounded
from sparsebp.checks.cones.program import ConeProgram
from sparsebp.reductions.standard.conic import ConeStandardisation

# Entries below each of these shares of the largest are dropped in turn.
_NOISE_LEVELS = (1e-12, 1e-9, 1e-6, 0.0)


def farkas_multipliers(
    program: ConeProgram, form: ConeStandardisation, u: Vector, s: Vector
) -> tuple[Vector, Vector] | None:
    """The ray and its `cone_duals`."""
    for both in _without_noise(np.append(u, s)):
        y, of_cones = form.multipliers(both[: u.size], both[u.size :])
        size = max(largest(y), largest(of_cones)) or 1.0
        proof = program.handed_out(np.zeros(program.lp.c.size), program.lp.signed(y / size), of_cones / size)
        if prove_cones_infeasible(program, *proof).holds:
            return proof
    return None


def improving_direction(program: ConeProgram, form: ConeStandardisation, x: Vector) -> Vector | None:
    for candidate in _without_noise(x):
        ray = form.direction(candidate)
        ray /= largest(ray) or 1.0
        if prove_cones_unbounded(program, ray).holds:
            return ray
    return None


def _without_noise(v: Vector) -> Iterator[Vector]:
    for noise in _NOISE_LEVELS:
        yield np.where(np.abs(v) > noise * largest(v), v, 0.0)
