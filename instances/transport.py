"""A transport LP of any size. The figures are random."""

import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

from sparsebp import Problem


def transport(depots: int, customers: int, routes: int = 5, seed: int = 0) -> Problem:
    """Meet every demand at the least cost, from each customer's `routes` nearest depots in a square.

    The rows are the depots' stocks, then the demands. A stock is a tenth more than an even split over
    the routes would draw, so the model is feasible.
    """
    random, routes = np.random.default_rng(seed), min(routes, depots)
    distance, nearest = KDTree(random.random((depots, 2))).query(random.random((customers, 2)), routes)
    depot, customer = np.ravel(nearest), np.repeat(np.arange(customers), routes)
    demand = random.uniform(1, 10, customers)
    stock = 1.1 * np.bincount(depot, demand[customer] / routes, depots)
    entries = np.concatenate((depot, depots + customer)), np.tile(np.arange(depot.size), 2)
    return Problem(
        np.ravel(distance),
        sp.csc_array((np.ones(2 * depot.size), entries), shape=(depots + customers, depot.size)),
        row_lower=np.concatenate((np.full(depots, -np.inf), demand)),
        row_upper=np.concatenate((stock, demand)),
        name=f"transport-{depots}x{customers}",
    )
