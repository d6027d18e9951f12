from sparsebp.model.arrays import Vector
from sparsebp.model.problem import Lp

def measure(
    lp: Lp, x: Vector, y: Vector, activities: Vector, terms: float, negligible: float
) -> tuple[Vector, Vector, Vector, Vector, Vector]: ...
