"""Thread counts of BLAS and OpenMP during a solve. The caller's settings come back afterwards."""

import functools
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
# Solves under way, and the settings that the first of them found.
_solves = 0
_saved_threads: list[tuple[Any, int]] = []
_saved_levels: list[tuple[Any, int]] = []


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def _libraries() -> list[Any]:
    return ThreadpoolController().lib_controllers


def rescan() -> None:
    """Look for thread pools again, after a library has been loaded."""
    _libraries.cache_clear()


def blas_libraries() -> list[Any]:
    return [library for library in _libraries() if library.user_api == "blas"]


def set_blas_threads(count: int) -> None:
    for library, _ in _saved_threads:
        library.set_num_threads(count)


@contextmanager
def single_threaded() -> Iterator[None]:
    """One BLAS thread and no OpenMP team, which CHOLMOD starts with four threads on any machine."""
    global _solves
    with _lock:
        if _solves == 0:
            runtimes = [library.dynlib for library in _libraries() if library.user_api == "openmp"]
            _saved_threads[:] = [(library, library.get_num_threads()) for library in blas_libraries()]
            _saved_levels[:] = [(runtime, runtime.omp_get_max_active_levels()) for runtime in runtimes]
            set_blas_threads(1)
        _solves += 1
        # OpenMP keeps this setting for each thread.
        for runtime, _ in _saved_levels:
            runtime.omp_set_max_active_levels(0)
    try:
        yield
    finally:
        with _lock:
            _solves -= 1
            for runtime, levels in _saved_levels:
                runtime.omp_set_max_active_levels(levels)
            if _solves == 0:
                for library, count in _saved_threads:
                    library.set_num_threads(count)
                _saved_threads.clear()
                _saved_levels.clear()
