"""Toy solves, so that no timed run pays for imports or for the first touch of a library."""

from importlib import import_module
from pathlib import Path

import numpy as np

import sparsebp
from sparsebp.model.nonlinear import as_nonlinear
from sparsebp.model.options import METHODS
from sparsebp.model.problem import Problem, rebuilt
from sparsebp.peers.clarabel import CLARABEL, run_clarabel, why_no_clarabel
from sparsebp.peers.highs import HIGHS_SOLVERS, logs_its_algorithm, why_no_highs
from sparsebp.peers.ipopt import why_no_ipopt
from sparsebp.peers.piqp import PIQP, run_piqp, why_no_piqp
from sparsebp.sweep.solvers import NLP_SOLVERS

# Python specialises its bytecode only after several calls.
_REHEARSALS = 8
# A few iterations reach all of a method's code, and the toy's answer is not needed.
_TOY_ITERATIONS, _TOY_NLP_ITERATIONS = 20, 3


def load_everything(toy: Path, nonlinear: bool) -> None:
    """Write the toy and import what the runs need. No thread is started: it would not survive a fork."""
    # Our solver imports it only for a model that needs it, which the toy does not.
    import_module("pymetis")
    random = np.random.default_rng(0)
    A = random.uniform(1, 2, (12, 24)) * (random.random((12, 24)) < 0.5)
    sparsebp.write(sparsebp.Problem(random.uniform(1, 2, 24), A, A.sum(axis=1), A.sum(axis=1)), toy)
    for method in METHODS * _REHEARSALS:
        rehearse(method, toy, 1)
    if nonlinear:
        why_no_ipopt()
        problem = sparsebp.read(toy)
        assert isinstance(problem, sparsebp.Problem)
        for method in set(METHODS) & set(NLP_SOLVERS):
            sparsebp.solve(as_nonlinear(problem), method, threads=1, max_iterations=_TOY_NLP_ITERATIONS)
    else:
        why_no_highs("highs-hipo")
        why_no_piqp()
        why_no_clarabel()
        for _ in range(_REHEARSALS):
            sparsebp.solve(_toy_qp(toy), threads=1)
            sparsebp.solve(_toy_cone(), threads=1)
            rehearse(METHODS[0], toy, 1, crossover=True)


def _toy_qp(toy: Path) -> Problem:
    problem = sparsebp.read(toy)
    assert isinstance(problem, Problem)
    return rebuilt(problem, Q=np.eye(problem.c.size) + 1)


def _toy_cone() -> Problem:
    return Problem([1, 0, 0], [[0, 3, 4]], 10, lower=None, cones=[sparsebp.Cone([0, 1, 2])])


def rehearse(name: str, toy: Path, threads: int, crossover: bool = False) -> bool:
    """Read and solve the toy. False if a peer runs another algorithm than the one named."""
    if name in HIGHS_SOLVERS:
        return logs_its_algorithm(name, toy, threads, crossover)
    if name == PIQP:
        run_piqp(_toy_qp(toy))
    if name == CLARABEL:
        run_clarabel(_toy_cone(), None, threads)
    if name in METHODS:
        sparsebp.solve(sparsebp.read(toy), name, threads=threads, max_iterations=_TOY_ITERATIONS)
        if crossover:
            sparsebp.solve(sparsebp.read(toy), threads=threads, crossover="on")
    return True
