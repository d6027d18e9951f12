"""The second-order test at a Kuhn-Tucker point, and the step away from a saddle, a maximum or a plateau.

Variables at strongly active bounds, whose multipliers are clearly not 0, are held fixed. The others may
move, those on a bound only inward. A direction of negative curvature, or of distant descent,
counts only once it has led to a feasible point whose objective is lower by more than the error of the
Kuhn-Tucker point.
"""

from dataclasses import dataclass

import numpy as np

from sparsebp.base.arrays import Mask, Vector
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.nonlinear.common.hessian import zeros_on_pattern
from sparsebp.methods.nonlinear.common.line_search import backtrack
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.methods.nonlinear.second_order.distant_descent import newton_direction
from sparsebp.methods.nonlinear.second_order.reduced_hessian import ReducedHessian, curvature_units
from sparsebp.model.functions.calls import NotFinite
from sparsebp.reductions.standard.nonlinear import BOUND_PUSH, Point

# At a weakly active bound, the scaled multiplier and distance are both near the root of the gap.
# A multiplier is clear when it is this many times that.
_CLEAR = 100.0
# A step stays this share of the way to the first bound, for the methods need an interior point.
_TO_BOUND = 0.9
# Where no bound is near, a step moves a column by up to this many times its size.
_REACH_QUADRATIC, _REACH = 1e6, 1.0
# The step is cut by this factor, and tried this often, until the functions confirm the decrease.
_BACKTRACK, _TRIALS = 0.25, 12
# A distant point counts if it is lower by this many times the tolerance. The first trial aims at the second.
_DISTANT_DECREASE, _DISTANT_AIM = 30.0, 100.0
# Its step then grows by this factor, at most this often, while the objective falls.
_EXPANSION, _MOST_EXPANSIONS = 4.0, 12
# Gauss-Newton steps after each, to bring the relative residual of the rows down to this.
_CORRECTIONS, _RESIDUAL = 8, 1e-10
# A change below this share of a sum's terms may be rounding error.
_ROUNDING = 1e-12


@dataclass
class Escape:
    """A feasible point that is lower by `decrease`, with the multipliers of the point that was left."""

    point: Point
    u: Vector
    decrease: float
    exceeds_tolerance: bool

    def interior_point(self, mu: float) -> Point:
        """The point moved off its bounds, each at a cost to the objective of at most about μ."""
        point, model = self.point, self.point.model
        slope = np.abs(point.gradient - point.A.tdot(self.u))
        room = BOUND_PUSH * np.minimum(np.maximum(1.0, np.abs(point.x)), model.upper - model.lower)
        room = np.minimum(room * min(1.0, np.sqrt(mu / self.decrease)), mu / slope)
        room = np.maximum(room, np.minimum(_ROUNDING * np.abs(point.x), (model.upper - model.lower) / 4))
        try:
            return model.at(np.clip(point.x, model.lower + room, model.upper - room)).with_derivatives()
        except NotFinite:
            return model.at(point.x.copy())


def find_escape(
    reached: AuditedIterate, gram: VaryingGram, tol: float, quadratic: bool, with_hessian: bool
) -> Escape | None:
    """None if no lower point was found. `quadratic` says that the problem is a QP."""
    try:
        test = _SecondOrderTest(reached, gram, tol, quadratic, with_hessian)
        return test.along_curvature() or test.far_away()
    except NotFinite:
        # Without a finite Hessian there is nothing to test.
        return None


def _with_true_slacks(point: Point) -> Point:
    """The audit sees only x, so the slacks of an optimal point may still be far from their rows' values."""
    model, x = point.model, point.x.copy()
    if not point.g[model.slack_rows].any():
        return point
    x[model.variables :] -= point.g[model.slack_rows]
    return model.at(np.clip(x, model.lower, model.upper))


