# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Threads for the kernels. They are started on first use, kept for later solves, and need no GIL.

A job is a fixed number of parts. If another solve has the threads, the caller runs every part itself, so the
result depends on the number of parts alone. No part may wait for one that has not begun.
"""

from cpython.pythread cimport (
    NOWAIT_LOCK, WAIT_LOCK, PyThread_acquire_lock, PyThread_release_lock,
    PyThread_type_lock,
)
from libc.string cimport memset

import os

cdef extern from "pythread.h":
    PyThread_type_lock PyThread_allocate_lock() nogil
    unsigned long PyThread_start_new_thread(void (*)(void*) noexcept nogil, void*) nogil

cdef enum:
    MOST_WORKERS = 63
    # Waking a thread takes as long as a small job. So it tries its lock this often, for about a millisecond,
    # before it sleeps.
    TRIES = 300_000
    # A loop over vectors gives each thread at least this many entries, which take some microseconds.
    LEAST_RANGE = 4000

ctypedef struct Worker:
    # Both are held between jobs: the caller releases the first, and the worker the second.
    PyThread_type_lock begin, end
    Task task
    void* data
    int part

cdef Worker workers[MOST_WORKERS]
cdef int started
cdef PyThread_type_lock in_use


def _reset():
    """Threads do not survive a fork."""
    global started, in_use
    started, in_use = 0, PyThread_allocate_lock()


_reset()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset)


cdef void share(Task task, void* data, int parts) noexcept nogil:
    """Run task(data, 0), ..., task(data, parts - 1). All have ended when this returns."""
    cdef bint has_team = parts > 1 and in_use != NULL and PyThread_acquire_lock(in_use, NOWAIT_LOCK)
    cdef int k, helpers = _start(parts - 1) if has_team else 0
    for k in range(helpers):
        workers[k].task, workers[k].data, workers[k].part = task, data, parts - 1 - k
        PyThread_release_lock(workers[k].begin)
    for k in range(parts - helpers):
        task(data, k)
    for k in range(helpers - 1, -1, -1):
        # On a busy machine a worker may wait milliseconds for a core. A part that it has not begun is taken back.
        if PyThread_acquire_lock(workers[k].begin, NOWAIT_LOCK):
            task(data, workers[k].part)
        else:
            _acquire(workers[k].end)
    if has_team:
        PyThread_release_lock(in_use)


ctypedef struct Ranges:
    Loop loop
    void* data
    Py_ssize_t size
    int parts
    Totals found[MOST_WORKERS + 1]


cdef Totals in_ranges(Loop loop, void* data, Py_ssize_t size, int threads) noexcept nogil:
    """Run a loop over 0, ..., size - 1 in equal ranges, and combine what they find in a fixed order."""
    cdef Ranges job
    cdef int part, k
    job.loop, job.data, job.size = loop, data, size
    job.parts = max(1, min(threads, size // LEAST_RANGE, MOST_WORKERS + 1))
    share(_run_range, &job, job.parts)
    for part in range(1, job.parts):
        for k in range(2):
            job.found[0].sums[k] += job.found[part].sums[k]
        for k in range(6):
            job.found[0].most[k] = max(job.found[0].most[k], job.found[part].most[k])
    return job.found[0]


cdef void _run_range(void* data, int part) noexcept nogil:
    cdef Ranges* job = <Ranges*> data
    memset(&job.found[part], 0, sizeof(Totals))
    job.loop(job.data, job.size * part // job.parts, job.size * (part + 1) // job.parts, &job.found[part])


cdef int _start(int wanted) noexcept nogil:
    """How many of these workers there are, after starting as many as the system allows."""
    global started
    cdef Worker* worker
    while started < min(wanted, MOST_WORKERS):
        worker = &workers[started]
        worker.begin, worker.end = PyThread_allocate_lock(), PyThread_allocate_lock()
        if worker.begin == NULL or worker.end == NULL:
            break
        PyThread_acquire_lock(worker.begin, WAIT_LOCK)
        PyThread_acquire_lock(worker.end, WAIT_LOCK)
        if PyThread_start_new_thread(_serve, worker) == <unsigned long> -1:
            break
        started += 1
    return min(wanted, started)


cdef void _serve(void* address) noexcept nogil:
    cdef Worker* worker = <Worker*> address
    while True:
        _acquire(worker.begin)
        worker.task(worker.data, worker.part)
        PyThread_release_lock(worker.end)


cdef inline void _acquire(PyThread_type_lock lock) noexcept nogil:
    cdef int _
    for _ in range(TRIES):
        if PyThread_acquire_lock(lock, NOWAIT_LOCK):
            return
    PyThread_acquire_lock(lock, WAIT_LOCK)


def in_parallel(task, int parts):
    """The same for a Python function, which should spend its time in kernels that release the GIL."""
    job = task, []
    with nogil:
        share(_call, <void*> job, parts)
    if job[1]:
        raise job[1][0]


cdef void _call(void* job, int part) noexcept with gil:
    task, errors = <object> job
    try:
        task(part)
    except BaseException as error:
        errors.append(error)
