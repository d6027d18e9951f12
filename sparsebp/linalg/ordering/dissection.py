"""Nested dissection by METIS (Karypis and Kumar, 1998), between two passes of minimum fill.

1. The variables of low degree are eliminated first. They are most of an augmented system, and with them
   METIS is slower and finds worse separators.
2. METIS dissects the graph that remains.
3. If the factor is costly, only the top separators are kept. Minimum fill orders the domains between them,
   and then the separators together: the multisection of Ashcraft and Liu (1998). The better order is taken.
"""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec

import numpy as np

from sparsebp.base.arrays import Indices
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree
from sparsebp.linalg.ordering.local_fill import eliminate_low_degrees, minimum_fill
from sparsebp.linalg.ordering.metis import metis_order
from sparsebp.linalg.ordering.quotient_graph import QuotientGraph
from sparsebp.linalg.ordering.remainder import Remainder
from sparsebp.linalg.ordering.subtrees import subtree_sizes

# No separator can cut the clique that an elimination leaves. Above this degree that starts to cost fill.
_LOW_DEGREE = 6
# A domain is a subtree of the elimination tree with at most this share of the unknowns. Chosen by trial.
_DOMAIN_SHARE = 0.03
# Multisection saves about a tenth of the flops, which repays it from this many for each entry of the matrix.
_COSTLY = 1000


@cache
def has_metis() -> bool:
    """Whether `nested_dissection` can run. pymetis is installed with sparsebp, except on Windows."""
    return find_spec("pymetis") is not None


def nested_dissection(lower: Sparse, heed_limits: Callable[[], None] = lambda: None) -> Indices:
    """`heed_limits` is called now and then, and may raise."""
    graph = QuotientGraph(lower)
    eliminate_low_degrees(graph, _LOW_DEGREE)
    remainder = Remainder(graph)
    order = metis_order(remainder.indptr, remainder.indices, remainder.weights, heed_limits)
    tree = EliminationTree(lower, remainder.complete(order))
    if tree.flops > _COSTLY * lower.nnz:
        multisection = _multisection(lower, tree, heed_limits)
        if multisection.flops < tree.flops:
            return multisection.order
    return tree.order


def _multisection(
    lower: Sparse, dissected: EliminationTree, heed_limits: Callable[[], None]
) -> EliminationTree:
    in_separator = np.empty(lower.rows, bool)
    in_separator[dissected.order] = subtree_sizes(dissected.parents) > _DOMAIN_SHARE * lower.rows
    return EliminationTree(lower, minimum_fill(lower, in_separator, heed_limits))
