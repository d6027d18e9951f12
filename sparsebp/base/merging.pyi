from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse

def merged(
    A: Sparse, rows: int, row_places: Indices, column_places: Indices, i: Indices, j: Indices, values: Vector
) -> Sparse: ...
