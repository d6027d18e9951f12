from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.model.problem import Minimisation

def with_slacks(
    lp: Minimisation, rows: Vector, columns: Vector, scaled: Vector
) -> tuple[Indices, Vector, Sparse, Vector, Vector, Vector]: ...
def scaled_curvature(Q: Sparse, columns: Vector, length: float) -> Sparse: ...
def multiply(factor: float, *vectors: Vector) -> None: ...
def rescale(
    model: object,
    used: object,
    columns: Vector,
    rows: Vector,
    c: Vector,
    lower: Vector,
    upper: Vector,
    row_lower: Vector,
    row_upper: Vector,
) -> None: ...
