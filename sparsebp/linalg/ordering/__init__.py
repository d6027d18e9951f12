"""Fill-reducing orderings. Each takes a lower triangle and returns the unknowns in the order of elimination.

local_fill        `minimum_fill`: the choice of pivots, on `quotient_graph` and `buckets`
dissection        `nested_dissection`: METIS on the `remainder` of a partial elimination
"""

from sparsebp.linalg.ordering.dissection import has_metis, nested_dissection
from sparsebp.linalg.ordering.local_fill import minimum_fill

__all__ = ["has_metis", "minimum_fill", "nested_dissection"]
