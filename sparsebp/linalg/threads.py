"""Thread counts of BLAS and OpenMP during a solve. The caller's settings come back afterwards."""

import functools
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")

_lock = threading.Lock()
# Solves under way, and by file each BLAS with the thread count that the first of them found.
_solves = 0
_saved: dict[str, tuple[Any, int]] = {}
# A BLAS has one thread count for the whole process, so solves take turns in CHOLMOD.
TURN = threading.RLock()
# The folders of the BLAS that NumPy and SciPy bring for themselves. CHOLMOD never calls those.
_PRIVATE = {"numpy", "numpy.libs", "scipy", "scipy.libs"}


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def _libraries() -> list[Any]:
    return ThreadpoolController().lib_controllers


def rescan() -> None:
    """Look for thread pools again, after a library has been loaded."""
    for cached in (_libraries, blas_libraries, _openmp_runtimes):
        cached.cache_clear()


@functools.cache
def blas_libraries() -> list[Any]:
    return [library for library in _libraries() if library.user_api == "blas"]


@functools.cache
def _openmp_runtimes() -> list[Any]:
    return [library.dynlib for library in _libraries() if library.user_api == "openmp"]


def _set_threads(library: Any, count: int) -> None:
    # Recent threadpoolctl heeds only the first thread that sets OpenBLAS. Here the locks keep order instead.
    getattr(library, "_real_set_num_threads", library.set_num_threads)(count)


def in_turn(count: int, call: Callable[..., T], *arguments: Any) -> T:
    """Call CHOLMOD with `count` BLAS threads, a setting that no other solve sees or changes."""
    with TURN:
        if count == 1:
            return call(*arguments)
        shared = [
            library for path, (library, _) in list(_saved.items()) if not _PRIVATE & {*Path(path).parts[-3:]}
        ]
        try:
            for library in shared:
                _set_threads(library, count)
            return call(*arguments)
        finally:
            for library in shared:
                _set_threads(library, 1)


@contextmanager
def single_threaded() -> Iterator[None]:
    """One BLAS thread and no OpenMP team, which CHOLMOD starts with four threads on any machine."""
    global _solves
    # OpenMP keeps this setting for each thread.
    runtimes = _openmp_runtimes()
    levels = [runtime.omp_get_max_active_levels() for runtime in runtimes]
    with _lock:
        # A library may have been loaded since the first solve began.
        for library in blas_libraries():
            if library.filepath not in _saved:
                _saved[library.filepath] = library, library.get_num_threads()
                if _saved[library.filepath][1] != 1:
                    _set_threads(library, 1)
        _solves += 1
    try:
        for runtime in runtimes:
            runtime.omp_set_max_active_levels(0)
        yield
    finally:
        for runtime, level in zip(runtimes, levels, strict=True):
            runtime.omp_set_max_active_levels(level)
        with _lock:
            _solves -= 1
            if _solves == 0:
                for library, count in _saved.values():
                    if count != 1:
                        _set_threads(library, count)
                _saved.clear()
