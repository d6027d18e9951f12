from collections.abc import Callable

from sparsebp.base.arrays import Indices, Mask
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.ordering.quotient_graph import QuotientGraph

def minimum_fill(
    lower: Sparse, last: Mask | None = None, heed_limits: Callable[[], None] | None = None
) -> Indices: ...
def eliminate_low_degrees(graph: QuotientGraph, most_degree: int) -> None: ...
