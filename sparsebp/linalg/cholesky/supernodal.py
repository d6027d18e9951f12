"""A supernodal LDLᵀ with pivots of either sign, which CHOLMOD does not offer.

It is left-looking, as Ng and Peyton's (1993), and does not pivot: a quasi-definite matrix has such a factor
in any order (Vanderbei, 1995). Supernodes are cut into panels, and nearly all flops are in `tiles.h`.

Threads take runs of panels in order. A run is either whole small subtrees, which wait for nothing, or one
panel above those, which waits for each descendant only as it needs it. Every panel sums its updates in a
fixed order, so the number of threads does not change the factor. In a solve each thread has its own subtrees,
and a share of the rows of each panel above those.
"""

import threading
from bisect import bisect_right

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.base.team import in_parallel
from sparsebp.base.vectors import marked
from sparsebp.linalg.cholesky.panel_ldl import PanelLDL, Workspace
from sparsebp.linalg.cholesky.panels import Panels

# Small subtrees are gathered into about this many runs for each thread, so that the threads end together.
_RUNS_PER_THREAD = 16
# A solve takes larger ones, of about this many for each thread: above them the threads meet at each panel.
_SUBTREES_PER_THREAD = 2


class SupernodalFactor:
    """The matrix is in postorder, with the `parents` and column `counts` of its elimination tree.

    `signs`, if given, are those that the pivots must have.
    """

    def __init__(
        self, lower: Sparse, parents: Indices, counts: Indices, signs: Vector | None, threads: int
    ) -> None:
        self.order, self._signs = np.arange(lower.rows, dtype=np.int32), signs
        self._panels = panels = Panels(lower, parents, counts)
        self._ldl, self._work = PanelLDL(lower, panels), [Workspace(panels) for _ in range(threads)]
        self._runs: list[tuple[bool, int]] = []
        self._above = np.arange(panels.count, dtype=np.int32)
        if threads > 1:
            parents, flops, widths, entries = panels.tree()
            self._runs, thread = _runs(parents, flops, threads), _threads_of(parents, entries, threads)
            # For the solves: each thread's panels, and those above them, whose columns go with the first.
            self._shares = [marked(thread == k) for k in range(threads)]
            self._above, self._column_thread = marked(thread < 0), np.repeat(np.maximum(thread, 0), widths)

    def factorize(self) -> bool:
        if self._runs:
            self._factorize_in_parallel()
        else:
            self._ldl.factor(0, self._panels.count, self._work[0])
        sizes = np.abs(self._ldl.pivots) if self._signs is None else self._ldl.pivots * self._signs
        return bool(sizes.min() > 0 and sizes.max() < np.inf)

    def _factorize_in_parallel(self) -> None:
        ends = [end for _, end in self._runs]
        done = [threading.Event() for _ in ends]
        # Those that wait for nothing go first.
        queue = iter(sorted(range(len(ends)), key=lambda run: not self._runs[run][0]))

        def await_panel(panel: int) -> int:
            run = bisect_right(ends, panel)
            done[run].wait()
            while done[run].is_set():
                run += 1
            return ends[run - 1]

        def work(thread: int) -> None:
            for run in queue:
                try:
                    self._ldl.factor(ends[run - 1] if run else 0, ends[run], self._work[thread], await_panel)
                finally:
                    done[run].set()

        in_parallel(work, len(self._work))

    def positive_pivots(self) -> int:
        return int(np.count_nonzero(self._ldl.pivots > 0))

    def solve(self, rhs: Vector) -> Vector:
        y = rhs.copy()
        if self._runs:
            y = self._forward_in_subtrees(y)
        self._ldl.forward(y, self._above, len(self._work))
        self._ldl.backward(y, self._above, len(self._work))
        if self._runs:
            in_parallel(lambda k: self._ldl.backward(y, self._shares[k]), len(self._work))
        return y

    def _forward_in_subtrees(self, y: Vector) -> Vector:
        """Each thread sums its updates of the panels above the subtrees in a vector of its own."""
        vectors = [np.where(self._column_thread == k, y, 0.0) for k in range(len(self._work))]
        in_parallel(lambda k: self._ldl.forward(vectors[k], self._shares[k]), len(vectors))
        return sum(vectors[1:], vectors[0])


def _runs(parents: Indices, flops: Vector, threads: int) -> list[tuple[bool, int]]:
    """For each run of panels: whether it is whole subtrees, and its end."""
    most = flops.sum() / (_RUNS_PER_THREAD * threads)
    below = _subtree_sums(parents, flops)
    runs: list[tuple[bool, int]] = []
    gathered = 0.0
    for panel, parent in enumerate(parents.tolist()):
        if below[panel] > most:
            runs.append((False, panel + 1))
        elif below[parent] > most:
            gathered += below[panel]
            if gathered > most or below[panel + 1] > most:
                runs.append((True, panel + 1))
                gathered = 0.0
    return runs


def _threads_of(parents: Indices, entries: Vector, threads: int) -> Indices:
    """The thread that solves with each panel; -1 for those above the subtrees."""
    below, parent = _subtree_sums(parents, entries), parents.tolist()
    most = entries.sum() / (_SUBTREES_PER_THREAD * threads)
    roots = [panel for panel, above in enumerate(parent) if below[panel] <= most < below[above]]
    thread, loads = [-1] * len(below), [0.0] * threads
    for root in sorted(roots, key=below.__getitem__, reverse=True):
        thread[root] = loads.index(min(loads))
        loads[thread[root]] += below[root]
    for panel in reversed(range(len(parent))):
        thread[panel] = max(thread[panel], thread[parent[panel]])
    return np.array(thread[:-1], np.int32)


def _subtree_sums(parents: Indices, values: Vector) -> list[float]:
    """One more entry, for the parent of the roots, is infinite."""
    sums = [*values.tolist(), np.inf]
    for panel, parent in enumerate(parents.tolist()):
        sums[parent] += sums[panel]
    return sums
