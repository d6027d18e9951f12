"""The scaled standard form of a cone program: Ax = b, with x free, then nonnegative, then in plain cones.

Every inequality, bound and member of a cone is an entry of v = Gx + h. Presolve removes fixed columns and
free rows, and lets an entry with a single column stand in for that column. Each other entry gets a row and a
slack. The members of a cone share one scale.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.checks.cones.cuts import as_kernel_matrix
from sparsebp.checks.cones.program import ConeProgram, stacked
from sparsebp.reductions.standard.cone_maps import cone_maps
from sparsebp.reductions.standard.scaling import equilibrate_groups, typical_size

# An inequality whose constant is this many times the typical one stands for no bound. It keeps its own row,
# which is scaled down, so that it costs the other rows no digits.
_DISTANT = 1e3
# A dense column has more entries than this, and this many times the average.
_DENSE_LENGTH, _DENSE_RATIO = 30, 8


@dataclass(slots=True)
class ConeForm:
    """Minimise cᵀx + ½xᵀQx + offset. Cone k has the entries from starts[k] to starts[k + 1].

    `unit` times the objective is that of the user's minimisation.
    """

    c: Vector
    A: Sparse
    b: Vector
    Q: Sparse | None
    free: int
    starts: np.ndarray
    offset: float
    unit: float
    # The size of each row's unit in the user's model.
    row_units: Vector

    def gradient(self, x: Vector) -> Vector:
        return self.c if self.Q is None else self.c + self.Q.tdot(x)


class ConeStandardisation:
    """With a point `near` the optimum, each cone is mapped onto itself so that this point is nearer to its
    axis.
    """

    _to_x: sp.csr_array

    def __init__(self, program: ConeProgram, presolve: bool = True, near: Vector | None = None) -> None:
        lp, self._program = program.lp, program
        (lower, upper), rows = lp.sides(), lp.A.rows
        fixed = lp.lower == lp.upper
        equal = lower == upper
        below, above = (
            np.flatnonzero(np.isfinite(lower) & ~equal),
            np.flatnonzero(np.isfinite(upper) & ~equal),
        )
        self._equations, self._lines = np.flatnonzero(equal[:rows]), np.append(below, above)
        self._signs, first = np.repeat([1.0, -1.0], [below.size, above.size]), self._equations.size
        G = program.every_line[np.append(self._equations, self._lines)]
        G.data *= np.repeat(np.append(np.ones(first), self._signs), np.diff(G.indptr))
        both = stacked(G, program.B)
        G = sp.csr_array((both.data, both.indices, both.indptr), (both.columns, both.rows))
        self._shift = np.where(fixed, lp.lower, 0.0)
        h = (
            np.concatenate((-lower[self._equations], -lower[below], upper[above], program.offset))
            + G @ self._shift
        )
        G.data[fixed[G.indices]] = 0
        G.eliminate_zeros()
        reach = _reach(G, h)
        distant = reach > _DISTANT * _usual(reach[:first], reach[first + self._lines.size :], reach)
        distant[:first] = distant[first + self._lines.size :] = False
        standing = self._standing_in(G, ~distant & presolve, first)
        A, b, free, kept = self._substituted(G, h, standing, fixed, first)
        starts = free + self._lines.size + program.starts
        self._dual_map = None
        if program.rotated.any() or near is not None:
            turn, self._dual_map = cone_maps(program, starts[0], near)
            A, self._to_x = as_kernel_matrix(A.as_scipy() @ turn), self._to_x @ turn
        self._scale(A, b, free, starts, distant[kept])

    def _standing_in(self, G: sp.csr_array, allowed: np.ndarray, first: int) -> np.ndarray:
        """One entry for each column that has any. Members of cones come first.

        A cone's scaling mixes its columns, so none of them may be dense or in Q.
        """
        Q, in_cones = self._program.lp.Q, first + self._lines.size
        single = first + np.flatnonzero(((np.diff(G.indptr) == 1) & allowed)[first:])
        lengths = np.bincount(G.indices, minlength=G.shape[1])
        mixes = lengths <= max(_DENSE_LENGTH, _DENSE_RATIO * G.nnz / max(G.shape[1], 1))
        if Q is not None:
            mixes &= ~Q.longer_than(0)
        single = single[(single < in_cones) | mixes[G.indices[G.indptr[single]]]]
        single = np.append(single[single >= in_cones], single[single < in_cones])
        return single[np.unique(G.indices[G.indptr[single]], return_index=True)[1]]

    def _substituted(
        self, G: sp.csr_array, h: Vector, standing: np.ndarray, fixed: np.ndarray, first: int
    ) -> tuple[Sparse, Vector, int, np.ndarray]:
        """A and b for z = (the free columns, v), where x = `_to_x` z + `_shift`."""
        columns, entries = G.indices[G.indptr[standing]], G.data[G.indptr[standing]]
        is_free, is_kept = ~fixed, np.ones(h.size, bool)
        is_free[columns], is_kept[standing] = False, False
        free, kept = int(is_free.sum()), np.flatnonzero(is_kept)
        place, factor, shift = is_free.cumsum() - 1, is_free.astype(float), np.zeros(fixed.size)
        place[columns], factor[columns], shift[columns] = (
            free + standing - first,
            1 / entries,
            -h[standing] / entries,
        )
        size, self._shift = free + h.size - first, self._shift + shift
        self._to_x = sp.csr_array(
            (factor[~fixed], place[~fixed], np.append(0, (~fixed).cumsum())), (fixed.size, size)
        )
        # Each column of `lines` is a row of A. An inequality's ends with the entry of its slack.
        lines = Sparse(fixed.size, G.indptr.astype(np.int32), G.indices.astype(np.int32), G.data).selected(
            is_kept
        )
        ends, slacks_before = lines.indptr[first + 1 :], np.maximum(np.arange(kept.size + 1) - first, 0)
        indices = np.insert(place[lines.indices], ends, free + kept[first:] - first).astype(np.int32)
        values = np.insert(lines.data * factor[lines.indices], ends, -1.0)
        A = Sparse(size, (lines.indptr + slacks_before).astype(np.int32), indices, values).transpose()[0]
        return A, -h[kept] - lines.tdot(shift), free, kept

    def _scale(self, A: Sparse, b: Vector, free: int, starts: np.ndarray, distant: np.ndarray) -> None:
        lp, group = self._program.lp, np.arange(A.columns, dtype=np.int32)
        group[starts[0] :] = starts[:-1][self._program.cone_of]
        rows, columns = equilibrate_groups(A, group)
        c = columns * (lp.gradient(self._shift) @ self._to_x)
        Q = None if lp.Q is None else self._to_x.T @ lp.Q.as_scipy() @ self._to_x
        x_size = typical_size((b * rows)[~distant])
        if distant.any():
            shrink = np.where(distant, np.minimum(x_size / np.abs(b * rows), 1.0), 1.0)
            slacks = np.flatnonzero(np.diff(A.indptr) == 1)
            slacks = slacks[(slacks >= free) & (slacks < starts[0]) & (c[slacks] == 0)]
            rows *= shrink
            columns[slacks] /= shrink[A.indices[A.indptr[slacks]]]
        A = A.with_values(A.data * rows[A.indices] * columns[A.entry_columns()])
        costs = [c]
        if Q is not None:
            Q = as_kernel_matrix(Q)
            Q.data[:] *= x_size * columns[Q.indices] * columns[Q.entry_columns()]
            costs.append(Q.data)
        cost_size = max(np.abs(part).max(initial=0.0) for part in costs) or 1.0
        for part in costs:
            part /= cost_size
        unit = x_size * cost_size
        self.model = ConeForm(
            c, A, b * rows / x_size, Q, free, starts, lp.objective(self._shift) / unit, unit, rows / x_size
        )
        self._x_scale, self._u_scale, self._s_scale = x_size * columns, cost_size * rows, cost_size / columns

    def direction(self, x: Vector) -> Vector:
        return self._to_x @ (x * self._x_scale)

    def point(self, x: Vector) -> Vector:
        return self.direction(x) + self._shift

    def multipliers(self, u: Vector, s: Vector) -> tuple[Vector, Vector]:
        """Those of the program's linear rows, and of its cones."""
        program, s = self._program, s * self._s_scale
        s = (s if self._dual_map is None else self._dual_map @ s)[self.model.free :]
        y = np.bincount(self._lines, self._signs * s[: self._lines.size], program.every_line.shape[0]).astype(
            float
        )
        y[self._equations] = (u * self._u_scale)[: self._equations.size]
        return y[: program.A.shape[0]], s[self._lines.size :]


def _reach(G: sp.csr_array, h: Vector) -> Vector:
    """The size of x at which each entry's terms would match its constant; 0 if it has no terms."""
    lengths = np.bincount(np.repeat(np.arange(h.size), np.diff(G.indptr)), np.abs(G.data), h.size)
    return np.abs(h) / np.where(lengths > 0, lengths, np.inf)


def _usual(of_equations: Vector, of_cones: Vector, of_all: Vector) -> float:
    """The size of x that the equations and cones suggest; or else the least that an inequality does."""
    largest = max(of_equations.max(initial=0.0), of_cones.max(initial=0.0))
    return largest or of_all.min(initial=np.inf, where=of_all > 0)
