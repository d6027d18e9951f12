"""The text that a sweep prints: a line for each run, and the closing table."""

import math
from collections.abc import Iterator

from sparsebp.peers.clarabel import CLARABEL
from sparsebp.peers.highs import HIGHS_SOLVERS
from sparsebp.peers.ipopt import IPOPT
from sparsebp.peers.piqp import PIQP
from sparsebp.sweep.judging import full_note
from sparsebp.sweep.records import Record
from sparsebp.sweep.solvers import interior_highs, name_of
from sparsebp.sweep.statistics import crossover_counts, paired_ratio, ratio, runs_of

_LEGENDS = {
    "by crossover": "By crossover: of the solved runs, those that crossover finished.",
    "no basis": "No basis: of the solved runs, those where crossover=on left only the interior point.",
}


def heading(widths: tuple[int, int]) -> str:
    return _line(widths, "file", "solver", "status", "error", "iterations", "seconds", "")


def run_line(widths: tuple[int, int], run: Record) -> str:
    figures = _figure(run.error, ".1e"), str(run.iterations), _figure(run.seconds, ".4f")
    return _line(widths, run.instance, run.solver, run.status, *figures, full_note(run))


def linear_summary(records: list[Record], solvers: list[str]) -> Iterator[str]:
    solvers = [solver for solver in solvers if runs_of(records, solver)]
    if not solvers:
        return
    peers = [solver for solver in solvers if name_of(solver) in HIGHS_SOLVERS]
    ipx = [peer for peer in peers if name_of(peer) == "highs-ipx"]
    base = (ipx or peers or [peer for peer in (PIQP, CLARABEL) if peer in solvers] or solvers)[0]
    rivals = {name: [name] for name in (base, *ipx, PIQP, CLARABEL) if name in solvers}
    if len(peers) > 1:
        rivals["best HiGHS"] = peers
    for crossover, labels in interior_highs(peers).items():
        if len(labels) > 1:
            rivals["best IPX, HiPO" + " with crossover" * crossover] = list(labels.values())
    apart = list(crossover_counts(records, base))
    against = [*(f"/ {title}" for title in rivals), f"read / {base}"]
    table = [["solver", "solved", "wrong", *apart, *against, "peak MB"]]
    for solver in solvers:
        runs = list(runs_of(records, solver).values())
        ratios = (ratio(records, solver, group) for group in rivals.values())
        times = [_ratio_cell(mean, len(used)) for mean, used, _ in ratios]
        reading = _ratio_cell(*paired_ratio(records, solver, base, "read_seconds"))
        counts = *_counts(runs), *map(str, crossover_counts(records, solver).values())
        table.append([solver, *counts, *times, reading, _peak(runs)])
    yield from _layout(table)
    yield from (_LEGENDS[title] for title in apart)
    yield "Ratios are geometric means (number of files in brackets). A failure counts at the time limit."
    for title, group in rivals.items():
        if left_out := ratio(records, group[0], group)[2]:
            yield f"Left out against {title}, which did not solve them: {', '.join(sorted(left_out))}"


def nonlinear_summary(records: list[Record], solvers: list[str]) -> Iterator[str]:
    solvers = [solver for solver in solvers if runs_of(records, solver)]
    if not solvers:
        return
    base = IPOPT if IPOPT in solvers else solvers[0]
    # Each solver's own word counts: Ipopt's test of optimality is not ours.
    claimed = [run for run in records if run.status == "optimal"]
    table = [["solver", "solved", "wrong", "optimal", "as good", f"/ {base}", "peak MB"]]
    for solver in solvers:
        runs = list(runs_of(records, solver).values())
        counts = str(len(runs_of(claimed, solver))), str(sum(run.as_good for run in runs))
        times = _ratio_cell(*paired_ratio(claimed, solver, base, "seconds"))
        table.append([solver, *_counts(runs), *counts, times, _peak(runs)])
    yield from _layout(table)
    yield "For .nl files the ratio is over those that both call optimal. Solved: passes"
    yield "our Kuhn-Tucker test, evaluated afresh. As good: solved, and no worse than expected.csv to 1e-5."


def _line(widths: tuple[int, int], *cells: str) -> str:
    file, solver, status, error, iterations, seconds, note = cells
    figures = f"{error:>8}{iterations:>12}{seconds:>10}"
    line = f"{file:<{widths[0]}}  {solver:<{widths[1]}}  {status:<19}{figures}  {note}"
    # Names and notes come from users' files, and must not steer the terminal.
    return "".join(letter if letter.isprintable() else "?" for letter in line.rstrip())


def _layout(table: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    yield ""
    for name, *cells in table:
        yield name.ljust(widths[0]) + "".join(map(str.rjust, cells, (width + 3 for width in widths[1:])))
    yield ""


def _counts(runs: list[Record]) -> tuple[str, str]:
    return f"{sum(run.solved for run in runs)}/{len(runs)}", str(sum(run.wrong for run in runs))


def _peak(runs: list[Record]) -> str:
    return _figure(max((run.peak_bytes / 1e6 for run in runs if run.peak_bytes > 0), default=math.nan), ".0f")


def _ratio_cell(mean: float, count: int) -> str:
    return f"{_figure(mean, '.2f')} ({count})"


def _figure(value: float, style: str) -> str:
    return "-" if math.isnan(value) else format(value, style)
