"""The matrices that a user's functions return: validated, and laid on a pattern that stays."""

from __future__ import annotations

from typing import Any

import numpy as np

from sparsebp.base.arrays import Vector, real_array, sound_copy
from sparsebp.base.errors import InputError
from sparsebp.base.lazy import sp
from sparsebp.base.sparse import Sparse

# Up to this many entries, a dense matrix is cheap enough to factor with all its zeros.
_SMALL_MATRIX = 10_000
# Mirrored entries that differ by this share of the largest entry are beyond the error of differences.
_GROSS_ASYMMETRY = 1e-2


def checked_matrix(name: str, values: Any, shape: tuple[int, int]) -> sp.csc_array:
    """A copy in CSC form, with sorted indices and no duplicates."""
    rows, columns = shape
    if sparse := sp.issparse(values):
        values = sound_copy(f"the value of {name}", values)
    else:
        try:
            values = np.atleast_2d(real_array(values))
        except (TypeError, ValueError):
            kind = type(values).__name__
            raise InputError(
                f"the function {name} must return a matrix of real numbers, not a {kind}"
            ) from None
    if values.shape != shape:
        raise InputError(f"the function {name} returned shape {values.shape}, not {shape}")
    if sparse:
        return values
    if values.size > _SMALL_MATRIX:
        return sp.csc_array(values)
    # A small dense matrix keeps its zeros, which may be zeros only at this point.
    pattern = np.tile(np.arange(rows), columns), np.arange(columns + 1) * rows
    return sp.csc_array((values.ravel("F"), *pattern), shape=shape)


class StablePattern:
    """The union of the patterns that a function has returned.

    Matrices share one `indices` array for as long as it does not grow, and so can share one analysis.
    """

    def __init__(self, name: str, shape: tuple[int, int]) -> None:
        self._name, self._shape = name, shape
        # column · rows + row for each entry, in rising order.
        self._keys = np.zeros(0, np.int64)
        self._indptr, self._indices = np.zeros(shape[1] + 1, np.int32), np.zeros(0, np.int32)

    def zero(self) -> Sparse:
        return Sparse(self._shape[0], self._indptr, self._indices, np.zeros(self._indices.size))

    def fit(self, values: Any) -> Sparse:
        data = self._entries(values)
        return Sparse(self._shape[0], self._indptr, self._indices, data)

    def _entries(self, values: Any) -> Vector:
        if self._is_laid_out(values):
            return values.data.copy()
        (rows, columns), matrix = self._shape, checked_matrix(self._name, values, self._shape)
        if self._is_laid_out(matrix):
            return matrix.data
        keys = np.repeat(np.arange(columns, dtype=np.int64) * rows, np.diff(matrix.indptr)) + matrix.indices
        if not np.isin(keys, self._keys).all():
            self._grow(keys)
        return np.bincount(np.searchsorted(self._keys, keys), matrix.data, self._keys.size).astype(float)

    def _is_laid_out(self, values: Any) -> bool:
        return (
            getattr(values, "format", None) == "csc"
            and values.shape == self._shape
            and np.array_equal(values.indptr, self._indptr)
            and np.array_equal(values.indices, self._indices)
            and type(values.data) is np.ndarray
            and (values.data.dtype, values.data.shape) == (np.float64, self._indices.shape)
        )

    def _grow(self, keys: Any) -> None:
        rows, columns = self._shape
        # np.union1d is slower, and imports numpy.ma.
        keys = np.sort(np.concatenate((self._keys, keys)))
        self._keys = keys[np.diff(keys, prepend=-1) > 0]
        self._indptr = np.searchsorted(self._keys, np.arange(columns + 1) * rows).astype(np.int32)
        self._indices = (self._keys % rows).astype(np.int32)


class SymmetricPattern(StablePattern):
    """The same for a Hessian, which may come as one triangle, or symmetric only up to noise.

    Where one of h_ij and h_ji is 0, both become the other. Otherwise both become their mean.
    """

    def __init__(self, name: str, size: int) -> None:
        super().__init__(name, (size, size))
        self._mirror = np.zeros(0, np.intp)
        self.warnings: list[str] = []

    def _grow(self, keys: Any) -> None:
        super()._grow(np.concatenate((keys, self._transposed(keys))))
        self._mirror = np.searchsorted(self._keys, self._transposed(self._keys))

    def _transposed(self, keys: Any) -> Any:
        columns, rows = np.divmod(keys, self._shape[0])
        return rows * self._shape[0] + columns

    def _entries(self, values: Any) -> Vector:
        data = super()._entries(values)
        mirrored = data[self._mirror]
        if np.array_equal(data, mirrored):
            return data
        both = (data != 0) & (mirrored != 0)
        difference = np.abs(data - mirrored) * both
        if not self.warnings and difference.max() > _GROSS_ASYMMETRY * np.abs(data).max():
            column, row = divmod(int(self._keys[difference.argmax()]), self._shape[0])
            self.warnings.append(
                f"the function {self._name} is not symmetric, most of all at [{row}, {column}], so the mean "
                "of its two triangles was used; check_derivatives finds such mistakes"
            )
        return np.where(both, data / 2 + mirrored / 2, data + mirrored)
