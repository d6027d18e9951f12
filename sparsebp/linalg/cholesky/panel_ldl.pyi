from collections.abc import Callable

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.panels import Panels

class Workspace:
    def __init__(self, panels: Panels) -> None: ...

class PanelLDL:
    pivots: Vector
    def __init__(self, lower: Sparse, panels: Panels) -> None: ...
    def factor(
        self, begin: int, end: int, work: Workspace, await_panel: Callable[[int], int] | None = None
    ) -> None: ...
    def forward(self, y: Vector, listed: Indices, threads: int = 1) -> None: ...
    def backward(self, y: Vector, listed: Indices, threads: int = 1) -> None: ...
