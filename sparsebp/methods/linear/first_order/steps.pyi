from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse

class Side:
    lower: Vector
    upper: Vector
    anchor: Vector
    value: Vector
    reflected: Vector
    length: float
    def __init__(self, start: Vector, lower: Vector, upper: Vector) -> None: ...

def may_move(
    columns: Lines, side: Side, now: Vector, before: Vector, margin: float
) -> tuple[Indices, float]: ...

class Lines:
    def __init__(self, M: Sparse, parts: int) -> None: ...
    def product(self, vector: Vector) -> Vector: ...

def take_steps(
    columns: Lines, rows: Lines, cost: Vector, x: Side, y: Side, done: int, count: int
) -> tuple[Vector, Vector]: ...
def distances_to_bounds(
    values: Vector, multipliers: Vector, lower: Vector, upper: Vector, units: Vector, distant: float
) -> tuple[float, float, float]: ...
