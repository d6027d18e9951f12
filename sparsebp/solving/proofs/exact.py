"""`exact=True`: the answer of an LP, proved in rational arithmetic.

The basis of crossover is checked with no tolerance. If it fails, iterative refinement mends it, and exact
pivots do what that leaves. The exact verdict replaces the one from floating point, status included.
"""

from dataclasses import replace
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.certificates import crossed_bound
from sparsebp.linalg.state import OutOfTime
from sparsebp.model.basis import BASIC, LOWER, UPPER
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Exact, Status
from sparsebp.solving.answer import Answer, audited
from sparsebp.solving.context import SolveContext, status_after
from sparsebp.vertex.exact.refinement import refined
from sparsebp.vertex.exact.simplex import ExactSimplex, Verdict, decimals
from sparsebp.vertex.form import SimplexForm

# Each round gains about nine digits, and one mostly does. After this many it is no longer converging.
_MOST_REFINEMENTS = 8
_VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def prove(lp: Minimisation, answer: Answer, context: SolveContext) -> tuple[Answer, Exact | None]:
    """The exact answer and its rounding. Without a proof `answer` stands, and a warning says why."""
    if crossed_bound(lp) is not None:
        return answer, Exact(ray=(Fraction(0),) * lp.A.rows)
    cause = f"the solve ended as {answer.status}"
    if answer.status in _VERDICTS or context.stalled(answer.status):
        try:
            simplex = ExactSimplex(lp, context.algebra.check_time)
            verdict = _mended(lp, simplex, answer, context)
            if verdict.status in _VERDICTS:
                return _adopted(lp, simplex, verdict, answer, context)
            cause = "the last basis failed its check"
        except (OutOfTime, KeyboardInterrupt) as stop:
            cause = (
                "it was interrupted"
                if status_after(stop) == Status.INTERRUPTED
                else "the time limit was reached"
            )
        except (MemoryError, OverflowError):
            cause = "its numbers are too large to hold"
    context.warnings.append(f"there is no exact proof, since {cause}")
    return answer, None


def _mended(lp: Minimisation, simplex: ExactSimplex, answer: Answer, context: SolveContext) -> Verdict:
    context.algebra.check_time()
    slack_basis = np.repeat(np.array([LOWER, BASIC], np.int32), (lp.A.columns, lp.A.rows))
    simplex.load(slack_basis if answer.basis is None else answer.basis)
    form, culprit = None, None
    for _ in range(_MOST_REFINEMENTS):
        if simplex.is_optimal():
            return Verdict(Status.OPTIMAL)
        context.say("Exact: the basis is not optimal; refining it")
        form = form or SimplexForm(lp, context.algebra.check_time)
        before = form.tableau.pivots
        claim, states, culprit = refined(form, simplex)
        context.pivots += form.tableau.pivots - before
        if np.array_equal(states, simplex.states):
            break
        simplex.load(states)
        if claim != Status.OPTIMAL:
            break
    try:
        return simplex.run(culprit)
    finally:
        context.pivots += simplex.pivots


def _adopted(
    lp: Minimisation, simplex: ExactSimplex, verdict: Verdict, answer: Answer, context: SolveContext
) -> tuple[Answer, Exact]:
    n, status, sense = lp.A.columns, verdict.status, int(context.sense)
    x = _fractions(simplex.x.values[:n], simplex.x.scale) if status != Status.INFEASIBLE else None
    if verdict.ray is None:
        total = (
            simplex.cost[:n] @ np.array(simplex.x.values[:n], object)
            + decimals(np.array([lp.offset]))[0] * simplex.x.scale
        )
        (objective,) = _fractions([total], sense * simplex.x.scale)
        duals = _fractions(simplex.z.values[n:], sense * simplex.z.scale)
        exact = Exact(objective=objective, x=x, row_duals=duals)
    else:
        ray = verdict.ray.values[: n if x is not None else None]
        exact = Exact(x=x, ray=_fractions(ray, max(map(abs, ray))))
    y = np.zeros(lp.A.rows) if exact.row_duals is None else sense * _rounded(exact.row_duals) + 0.0
    proved = replace(audited(lp, answer.x if x is None else _rounded(x), y, context.tol), pivoted=True)
    if exact.objective is None:
        proved = proved.proving(status, _rounded(exact.ray or ()))
    else:
        proved.status, proved.basis = status, simplex.states
        proved.audit.objective = sense * float(exact.objective)
        proved.audit.reduced_costs[simplex.states[:n] == BASIC] = 0
        # A fixed variable is at the bound that the sign of its reduced cost picks.
        for j in np.flatnonzero((simplex.states != BASIC) & simplex.has_lower & simplex.has_upper).tolist():
            if simplex.z.values[j]:
                simplex.states[j] = UPPER if simplex.z.values[j] < 0 else LOWER
    if answer.status in _VERDICTS and answer.status != status:
        context.warnings.append(
            f"within the tolerances the model is {answer.status}, but exactly it is {status}"
        )
    context.say(f"Exact: proved {status}, with {simplex.pivots} pivots in rational arithmetic")
    return proved, exact


@Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` takes a `Rational` as it is, where it would reduce two integers by a far slower gcd."""

    numerator: int
    denominator: int


def _fractions(values: list[Any], scale: Any) -> tuple[Fraction, ...]:
    known: dict[Any, Fraction] = {}
    for value in set(values):
        quotient = value / scale
        known[value] = Fraction(_LowestTerms(int(quotient.numerator), int(quotient.denominator)))  # type: ignore[call-overload]
    return tuple(map(known.__getitem__, values))


def _rounded(fractions: tuple[Fraction, ...]) -> Vector:
    return np.array([entry.numerator / entry.denominator for entry in fractions], float)
