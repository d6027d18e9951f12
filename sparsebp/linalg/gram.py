"""The linear system of every method.

    (D + H) dx - Aᵀ du = f        D = G⁻¹ is diagonal; H is symmetric, and absent in an LP
          A dx + δ du  = g        δ ≥ 0 is 0 unless the rows are to hold only in the least-squares sense

Eliminating dx leaves A G Aᵀ du = g - A G f, the Gram system [15]. Dense columns, and those that H touches,
stay as unknowns beside du, which makes the matrix quasi-definite. The pattern is analysed once; the values
of D, A and H may change between factorizations.

The factor is regularized and not pivoted. So it serves as a preconditioner, and `solve` refines against the
system above. The constants were chosen by trial.
"""

import math

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.base.vectors import add_each, dot
from sparsebp.linalg.plan import Plan, choose_plan
from sparsebp.linalg.state import Breakdown, LinearAlgebra

# Dependent rows make A G Aᵀ singular, so ε·diag is added, with ε in this range.
_LEAST_SHIFT, _MOST_SHIFT = 1e-15, 1e-3
# A larger ε would hide the wrong inertia of a nonconvex system.
_MOST_NONCONVEX_SHIFT = 1e-8
# ε grows quickly after a failure, which costs a factorization, and decays slowly after a success.
_SHIFT_GROWTH, _NONCONVEX_SHIFT_GROWTH, _SHIFT_DECAY = 10, 100, 1.5
# Rows with entries in kept columns get this many times ε: their pivots may come before those columns'.
# Where that is the rule, in a condensed system or a convex one with H, they get more.
_KEPT_SHIFT, _EARLY_SHIFT = 1e3, 1e6
# A condensed system gets its curvature from the rows, so a column with none must not inflate their shifts.
# There each column counts as having this share of the mean curvature.
_LEAST_CURVATURE_SHARE = 1e-3
# Each step of refinement costs a solve. It ends after this many, or at one that would remove less than
# this share of the squared residual.
_MOST_REFINEMENTS, _LEAST_REFINEMENT_GAIN = 12, 0.02
# dx, du and the residual; or a change in each.
_Triple = tuple[Vector, Vector, Vector]