class _SecondOrderTest:
    def __init__(
        self, reached: AuditedIterate, gram: VaryingGram, tol: float, quadratic: bool, with_hessian: bool
    ) -> None:
        self._point = point = _with_true_slacks(reached.point)
        model, self._gram, self._quadratic = point.model, gram, quadratic
        self._u = reached.u * model.objective_scale / model.row_scales
        self._z = point.gradient - point.A.tdot(self._u)
        self._H = model.hessian(point, self._u) if with_hessian else None
        self._below, self._above = np.maximum(point.x - model.lower, 0), np.maximum(model.upper - point.x, 0)
        size = model.objective_scale + abs(point.f)
        # The least decrease that counts. In a QP it may be below the tolerance, as the units may be small.
        self._tolerance = self._least = tol * size
        if quadratic and self._H is not None:
            terms = abs(point.f) + np.abs(point.x).dot(self._H.magnitudes().dot(np.abs(point.x)))
            error = max(_CLEAR * reached.audit.gap * size, _ROUNDING * terms, _ROUNDING * self._tolerance)
            self._least = min(self._least, error)

    def far_away(self) -> Escape | None:
        point, model = self._point, self._point.model
        if (
            d := newton_direction(point, self._u, self._H, self._gram, _DISTANT_AIM * self._tolerance)
        ) is None:
            return None
        best, least = None, _DISTANT_DECREASE * self._tolerance
        for _ in range(_MOST_EXPANSIONS):
            escape = self._confirm(np.clip(point.x + d, model.lower, model.upper))
            if escape is None or escape.decrease <= least:
                break
            best, least, d = escape, escape.decrease, _EXPANSION * d
        return best

    def along_curvature(self) -> Escape | None:
        if self._H is None:
            return None
        hessian = ReducedHessian(self._H, self._point.A, self._gram, self._quadratic)
        units = curvature_units(self._H, self._point.A, np.zeros(self._z.size, bool))
        if not units.any():
            return None
        noise = np.sqrt(_CLEAR * self._tolerance)
        distance = np.where(self._z > 0, self._below, self._above) / units
        held = np.abs(self._z) * units > np.maximum(_CLEAR * distance, noise)
        near = np.minimum(self._below, self._above) <= noise * units
        return hessian.search(held, near * np.where(self._below <= self._above, 1.0, -1.0), self._follow)

    def _follow(self, d: Vector) -> tuple[Escape | None, Mask]:
        """The escape along d, or else the columns that stand in its way."""
        assert self._H is not None
        curvature, slopes = -d.dot(self._H.dot(d)), self._z * d
        limits = _TO_BOUND * np.where(d > 0, self._above, self._below) / np.abs(d)
        limits[d == 0] = np.inf
        # The steps that gain four times the least decrease: by curvature alone, and against the slope.
        unopposed, slope = np.sqrt(8 * self._least / curvature), max(slopes.sum(), 0.0) / curvature
        needed = slope + np.hypot(slope, unopposed)
        if limits.min() < needed:
            blocked = (limits < unopposed) | (slopes * unopposed > self._least)
            return None, blocked if blocked.any() else limits < needed
        reach = (_REACH_QUADRATIC if self._quadratic else _REACH) / np.abs(
            d / (1 + np.abs(self._point.x))
        ).max()
        step = min(limits.min(), max(reach, needed))
        shortest = max(needed, step * _BACKTRACK ** (_TRIALS - 1))
        _, escape = backtrack(lambda t: self._confirm(self._point.x + t * d), step, shortest, _BACKTRACK)
        return escape, d == 0 if escape else slopes * unopposed > self._least

    def _confirm(self, x: Vector) -> Escape | None:
        old = self._point
        try:
            if (new := self._on_rows(x)) is None:
                return None
            # A decrease that the change in the residual explains does not count.
            decrease = old.f - new.f - np.abs(self._u).dot(np.abs(new.g - old.g))
            if decrease <= self._least:
                return None
            return Escape(new.with_derivatives(), self._u, decrease, decrease > self._tolerance)
        except NotFinite:
            return None

    def _on_rows(self, x: Vector) -> Point | None:
        """Back on the rows, by Gauss-Newton steps that leave the columns at their bounds alone."""
        model, old = self._point.model, self._point
        for _ in range(_CORRECTIONS):
            new = model.at(x)
            allowed = np.abs(old.g) + _RESIDUAL * (1 + new.A.magnitudes().dot(np.abs(x)))
            if (np.abs(new.g) <= allowed).all():
                return new
            room = np.clip(np.minimum(x - model.lower, model.upper - x), _ROUNDING, 1 + np.abs(x))
            self._gram.load(new.A, zeros_on_pattern(self._H))
            if not self._gram.factor(room**-2):
                return None
            x = np.clip(x + self._gram.solve(0 * x, new.g)[0], model.lower, model.upper)
        return None
