from sparsebp.base.arrays import Indices
from sparsebp.linalg.ordering.quotient_graph import QuotientGraph

class Remainder:
    indptr: Indices
    indices: Indices
    weights: Indices
    def __init__(self, graph: QuotientGraph) -> None: ...
    def complete(self, vertices: Indices) -> Indices: ...