class Gram:
    """The system for one pattern of A and H: `factor` it for each D, then `solve`."""

    def __init__(
        self,
        A: Sparse,
        algebra: LinearAlgebra,
        H: Sparse | None = None,
        convex: bool = True,
        constant: bool = False,
    ) -> None:
        """`constant` promises that the values of A and H stay as they are."""
        self.A, self._algebra, self._convex, self._shift = A, algebra, convex, _LEAST_SHIFT
        # The squared residual of the last solve that had a finite `accuracy`.
        self.squared_error = 0.0
        # Rows that have a safe pivot without their kept columns, and so need no shift for those.
        self.sound_rows: Indices | None = None
        # Those that share the loops over its vectors.
        self.threads = 1
        self._empty = A.rows == 0 and (H is None or H.nnz == 0)
        if not self._empty:
            self.plan: Plan = algebra.plans.get(A) or choose_plan(A, H, algebra, convex)
            if A in algebra.plans:
                algebra.plans[A] = self.plan
            self._assembly, self._factor = self.plan.assembly, self.plan.factor
            self._elimination, self.threads = self.plan.elimination, self.plan.threads
            early = self.plan.condensed or (convex and H is not None)
            self._kept_share = _EARLY_SHIFT if early else _KEPT_SHIFT
            self._constant, self._loaded = constant, False

    @property
    def solves_per_factorization(self) -> float:
        """About how many solves cost as much as one factorization."""
        return 0.0 if self._empty else self.plan.solves_per_factorization(self.A)

    def factor(self, d: Vector, delta: float = 0.0, curvature: float = 0.0, least: float = 0.0) -> bool:
        """Factor for D = diag(d) and δ, with the least shift that gives pivots of the right signs.

        False, which a convex system never returns, if D + H is not positive definite where A dx = 0.
        `curvature` is the mean size of a column of an NLP's Hessian. For the shift of the rows, a kept
        column counts as having the `least` curvature beside its own.
        """
        self._d, self._delta = d, delta
        if self._empty:
            return self._convex or bool((d > 0).all())
        if not self._loaded:
            self._assembly.load_hessian()
            self._elimination.load_values()
            self._loaded = self._constant
        self._assembly.fill(d, self._elimination.load_diagonal(d))
        least += _LEAST_CURVATURE_SHARE * curvature if self.plan.condensed else 0.0
        self._assembly.find_pivot_scales(self._kept_share, self._convex, least)
        if self.sound_rows is not None:
            self._assembly.take_own_scales(self.sound_rows)
        # By Sylvester's law, each eliminated column with d < 0 takes the place of a positive pivot.
        wanted = (
            self.A.rows if self._convex else self.A.rows - np.count_nonzero(np.delete(d, self.plan.kept) < 0)
        )
        while wanted >= 0 and self._shift <= (_MOST_SHIFT if self._convex else _MOST_NONCONVEX_SHIFT):
            # An empty row has no scale of its own.
            self._assembly.shift(delta, self._shift, 1 / _LEAST_SHIFT)
            positive = self._factorize()
            if positive == wanted:
                self._shift = max(_LEAST_SHIFT, self._shift / _SHIFT_DECAY)
                return True
            if not self._convex and (positive > wanted or not self.A.rows):
                return False
            self._shift *= _SHIFT_GROWTH if self._convex else _NONCONVEX_SHIFT_GROWTH
        if self._convex:
            raise Breakdown("the Gram matrix cannot be factored")
        self._shift = _LEAST_SHIFT
        return False

    def _factorize(self) -> int:
        """The number of positive pivots, or -1 if there is no factor."""
        self._algebra.check_time()
        self.plan.symbolic.count_factorization()
        return self._factor.positive_pivots() if self._factor.factorize() else -1

    def solve(self, f: Vector | None, g: Vector | None, accuracy: float = 0.0) -> tuple[Vector, Vector]:
        """dx and du, refined until ‖g - A dx‖₂ ≤ `accuracy` or until that stops paying. None is 0."""
        if self._empty:
            return np.zeros(self._d.size) if f is None else f / self._d, np.zeros(0)
        solution = self._factor.solve(self._elimination.reduce(f, g))
        dx, du = self._elimination.expand(f, solution), solution[: self.A.rows]
        if accuracy < math.inf:
            self.refine(f, g, dx, du, accuracy)
        return dx, du

    def refine(self, f: Vector | None, g: Vector | None, dx: Vector, du: Vector, accuracy: float) -> bool:
        """Improve a solution, or a blend of two, in place. False if it was accurate enough."""
        if self._empty:
            return False
        residual, self.squared_error = self._elimination.residual(f, g, dx, du, self._delta)
        if not self.squared_error > accuracy * accuracy:
            return False
        self.squared_error = self._refine((dx, du, residual), self.squared_error, accuracy * accuracy)
        return True

    def _refine(self, state: _Triple, error: float, goal: float) -> float:
        """Generalised conjugate residuals (Eisenstat, Elman and Schultz), with the factor as preconditioner.

        Corrections are added to dx itself. Recomputing it from du would bring back the rounding error.
        """
        earlier: list[tuple[_Triple, float]] = []
        residual, threads = state[2], self.threads
        for _ in range(_MOST_REFINEMENTS):
            correction = self._factor.solve(residual)
            dx, du = self._elimination.expand(None, correction), correction[: self.A.rows]
            change, size = self._elimination.residual(None, None, dx, du, self._delta)
            new = dx, du, change
            for old, old_size in earlier:
                add_each(new, -dot(change, old[2], threads) / old_size, old, threads)
            size = dot(change, change, threads) if earlier else size
            if not 0 < size < math.inf:
                break
            length = -dot(change, residual, threads) / size
            if length * length * size < _LEAST_REFINEMENT_GAIN * error:
                break
            add_each(state, length, new, threads)
            if (error := dot(residual, residual, threads)) <= goal:
                break
            earlier.append((new, size))
        return error
