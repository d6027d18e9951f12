"""Problems, options and results, and the checks of an answer. Imports no other part of sparsebp."""
