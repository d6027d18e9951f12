"""Crossover as a stage of a solve: from an interior point to an audited vertex or a proof.

It works on the model that it is given, after postsolve, so presolve need not carry a basis. As everywhere,
the status comes from the checks on that model and not from the simplex method's own tolerances.
"""

from dataclasses import replace

from sparsebp.linalg.state import OutOfTime
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.solving.answer import Answer
from sparsebp.solving.context import SolveContext, status_after
from sparsebp.solving.convex.pivoting import Pivoting


def cross_over(lp: Minimisation, interior: Answer, context: SolveContext) -> Answer:
    """A vertex or a proof. If crossover fails or is cut short, `interior` stands."""
    pivoting = Pivoting(lp, context, feasible=interior.status == Status.OPTIMAL and interior.confirmed)
    try:
        pivoting.push(interior)
        vertex = pivoting.clean_up(until_clear=not interior.confirmed)
        clear = interior.confirmed or pivoting.is_clear()
    except MemoryError:
        vertex = None
    except (OutOfTime, KeyboardInterrupt) as stop:
        context.say("Crossover was cut short; the interior point stands")
        status = Status.OPTIMAL if interior.status == Status.OPTIMAL else status_after(stop)
        return interior.ending(status)
    finally:
        pivoting.close()
    if vertex is None or not _is_credible(vertex, interior, context.tol):
        context.say("Crossover found no basis that passes the test; the interior point stands")
        return interior
    agree = interior.status == vertex.status == Status.OPTIMAL and interior.agrees_with(vertex, context.tol)
    if (
        agree
        and clear
        and not (context.method.factors or context.options.crossover == "on" or context.options.exact)
    ):
        context.say("A basis confirms the optimum")
        return replace(interior, confirmed=True)
    return replace(finished(vertex, context), confirmed=clear or vertex.ray is not None)


def _is_credible(vertex: Answer, interior: Answer, tol: float) -> bool:
    """A value that the interior method did not reach must be confirmed, and owe nothing to rounding.

    A vertex at a bound like 1e15 can lie so far out that rounding moves it off a known value.
    """
    both_optimal = interior.status == vertex.status == Status.OPTIMAL
    lost = vertex.status == Status.OPTIMAL and vertex.is_lost_in_rounding(tol)
    if both_optimal and interior.agrees_with(vertex, tol):
        return interior.confirmed or not (lost and interior.is_lost_in_rounding(tol))
    blurred = abs(vertex.audit.objective - interior.audit.objective) <= vertex.audit.objective_rounding
    return vertex.confirmed and not lost and not (both_optimal and interior.confirmed and blurred)


def finished(vertex: Answer, context: SolveContext) -> Answer:
    context.say(f"Status {vertex.status}, finished by crossover after {context.pivots} pivots")
    return vertex
