"""What a report says, in order."""

import math
from collections.abc import Iterable, Iterator
from statistics import geometric_mean, median

from sparsebp.peers.agreement import ACCEPTED_ERROR
from sparsebp.sweep.records import Record
from sparsebp.sweep.report import figures
from sparsebp.sweep.report.changes import changes
from sparsebp.sweep.report.document import (
    Block,
    Heading,
    InstanceTable,
    Paragraph,
    Table,
    count,
    number,
    small,
)
from sparsebp.sweep.report.method import method
from sparsebp.sweep.report.results import MEBIBYTE, SweepResults, needed_crossover, status_text
from sparsebp.sweep.report.verdict import verdict
from sparsebp.sweep.statistics import charged_seconds

# The files on which a peer is faster are listed only so far; the table of runs has them all.
_LOSSES_SHOWN = 10


def sections(sweep: SweepResults, earlier: SweepResults | None) -> Iterator[Block]:
    yield from verdict(sweep)
    if earlier is not None:
        yield from changes(sweep, earlier)
    for section in (_disagreements, _profiles, _times, _accuracy, _phases, _memory, _losses):
        yield from section(sweep)
    yield Heading("Instances")
    yield InstanceTable()
    yield from method(sweep)


def _disagreements(sweep: SweepResults) -> Iterator[Block]:
    # Where no run is known to be wrong, any of the verdicts may be.
    rows = [
        [run.instance, run.solver, run.status, run.expected_status, run.note, small(run.error)]
        for name, runs in sweep.files.items()
        if sweep.disagree(name)
        for run in [run for run in runs.values() if run.wrong or run.disputed] or runs.values()
    ]
    if rows:
        yield Heading("Disagreements")
        yield Table(["File", "Solver", "Status", "Expected", "Note", "Error"], rows, words=5)


def _profiles(sweep: SweepResults) -> Iterator[Block]:
    caption = (
        f"Dolan-Moré profile of time, over the {count(len(sweep.complete_files()), 'file')} that every "
        "solver ran on. Higher is better: the left edge shows how often a solver is fastest, the right edge "
        "how much it solves."
    )
    if figure := figures.profile(sweep, "seconds", caption):
        yield Heading("Performance profiles")
        yield figure
    # Simplex iterations are not comparable with interior-point ones.
    interior = sweep.select(lambda run: not run.solver.startswith("highs-simplex")).without_rescues()
    caption = "The same for iterations, without the simplex method."
    if any(map(needed_crossover, sweep.runs)):
        caption += " A run that needed crossover counts here as a failure of its method."
    if figure and (figure := figures.profile(interior, "iterations", caption)):
        yield figure


def _times(sweep: SweepResults) -> Iterator[Block]:
    caption = "A point for each file that the peer solved. Below the diagonal we are faster. "
    caption += "Our failures lie at the time limit."
    if figure := figures.times(sweep, caption):
        names = sorted(
            {
                {"ipopt": "Ipopt's", "piqp": "PIQP's", "clarabel": "Clarabel's"}.get(peer, "HiGHS's")
                for peer in sweep.peers
            }
        )
        yield Heading(f"Our time against {' and '.join(names)}")
        yield figure


def _accuracy(sweep: SweepResults) -> Iterator[Block]:
    rows = []
    for solver in sweep.solvers:
        if runs := [run for run in sweep.of(solver) if run.status == "optimal"]:
            fields = ("error", "primal_residual", "dual_residual", "gap")
            worst = [max(_known(runs, field), default=math.nan) for field in fields]
            rows.append([solver, str(len(runs)), *map(small, [_median(_known(runs, "error")), *worst])])
    if not rows:
        return
    yield Heading("Accuracy")
    caption = "The share of files within a given error of the expected objective. The line marks 1e-6."
    if figure := figures.accuracy(sweep, caption):
        yield figure
    worst_of = ["Worst error", "Worst primal residual", "Worst dual residual", "Worst gap"]
    yield Table(["Solver", "Called optimal", "Median error", *worst_of], rows)
    if any(run.solved and not run.disputed and run.error > ACCEPTED_ERROR for run in sweep.runs):
        yield Paragraph("A nonlinear program may be solved at another local solution, with a larger error.")


