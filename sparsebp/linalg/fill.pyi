from sparsebp.model.arrays import Indices
from sparsebp.model.sparse import Sparse

def factor_size(lower: Sparse, order: Indices) -> tuple[float, float]: ...
