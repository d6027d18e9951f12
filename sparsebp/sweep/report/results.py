"""The records of a sweep, fit to publish and arranged by file and solver."""

import math
import re
import socket
from collections.abc import Callable, Iterable
from dataclasses import replace

from sparsebp.peers.agreement import ACCEPTED_ERROR, VERDICTS, relative_error
from sparsebp.peers.clarabel import CLARABEL
from sparsebp.peers.ipopt import IPOPT
from sparsebp.peers.piqp import PIQP
from sparsebp.sweep.records import Record
from sparsebp.sweep.solvers import has_crossover_on, interior_highs
from sparsebp.sweep.statistics import NOT_APPLICABLE, charged_seconds

MEBIBYTE = 2**20
# A time of zero has no ratio and no logarithm.
_SHORTEST = 1e-6
# More names than this would not fit on one line.
_SETS_IN_TITLE = 4
_HARDWARE = ("cpu", "cores", "memory", "system", "blas")
_ADDRESS = re.compile(r"\b(?:tcp|tls|ucx|inproc|wss?)://[^\s'\",)]+")
_FOLDERS = re.compile(r"(?<![\w/:.)|])(?:/|[A-Za-z]:\\)(?=\S)(?:[^/\\:'\"\n,;()]*[^/\\:'\"\s,;()][/\\])+")


def is_peer(solver: str) -> bool:
    return solver.startswith(("highs", IPOPT, PIQP, CLARABEL))


def outcome(run: Record) -> str:
    return "wrong" if run.wrong else "solved" if run.solved else "failed"


def needed_crossover(run: Record) -> bool:
    """Solved by a crossover that was not asked for: the method had stalled, or its answer was in doubt."""
    return run.solved_by_crossover and not has_crossover_on(run.solver)


def status_text(run: Record) -> str:
    if run.wrong:
        return f"WRONG: {run.status}"
    return "optimal, not accepted" if run.status == "optimal" and not run.solved else run.status


class SweepResults:
    def __init__(self, records: Iterable[Record]) -> None:
        self._records = [_publishable(run) for run in records]
        self._tried = {(run.instance, run.solver) for run in self._records}
        # Runs arrive in any order, and the report must not depend on it.
        self.runs = sorted(
            (run for run in self._records if run.status != NOT_APPLICABLE),
            key=lambda run: (run.collection, run.instance, _solver_order(run.solver)),
        )
        self.solvers = sorted({run.solver for run in self.runs}, key=_solver_order)
        self.ours = [solver for solver in self.solvers if not is_peer(solver)]
        self.peers = [solver for solver in self.solvers if is_peer(solver)]
        self.collections = sorted({run.collection for run in self.runs})
        self.files: dict[str, dict[str, Record]] = {}
        for run in self.runs:
            self.files.setdefault(run.instance, {})[run.solver] = run

    @property
    def title(self) -> str:
        named = ", ".join(name for name in self.collections if name)
        return "sparsebp benchmark" + (
            f": {named}" if named and len(self.collections) <= _SETS_IN_TITLE else ""
        )

    def of(self, solver: str) -> list[Record]:
        return [runs[solver] for runs in self.files.values() if solver in runs]

    def select(self, keep: Callable[[Record], bool]) -> "SweepResults":
        return SweepResults(filter(keep, self._records))

    def without_rescues(self) -> "SweepResults":
        """With the runs that needed crossover as failures."""
        return SweepResults(
            replace(run, solved=False) if needed_crossover(run) else run for run in self._records
        )

    def within(self, collection: str) -> "SweepResults":
        return self.select(lambda run: run.collection == collection)

    def missing(self, instance: str) -> int:
        """How many solvers have yet to run on the file."""
        return sum((instance, solver) not in self._tried for solver in self.solvers)

    def complete_files(self) -> list[dict[str, Record]]:
        return [runs for name, runs in self.files.items() if not self.missing(name)]

    def rivals(self) -> dict[str, list[str]]:
        """The groups of peers to measure against, by label. On each file a group's fastest counts."""
        highs = [solver for solver in self.peers if solver.startswith("highs")]
        groups = {solver: [solver] for solver in self.peers if solver not in highs}
        for crossover, labels in interior_highs(highs).items():
            ending = " with crossover" * crossover
            if "highs-ipx" in labels:
                groups[f"IPX{ending}"] = [labels["highs-ipx"]]
            if len(labels) > 1:
                groups[f"better of IPX and HiPO{ending}"] = list(labels.values())
        if highs and set(highs) not in map(set, groups.values()):
            groups["best HiGHS" if len(highs) > 1 else highs[0]] = highs
        return groups

    def pairs(self, solver: str, peers: list[str]) -> list[tuple[Record, Record]]:
        """Each run of the solver beside the fastest of the peers that solved the file, if any did."""
        found = []
        for run in self.of(solver):
            others = self.files[run.instance]
            if solved := [others[peer] for peer in peers if peer in others and others[peer].solved]:
                found.append((run, min(solved, key=charged_seconds)))
        return found

    def disagree(self, instance: str) -> bool:
        """Whether an answer is wrong or disputed, or two solvers differ where no answer is known."""
        runs = self.files[instance].values()
        verdicts = {run.status for run in runs} & set(VERDICTS)
        values = [
            run.objective for run in runs if run.status == "optimal" and run.note.startswith("unchecked")
        ]
        apart = bool(values) and relative_error(max(values), min(values)) > 2 * ACCEPTED_ERROR
        return len(verdicts) > 1 or apart or any(run.wrong or run.disputed for run in runs)

    def profile(self, measure: str) -> dict[str, list[float]]:
        """Dolan and Moré's r(p, s) = t(p, s) / min_s t(p, s), sorted; infinite for a failure."""
        floor = 1 if measure == "iterations" else _SHORTEST
        ratios: dict[str, list[float]] = {solver: [] for solver in self.solvers}
        for runs in self.complete_files():
            costs = {name: max(getattr(run, measure), floor) for name, run in runs.items() if run.solved}
            for solver in runs:
                ratios[solver].append(costs[solver] / min(costs.values()) if solver in costs else math.inf)
        return {solver: sorted(found) for solver, found in ratios.items()}


def _solver_order(solver: str) -> tuple[bool, bool, list[tuple[str, float]], str]:
    """Ours first, led by the default method, and a grid by value: tau=2 before tau=10."""
    parts = re.findall(r"(\D*)(\d+(?:\.\d+)?(?:e[-+]?\d+)?)?", solver)
    by_value = [(word, float(digits or 0)) for word, digits in parts]
    return is_peer(solver), not solver.startswith("primal-dual"), by_value, solver


def _publishable(run: Record) -> Record:
    return replace(
        run,
        instance=_name(run.instance),
        collection=_name(run.collection),
        solver=_name(run.solver),
        status=_name(run.status),
        note=_anonymous(run.note),
        reference=_anonymous(run.reference),
        versions={_name(key): _anonymous(value) for key, value in run.versions.items()},
        hardware={key: _anonymous(str(run.hardware[key])) for key in _HARDWARE if key in run.hardware},
    )


def _name(text: str) -> str:
    """One line, with control characters spelled out."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _anonymous(text: str) -> str:
    """Without folders and workers' addresses, which error messages tend to hold."""
    text = _FOLDERS.sub("", _ADDRESS.sub("(address)", text))
    if host := socket.gethostname():
        text = re.sub(rf"(?<![\w-]){re.escape(host)}(?![\w-])", "(host)", text)
    return _name(" ".join(text.split()))
