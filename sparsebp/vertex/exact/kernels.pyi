from collections.abc import Callable
from typing import Any

import numpy as np

from sparsebp.base.arrays import Indices
from sparsebp.base.sparse import Sparse

def subtract_product(A: Sparse, table: list[Any], x: list[Any], b: list[Any]) -> None: ...
def substitute(
    B: Sparse,
    table: list[Any],
    rows: Indices,
    columns: Indices,
    b: list[Any],
    x: list[Any],
    heed_limits: Callable[[], None],
) -> None: ...
def singletons(
    by_rows: Sparse, by_columns: Sparse, row_left: np.ndarray, column_left: np.ndarray
) -> tuple[Indices, Indices]: ...

class ModularLU:
    size: int
    rank: int
    rows: Indices
    columns: Indices
    def __init__(
        self,
        size: int,
        prime: int,
        i: Indices,
        j: Indices,
        value: np.ndarray,
        heed_limits: Callable[[], None],
    ) -> None: ...
    def lift(
        self,
        transposed: bool,
        i: Indices,
        j: Indices,
        matrix: np.ndarray,
        residual: np.ndarray,
        x: np.ndarray,
    ) -> None: ...
