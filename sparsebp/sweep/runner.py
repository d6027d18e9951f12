"""A sweep: each solver on each file, skipping what is stored already.

A file passes through three kinds of job. A survey reads it and finds its size. If no answer is known for it,
HiGHS gives a reference; with `exact`, a proof comes first and replaces any other.
Then each solver runs on it, and each row is stored as soon as it is judged.
"""

import hashlib
import json
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Literal, Protocol

from sparsebp.formats.file_names import model_suffix
from sparsebp.peers.agreement import VERDICTS
from sparsebp.peers.highs import HIGHS_SOLVERS
from sparsebp.sweep.build import build
from sparsebp.sweep.judging import judged_again
from sparsebp.sweep.records import Record
from sparsebp.sweep.sets.instances import Instance, checksum
from sparsebp.sweep.solvers import Solver
from sparsebp.sweep.statistics import NOT_APPLICABLE
from sparsebp.sweep.store import REFERENCES, append_record, append_row, read_rows, stored_records
from sparsebp.sweep.workers.jobs import PROVED, REFERENCE, Expected, Job, Reply, Settings

_FILE_FIELDS = ("rows", "columns", "nonzeros", "nonlinear", "versions", "hardware")


class Pool(Protocol):
    def capacity(self) -> int: ...
    def submit(self, job: Job) -> Any: ...
    def reply(self, future: Any) -> Reply: ...
    def close(self) -> None: ...


