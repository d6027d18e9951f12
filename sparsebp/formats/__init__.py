"""Model files and solution files."""

from sparsebp.formats.reading import read

__all__ = ["read"]
