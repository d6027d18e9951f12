"""Derivatives by finite differences of second order, from points within the bounds.

Each slope is that of a parabola through x and two neighbours, and has about ten correct digits on a well
scaled function. With a sparsity pattern, columns that share no row are moved together.

A slope's error has two parts: rounding, which is the noise of the values over the step h, and truncation,
which shows as the difference between the parabolas for h and 2h. `tune` gives each column the step that
balances them, and returns the error that is left.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from sparsebp.base.arrays import Mask, Vector, sound_copy
from sparsebp.base.errors import InputError
from sparsebp.base.lazy import sp
from sparsebp.model.functions.noise import DOUBLE, Noise, measure_noise

# This balances the truncation error h² against the rounding error ε/h.
_STEP = DOUBLE ** (1 / 3)
# The limits of a tuned step: some thousands of roundings of x, and a share of max(1, |x|).
_SHORTEST, _LONGEST = 1e-12, 0.05
# A step is tuned at most this many times in a row, and changes each time by a factor within these.
_ROUNDS, _MOST_CUT, _MOST_GROWTH = 8, 1e-3, 30.0
# A step stays if the best one is within this factor of it, or if its slopes have this relative error.
_NEAR_BEST, _ACCURATE = 2.5, 1e-9
# Truncation below this share of the rounding may be only noise, so a step this much longer is tried.
_HIDDEN, _TRIAL_GROWTH = 0.5, 8.0
# Only slopes with a smaller relative error than this count towards the size of their row.
_SURE = 1e-2
# Truncation this many times the rounding, which no shorter step removes, is that of a kink.
_KINK = 100.0
# Beside a kink a shorter step may clear it. That is tried while rounding stays below this share of the error.
_NEGLIGIBLE_ROUNDING = 1e-5
# The relative step once a kink has been met, and the random offset from x in such steps.
_STEP_AT_KINKS, _OFFSET_AT_KINKS = 1e-10, 30
# Keeps a quotient finite.
_TINY = 1e-150


class Accuracy(NamedTuple):
    """A bound on the error of each slope, and the columns along which the function is not smooth."""

    errors: sp.csc_array
    kinks: Mask


class Differences:
    """The Jacobian of `function`, for two calls a column, or a group of columns that share no row.

    A fixed variable cannot move, so its column is zero.
    """

    def __init__(
        self,
        function: Callable[[Vector], Any],
        rows: int,
        lower: Vector,
        upper: Vector,
        sparsity: Any = None,
        step: float = _STEP,
    ) -> None:
        self._function, self._lower, self._upper = function, lower, upper
        self._shape = rows, lower.size
        self._pattern = None if sparsity is None else _as_pattern(sparsity, self._shape)
        if self._pattern is not None:
            self._groups = group_columns(self._pattern)
        # The step is share·max(|x|, unit). A unit below 1 is a short scale that tuning has found.
        self._share, self.units = np.full(lower.size, step), np.ones(lower.size)
        # Whether the next call begins with `tune`, and the noise that the last tuning found.
        self.wants_tuning = False
        self.noise: Noise | None = None
        self._random: np.random.Generator | None = None
        self._given: Callable[[Vector], Vector] | None = None

    def fix_steps(self, absolute: Vector | None, relative: Vector | None) -> None:
        """Take the user's steps, which `tune` then only assesses. The absolute ones have priority."""
        if absolute is not None:
            self._given = lambda x: np.maximum(absolute, _SHORTEST * np.abs(x))
        elif relative is not None:
            self._given = lambda x: np.maximum(relative, _SHORTEST) * np.where(x == 0, 1.0, np.abs(x))

    def avoid_kinks(self) -> None:
        """From now on, take short steps beside x. A step across a kink gives the slope of neither side."""
        if self._given is None:
            self._random = self._random or np.random.default_rng(0)

    def steps(self, x: Vector) -> Vector:
        return self._share * np.maximum(np.abs(x), self.units) if self._given is None else self._given(x)

    def gradient(self, x: Vector) -> Vector:
        """For a function with one value."""
        _, columns, slopes = self._slopes(x)
        return np.bincount(columns, slopes, x.size).astype(float)

    def jacobian(self, x: Vector) -> sp.csc_array:
        rows, columns, slopes = self._slopes(x)
        return sp.csc_array((slopes, (rows, columns)), shape=self._shape)

    __call__ = jacobian

    def _slopes(self, x: Vector) -> tuple[Any, Any, Vector]:
        if self.wants_tuning:
            self.tune(x)
        h = self.steps(x)
        if self._random is not None:
            h = np.minimum(h, _STEP_AT_KINKS * np.maximum(1.0, np.abs(x)))
            room = np.minimum(x - self._lower, self._upper - x) / 2
            x = x + np.minimum(_OFFSET_AT_KINKS * h, room) * self._random.uniform(-1, 1, x.size)
        stencil = _Stencil(x, h, self._lower, self._upper)
        value = np.atleast_1d(self._function(x))
        rows, columns, changes = self._changes(x, value, stencil.neighbours, stencil.movable)
        return rows, columns, (stencil.slope[:, columns] * changes).sum(axis=0)

    def _changes(
        self, x: Vector, value: Vector, neighbours: Sequence[Vector], wanted: Mask, strict: bool = True
    ) -> tuple[Any, Any, Vector]:
        """Rows, columns, and for each neighbour the change of that row when that column moves there.

        Unless `strict`, a function that is not finite there gives NaN.
        """
        found = [(np.zeros(0, int), np.zeros(0, int), np.zeros((len(neighbours), 0)))]
        for moved, rows in self._moves(wanted):
            changes = np.empty((len(neighbours), value.size))
            for k, neighbour in enumerate(neighbours):
                point = x.copy()
                point[moved] = neighbour[moved]
                try:
                    changes[k] = self._function(point) - value
                except ArithmeticError:
                    if strict:
                        raise
                    changes[k] = np.nan
            if rows is None:
                # A single row keeps its zeros, which may only mean that the step is too short.
                rows = np.flatnonzero(changes.any(axis=0)) if value.size != 1 else np.zeros(1, int)
                moved = np.full(rows.size, moved)
            found.append((rows, moved, changes[:, rows]))
        rows, columns, changes = (np.concatenate(part, axis=-1) for part in zip(*found, strict=True))
        return rows, columns, changes

    def _moves(self, wanted: Mask) -> Iterator[tuple[Any, Any]]:
        """The columns to move together, and the row of each. Without a pattern, one column and None."""
        if self._pattern is None:
            yield from ((column, None) for column in wanted.nonzero()[0])
            return
        owners = np.repeat(np.arange(wanted.size), np.diff(self._pattern.indptr))
        for group in self._groups:
            if (entries := group[wanted[owners[group]]]).size:
                yield owners[entries], self._pattern.indices[entries]

    def tune(self, x: Vector) -> Accuracy:
        """Fit the steps to the noise and the curvature at x, for at least four calls a column or group."""
        first, self.wants_tuning = self.noise is None, False
        self.noise = noise = measure_noise(self._function, x, self._lower, self._upper)
        size, h = np.maximum(1.0, np.abs(x)), self.steps(x)
        if first and self._given is None:
            # A variable that starts small may have to keep its sign, but the step must show in the values.
            precision = noise.precision.max(initial=DOUBLE)
            h = precision ** (1 / 3) * size
            h = np.where(x == 0, h, np.clip(np.abs(x) / 4, precision**0.5, h))
        best, least, kinks = h.copy(), np.full(x.size, np.inf), np.zeros(x.size, bool)
        wanted = self._lower < self._upper
        # The rows, columns and errors for the best steps so far, and Σ|a_ij x_j| for each row.
        kept, terms = np.zeros((3, 0)), None
        for _ in range(_ROUNDS):
            rows, columns, slopes, rounding, truncation = self._errors(x, h, noise, wanted)
            errors = rounding + truncation
            if terms is None:
                sure = np.where(errors < _SURE * np.abs(slopes), slopes, 0.0)
                terms = np.bincount(rows, np.abs(sure * x[columns]), self._shape[0])
            # Rows come in any units, so a column's entries are compared by their relative errors.
            matters = ~(errors <= _ACCURATE * (np.abs(slopes) + terms[rows] / size[columns]))
            ratio = _largest(columns, matters * truncation / (rounding + _TINY), x.size)
            error = _largest(columns, errors / (noise.level[rows] + _TINY), x.size)
            better = wanted & ((error < least) | ((ratio > 1 / _NEGLIGIBLE_ROUNDING) & (h < best)))
            best[better], least[better], kinks[better] = h[better], error[better], ratio[better] > _KINK
            new = np.array([rows, columns, errors])[:, better[columns]]
            kept = np.hstack((kept[:, ~better[kept[1].astype(int)]], new))
            factor = np.clip(
                np.nan_to_num(2 * ratio + _TINY, nan=np.inf) ** (-1 / 3), _MOST_CUT, _MOST_GROWTH
            )
            factor = np.where(ratio < _HIDDEN, np.maximum(factor, _TRIAL_GROWTH), factor)
            proposed = np.clip(factor * h, _SHORTEST * np.abs(x), _LONGEST * size)
            wanted &= (better | np.isinf(least)) & (np.bincount(columns, matters, x.size) > 0)
            wanted &= np.maximum(proposed / h, h / proposed) > _NEAR_BEST
            if not wanted.any() or self._given is not None:
                break
            h = np.where(wanted, proposed, h)
        self.units = np.minimum(1.0, best / _STEP)
        self._share = best / np.maximum(np.abs(x), self.units)
        self.accuracy = Accuracy(sp.csc_array((kept[2], kept[:2].astype(int)), shape=self._shape), kinks)
        return self.accuracy

    def _errors(
        self, x: Vector, h: Vector, noise: Noise, wanted: Mask
    ) -> tuple[Any, Any, Vector, Vector, Vector]:
        """Rows, columns, slopes, and their errors from rounding and from truncation."""
        short, long = (_Stencil(x, step, self._lower, self._upper) for step in (h, 2 * h))
        neighbours, wanted = (*short.neighbours, *long.neighbours), wanted & short.movable
        rows, columns, changes = self._changes(x, noise.values, neighbours, wanted, strict=False)
        near, far = changes[:2], changes[2:]
        slopes = (short.slope[:, columns] * near).sum(axis=0)
        # The neighbours' values are as uncertain as a rounding of x makes them, at the slopes there.
        offsets = np.abs(short.neighbours - x)[:, columns]
        spread = noise.level[rows] + noise.precision[rows] * np.abs(near) * (1 + np.abs(x[columns]) / offsets)
        weights = short.slope[:, columns]
        rounding = (np.abs(weights) * spread).sum(axis=0) + np.abs(weights.sum(axis=0)) * noise.level[rows]
        # The slopes miss a kink or a narrow peak that is centred on x; the curvatures show it.
        bend = (short.curvature[:, columns] * near - long.curvature[:, columns] * far).sum(axis=0)
        drift = slopes - (long.slope[:, columns] * far).sum(axis=0)
        return rows, columns, slopes, rounding, (np.abs(drift) + np.abs(bend) * offsets[0]) / 3


