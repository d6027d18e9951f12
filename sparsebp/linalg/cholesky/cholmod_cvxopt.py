"""CHOLMOD through cvxopt, whose wheels bring their own copy."""

import threading

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.elimination_tree import count_positive

# CHOLMOD's codes for the systems that it solves: the whole matrix, and D alone.
_SYSTEM_A, _SYSTEM_D = 0, 6


class Cvxopt:
    """The supernodal LLᵀ of a definite matrix, or the simplicial LDLᵀ, unpivoted, of any."""

    name = "cvxopt"
    module = "cvxopt.cholmod"
    # cvxopt keeps CHOLMOD's settings in one dictionary for the whole process.
    _lock = threading.Lock()

    def __init__(self, lower: Sparse, supernodal: bool, ordered: bool) -> None:
        from cvxopt import amd, cholmod, matrix, spmatrix

        self._cholmod, self._dense, self._lower = cholmod, matrix, lower
        # "supernodal" is 0 for never, and 2 for always.
        self._settings = {"supernodal": 2 * supernodal, "nmethods": 1}
        columns = np.repeat(np.arange(lower.rows), np.diff(lower.indptr))
        self._matrix = spmatrix(1.0, matrix(lower.indices.astype(int)), matrix(columns), (lower.rows,) * 2)
        # This binding hides the ordering that it chooses, so it is given one.
        order = matrix(range(lower.rows)) if ordered else amd.order(self._matrix)
        self.order = np.array(order, dtype=np.int32).ravel()
        self._factor = self._call("symbolic", self._matrix, order)

    def _call(self, function: str, *arguments: object) -> object:
        with self._lock:
            theirs, self._cholmod.options = self._cholmod.options, self._settings
            try:
                return getattr(self._cholmod, function)(*arguments)
            finally:
                self._cholmod.options = theirs

    def factorize(self) -> bool:
        self._matrix.V = self._dense(self._lower.data)
        try:
            self._call("numeric", self._matrix, self._factor)
        except ArithmeticError:
            return False
        return True

    def positive_pivots(self) -> int:
        return count_positive(self.solve(np.ones(self._lower.rows), system=_SYSTEM_D))

    def solve(self, rhs: Vector, system: int = _SYSTEM_A) -> Vector:
        solution = self._dense(rhs)
        self._call("solve", self._factor, solution, system)
        return np.array(solution).ravel()
