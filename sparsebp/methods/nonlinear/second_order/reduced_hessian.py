"""Directions of negative curvature: dᵀHd < 0 with Ad = 0, without a basis of that null space.

The inertia of [[H + σI, Aᵀ], [A, 0]] tells whether the reduced Hessian has an eigenvalue below -σ. Bisection
finds a σ just beyond the least eigenvalue, and inverse iteration with that factor gives the direction.
Columns are scaled so that each has a largest entry of 1 in H, so that large entries mask no small ones.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from sparsebp.base.arrays import Mask, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import Breakdown
from sparsebp.linalg.varying import VaryingGram
from sparsebp.reductions.standard.nonlinear import Point

# Scaled curvature above minus this is rounding error in a factor that does not pivot.
_LEAST_CURVATURE = 1e-9
# In a QP even the slightest holds at any distance. A direction is verified, so a false alarm costs only time.
_LEAST_OF_A_QP = 1e-13
# With so small a shift, rounding can give a dependent row's pivot the wrong sign, which cancels a negative
# eigenvalue in the count. So the inertia must be right with these shifts too.
_CONFIRMING_SHIFTS = (1e-6, 1e-3)
# Each inverse iteration doubles the share of the least eigenvector, against those of no curvature.
_MOST_ITERATIONS = 50
# So the growth of d bounds that share at the start. Below this, over √n, the inertia was rounding error.
_UNLIKELY_SHARE = 1e-3
# Where Ad = 0 leaves no direction, the solves return their own error, whose scaled |Ad| is above this.
_MOST_RESIDUAL = 1e-6
# Passes of Ruiz's scaling, and of the spread of its units through the rows to the linear columns.
_PASSES = 10
# Whether a cone holds negative curvature is NP-hard to decide, so the search tries this many faces.
_MOST_FACES = 40
# A face on which over this many columns block counts as the second number: there are too many to enumerate.
_MANY, _WIDE_FACE = 50, 12
# Up to this many blocked columns are also held one at a time.
_FEW = 6
# A wider box stands for no bound, and says nothing of its column's unit.
_WIDEST = 1e8
# The bisection starts this factor above Gershgorin's bound, where the inertia is safely right.
_BOUND_MARGIN = 1.5
# Most saddles have curvature near that bound, so above this shift a trial falls by at most this factor.
_LARGE_SHIFT, _MOST_FALL = 1e-2, 16

Found = TypeVar("Found")


class ReducedHessian:
    """H on the null space of A. Held columns are zeroed, so that every face shares one analysis."""

    def __init__(self, H: Sparse, A: Sparse, gram: VaryingGram, quadratic: bool = True) -> None:
        self._least = _LEAST_OF_A_QP if quadratic else _LEAST_CURVATURE
        self._H, self._A, self._gram = H, A, gram
        self._of_h, self._of_a = H.entry_columns(), A.entry_columns()

    @cached_property
    def _random(self) -> "np.random.Generator":
        """Random signs break every symmetry; the seed keeps solves repeatable. Most never need them."""
        return np.random.default_rng(0)

    def search(
        self, held: Mask, inward: Vector, attempt: Callable[[Vector], tuple[Found | None, Mask]]
    ) -> Found | None:
        """Offer `attempt` directions of negative curvature that are 0 on `held`; return its first result.

        `inward` is ±1 for a column that can move only one way, and else 0. An attempt that fails names the
        columns that blocked it; the search then goes depth first through the faces that hold them too.
        """
        faces = [(held, inward)]
        seen: set[bytes] = set()
        budget = _MOST_FACES
        while faces and budget > 0:
            held, signs = faces.pop()
            if (key := np.packbits(held).tobytes()) in seen:
                continue
            seen.add(key)
            budget -= 1
            if (d := self.direction(held, signs)) is None:
                continue
            branches = []
            for way in (d, -d) if inward.dot(np.sign(d)) >= 0 else (-d, d):
                found, blocked = attempt(way)
                if found is not None:
                    return found
                branches.append((blocked, np.where(inward != 0, inward, np.sign(way))))
                if (outward := inward * way < 0).any():
                    branches.insert(-1, (outward, branches[-1][1]))
            if (either := np.any([blocked for blocked, _ in branches], axis=0).nonzero()[0]).size <= _FEW:
                faces += [(held | (np.arange(d.size) == j), inward) for j in either]
            elif either.size > _MANY:
                budget -= _WIDE_FACE
            faces += [(held | blocked, start) for blocked, start in reversed(branches)]
        return None

    def direction(self, held: Mask, signs: Vector) -> Vector | None:
        """Negative curvature on one face, from a random start that has the given signs where they are not 0.

        The iteration stops early, so that the direction leaves many independent saddles at once.
        """
        H, A = self._H, self._A
        units = curvature_units(H, A, held)
        H = H.with_values(H.data * units[H.indices] * units[self._of_h])
        ones = np.ones(held.size)
        # Gershgorin's bound on the most negative eigenvalue.
        bound = (H.magnitudes().dot(ones) - 2 * np.maximum(H.split()[0], 0)).max(initial=0.0)
        if bound <= self._least:
            return None
        values = A.data * units[self._of_a]
        rows = _largest(A.indices, np.abs(values), A.rows)
        A = A.with_values(values / np.where(rows > 0, rows, 1.0)[A.indices])
        self._gram.load(A, H)
        if not (shift := self._factor(held.astype(float), _BOUND_MARGIN * bound)):
            return None
        d = self._random.uniform(0.5, 1, held.size) * ~held
        d *= np.where(signs != 0, signs, self._random.choice((-1.0, 1.0), held.size))
        share = 1 / np.sqrt(d.dot(d))
        for _ in range(_MOST_ITERATIONS):
            d = self._gram.solve(d, np.zeros(A.rows), 0.0)[0]
            if not 0 < (length := np.sqrt(d.dot(d))) < np.inf:
                return None
            d, share = d / length, share * length * shift / 2
            curvature = d.dot(H.dot(d))
            if curvature <= -shift / 4 or (curvature > 0 and share * np.sqrt(d.size) < _UNLIKELY_SHARE):
                break
        keeps_rows = np.abs(A.dot(d)).max(initial=0.0) <= _MOST_RESIDUAL
        return d * units if keeps_rows and curvature < -self._least / 2 else None

    def _factor(self, held: Vector, bound: float) -> float:
        """Factor for at most twice the least σ that gives the right inertia. Returns σ, or 0 for no need."""
        tests = (self._least, *(_CONFIRMING_SHIFTS if self._A.rows else ()))
        if not (low := next((shift for shift in tests if not self._gram.factor(shift + held)), 0.0)):
            return 0.0
        definite, high = False, max(bound, 2 * low)
        while high > 2 * low:
            shift = max(np.sqrt(low * high), high / _MOST_FALL if high > _LARGE_SHIFT else 0.0)
            definite = self._gram.factor(shift + held)
            low, high = (low, shift) if definite else (shift, high)
        # Near rounding error, a shift that has passed once may fail the next time.
        while not (definite or self._gram.factor(high + held)):
            if (high := 2 * high) > 4 * bound:
                raise Breakdown("the test for negative curvature could not factor its matrix")
        return high


def curvature_units(H: Sparse, A: Sparse, held: Mask, first: Vector | float = 1.0) -> Vector:
    """A unit for each column, in which its largest entry in H is 1. It is 0 if held, or if H is 0."""
    of_h, of_a, size = H.entry_columns(), A.entry_columns(), held.size
    units, entries = np.where(held, 0.0, first), np.abs(H.data)
    for _ in range(_PASSES):
        largest = _largest(of_h, entries * units[H.indices], size) * units
        units = units / np.sqrt(np.where(largest > 0, largest, 1.0))
    units[largest == 0] = 0
    if not units.any():
        return units
    # A linear column takes the unit in which it can balance the other terms of its rows.
    entries = np.abs(A.data)
    for _ in range(_PASSES):
        terms = _largest(A.indices, entries * units[of_a], A.rows)[A.indices]
        needed = _largest(of_a, np.divide(terms, entries, out=0 * terms, where=entries > 0), size)
        if not (reached := ~held & (units == 0) & (needed > 0)).any():
            break
        units[reached] = needed[reached]
    # np.median would import numpy.ma, which takes as long as a small solve.
    known = np.sort(units[units > 0])
    median = (known[(known.size - 1) // 2] + known[known.size // 2]) / 2 if known.size else np.nan
    return np.where(~held & (units == 0), median, units)


def quadratic_units(point: Point) -> Vector:
    """The units of a QP's columns, for a method whose steps depend on them."""
    H = point.model.hessian(point, np.zeros(point.g.size))
    # A product xy fixes only the product of two units. The widths of the boxes say how to share it.
    width = point.model.upper - point.model.lower
    units = curvature_units(H, point.A, np.zeros(width.size, bool), np.where(width < _WIDEST, width, 1.0))
    return units if units.any() else np.ones(units.size)


def _largest(groups: np.ndarray, values: Vector, size: int) -> Vector:
    largest = np.zeros(size)
    np.maximum.at(largest, groups, values)
    return largest
