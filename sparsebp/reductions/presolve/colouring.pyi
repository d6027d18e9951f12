from collections.abc import Sequence

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse

def refine_colours(
    A: Sparse, row_data: Sequence[Vector], column_data: Sequence[Vector], most_classes: float
) -> tuple[tuple[Indices, Indices], tuple[Indices, Indices]] | None: ...
def class_sums(
    A: Sparse, row_class: Indices, row_classes: int, column_class: Indices, first_columns: Indices
) -> Sparse | None: ...
