"""LPs that always have an optimum, and whose optimum says why another LP has none."""

import numpy as np

from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.scaling import equilibrate, typical_size


def least_violation(lp: Minimisation) -> Minimisation:
    """Minimise the sum of the rows' violations, each in its scaled unit. The first columns are those of `lp`.

    A positive optimum has row duals that are a Farkas ray; at a zero one the point is feasible.
    """
    A, scales = lp.A, equilibrate(lp.A)[0]
    below, above = np.isfinite(lp.row_lower).nonzero()[0], np.isfinite(lp.row_upper).nonzero()[0]
    rows = np.concatenate((below, above)).astype(np.int32)
    matrix = A.with_singletons(rows, np.concatenate((1 / scales[below], -1 / scales[above])))
    unit = typical_size(lp.row_lower * scales, lp.row_upper * scales)
    return Minimisation(
        np.concatenate((np.zeros(A.columns), np.full(rows.size, 1 / min(unit, 1.0)))),
        matrix,
        lp.row_lower,
        lp.row_upper,
        np.concatenate((lp.lower, np.zeros(rows.size))),
        np.concatenate((lp.upper, np.full(rows.size, np.inf))),
    )


def steepest_ray(lp: Minimisation) -> Minimisation:
    """Minimise the cost over the directions, within a scaled unit box, that no bound stops."""
    columns = equilibrate(lp.A)[1]
    lower, upper = np.where(np.isinf(lp.lower), -columns, 0.0), np.where(np.isinf(lp.upper), columns, 0.0)
    return Minimisation(
        lp.c / typical_size(lp.c * (upper - lower)),
        lp.A,
        np.where(np.isinf(lp.row_lower), -np.inf, 0.0),
        np.where(np.isinf(lp.row_upper), np.inf, 0.0),
        lower,
        upper,
    )
