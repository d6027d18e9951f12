"""The tests of a problem's kind that come before the choice of a path, and so load none of the paths."""

import math

from sparsebp.base.errors import InputError
from sparsebp.checks.certificates import crossed_bound
from sparsebp.checks.rounded_data import uncrossed, units
from sparsebp.linalg.convexity import is_convex
from sparsebp.linalg.state import OutOfTime
from sparsebp.model.options import Options
from sparsebp.model.problem import Minimisation, Problem, minimisation
from sparsebp.solving.context import SolveContext


def is_nonconvex(lp: Minimisation, context: SolveContext) -> bool:
    """False too if the bounds cross beyond rounding, where convexity does not matter."""
    if lp.Q is None:
        return False
    if not context.method.nonlinear:
        raise InputError(
            f"{context.options.method} solves linear programs only; stable and primal-dual take a QP"
        )
    try:
        mended = lp if crossed_bound(lp) is None else lp.with_sides(*uncrossed(*lp.sides(), units(lp)))
        return crossed_bound(mended) is None and not is_convex(lp, context.algebra)
    except (OutOfTime, KeyboardInterrupt):
        # Nothing may be called optimal now. The next look at the clock, or at Ctrl-C, ends the solve.
        context.algebra.deadline = -math.inf
        return False


def require_linear_for_crossover(algebraic: Problem | None, options: Options) -> None:
    """`algebraic` is the problem as an LP or QP, or None if it is neither."""
    if options.crossover != "on" and not options.exact:
        return
    subject = "exact" if options.exact else "crossover"
    if algebraic is None or (not algebraic.is_linear and minimisation(algebraic).Q is not None):
        kind = "a nonlinear or conic" if algebraic is None else "a quadratic"
        raise InputError(f"{subject} needs a linear program: the optimum of {kind} one need not be a vertex")
    if options.needs_functions:
        raise InputError(f"{subject} does not follow step, slack_free, or an alpha for each variable")
