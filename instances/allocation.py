"""Resource allocation: the paper's problem on a simplex, of any size. The figures are random."""

import numpy as np
import scipy.sparse as sp

from sparsebp import NonlinearProblem


def allocation(activities: int, seed: int = 0) -> NonlinearProblem:
    """Share one budget for the greatest return Σ w_i log(1 + r_i x_i), with Σ x_i = 1 and x ≥ 0.

    Returns diminish, and the weaker activities get nothing. The start is the centre of the simplex.
    """
    random = np.random.default_rng(seed)
    worth = random.uniform(0.5, 1.5, activities) / activities
    rate = random.uniform(0.1, 1.0, activities) * activities
    budget = sp.csc_array(np.ones((1, activities)))
    return NonlinearProblem(
        lambda x: worth @ np.log1p(rate * x),
        np.full(activities, 1 / activities),
        gradient=lambda x: worth * rate / (1 + rate * x),
        constraints=lambda x: x.sum(),
        jacobian=lambda x: budget,
        hessian=lambda x, weight, multipliers: sp.diags_array(-weight * worth * (rate / (1 + rate * x)) ** 2),
        row_lower=[1],
        row_upper=[1],
        lower=0,
        maximize=True,
        name=f"allocation-{activities}",
        row_names=["budget"],
    )
