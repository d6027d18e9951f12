from sparsebp.base.arrays import Indices
from sparsebp.base.sparse import Sparse

def minimum_fill(lower: Sparse, stages: Indices | None = None) -> Indices: ...
