from sparsebp.base.arrays import Mask, Vector
from sparsebp.base.sparse import Sparse

def mark_least(A: Sparse, scores: Vector, limit: float, count: int, chosen: Mask) -> None: ...
