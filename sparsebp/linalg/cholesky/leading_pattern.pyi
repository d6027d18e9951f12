from sparsebp.base.arrays import Indices, Mask
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree

class LeadingPattern:
    schur: Sparse
    order: Indices
    parts: int
    def __init__(self, lower: Sparse, tree: EliminationTree, trailing: Mask, parts: int) -> None: ...
