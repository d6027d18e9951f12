from collections.abc import Callable

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.vertex.lu import BasisLU
from sparsebp.vertex.storage import Scattered

class Tableau:
    m: int
    size: int
    pivots: int
    flips: int
    lu: BasisLU
    values: Vector
    reduced_costs: Vector
    states: Indices
    column: Scattered
    inverse_row: Scattered
    primal_tolerance: float
    dual_tolerance: float
    least_pivot: float
    drop: float
    def __init__(
        self, matrix: Sparse, cost: Vector, lower: Vector, upper: Vector, heed_limits: Callable[[], None]
    ) -> None: ...
    heed_limits: Callable[[], None]
    steps_between_checks: int
    def take_over(self, old: Tableau, places: Indices, same_basis: bool) -> None: ...
    def begin(self) -> None: ...
    def load(self, states: Indices) -> None: ...
    def solve(self) -> None: ...
    def violations(self) -> tuple[int, int]: ...
