"""Fill-reducing orderings. Each takes a lower triangle and returns the unknowns in the order of elimination."""

from sparsebp.linalg.ordering.dissection import nested_dissection
from sparsebp.linalg.ordering.local_fill import minimum_fill

__all__ = ["minimum_fill", "nested_dissection"]