class StackedJacobian:
    """The Jacobian of blocks of rows, each with its own function or `Differences`, and its number of rows."""

    def __init__(self, blocks: Sequence[tuple[Callable[[Vector], Any], int]]) -> None:
        self.blocks = blocks

    def __call__(self, x: Vector) -> Any:
        parts = [jacobian(x) for jacobian, _ in self.blocks]
        return parts[0] if len(parts) == 1 else sp.vstack(parts, format="csc")


class _Stencil:
    """Two neighbours of x along each axis: one on each side if there is room, or else both on the wider.

    The parabola through the three points has these weights on the two changes of value.
    """

    def __init__(self, x: Vector, h: Vector, lower: Vector, upper: Vector) -> None:
        # Only a fixed step leaves the bounds, and then they do not bind its neighbours either.
        outside = ((x < lower) | (x > upper)) & (lower < upper)
        lower, upper = np.where(outside, -np.inf, lower), np.where(outside, np.inf, upper)
        below, above = x - lower, upper - x
        central = np.minimum(below, above) > h
        inward = np.where(above >= below, 1.0, -1.0) * np.minimum(h, np.maximum(below, above) / 3)
        self.neighbours: Any = np.clip(x + np.where(central, [h, -h], [inward, 2 * inward]), lower, upper)
        a, b = self.neighbours - x
        self.movable = (a != 0) & (b != 0) & (a != b)
        with np.errstate(all="ignore"):
            self.curvature = np.where(self.movable, [1 / (a - b) / a, 1 / (b - a) / b], 0.0)
        self.slope = -self.curvature * [b, a]


