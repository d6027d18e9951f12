"""A graph as the functions of a NonlinearProblem, safe to share between threads."""

import os
import threading
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from sparsebp.base.arrays import Mask, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.expressions import singularities
from sparsebp.expressions.evaluator import Evaluator
from sparsebp.expressions.graph import Graph
from sparsebp.model.functions.compiled import CompiledFunctions

_alive: "weakref.WeakSet[GraphFunctions]" = weakref.WeakSet()


def _free_in_child() -> None:
    """The thread that was evaluating a graph does not exist in a forked child."""
    for functions in _alive:
        if functions._lock.locked():
            functions._evaluator, functions._lock = Evaluator(functions._graph), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_free_in_child)


class GraphFunctions(CompiledFunctions):
    def __init__(self, graph: Graph) -> None:
        self._graph, self._evaluator, self._lock = graph, Evaluator(graph), threading.Lock()
        self.shape = graph.rows, graph.columns
        self._objective_only = np.append(np.zeros(graph.rows), 1.0)
        self._rows_only = 1 - self._objective_only
        _alive.add(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return GraphFunctions, (self._graph,)

    def __deepcopy__(self, memo: dict[int, Any]) -> "GraphFunctions":
        return self

    def objective(self, x: Vector) -> float:
        with self._lock:
            return self._at(x).objective()

    def constraints(self, x: Vector) -> Vector:
        with self._lock:
            return self._at(x).constraints()

    def gradient(self, x: Vector, fixed: Mask | None = None) -> Vector:
        with self._lock:
            return self._derivative(self._at(x).gradient, self._objective_only, fixed)

    def sparse_jacobian(self, x: Vector, fixed: Mask | None = None) -> Sparse:
        with self._lock:
            entries = self._derivative(self._at(x).jacobian, self._rows_only, fixed)
            return Sparse(self.shape[0], *self._evaluator.jacobian_pattern(), entries)

    def sparse_hessian(
        self, x: Vector, weight: float, multipliers: Vector, fixed: Mask | None = None
    ) -> Sparse:
        weights = np.empty(self.shape[0] + 1)
        weights[:-1], weights[-1] = multipliers, weight
        with self._lock:
            evaluator = self._at(x)
            entries = self._derivative(lambda: evaluator.hessian(weights), weights, fixed)
            return Sparse(self.shape[1], *evaluator.hessian_pattern(), entries)

    def explain_value(self, x: Vector, root: int) -> str | None:
        with self._lock:
            return singularities.explain_value(self._at(x), root)

    def explain_derivative(
        self, x: Vector, weights: Vector, fixed: Mask, second: bool
    ) -> tuple[int, str] | None:
        with self._lock:
            return singularities.explain_derivative(self._at(x), weights, fixed, second)

    def _at(self, x: Vector) -> Evaluator:
        point = np.ascontiguousarray(x, dtype=float)
        if point.shape != self.shape[1:]:
            point = np.full(self.shape[1], point)
        self._evaluator.move_to(point)
        return self._evaluator

    def _derivative(self, compute: Callable[[], Vector], weights: Vector, fixed: Mask | None) -> Vector:
        """Entries that are not finite are computed again without the operations that cannot matter.

        Fixed columns come last, so that their own derivatives stay where they exist.
        """
        entries = compute()
        if np.isfinite(entries).all():
            return entries
        for constant in (np.zeros(self.shape[1], bool), fixed):
            if constant is not None and (faulty := ~np.isfinite(entries)).any():
                singularities.prune(self._evaluator, weights, constant)
                entries[faulty] = compute()[faulty]
        return entries
