from sparsebp.base.arrays import Vector
from sparsebp.model.problem import Minimisation

def measure(
    lp: Minimisation, x: Vector, y: Vector, negligible: float
) -> tuple[float, Vector, Vector, Vector, Vector, Vector, Vector, float, float, float]: ...
def measure_linearised(
    lp: Minimisation, x: Vector, y: Vector, activities: Vector, negligible: float
) -> tuple[Vector, Vector, Vector, Vector, Vector]: ...
