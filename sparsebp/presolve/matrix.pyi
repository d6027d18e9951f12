import numpy as np
from numpy.typing import NDArray

from sparsebp.model.arrays import Vector
from sparsebp.model.problem import Lp
from sparsebp.model.sparse import Sparse

class Matrix:
    def __init__(self, lp: Lp) -> None: ...
    def remaining(self, axis: int) -> tuple[NDArray[np.intp], Vector, Vector]: ...
    def compress(self, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Sparse: ...
