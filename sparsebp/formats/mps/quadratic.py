"""The quadratic sections and the cones of an MPS file.

QUADOBJ lists one triangle of the Q in ½xᵀQx, QMATRIX both, and QSECTION either. QCMATRIX lists both of that
in xᵀQx.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from sparsebp.base.errors import InputError
from sparsebp.base.lazy import sp
from sparsebp.formats.names import QUOTED
from sparsebp.model.cones import Cone

if TYPE_CHECKING:
    from sparsebp.formats.mps.conventions import MpsFile, Quadratic


def quadratic_parts(file: "MpsFile", objective: int) -> dict[str, Any]:
    """The keywords of a `Problem`."""
    if not (file.quadratic or file.cones):
        return {}
    numbers, is_row = {name: k for k, name in enumerate(file.row_names)}, ~file.rows_of_type("N")
    matrices, places = {}, is_row.cumsum() - 1
    for section in file.quadratic:
        if (row := numbers.get(section.row) if section.row else objective) is None:
            raise InputError(
                f"{section.keyword} names {section.row[:QUOTED]!r}, which is no row", line=section.line
            )
        if row in matrices:
            owner = "the objective" if row == objective else f"row {section.row[:QUOTED]!r}"
            raise InputError(f"{owner} has a second quadratic section", line=section.line)
        matrices[row] = _hessian(file, section)
    Q = matrices.pop(objective, None)
    return {
        "Q": Q,
        "quadratic_rows": {places[k]: M for k, M in matrices.items() if is_row[k]},
        "cones": _cones(file),
    }


def _hessian(file: "MpsFile", section: "Quadratic") -> "sp.coo_array":
    keyword, _, line, entries = section
    size = len(file.column_names)
    keys, place = np.unique(entries["index"].astype(np.int64) * size + entries["group"], return_inverse=True)
    values, (i, j) = np.bincount(place, entries["value"]).astype(float), np.divmod(keys, size)
    if keys.size < entries.size:
        file.warnings.append(f"repeated entries of Q are added up ({keyword} on line {line})")
    opposite = np.minimum(keys.searchsorted(j * size + i), keys.size - 1)
    images = np.where(keys[opposite] == j * size + i, values[opposite], 0.0)
    mirrored = (images == values).all()
    if keyword in ("QMATRIX", "QCMATRIX") or (keyword == "QSECTION" and mirrored):
        if not mirrored:
            file.warnings.append(f"{keyword} is not symmetric, so its triangles are averaged (line {line})")
        values = values if keyword == "QCMATRIX" else values / 2
    else:
        if ((i != j) & (images != 0) & (values != 0)).any():
            file.warnings.append(f"{keyword} has entries in both triangles, which are added up (line {line})")
        values = np.where(i == j, values / 2, values)
    return sp.coo_array((np.tile(values, 2), (np.append(i, j), np.append(j, i))), (size, size))


def _cones(file: "MpsFile") -> list[Cone]:
    numbers = {name: k for k, name in enumerate(file.column_names)} if file.cones else {}
    for _, members in file.cones:
        for name, line in members:
            if name not in numbers:
                raise InputError(f"column {name[:QUOTED]!r} is not in COLUMNS", line=line)
    return [Cone(tuple(numbers[name] for name, _ in members), rotated) for rotated, members in file.cones]
