from sparsebp.base.arrays import Vector
from sparsebp.expressions.graph import Graph
from sparsebp.formats.nl.header import Header

class NlFile:
    header: Header
    graph: Graph
    x0: Vector
    lower: Vector
    upper: Vector
    row_lower: Vector
    row_upper: Vector
    objective_scale: float
    row_scales: Vector
    column_scales: Vector
    maximize: bool
    def __init__(self, data: bytes) -> None: ...
