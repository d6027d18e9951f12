"""Threads for kernels that release the GIL. They are started on first use, and kept for later solves."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

T = TypeVar("T")


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(os.cpu_count(), "sparsebp")


def in_parallel(task: Callable[[int], T], parts: int) -> list[T]:
    """task(0), ..., task(parts - 1), of which the caller runs the first. All have ended when this returns.

    No task may wait for one that has not begun: the pool is shared, and may be busy.
    """
    others = [_pool(os.getpid()).submit(task, part) for part in range(1, parts)]
    try:
        first = task(0)
    except BaseException:
        wait(others)
        raise
    return [first, *(other.result() for other in others)]
