"""The call of METIS, which has no way to stop, and which takes SIGTERM for an error of its own.

A large graph is ordered by another process, which runs this file, and is killed when a limit is reached.
"""

import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]

# METIS takes seconds on a graph with this many entries, beside which the start of a process is short.
_LARGE_GRAPH = 3_000_000
_SECONDS_BETWEEN_CHECKS = 0.05


def metis_order(
    indptr: Indices, indices: Indices, weights: Indices, heed_limits: Callable[[], None]
) -> Indices:
    """METIS starts from a fixed seed, so the order repeats. Raises MemoryError if it gives none."""
    if not weights.size:
        return np.zeros(0, np.int32)
    graph = indptr, indices, weights
    if indices.size >= _LARGE_GRAPH and sys.executable and not getattr(sys, "frozen", False):
        return _in_another_process(graph, heed_limits)
    with suppress(RuntimeError):
        return _order(*graph)
    # METIS reports a swallowed SIGTERM and a lack of memory alike. Only the second happens again.
    heed_limits()
    try:
        order = _order(*graph)
    except RuntimeError:
        raise MemoryError from None
    signal.raise_signal(signal.SIGTERM)
    return order


def _order(indptr: Indices, indices: Indices, weights: Indices) -> Indices:
    # Most solves never get here, and the import takes longer than a small one.
    import pymetis

    integer = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(indptr.astype(integer), indices.astype(integer))
    order, _ = pymetis.nested_dissection(adjacency, vweights=weights.astype(integer))
    return np.asarray(order, np.int32)


def _in_another_process(graph: tuple[Indices, Indices, Indices], heed_limits: Callable[[], None]) -> Indices:
    import subprocess
    import tempfile

    settings = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
    }
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as found:
        pickle.dump(graph, given)
        given.seek(0)
        command = [sys.executable, "-P", __file__]
        with subprocess.Popen(
            command, stdin=given, stdout=found, stderr=subprocess.DEVNULL, env=settings
        ) as child:
            try:
                while child.poll() is None:
                    heed_limits()
                    time.sleep(_SECONDS_BETWEEN_CHECKS)
            finally:
                child.kill()
        heed_limits()
        if child.returncode:
            raise MemoryError
        found.seek(0)
        return np.frombuffer(found.read(), np.int32).copy()


if __name__ == "__main__":
    sys.stdout.buffer.write(_order(*pickle.load(sys.stdin.buffer)).tobytes())
