"""Array types, and the conversion of what users pass for them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsebp.base.copies import plain_copy
from sparsebp.base.errors import InputError
from sparsebp.base.lazy import sp
from sparsebp.base.sparse import Sparse
from sparsebp.base.vectors import are_plain_bounds

Vector = NDArray[np.float64]
Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]

# Model files and other solvers write a bound this large for no bound.
INFINITE_BOUND = 1e20
# Asymmetry up to this share of the largest entry is taken for rounding, and averaged out.
_ASYMMETRY = 1e-9


def real_array(values: Any) -> Vector:
    """A copy in doubles. Raises TypeError or ValueError, also where NumPy would drop an imaginary part."""
    array = np.asarray(values)
    if array.dtype.kind == "c":
        if array.imag.any():
            raise TypeError("complex numbers")
        array = array.real
    try:
        return np.array(array, dtype=np.float64, order="C")
    except OverflowError as error:
        raise ValueError(str(error)) from None


def sound_copy(name: str, values: Any) -> sp.csc_array:
    """A dense or sparse matrix in CSC form, with sorted indices and no duplicates. Stored zeros stay.

    SciPy's compiled routines trust a matrix's index arrays, which users can edit. So those are tested first.
    """
    if not sp.issparse(values):
        try:
            return sp.csc_array(np.atleast_2d(real_array(values)))
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a matrix of real numbers") from None
    try:
        copy = values.tocsr() if values.format == "lil" else values.copy()
        if hasattr(copy, "indptr"):
            copy.check_format(full_check=True)
            if (copy.indptr[1:] < copy.indptr[:-1]).any():
                raise ValueError("the index pointers decrease")
        matrix = sp.csc_array(copy)
        matrix.data = real_array(matrix.data)
    except (TypeError, ValueError, IndexError, AttributeError) as error:
        raise InputError(f"{name} is not a valid sparse matrix of real numbers: {error}") from None
    matrix.sum_duplicates()
    return matrix


def as_vector(name: str, values: ArrayLike, size: int | None = None, *, finite: bool = True) -> Vector:
    """Copy `values` into a vector. A scalar stands for every entry."""
    if (copy := plain_copy(values, size, 0.0, np.inf)) is not None:
        return copy
    try:
        vector = real_array(values)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold real numbers") from None
    if vector.ndim == 0:
        vector = np.full(1 if size is None else size, vector)
    if vector.ndim != 1 or size not in (None, vector.size):
        wanted = "a vector" if size is None else f"a vector of length {size}"
        raise InputError(f"{name} must be {wanted}, but has shape {vector.shape}")
    if are_plain_bounds(vector, 0.0, np.inf):
        return vector
    bad = ~np.isfinite(vector) if finite else np.isnan(vector)
    if bad.any():
        raise InputError(f"{name}[{bad.argmax()}] is {vector[bad.argmax()]}")
    return vector


def as_bounds(name: str, values: ArrayLike | None, size: int, infinity: float) -> Vector:
    """Copy one side of the bounds. `infinity` is the value for no bound, and None stands for it."""
    if (copy := plain_copy(values, size, infinity, INFINITE_BOUND)) is not None:
        return copy
    if isinstance(values, list | tuple):
        values = [infinity if value is None else value for value in values]
    bounds = as_vector(name, infinity if values is None else values, size, finite=False)
    outward = bounds * np.sign(infinity)
    if (outward <= -INFINITE_BOUND).any():
        raise InputError(f"{name}[{outward.argmin()}] is {-infinity}, which no value can satisfy")
    bounds[outward >= INFINITE_BOUND] = infinity
    return bounds


def as_matrix(name: str, values: Any, columns: int) -> sp.csc_array:
    """Copy a dense or sparse matrix into canonical CSC form, with 32-bit indices and no stored zeros."""
    matrix = sp.csc_array((0, columns)) if values is None else sound_copy(name, values)
    if matrix.shape[1] != columns:
        raise InputError(f"{name} has {matrix.shape[1]} columns, but there are {columns} variables")
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        raise InputError(f"{name} holds a NaN or an infinite entry")
    if matrix.nnz >= 2**31:
        raise InputError(f"{name} has more than 2^31 nonzeros")
    matrix.indices = matrix.indices.astype(np.int32, copy=False)
    matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
    return matrix


def as_sparse(name: str, values: Any, columns: int) -> Sparse:
    """As `as_matrix`, for the kernels. It is a copy, since a callback could edit the user's arrays."""
    is_csc = isinstance(values, Sparse) or isinstance(values, sp.csc_array | sp.csc_matrix)  # noqa: SIM101
    if is_csc and (copy := _plain_sparse(values, values.shape[0], columns)) is not None:
        return copy
    matrix = as_matrix(name, values.as_scipy() if isinstance(values, Sparse) else values, columns)
    return Sparse(matrix.shape[0], matrix.indptr, matrix.indices, matrix.data)


