"""HiGHS as a peer. highspy is optional, and loads on first use."""

import bz2
import ctypes
import gzip
import lzma
import math
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sparsebp.model.errors import InputError
from sparsebp.model.problem import Problem
from sparsebp.sweep.instances import model_suffix

# Each peer's value of HiGHS's option `solver`.
PEERS = {"highs-simplex": "simplex", "highs-ipx": "ipx", "highs-hipo": "hipo"}
_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "no_optimum",
    "kModelEmpty": "empty_model",
    "kTimeLimit": "time_limit",
    "kIterationLimit": "iteration_limit",
    "kUnknown": "unknown",
}
_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_INSTALL = "pip install highspy==1.16.0 highspy-extras==1.16.0"


@dataclass(frozen=True, kw_only=True)
class PeerAnswer:
    """`objective` is NaN unless optimal. `seconds` counts presolve, and not reading."""

    status: str
    objective: float
    iterations: int
    seconds: float
    own_reader: bool
    version: str


def why_unavailable(peer: str) -> str | None:
    """What keeps this peer from running, or None."""
    try:
        with _silence():
            _configured({"solver": PEERS[peer]})
    except ImportError:
        return f"highspy is not installed ({_INSTALL})"
    except InputError:
        # Left unchecked, HiGHS would run simplex in its place.
        return f"this HiGHS has no {PEERS[peer]} solver ({_INSTALL})"
    return None


def run_peer(
    peer: str,
    path: Path,
    problem: Problem,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    reference: bool = False,
) -> PeerAnswer:
    """Solve the relaxation of the model in `path`, or of `problem` if HiGHS cannot read the file.

    A `reference` run is for its value and not its time: it ends with crossover, keeps tiny coefficients,
    and listens for Ctrl-C.
    """
    options = {
        "solver": PEERS[peer],
        "solve_relaxation": True,
        "run_crossover": "on" if reference else "off",
        "time_limit": math.inf if time_limit is None else float(time_limit),
        "threads": threads or 0,
    }
    if reference:
        options["small_matrix_value"] = 1e-12
    with _silence():
        highs = _configured(options)
        # The process has one pool of threads, which refuses a run that asks for another size.
        highs.resetGlobalScheduler(True)
        # HiGHS reads some files that it does not understand as a smaller model, without complaint.
        own_reader = _read(highs, path) and (highs.getNumRow(), highs.getNumCol()) == problem.A.shape
        if not own_reader:
            highs = _configured(options)
        loaded = own_reader or _pass_arrays(highs, problem)
        with _interruptible(highs) if reference else nullcontext():
            start = time.perf_counter()
            if loaded:
                highs.run()
            seconds = time.perf_counter() - start
    status, info = _STATUSES.get(highs.getModelStatus().name, "error"), highs.getInfo()
    return PeerAnswer(
        status=status,
        objective=info.objective_function_value if status == "optimal" else math.nan,
        iterations=max(info.ipm_iteration_count, 0) + max(info.simplex_iteration_count, 0),
        seconds=seconds,
        own_reader=own_reader,
        version=highs.version(),
    )


def _configured(options: dict[str, Any]) -> Any:
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        if _failed(highs.setOptionValue(name, value)):
            raise InputError(f"HiGHS refuses {name}={value}")
    return highs


def _failed(status: Any) -> bool:
    return status.name == "kError"


def _read(highs: Any, path: Path) -> bool:
    """HiGHS picks its reader by the file's name and knows only gzip, so it gets an unpacked copy."""
    if not path.is_file():  # a pipe has been drained already
        return False
    try:
        with path.open("rb") as file:
            head = file.read(8)
        unpack = next((opener for magic, opener in _UNPACKERS.items() if head.startswith(magic)), open)
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "model.lp" if model_suffix(path) == ".lp" else "model.mps")
            with unpack(path, "rb") as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
            return not _failed(highs.readModel(str(copy)))
    except (OSError, EOFError, lzma.LZMAError):
        return False


def _pass_arrays(highs: Any, problem: Problem) -> bool:
    import highspy

    A = problem.A
    rows, columns = A.shape
    sense = highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
    status = highs.passModel(
        *(columns, rows, A.nnz, int(highspy.MatrixFormat.kColwise), int(sense), problem.offset),
        *(problem.c, problem.lower, problem.upper, problem.row_lower, problem.row_upper),
        *(A.indptr, A.indices, A.data, np.zeros(columns, np.int32)),
    )
    return not _failed(status)


@contextmanager
def _interruptible(highs: Any) -> Iterator[None]:
    """Let Ctrl-C stop HiGHS. Python sees signals only in HiGHS's callbacks, which slow a run."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = threading.Event()

    def stop(*_: object) -> None:
        pressed.set()
        highs.cancelSolve()

    highs.HandleUserInterrupt = True
    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pressed.is_set():
        raise KeyboardInterrupt


@contextmanager
def _silence() -> Iterator[None]:
    """Discard what C code writes to standard output: HiGHS prints a banner whatever `output_flag` says."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
