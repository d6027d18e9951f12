from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse

class Panels:
    count: int
    def __init__(self, lower: Sparse, parents: Indices, counts: Indices) -> None: ...
    def tree(self) -> tuple[Indices, Vector, Indices, Vector]: ...