class _SweptFile:
    """An instance on its way through the sweep: surveyed, given a reference if need be, and then run."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance = instance
        self.solvers: list[Solver] = []
        self.survey: Reply = {}
        self._stated = Expected(
            instance.status, instance.objective, "expected.csv" if instance.status else ""
        )
        self.job = Job(
            task="survey",
            path=str(instance.path.absolute()),
            sha256=checksum(instance.path),
            suffix=model_suffix(instance.path),
            settings=settings,
            expected=self._stated,
            stated_status=instance.status,
        )

    def key(self, solver: Solver) -> str:
        stated = {name: getattr(self._stated, name) for name in ("status", "objective", "source")}
        # A switch that is off leaves the key as it was before that switch existed.
        settings = {name: value for name, value in asdict(self.job.settings).items() if value is not False}
        parts = build(), self.job.sha256, solver.label, settings, stated
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]

    def record(self, solver: Solver, reply: Reply) -> Record:
        settings, expected = self.job.settings, self.job.expected
        return Record(
            key=self.key(solver),
            instance=self.instance.name,
            collection=self.instance.collection,
            sha256=self.job.sha256,
            solver=solver.label,
            tol=settings.tol or math.nan,
            time_limit=settings.time_limit,
            threads=settings.threads,
            repeat=settings.repeat,
            memory_limit=settings.memory_limit or math.nan,
            expected_status=expected.status,
            expected_objective=expected.objective,
            reference=expected.source,
            **({name: self.survey[name] for name in _FILE_FIELDS if name in self.survey} | reply),
        )


class Sweep:
    """`records` holds the finished rows, and starts with those that `folder` has already."""

    def __init__(
        self, instances: list[Instance], solvers: list[Solver], settings: Settings, folder: Path
    ) -> None:
        self.records: list[Record] = []
        self._folder = folder
        self._waiting: deque[tuple[_SweptFile, Job]] = deque()
        self._references = {row.get("sha256"): row for row in read_rows(folder / REFERENCES)}
        rows = stored_records(folder)
        stored = {(row.instance, row.key): row for row in rows}
        current = {(row.instance, row.solver): row for row in rows}
        for instance in instances:
            file = _SweptFile(instance, settings)
            for solver in solvers:
                if (row := stored.get((instance.name, file.key(solver)))) is None:
                    file.solvers.append(solver)
                elif row is current[row.instance, row.solver]:
                    self.records.append(row)
                else:
                    # It was superseded, and becomes current again.
                    self._keep(row)
            if file.solvers:
                self._waiting.append((file, file.job))

    def run(self, pool: Pool) -> Iterator[Record]:
        """Each new row, once it is stored. A row comes again if its file's reference is overruled."""
        under_way: dict[Any, tuple[_SweptFile, Job]] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        while self._waiting or under_way:
            for _ in range(min(pool.capacity() - len(under_way), len(self._waiting))):
                file, job = self._waiting.popleft()
                job = replace(job, expected=file.job.expected)
                future = pool.submit(job)
                under_way[future] = file, job
                future.add_done_callback(finished.put)
            future = finished.get()
            yield from self._advance(*under_way.pop(future), pool.reply(future))

    def _advance(self, file: _SweptFile, job: Job, reply: Reply) -> list[Record]:
        if job.solver is not None:
            return self._finish_run(file, job, reply)
        if job.task == "survey":
            file.survey = reply
            shape = (reply["rows"], reply["columns"]) if "rows" in reply else None
            file.job = replace(job, shape=shape, expected=reply.get("expected", job.expected))
        elif reply["status"] in (*VERDICTS, "no_optimum"):
            source = (PROVED, "") if job.task == "proof" else (reply["source"], REFERENCE)
            self._keep_reference(job, Expected(reply["status"], reply["objective"], *source))
        found = self._references.get(job.sha256)
        is_lp = file.survey.get("nonlinear") is False and not (
            file.survey["quadratic"] or file.survey["conic"]
        )
        proved = job.settings.exact and found is not None and found["source"] == PROVED
        task: Literal["proof", "reference"] | None = None
        if job.task == "survey" and job.settings.exact and is_lp and not proved:
            task = "proof"
        elif job.task != "reference" and _lacks_reference(file) and found is None:
            task = "reference"
        if task is not None:
            self._waiting.appendleft((file, replace(file.job, task=task)))
            return []
        if found is not None and (proved or _lacks_reference(file)):
            objective = math.nan if found["objective"] is None else found["objective"]
            expected = Expected(found["status"], objective, found["source"], found.get("solver", REFERENCE))
            if proved or file.job.expected.status in ("", expected.status):
                file.job = replace(file.job, expected=expected)
        return self._start_runs(file)

    def _finish_run(self, file: _SweptFile, job: Job, reply: Reply) -> list[Record]:
        """The run's row, and the file's earlier rows anew if it has refuted their reference."""
        assert job.solver is not None
        better, revised = reply.pop("expected", None), []
        if job.expected is not file.job.expected:
            # Another run has refuted the reference meanwhile, so this one must be made again.
            self._waiting.appendleft((file, job))
            return []
        if better is not None:
            file.job = replace(file.job, expected=better)
            self._keep_reference(job, better)
            revised = self._revise(file)
        return [self._keep(file.record(job.solver, reply)), *revised]

    def _revise(self, file: _SweptFile) -> list[Record]:
        """Judge the file's stored rows again, also those of solvers that this sweep does not run."""
        current = {
            row.solver: row for row in stored_records(self._folder) if row.instance == file.instance.name
        }
        revised = {
            row.key: judged_again(row, file.job.expected)
            for row in current.values()
            if row.sha256 == file.job.sha256
        }
        for row in revised.values():
            append_record(self._folder, row)
        shown = []
        for k, row in enumerate(self.records):
            if row.instance == file.instance.name and row.key in revised:
                self.records[k] = revised[row.key]
                if self.records[k].wrong != row.wrong:
                    shown.append(self.records[k])
        return shown

    def _keep_reference(self, job: Job, expected: Expected) -> None:
        self._references[job.sha256] = {"sha256": job.sha256} | asdict(expected)
        append_row(self._folder / REFERENCES, self._references[job.sha256])

    def _start_runs(self, file: _SweptFile) -> list[Record]:
        """Queue the runs ahead of other files, and return the rows that need no run."""
        survey, jobs, rows = file.survey, [], []
        for solver in file.solvers:
            # Our reader's failure is not a peer's, where the file is known to have an answer.
            peer_may_try = solver.name in HIGHS_SOLVERS and file.job.expected.status in VERDICTS
            if not solver.suits(
                survey.get("nonlinear", file.job.suffix == ".nl"),
                survey.get("quadratic", False),
                survey.get("conic", file.job.suffix == ".cbf"),
            ):
                rows.append(file.record(solver, {"status": NOT_APPLICABLE}))
            elif "status" in survey and not peer_may_try:
                rows.append(file.record(solver, {"status": survey["status"], "note": survey.get("note", "")}))
            else:
                jobs.append((file, replace(file.job, task="run", solver=solver)))
        self._waiting.extendleft(reversed(jobs))
        return [self._keep(row) for row in rows]

    def _keep(self, record: Record) -> Record:
        append_record(self._folder, record)
        self.records.append(record)
        return record


def _lacks_reference(file: _SweptFile) -> bool:
    return file.survey.get("nonlinear") is False and not (
        file.survey["conic"] or file.job.expected.is_complete
    )