def _phases(sweep: SweepResults) -> Iterator[Block]:
    phases = {"presolve": "presolve_seconds", "CHOLMOD": "cholmod_seconds"}
    if any(run.solved and run.crossover_seconds > 0 for run in sweep.runs):
        phases["crossover"] = "crossover_seconds"
    rows, parts = [], {}
    for solver in sweep.solvers:
        if not (runs := [run for run in sweep.of(solver) if run.solved]):
            continue
        total, reading = _total(_known(runs, "seconds")), _total(_known(runs, "read_seconds"))
        times, rest = [_known(runs, field) for field in phases.values()], math.nan
        if any(times):
            rest = max(total - sum(map(sum, times)), 0)
            parts[solver] = [*map(math.fsum, times), rest]
        rows.append([solver, str(len(runs)), *map(number, (total, *map(_total, times), rest, reading))])
    if not rows:
        return
    yield Heading("Where the time goes")
    labels = [*phases, "the rest"]
    caption = "Summed over the files that each solver solved. Reading is apart."
    if figure := figures.phases(parts, labels, caption):
        yield figure
    headings = (f"{label[0].upper()}{label[1:]}, s" for label in ("solving", *labels, "reading"))
    yield Table(["Solver", "Solved", *headings], rows)


def _memory(sweep: SweepResults) -> Iterator[Block]:
    rivals, rows = sweep.rivals() if sweep.ours else {}, []
    for solver in sweep.solvers:
        if runs := [run for run in sweep.of(solver) if run.peak_bytes > 0]:
            largest = max(runs, key=lambda run: run.peak_bytes)
            sizes = _median(_known(runs, "peak_bytes")) / MEBIBYTE, largest.peak_bytes / MEBIBYTE
            ratios = [_memory_ratio(sweep, solver, peers) for peers in rivals.values()]
            rows.append([solver, largest.instance, *map(number, sizes), *ratios])
    if rows:
        yield Heading("Peak memory")
        header = ["Solver", "Largest on", "Median, MiB", "Largest, MiB"]
        yield Table([*header, *(f"Ratio to {label}" for label in rivals)], rows, words=2)
        yield Paragraph(
            "Of the worker process, with Python and its libraries. A ratio is a geometric mean over the "
            "files that both solved, against the peer that was fastest there."
        )


def _memory_ratio(sweep: SweepResults, solver: str, peers: list[str]) -> str:
    if solver not in sweep.ours:
        return ""
    ratios = [
        run.peak_bytes / peer.peak_bytes
        for run, peer in sweep.pairs(solver, peers)
        if run.solved and run.peak_bytes > 0 and peer.peak_bytes > 0
    ]
    return number(geometric_mean(ratios) if ratios else math.nan)


def _losses(sweep: SweepResults) -> Iterator[Block]:
    compared = {solver: pairs for solver in sweep.ours if (pairs := sweep.pairs(solver, sweep.peers))}
    if compared:
        yield Heading("Where we lose")
    for solver, pairs in compared.items():
        yield Heading(solver, 3)
        failed = [f"{run.instance} ({status_text(run)})" for run, _ in pairs if not run.solved]
        slower = [
            (run, peer) for run, peer in pairs if run.solved and charged_seconds(run) > charged_seconds(peer)
        ]
        slower.sort(key=lambda pair: charged_seconds(pair[1]) / charged_seconds(pair[0]))
        text = f"Of the {count(len(pairs), 'file')} that a peer solved, it fails on {len(failed)}"
        text += f": {', '.join(failed)}." if failed else "."
        text += f" It is slower than the fastest peer on {len(slower)}"
        yield Paragraph(text + (f"; these are the worst {_LOSSES_SHOWN}." if slower[_LOSSES_SHOWN:] else "."))
        if slower:
            header = ["File", "Fastest peer", "Nonzeros", "Iterations", "Ours, s", "Peer, s", "Ratio"]
            yield Table(header, [_loss(*pair) for pair in slower[:_LOSSES_SHOWN]], words=2)


def _loss(run: Record, peer: Record) -> list[str]:
    times = run.seconds, peer.seconds, charged_seconds(run) / charged_seconds(peer)
    return [run.instance, peer.solver, str(run.nonzeros), str(run.iterations), *map(number, times)]


def _known(runs: Iterable[Record], field: str) -> list[float]:
    return [value for run in runs if math.isfinite(value := getattr(run, field))]


def _median(values: list[float]) -> float:
    return median(values) if values else math.nan


def _total(values: list[float]) -> float:
    return sum(values) if values else math.nan
