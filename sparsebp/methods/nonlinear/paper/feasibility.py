"""d_feas = G Aᵀ (A G Aᵀ)⁻¹ g of [14, 15], also where the Gram matrix is singular.

The paper assumes independent rows. Where they repeat or outnumber the columns, A dx = g has no solution in
general, and the factor returns huge multipliers that Aᵀ maps to nearly 0. Then the step aims only at the
part of g in the range of A.
"""

from typing import NamedTuple

from sparsebp.base.arrays import Vector
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.nonlinear.common.line_search import norm
from sparsebp.methods.nonlinear.common.regularization import DUAL_REGULARIZATION
from sparsebp.reductions.standard.nonlinear import Point

# With independent rows A dx = g and uᵀg = dxᵀG⁻¹dx. Rounding does not explain a residual above this share
# of g, nor a ratio beyond the second.
_MOST_RESIDUAL, _MOST_RATIO = 1e-3, 10


class FeasibilityStep(NamedTuple):
    dx: Vector
    u: Vector
    # The part of the residual that dx removes.
    g: Vector
    dependent: bool


def feasibility_step(gram: VaryingGram, point: Point, inverse_G: Vector) -> FeasibilityStep:
    """`gram` must hold the factor for G. With dependent rows it is factored again, with δ > 0."""
    g, zero = point.g, 0 * inverse_G
    dx, u = gram.solve(zero, g)
    squared_length = dx.dot(inverse_G * dx)
    solved = norm(g - point.A.dot(dx)) <= _MOST_RESIDUAL * norm(g)
    if solved and squared_length / _MOST_RATIO <= u.dot(g) <= _MOST_RATIO * squared_length:
        return FeasibilityStep(dx, u, g, False)
    # δ is relative to the Gram matrix's Rayleigh quotient at g.
    descent = point.A.tdot(g)
    gram.factor(inverse_G, DUAL_REGULARIZATION * descent.dot(descent / inverse_G) / g.dot(g))
    g = point.A.dot(gram.solve(zero, g)[0])
    return FeasibilityStep(*gram.solve(zero, g), g, True)
