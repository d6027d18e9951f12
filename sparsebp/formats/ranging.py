"""The ranging of an optimal basis as CSV, with a line for each column and row."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.formats.output import write_atomically
from sparsebp.formats.spreadsheet import name_cell
from sparsebp.formats.text import StrPath
from sparsebp.model.basis import BASIC, UPPER, BasisStatus, codes_of
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result

_HEADER = ("kind", "name", "status", "value", "dual", "current", "lower", "upper")


def write_ranging(
    path: StrPath,
    problem: Problem,
    result: Result,
    costs: tuple[Vector, Vector],
    bounds: tuple[Vector, Vector],
) -> None:
    """`costs` and `bounds` are the lower and upper ends of the ranges. The result has a basis."""
    basis = result.basis
    assert basis is not None
    codes = codes_of(basis, problem.A.shape)[problem.c.size :]
    # The range of a basic row is that of its nearer bound, which can move away without end.
    at_upper = (codes == UPPER) | ((codes == BASIC) & np.isposinf(bounds[1]))
    sides = np.where(at_upper, problem.row_upper, problem.row_lower)
    of_columns = result.x, result.reduced_costs, problem.c, *costs
    of_rows = result.row_activities, result.row_duals, sides, *bounds
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(_HEADER)
    separates = re.search("[;\t]", "".join((*problem.column_names, *problem.row_names)))
    writer = csv.writer(
        text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if separates else csv.QUOTE_MINIMAL
    )
    writer.writerows(_lines("column", problem.column_names, basis.columns, of_columns))
    writer.writerows(_lines("row", problem.row_names, basis.rows, of_rows))
    write_atomically(path, text.getvalue())


def _lines(
    kind: str, names: Sequence[str], statuses: Sequence[BasisStatus], vectors: Sequence[Vector]
) -> Iterator[tuple[object, ...]]:
    # Adding 0 turns -0.0 into 0.0.
    numbers = ((vector + 0.0).tolist() for vector in vectors)
    return zip([kind] * len(names), map(name_cell, names), statuses, *numbers, strict=True)
