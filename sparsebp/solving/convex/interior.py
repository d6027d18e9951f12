"""One run of an interior method on the standard form of an LP or a convex QP."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from sparsebp.methods.driver import Iterate, Method, drive
from sparsebp.methods.linear.dikin import Dikin
from sparsebp.methods.linear.first_order.pdhg import Pdhg
from sparsebp.methods.linear.newton import Newton
from sparsebp.methods.linear.primal_dual import PrimalDual
from sparsebp.methods.linear.sifting.base import may_sift
from sparsebp.methods.linear.sifting.columns import ColumnSifting, is_wide
from sparsebp.methods.linear.sifting.rows import RowSifting, is_tall
from sparsebp.methods.linear.stable import Stable, suits_euler
from sparsebp.methods.linear.stable_flow import StableFlow
from sparsebp.methods.transforms import Transform
from sparsebp.model.options import Options
from sparsebp.model.result import Status
from sparsebp.reductions.standard.linear import StandardForm
from sparsebp.solving.answer import Answer, origin
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.postsolve import Postsolve

# Sees each iterate. An answer that it returns ends the run.
Judge = Callable[[Iterate], Answer | None]


def run_method(postsolve: Postsolve, judge: Judge, tol: float) -> Answer:
    """Run the chosen method until `judge` is content, or else return the best point seen."""
    context = postsolve.context
    verdicts: list[Answer] = []

    def status_of(point: Iterate) -> Status | None:
        if answer := judge(point):
            verdicts.append(answer)
        return answer.status if answer else None

    method = method_for(postsolve.form.model, context, tol)
    report = partial(context.report, locate=postsolve.restore)
    outcome = drive(method, status_of, report, context.iterations_left)
    if verdicts:
        return verdicts[0]
    best = postsolve(outcome.best.x, outcome.best.u) if outcome.best else origin(postsolve.lp, tol)
    return best.ending(outcome.status, outcome.cause)


def method_for(model: StandardForm, context: SolveContext, tol: float) -> Method:
    options, algebra = context.options, context.algebra
    transform = options.transform or "exponential"
    method: Method
    if options.method == "stable" and _follows_integrals(model, options):
        context.begin_method("integrals")
        return StableFlow(model, algebra, tol, transform, options.tau)
    context.begin_method()
    if options.method == "newton":
        method = Newton(model, algebra, replace(options, tol=tol))
    elif options.method == "stable":
        method = Stable(model, algebra, tol, transform, options.tau)
    elif (
        options.method == "primal-dual"
        and not algebra.plans
        and may_sift(model)
        and (is_wide(model) or is_tall(model))
    ):
        method = (ColumnSifting if is_wide(model) else RowSifting)(model, algebra, tol, context.say)
    elif options.method == "pdhg":
        method = Pdhg(model, algebra, tol)
    else:
        method = (Dikin if options.method == "dikin" else PrimalDual)(model, algebra, tol)
    context.converges_linearly |= method.patience == math.inf
    return method


def _follows_integrals(model: StandardForm, options: Options) -> bool:
    """By default, wherever Euler's steps cannot grow. On a QP they are implicit in Q, and bear a fixed τ."""
    if options.integrator in ("euler", "integrals"):
        return options.integrator == "integrals"
    fixed_tau = options.tau is not None and model.diagonal is None
    return fixed_tau or not suits_euler(Transform(options.transform or "exponential"))
