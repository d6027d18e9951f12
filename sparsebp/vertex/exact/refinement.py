"""Iterative refinement of a basis (Gleixner, Steffy and Wolter, 2016).

With x and z the exact values and reduced costs of a basis, the LP

    min Δ_d zᵀd,   [A, -I] d = 0,   Δ_p (lower - x) ≤ d ≤ Δ_p (upper - x)

has the same optimal bases as the model. The factors Δ magnify the largest violations to 1, so that the
simplex methods in floating point see them, and remove them with pivots that cost far less than exact ones.
"""

import numpy as np
from gmpy2 import mpfr

from sparsebp.base.arrays import Indices, Vector
from sparsebp.model.result import Status
from sparsebp.vertex.cleanup import CleanUp, Precision
from sparsebp.vertex.exact.simplex import ExactSimplex
from sparsebp.vertex.form import SimplexForm

_PRECISION = Precision(tolerance=1e-9, least_pivot=1e-9, drop=1e-14)
# Beside violations of size 1, a larger distance or cost is as good as infinite, and would only add rounding.
_FAR = 1e9
# The pivots allowed for each row and column, as in crossover.
_PIVOTS_PER_LINE, _SPARE_PIVOTS = 5, 1000


def refined(form: SimplexForm, exact: ExactSimplex) -> tuple[Status, Indices, int | None]:
    """What floating point claims, its basis, and any variable that cannot be made feasible."""
    x = np.array(exact.x.values, object)
    below, above = (
        _rounded(side * exact.x.scale - x, exact.x.scale) / form.units for side in (exact.lower, exact.upper)
    )
    below[~exact.has_lower], above[~exact.has_upper] = -np.inf, np.inf
    violation = max(below.max(), -above.min())
    size = violation if violation > 0 else 1.0
    form.lower[:], form.upper[:] = (
        (np.where(exact.has_lower, np.maximum(below / size, -_FAR), -np.inf)),
        (np.where(exact.has_upper, np.minimum(above / size, _FAR), np.inf)),
    )
    z = _rounded(np.array(exact.z.values, object), exact.z.scale) / form.prices
    form.cost[:] = np.clip(z / (np.abs(z[exact.attractive(exact.z)]).max(initial=0) or 1), -_FAR, _FAR)
    tableau, simplex = form.tableau, CleanUp(form)
    tableau.load(exact.states)
    allowed = tableau.pivots + tableau.flips + _PIVOTS_PER_LINE * tableau.size + _SPARE_PIVOTS
    claim = simplex.run(_PRECISION, min(allowed, np.iinfo(np.int32).max))
    return claim, tableau.states.copy(), simplex.culprit if claim == Status.INFEASIBLE else None


def _rounded(values: np.ndarray, scale: object) -> Vector:
    """MPFR's exponents have room for numerators of any length."""
    divisor = mpfr(scale)
    return np.array([float(mpfr(value) / divisor) for value in values.tolist()])