def _largest(columns: Any, values: Vector, size: int) -> Vector:
    """The largest value in each column; NaN if it has one."""
    largest = np.zeros(size)
    np.maximum.at(largest, columns, values)
    return largest


def stack_columns(column: Callable[[int], Vector], shape: tuple[int, int]) -> sp.csc_array:
    """A sparse matrix from its columns, of which only one is dense at a time."""
    rows, values = [], []
    for j in range(shape[1]):
        dense = column(j)
        rows.append(dense.nonzero()[0])
        values.append(dense[rows[-1]])
    indptr = np.cumsum([0, *map(len, rows)])
    return sp.csc_array((np.concatenate(values), np.concatenate(rows), indptr), shape=shape)


def group_columns(pattern: sp.csc_array) -> list[Any]:
    """The positions of each group's entries, by the greedy rule of Curtis, Powell and Reid (1974)."""
    # Bit k of taken[i] says that group k has an entry in row i.
    taken, groups = [0] * pattern.shape[0], []
    indptr, indices = pattern.indptr.tolist(), pattern.indices.tolist()
    for j in range(pattern.shape[1]):
        rows, used = indices[indptr[j] : indptr[j + 1]], 0
        for row in rows:
            used |= taken[row]
        lowest_free = ~used & (used + 1)
        for row in rows:
            taken[row] |= lowest_free
        groups.append(lowest_free.bit_length() - 1)
    of_entry = np.repeat(groups, np.diff(pattern.indptr))
    order = np.argsort(of_entry, kind="stable")
    return np.split(order, np.diff(of_entry[order]).nonzero()[0] + 1) if order.size else []


def _as_pattern(sparsity: Any, shape: tuple[int, int]) -> sp.csc_array:
    """An entry that a sparse matrix stores counts even if it is zero."""
    pattern = sound_copy("jacobian_sparsity", sparsity)
    if pattern.shape != shape:
        raise InputError(f"jacobian_sparsity has shape {pattern.shape}, not {shape}")
    return pattern
