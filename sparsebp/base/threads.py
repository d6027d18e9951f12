"""Thread counts of BLAS and OpenMP during a solve. The caller's settings come back afterwards."""

import functools
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from sparsebp.base.cores import allowed_cores
from sparsebp.base.settings import accessors

T = TypeVar("T")
# The functions that read and change one setting of a library.
_Accessors = tuple[Callable[[], int], Callable[[int], object]]

_lock = threading.Lock()
# Solves under way, and by file each BLAS with the thread count that the first of them found.
_solves = 0
_saved: dict[str, tuple[Any, int]] = {}
# A BLAS has one thread count for the whole process, so solves take turns in CHOLMOD.
TURN = threading.RLock()
# The folders of the BLAS that NumPy and SciPy bring for themselves. CHOLMOD never calls those.
_PRIVATE = {"numpy", "numpy.libs", "scipy", "scipy.libs"}
# A BLAS built without threads reports one, which is no limit of the caller's.
_SERIAL = ("disabled", "sequential")


class _PerThread(threading.local):
    """OpenMP keeps its settings for each thread. Those that a solve has changed, with the caller's values."""

    def __init__(self) -> None:
        self.changed: list[tuple[Callable[[int], object], int]] = []
        self.solves = 0


_thread = _PerThread()


def default_threads() -> int:
    """Within a solve: the cores allowed, or fewer if the caller had limited a BLAS (threadpool_limits)."""
    limits = [count for library, count in list(_saved.values()) if _layer(library) not in _SERIAL and count]
    return min([allowed_cores(), *limits])


def _layer(library: Any) -> str:
    return getattr(library, "threading_layer", "")


def needs_openmp_team(library: Any) -> bool:
    """OpenBLAS built on OpenMP waits for ever for threads that `single_threaded` does not let start.

    Allowing them would start CHOLMOD's own teams too. So it keeps to one thread, by OpenMP's count.
    """
    return library.internal_api == "openblas" and _layer(library) == "openmp"


@functools.cache
def _libraries() -> list[Any]:
    return ThreadpoolController().lib_controllers


def rescan() -> None:
    """Look for thread pools again, after a library has been loaded. A solve under way limits those too."""
    for cached in (_libraries, blas_libraries, _pooled_blas, _threaded_blas, _openmp_settings, _count):
        cached.cache_clear()
    with _lock:
        if _solves:
            _limit_blas()


def _limit_blas() -> None:
    for library in _pooled_blas():
        if library.filepath not in _saved:
            get, put = _count(library)
            _saved[library.filepath] = library, (count := get())
            if count != 1:
                put(1)


@functools.cache
def blas_libraries() -> list[Any]:
    return [library for library in _libraries() if library.user_api == "blas"]


@functools.cache
def _pooled_blas() -> list[Any]:
    """Those with one thread count for the whole process."""
    return [library for library in blas_libraries() if not needs_openmp_team(library)]


@functools.cache
def _threaded_blas() -> list[Any]:
    """Those that CHOLMOD may call. None if one needs a team, for another may pass its count on to that."""
    shared = [library for library in blas_libraries() if not _PRIVATE & {*Path(library.filepath).parts[-3:]}]
    return [] if any(map(needs_openmp_team, shared)) else shared


@functools.cache
def _openmp_settings() -> list[tuple[_Accessors, int]]:
    """Each with its value during a solve."""
    settings = []
    for omp in (library.dynlib for library in _libraries() if library.user_api == "openmp"):
        settings.append((accessors(omp.omp_get_max_active_levels, omp.omp_set_max_active_levels), 0))
        settings.append((accessors(omp.omp_get_max_threads, omp.omp_set_num_threads), 1))
    return settings


@functools.cache
def _count(library: Any) -> _Accessors:
    """The thread count of a pooled BLAS."""
    if library.internal_api == "openblas" and (symbol := getattr(library, "_get_symbol", None)):
        get, put = symbol("openblas_get_num_threads"), symbol("openblas_set_num_threads")
        if get is not None and put is not None:
            return accessors(get, put)
    # Recent threadpoolctl heeds only the first thread that sets OpenBLAS. Here the locks keep order instead.
    return library.get_num_threads, getattr(library, "_real_set_num_threads", library.set_num_threads)


def _set_threads(library: Any, count: int) -> None:
    _count(library)[1](count)


def in_turn(count: int, call: Callable[..., T], *arguments: Any) -> T:
    """Call CHOLMOD with `count` BLAS threads, a setting that no other solve sees or changes."""
    with TURN:
        if count == 1:
            return call(*arguments)
        shared = [library for library in _threaded_blas() if library.filepath in _saved]
        try:
            for library in shared:
                _set_threads(library, count)
            return call(*arguments)
        finally:
            for library in shared:
                _set_threads(library, 1)


def limit_openmp() -> None:
    """Until this thread's solve ends. Call it again if that has loaded a library."""
    for (get, put), ours in _openmp_settings():
        if (callers := get()) != ours:
            _thread.changed.append((put, callers))
            put(ours)


class single_threaded:
    """One BLAS thread and no OpenMP team, which CHOLMOD starts with four threads on any machine."""

    def __enter__(self) -> None:
        global _solves
        self._outer = len(_thread.changed)
        with _lock:
            _limit_blas()
            _solves += 1
            _thread.solves += 1
        limit_openmp()

    def __exit__(self, *_: object) -> None:
        global _solves
        changed = _thread.changed
        while len(changed) > self._outer:
            put, callers = changed.pop()
            put(callers)
        with _lock:
            _solves -= 1
            _thread.solves -= 1
            _restore_blas_if_idle()


def _restore_blas_if_idle() -> None:
    if _solves == 0:
        for library, count in _saved.values():
            if count != 1:
                _set_threads(library, count)
        _saved.clear()


def _before_fork() -> None:
    """A child has only the thread that forked, so no other may hold a lock, or be inside CHOLMOD."""
    TURN.acquire()
    _lock.acquire()


def _after_fork() -> None:
    _lock.release()
    TURN.release()


def _in_child() -> None:
    global _solves
    _solves = _thread.solves
    _restore_blas_if_idle()
    _after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_in_child)
