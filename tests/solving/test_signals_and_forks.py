"""Limits and signals while a matrix is ordered, and a fork beside a solve."""

import os
import signal
import threading

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp.base.arrays import as_sparse
from sparsebp.base.interrupts import deferring_ctrl_c, sigterm_as_ctrl_c
from sparsebp.base.threads import TURN
from sparsebp.linalg.cholesky import backends
from sparsebp.linalg.ordering import metis, minimum_fill
from sparsebp.linalg.state import OutOfTime


def grid(side):
    path = sp.diags([1.0, 1.0], [-1, 1], shape=(side, side))
    return sp.csc_array(sp.kronsum(path, path))


def graph(side):
    matrix = grid(side)
    return matrix.indptr, matrix.indices, np.ones(side * side, np.int32)


def out_of_time():
    raise OutOfTime


def test_minimum_fill_heeds_the_limits():
    lower = as_sparse("A", sp.tril(grid(250) + sp.eye(250**2)), 250**2)
    with pytest.raises(OutOfTime):
        minimum_fill(lower, None, out_of_time)


def test_a_large_graph_is_ordered_by_a_process_that_can_be_stopped(monkeypatch):
    here = metis.metis_order(*graph(20), out_of_time)
    monkeypatch.setattr(metis, "_LARGE_GRAPH", 0)
    assert metis.metis_order(*graph(20), lambda: None).tolist() == here.tolist()
    with pytest.raises(OutOfTime):
        metis.metis_order(*graph(20), out_of_time)


def test_a_sigterm_that_metis_swallows_still_counts(monkeypatch):
    order, failures = metis._order, [RuntimeError("METIS_NodeND failed")]

    def swallowing(*graph):
        if failures:
            raise failures.pop()
        return order(*graph)

    monkeypatch.setattr(metis, "_order", swallowing)
    previous = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        with sigterm_as_ctrl_c(), deferring_ctrl_c() as pressed:
            metis.metis_order(*graph(5), lambda: None)
    finally:
        signal.signal(signal.SIGTERM, previous)
    assert (pressed.presses, pressed.name) == (1, "SIGTERM")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_beside_a_factorization_can_solve():
    problem, inside = sparsebp.Problem([1, 2], [[1, 1], [1, -1]], [1, 0]), threading.Event()

    def factorization():
        with TURN:
            inside.set()
            threading.Event().wait(0.2)

    (thread := threading.Thread(target=factorization)).start()
    inside.wait()
    if not (child := os.fork()):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(20)
        os._exit(
            int(not TURN.acquire() or sparsebp.solve(problem, "stable", presolve=False).status != "optimal")
        )
    thread.join()
    assert os.waitpid(child, 0)[1] == 0


def test_a_binding_that_does_not_fit_in_memory_is_not_called_missing(monkeypatch):
    def too_large(binding):
        raise ImportError("libcholmod.so: failed to map segment from shared object")

    monkeypatch.setattr(backends, "_import_binding", too_large)
    with pytest.raises(MemoryError):
        backends._load.__wrapped__("")
