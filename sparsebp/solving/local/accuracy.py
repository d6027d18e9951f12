"""The Kuhn-Tucker test for functions whose derivatives are inexact: differences, or single precision.

A point passes if it would pass for some derivatives and row values within the measured error of those that we
have. The errors are measured afresh at that point, with difference steps tuned there, so a slope that is 0
only because its step was too short or too long proves nothing. Derivatives that are all given, and in
double precision, get that allowance only once the method can get no further: in an objective of size 1e10,
rounding alone exceeds the tolerance.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sparsebp.base.arrays import Mask, Vector
from sparsebp.checks.optimality import audit_linearised
from sparsebp.checks.tolerances import DERIVATIVE_MARGIN, LEAST_ACCURACY
from sparsebp.linalg.state import Breakdown
from sparsebp.methods.driver import Iterate
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.model.functions.calls import Functions, NotFinite
from sparsebp.model.functions.differences import Differences, StackedJacobian
from sparsebp.model.functions.noise import Noise, measure_noise
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Result, Status
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm
from sparsebp.solving.local.descent import Resumable
from sparsebp.solving.local.evidence import is_kuhn_tucker
from sparsebp.solving.local.kinks import vanishing_subgradient

# The k-th measurement is due once the error has not fallen to this share in k times this many iterations.
_PROGRESS, _PATIENCE = 0.5, 8
# It is due after this many, if the objective changes by less than its noise or this share of 1 + |f|.
_SHORT_PATIENCE, _STANDSTILL, _STANDSTILL_AT_KINKS = 2, 1e-10, 1e-8
# The solve ends after this many measurements in a row with the same objective, below this violation.
_MOST_FRUITLESS, _NEARLY_FEASIBLE = 15, 1e-4
# One in so many of those also looks for a kink, with dense algebra on at most this many rows and columns.
_SAMPLING_PERIOD, _MOST_SAMPLED = 4, 100
# There a bound or row is active within this relative distance.
_ACTIVE = 1e-6


class _Errors(NamedTuple):
    """The noise of f and of the rows, and the error of each reduced cost."""

    objective: Noise
    rows: Noise
    costs: Vector
    kinks: Mask
    rows_have_kinks: bool
    single: bool


class InexactTest:
    """Sees each iterate. It also tunes the differences, and tells the line searches the noise."""

    def __init__(self, model: NonlinearStandardForm, tol: float) -> None:
        self._model, self._functions, self._tol = model, model.functions, tol
        self._differenced = _differenced(self._functions)
        for _, differences in self._differenced:
            differences.wants_tuning = True
        self._errors: _Errors | None = None
        self._latest: AuditedIterate | None = None
        self._confirmed: AuditedIterate | None = None
        # True once the derivatives are known to be given and in double precision.
        self._exact = self._functions.is_compiled
        # Whether a kink was met; whether the latest test sampled around one; the tolerance that it allowed.
        self._kinked, self._sampled, self._reached = False, False, tol
        # The least error so far, and the objective at the last measurement.
        self._record, self._measured_objective = np.inf, np.inf
        self._idle = self._measurements = self._fruitless = 0

    def passes(self, iterate: AuditedIterate) -> bool:
        if iterate is self._confirmed:
            return True
        plain, self._reached, self._sampled = is_kuhn_tucker(iterate, self._tol), self._tol, False
        if self._exact or (plain and not self._differenced):
            self._latest = iterate
            return plain
        stalled = self._stalls(iterate)
        if self._errors is None and self._differenced:
            with suppress(NotFinite):
                self._errors = self._measure(iterate, tune=False)
        if plain or stalled or self._passes_within_errors(iterate, iterate.point._linearised):
            moved = abs(iterate.objective - self._measured_objective) > self._standstill(iterate)
            # Far from feasibility the objective is no measure of progress.
            moved |= iterate.primal > _NEARLY_FEASIBLE
            self._measured_objective, self._fruitless = iterate.objective, 0 if moved else self._fruitless + 1
            if self._confirms(iterate, sample=self._fruitless % _SAMPLING_PERIOD == 1):
                return True
            if self._fruitless > _MOST_FRUITLESS:
                raise Breakdown("the functions are too noisy, or not smooth enough, for further progress")
        self._share_noise(iterate)
        return False

    def watch(self, method: Resumable) -> Resumable:
        return _Watched(method, self)

    def last_resort(self) -> AuditedIterate | None:
        """The latest iterate, if it passes on a closer look."""
        if self._latest and self._confirms(self._latest, sample=True, at_a_stall=True):
            self._confirmed = self._latest
            return self._latest
        return None

    def annotate(self, result: Result) -> Result:
        if result.status == Status.OPTIMAL and self._reached > self._tol:
            single = self._errors is not None and self._errors.single
            cause = (
                "finite differences" if self._differenced else "single precision" if single else "rounding"
            )
            cause = "gradients sampled around a kink or a stall" if self._sampled else cause
            remark = (
                f"with {cause}, the derivatives allow a tolerance of {self._reached:.0e}, not {self._tol:g}"
            )
            result.tol, result.warnings = self._reached, (*result.warnings, remark)
            result.message = (
                f"the point passes the optimality test within the error of the derivatives; {remark}"
            )
        return result

    def _stalls(self, iterate: AuditedIterate) -> bool:
        before, self._latest = self._latest, iterate
        self._idle += 1
        if iterate.error < _PROGRESS * self._record:
            self._record, self._idle = iterate.error, 0
        still = before is not None and abs(before.objective - iterate.objective) <= self._standstill(iterate)
        return self._idle >= (_SHORT_PATIENCE if still else _PATIENCE * (1 + self._measurements))

    def _standstill(self, iterate: AuditedIterate) -> float:
        share = _STANDSTILL_AT_KINKS if self._kinked else _STANDSTILL
        return max(self._value_noise(iterate), share * (1 + abs(iterate.objective)))

    def _confirms(self, iterate: AuditedIterate, sample: bool, at_a_stall: bool = False) -> bool:
        """The test with errors and derivatives measured afresh; with `sample`, also that at a kink."""
        self._idle, self._measurements = 0, self._measurements + 1
        with suppress(NotFinite):
            errors = self._measure(iterate)
            self._exact = not (self._differenced or errors.single or at_a_stall)
            if self._exact:
                self._model.value_noise = self._model.residual_noise = 0.0
                return False
            self._errors, lp = errors, self._functions.linearised(iterate.x)
            return self._passes_within_errors(iterate, lp) or (
                sample and self._passes_at_kink(iterate, lp, errors)
            )
        return False

    def _measure(self, iterate: AuditedIterate, tune: bool = True) -> _Errors:
        functions, problem, x, y = self._functions, self._functions.problem, iterate.x, iterate.u
        costs, kinks, given = np.zeros(x.size), np.zeros(x.size, bool), y.copy()
        objective, rows_have_kinks = None, False
        for rows, differences in self._differenced:
            errors, own_kinks = differences.tune(x) if tune else differences.accuracy
            weights = np.ones(1) if rows is None else np.abs(y[rows])
            assert differences.noise is not None
            if tune and own_kinks.any() and not differences.noise.single.any():
                differences.avoid_kinks()
                self._kinked = True
            costs, kinks = costs + errors.T @ weights, kinks | own_kinks
            if rows is None:
                objective = differences.noise
            else:
                given[rows], rows_have_kinks = 0, rows_have_kinks or bool(own_kinks.any())

        def noise(function: Callable[[Vector], Any]) -> Noise:
            return measure_noise(function, x, problem.lower, problem.upper)

        derivatives: list[Callable[[Vector], Vector]] = [functions.gradient] * (problem.gradient is not None)
        derivatives += [lambda point: functions.jacobian(point).tdot(given)] * bool(given.any())
        found = [noise(derivative) for derivative in derivatives]
        costs += sum(one.level for one in found)
        values = objective or noise(functions.objective), noise(functions.constraints)
        return _Errors(
            *values, costs, kinks, rows_have_kinks, any(one.single.any() for one in (*found, *values))
        )

    def _value_noise(self, iterate: AuditedIterate) -> float:
        """That of the Lagrangian, for a step that removes a row's noise changes f by its multiplier."""
        if (errors := self._errors) is None:
            return 0.0
        return float(errors.objective.at([iterate.objective])[0] + np.abs(iterate.u) @ errors.rows.level)

    def _share_noise(self, iterate: AuditedIterate) -> None:
        if (errors := self._errors) is not None:
            model = self._model
            # BFGS learns of a kink only from a step that crosses it, and so may rise a little.
            rise = self._kinked * _STANDSTILL * (1 + abs(iterate.objective))
            model.value_noise = model.objective_scale * (2 * self._value_noise(iterate) + rise)
            model.residual_noise = max(
                model.objective_scale * errors.costs[~errors.kinks].max(initial=0.0),
                (model.row_scales * errors.rows.level).max(initial=0.0),
            )

    def _passes_within_errors(self, iterate: AuditedIterate, lp: Minimisation) -> bool:
        if (errors := self._errors) is None or errors.kinks.any():
            return False
        # The method's own gap, where it shows.
        own_gap = iterate.gap if iterate.gap > iterate.audit.gap else 0.0
        tol = max(self._tol, self._value_noise(iterate) / (1 + abs(iterate.objective)))
        return own_gap <= tol and self._passes_nearby(iterate, lp, iterate.u, errors.costs, tol)

    def _passes_nearby(
        self, iterate: AuditedIterate, lp: Minimisation, y: Vector, costs: Vector, gap: float
    ) -> bool:
        """The test, after moving each reduced cost towards 0 and each row onto a bound by their errors."""
        assert self._errors is not None
        x, values, allowed = iterate.x, iterate.audit.activities, DERIVATIVE_MARGIN * costs
        for side in (lp.row_lower, lp.row_upper):
            values = np.where(
                np.abs(values - side) <= DERIVATIVE_MARGIN * self._errors.rows.level, side, values
            )
        nearby = replace(lp, c=lp.c - np.clip(lp.c - lp.A.tdot(y), -allowed, allowed))
        audit = audit_linearised(nearby, x, y, self._tol, iterate.objective, values)
        # A slope's error counts over the distance that x has come, for x itself may be mostly an offset.
        distances = np.minimum(np.abs(x), 1 + np.abs(x - self._functions.problem.x0))
        if self._differenced:
            distances = np.maximum(distances, np.min([one.units for _, one in self._differenced], axis=0))
        self._reached = max(gap, float(allowed @ distances) / (1 + abs(iterate.objective)), iterate.primal)
        return (
            audit.gap <= gap
            and replace(audit, gaps=0 * audit.gaps).is_optimal(self._tol)
            and self._reached <= max(LEAST_ACCURACY, self._tol)
        )

    def _passes_at_kink(self, iterate: AuditedIterate, lp: Minimisation, errors: _Errors) -> bool:
        """The test with a subgradient of the Lagrangian, and multipliers that are fitted to it."""
        functions, x, y, values = self._functions, iterate.x, iterate.u, iterate.audit.activities
        if not self._differenced or max(x.size, y.size) > _MOST_SAMPLED:
            return False
        size = np.maximum(1.0, np.abs(x))
        held = np.minimum(x - lp.lower, lp.upper - x) <= _ACTIVE * size
        active = np.minimum(values - lp.row_lower, lp.row_upper - values) <= _ACTIVE * (1 + np.abs(values))
        # A row with a kink has no normal, so it keeps its multiplier.
        active &= not errors.rows_have_kinks
        normals = (lp.A.as_scipy().toarray() * size)[active][:, ~held]
        rank = np.linalg.matrix_rank(normals) if normals.size else 0
        tangents = np.eye(x.size)[:, ~held] @ np.linalg.svd(normals)[2][rank:].T

        def lagrangian(point: Vector) -> float:
            return functions.objective(point) - float(y @ functions.constraints(point))

        found = vanishing_subgradient(lagrangian, x, lp.lower, lp.upper, tangents)
        if found is None:
            return False
        fitted = y.copy()
        fitted[active] += np.linalg.lstsq(normals.T, (found.slopes * size)[~held], rcond=None)[0]
        gap = max(self._tol, (found.value_error + float(found.errors @ size)) / (1 + abs(iterate.objective)))
        self._sampled, lp = True, replace(lp, c=found.slopes + lp.A.tdot(y))
        return self._passes_nearby(iterate, lp, lp.signed(fitted), found.errors, gap)


class _Watched:
    """A method that may break down only because it has reached the noise. It then repeats its iterate."""

    def __init__(self, method: Resumable, test: InexactTest) -> None:
        self._method, self._test = method, test

    def __getattr__(self, name: str) -> Any:
        return getattr(self._method, name)

    def advance(self) -> Iterate:
        try:
            return self._method.advance()
        except Breakdown:
            if (latest := self._test.last_resort()) is None:
                raise
            return latest


def _differenced(functions: Functions) -> list[tuple[slice | None, Differences]]:
    """Each derivative that comes from differences, with its rows; None stands for the objective."""
    problem, start = functions.problem, 0
    found: list[tuple[slice | None, Differences]] = []
    if problem.gradient is None:
        found.append((None, functions.gradient_differences))
    if functions.rows and problem.jacobian is None:
        found.append((slice(None), functions.jacobian_differences))
    for jacobian, rows in problem.jacobian.blocks if isinstance(problem.jacobian, StackedJacobian) else ():
        if isinstance(jacobian, Differences):
            found.append((slice(start, start + rows), jacobian))
        start += rows
    return found