def without_zeros(M: Sparse, kept: Mask | None = None) -> Sparse:
    """A copy with only the entries that are not 0, and are marked if there are marks."""
    kept = M.data != 0 if kept is None else kept & (M.data != 0)
    starts = M.indptr - np.searchsorted(np.flatnonzero(~kept), M.indptr).astype(np.int32)
    return Sparse(M.rows, starts, M.indices[kept], M.data[kept])


def as_entries(
    name: str, values: Any, vector_is_column: bool = False
) -> tuple[tuple[int, int], np.ndarray, np.ndarray, Vector]:
    """The shape of a matrix, and the rows, columns and values of its nonzeros."""
    if not sp.issparse(values) or values.ndim == 1:
        try:
            dense = real_array(values.toarray() if sp.issparse(values) else values)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a matrix of real numbers") from None
        if dense.ndim > 2:
            raise InputError(f"{name} must be a matrix, but has shape {dense.shape}")
        if dense.ndim < 2:
            dense = dense.reshape((-1, 1) if vector_is_column else (1, -1))
        i, j = dense.nonzero()
        if not np.isfinite(data := dense[i, j]).all():
            raise InputError(f"{name} holds a NaN or an infinite entry")
        return (dense.shape[0], dense.shape[1]), i, j, data
    if values.format == "csr" and (by_rows := _plain_sparse(values, *values.shape[::-1])) is not None:
        return values.shape, by_rows.entry_columns(), by_rows.indices, by_rows.data
    matrix = as_sparse(name, values, values.shape[1])
    return values.shape, matrix.indices, matrix.entry_columns(), matrix.data


def _plain_sparse(values: Any, rows: int, columns: int) -> Sparse | None:
    """A copy of a compressed matrix whose arrays need no conversion."""
    try:
        copy = Sparse(rows, np.array(values.indptr), np.array(values.indices), np.array(values.data))
    except (ValueError, TypeError):
        return None
    return copy if copy.columns == columns and copy.is_canonical() else None


def as_symmetric(name: str, values: Any, size: int) -> Sparse | None:
    """As `as_sparse`, for a symmetric matrix; None if it is zero. Slight asymmetry is averaged out."""
    if values is None:
        return None
    matrix = as_sparse(name, values, size)
    if matrix.rows != size:
        raise InputError(f"{name} has {matrix.rows} rows, but there are {size} variables")
    if not matrix.is_symmetric():
        given = matrix.as_scipy()
        if abs(given - given.T).max() > _ASYMMETRY * abs(given).max():
            raise InputError(
                f"{name} must be symmetric, with both triangles; the objective has xᵀ{name}x / 2"
            )
        matrix = as_sparse(name, given / 2 + given.T / 2, size)
    return matrix if matrix.nnz else None


def as_names(name: str, values: Sequence[str] | None, size: int, prefix: str) -> list[str]:
    """Copy the names, or number them from 1 after `prefix`."""
    if values is None:
        return [f"{prefix}{k}" for k in range(1, size + 1)]
    require_size(name, values, size)
    return list(values)


def require_size(name: str, values: Any, size: int) -> None:
    if not hasattr(values, "__len__"):
        raise InputError(f"{name} must be a sequence, not a {type(values).__name__}")
    if len(values) != size:
        raise InputError(f"{name} has {len(values)} entries, but {size} are needed")
