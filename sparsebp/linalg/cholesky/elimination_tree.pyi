from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse

class EliminationTree:
    order: Indices
    parents: Indices
    counts: Indices
    nonzeros: float
    flops: float
    def __init__(self, lower: Sparse, order: Indices) -> None: ...
    def sort_children(self) -> None: ...

def count_positive(pivots: Vector) -> int: ...
