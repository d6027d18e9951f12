"""A problem as the lines of a CBF file, which has no names, bounds or quadratic terms.

The rows come in this order: one for each equation or finite side of the rows, likewise of the columns unless
their domain says it, and then the members of the cones.
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import scipy.sparse as sp

from sparsebp.base.errors import InputError
from sparsebp.checks.cones.program import ConeProgram
from sparsebp.checks.cones.quadratic_rows import NotConvex
from sparsebp.model.problem import Problem


def cbf_lines(problem: Problem) -> Iterator[str]:
    if problem.Q is not None:
        raise InputError("CBF cannot hold a quadratic objective; write MPS or LP format")
    try:
        program = ConeProgram(problem)
    except NotConvex as error:
        raise InputError(
            f"CBF cannot hold row {problem.row_names[error.args[0]]!r}, which is not convex"
        ) from None
    (lower, upper), rows = program.lp.sides(), problem.A.shape[0]
    domains = np.array(["F", "L+", "L-", "L="])[(lower[rows:] == 0) + 2 * (upper[rows:] == 0)]
    lower[rows:][lower[rows:] == 0], upper[rows:][upper[rows:] == 0] = -np.inf, np.inf
    levels, equal = np.stack((lower, upper), axis=1), lower == upper
    levels[equal, 1] = np.inf
    lines, sides = np.isfinite(levels).nonzero()
    A, b = (
        sp.vstack([program.every_line[lines], program.B]).tocoo(),
        np.append(-levels[lines, sides], program.offset),
    )
    cones = zip(np.where(program.rotated, "QR", "Q"), np.diff(program.starts), strict=True)
    yield f"VER\n1\n\nOBJSENSE\n{'MAX' if problem.maximize else 'MIN'}"
    yield _domains("VAR", _runs(domains))
    yield from _section("INT", problem.integer.nonzero()[0])
    yield _domains("CON", [*_runs(np.where(equal[lines], "L=", np.where(sides, "L-", "L+"))), *cones])
    yield from _section("OBJACOORD", problem.c.nonzero()[0], problem.c[problem.c != 0])
    if problem.offset:
        yield f"\nOBJBCOORD\n{problem.offset}"
    yield from _section("ACOORD", *(part[A.data != 0] for part in (A.row, A.col, A.data)))
    yield from _section("BCOORD", b.nonzero()[0], b[b != 0])


def _runs(names: np.ndarray) -> list[tuple[str, int]]:
    return [(name, len(list(run))) for name, run in groupby(names.tolist())]


def _domains(keyword: str, domains: list[tuple[str, int]]) -> str:
    header = f"\n{keyword}\n{sum(size for _, size in domains)} {len(domains)}"
    return "\n".join([header, *(f"{name} {size}" for name, size in domains)])


def _section(keyword: str, *fields: np.ndarray) -> Iterator[str]:
    if fields[0].size:
        yield f"\n{keyword}\n{fields[0].size}"
        yield from (
            " ".join(map(str, record)) for record in zip(*(field.tolist() for field in fields), strict=True)
        )
