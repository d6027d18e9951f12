from sparsebp.model.arrays import Vector
from sparsebp.model.problem import Lp
from sparsebp.model.sparse import Sparse

def quadratic(c: Vector, diagonal: Vector | None, H: Sparse | None, x: Vector) -> tuple[float, Vector]: ...
def measure(
    lp: Lp, x: Vector, y: Vector, activities: Vector, terms: float, negligible: float
) -> tuple[Vector, Vector, Vector, Vector, Vector]: ...
