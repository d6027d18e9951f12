"""Second-order cones and quadratic rows as the user states them, and the same as flat, validated arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from sparsebp.base.arrays import Mask, Vector, as_entries, as_vector
from sparsebp.base.errors import InputError
from sparsebp.base.lazy import sp

# Asymmetry up to this share of the largest entry is taken for rounding, as in an objective's Q.
_ASYMMETRY = 1e-9


@dataclass(frozen=True, slots=True)
class Cone:
    """The constraint v₀ ≥ ‖(v₁, v₂, …)‖₂, where v lists some columns' values, or some rows' activities.

    Attributes:
        members: The indices of those columns or rows. Their own bounds hold too.
        rotated: Whether the constraint is 2 v₀ v₁ ≥ ‖(v₂, …)‖₂² with v₀, v₁ ≥ 0 instead.
        of_rows: Whether the members are rows, which must then be linear.
        offset: A number to add to each member. The default is none.
    """

    members: Sequence[int]
    rotated: bool = False
    of_rows: bool = False
    offset: Sequence[float] | None = None


class ConeTable(NamedTuple):
    """Cone k has the members from starts[k] to starts[k + 1]. `lines` numbers the rows, then the columns."""

    starts: np.ndarray
    rotated: Mask
    lines: np.ndarray
    offset: Vector


class Products(NamedTuple):
    """The entries of all the rows' matrices, with both triangles, sorted by row."""

    rows: np.ndarray
    first: np.ndarray
    second: np.ndarray
    values: Vector

    def activities(self, x: Vector, rows: int) -> Vector:
        """½xᵀQ_i x for each row."""
        return np.bincount(self.rows, self.values * x[self.first] * x[self.second], rows) / 2

    def gradients(self, x: Vector, rows: int) -> Any:
        """The matrix whose rows are Q_i x."""
        return sp.csr_array((self.values * x[self.second], (self.rows, self.first)), (rows, x.size))


def cone_table(cones: Any, shape: tuple[int, int]) -> ConeTable:
    if not isinstance(cones, Sequence) or not all(isinstance(cone, Cone) for cone in cones):
        raise InputError("cones must be a list of Cone")
    try:
        sizes = np.array([len(cone.members) for cone in cones], np.intp)
        members = np.array(list(chain.from_iterable(cone.members for cone in cones)))
        offsets = {k: cone.offset for k, cone in enumerate(cones) if cone.offset is not None}
        lengths = np.array(list(map(len, offsets.values())), np.intp)
    except (TypeError, ValueError):
        raise InputError("the members and the offset of a cone must be sequences of numbers") from None
    if members.shape != (sizes.sum(),) or (members.size and members.dtype.kind not in "iu"):
        raise InputError("the members of a cone must be indices")
    rotated = np.array([bool(cone.rotated) for cone in cones], bool)
    of_rows = np.repeat(np.array([bool(cone.of_rows) for cone in cones], bool), sizes)
    owner, shifted = np.repeat(np.arange(sizes.size), sizes), np.array(list(offsets), np.intp)
    for faulty, cause in (
        (np.flatnonzero(sizes <= rotated), "has too few members"),
        (owner[(members < 0) | (members >= np.where(of_rows, *shape))], "has a member that the model lacks"),
        (shifted[lengths != sizes[shifted]], "needs an offset for each member"),
    ):
        if faulty.size:
            raise InputError(f"cones[{faulty[0]}] {cause}")
    offset, is_shifted = np.zeros(members.size), np.zeros(sizes.size, bool)
    is_shifted[shifted] = True
    offset[is_shifted[owner]] = as_vector(
        "offset", list(chain.from_iterable(offsets.values())), lengths.sum()
    )
    lines = members.astype(np.intp) + np.where(of_rows, 0, shape[0])
    return ConeTable(np.append(0, sizes.cumsum()), rotated, lines, offset)


def products_of(matrices: Any, shape: tuple[int, int]) -> Products:
    if not isinstance(matrices, Mapping):
        raise InputError("quadratic_rows must map the indices of rows to matrices")
    rows, size = shape
    none = np.zeros(0, np.intp)
    parts = [(none, none, none, np.zeros(0))]
    for row, matrix in matrices.items():
        if not isinstance(row, int | np.integer) or not 0 <= row < rows:
            raise InputError(f"quadratic_rows has the key {row!r:.60}, which is the index of no row")
        i, j, values = _entries(f"quadratic_rows[{row}]", matrix, size)
        parts.append((np.full(i.size, row), i, j, values))
    if not matrices:
        return Products(*parts[0])
    row, i, j, values = map(np.concatenate, zip(*parts, strict=True))
    if i.size and not (
        min(i.min(), j.min()) >= 0 and max(i.max(), j.max()) < size and np.isfinite(values).all()
    ):
        raise InputError("a matrix of quadratic_rows has an entry that is out of range, or not finite")
    # Each entry is entered beside its mirror image, and the two are averaged.
    keys = np.stack((np.tile(row, 2), np.append(i, j), np.append(j, i)))
    keys = keys[:, order := np.lexsort(keys[::-1])]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1).any(axis=0))
    if not firsts.size:
        return Products(row, i, j, values)
    means, skew = (np.add.reduceat(np.append(values, s * values)[order] / 2, firsts) for s in (1, -1))
    largest = np.zeros(rows)
    np.maximum.at(largest, row, np.abs(values))
    if (odd := keys[0, firsts][np.abs(skew) > _ASYMMETRY * largest[keys[0, firsts]]]).size:
        raise InputError(
            f"quadratic_rows[{odd[0]}] must be symmetric, with both triangles; the row has xᵀQx / 2"
        )
    row, i, j = keys[:, firsts[means != 0]]
    return Products(row, i, j, means[means != 0])


def _entries(name: str, matrix: Any, size: int) -> tuple[np.ndarray, np.ndarray, Vector]:
    """The coordinate form is read as it is: any other has an entry for each column of the model."""
    if getattr(matrix, "format", None) == "coo" and matrix.ndim == 2 and matrix.data.dtype == float:
        shape, i, j, values = matrix.shape, matrix.row, matrix.col, matrix.data
    else:
        shape, i, j, values = as_entries(name, matrix)
    if shape != (size, size) or not i.shape == j.shape == values.shape == (values.size,):
        raise InputError(f"{name} must be a matrix with {size} rows and columns")
    return i.astype(np.intp), j.astype(np.intp), values


def matrices_of(products: Products, size: int) -> dict[int, Any]:
    """The inverse of `products_of`."""
    rows, firsts = np.unique(products.rows, return_index=True)
    pieces = zip(*(np.split(part, firsts[1:]) for part in products[1:]), strict=True)
    return {
        row: sp.coo_array((v, (i, j)), (size, size))
        for row, (i, j, v) in zip(rows.tolist(), pieces, strict=False)
    }
