"""From a problem to a file."""

import re
from collections.abc import Iterable

from sparsebp.base.errors import InputError
from sparsebp.formats.cbf.writer import cbf_lines
from sparsebp.formats.lp.writer import lp_lines, lp_names
from sparsebp.formats.mps.writer import mps_lines, mps_names
from sparsebp.formats.output import compressed_for, write_atomically
from sparsebp.formats.text import StrPath, path_name
from sparsebp.model.lifting import without_cones
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem, rebuilt

_FORMATS = {"mps": (mps_names, mps_lines), "qps": (mps_names, mps_lines), "lp": (lp_names, lp_lines)}


def output_format(path: StrPath) -> str:
    """The format that the name of a file asks for."""
    name = path_name(path)
    if not (match := re.search(r"\.(mps|qps|lp|cbf)(?:\.(?:gz|bz2|xz))?\Z", name.lower())):
        raise InputError(
            "the name must end in .mps or .lp, or .qps or .cbf, with or without .gz, .bz2 or .xz", name
        )
    return match[1]


def write(problem: Problem | NonlinearProblem, path: StrPath) -> tuple[str, ...]:
    """Write an LP, a QP or a cone program as free MPS, in the CPLEX LP format, or as CBF.

    Args:
        problem: The model.
        path: The file. Its name ends in `.mps`, `.qps`, `.lp` or `.cbf`, and perhaps then in `.gz`, `.bz2` or
            `.xz`.

    Returns:
        Warnings about names that the format cannot hold, and that were changed, and about cones.
    """
    algebraic = problem.algebraic() if isinstance(problem, NonlinearProblem) else problem
    if not isinstance(algebraic, Problem):
        raise InputError(f"only a linear or quadratic Problem can be written, not a {type(problem).__name__}")
    if (kind := output_format(path)) == "cbf":
        _write_lines(path, cbf_lines(rebuilt(algebraic)))
        return ("CBF holds no names, and states ranges and bounds as further rows",)
    rename, lines = _FORMATS[kind]
    copy = without_cones(algebraic)
    of_cones = ("each cone is written as a quadratic row on new columns",) * bool(algebraic.cones)
    copy.name = " ".join(re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", str(copy.name)).split())
    given = [str(name) for name in (*copy.row_names, *copy.column_names)]
    rows = len(copy.row_names)
    copy.row_names, copy.column_names = rename(given[:rows]), rename(given[rows:])
    _write_lines(path, lines(copy))
    changed = [
        pair for pair in zip(given, (*copy.row_names, *copy.column_names), strict=True) if pair[0] != pair[1]
    ]
    if not changed:
        return of_cones
    more = f", and {len(changed) - 1} more" if changed[1:] else ""
    return (
        *of_cones,
        f"names that the format cannot hold were changed ({changed[0][0]!r} to {changed[0][1]!r}{more})",
    )


def _write_lines(path: StrPath, lines: Iterable[str]) -> None:
    write_atomically(path, compressed_for(path_name(path), "".join(f"{line}\n" for line in lines).encode()))
