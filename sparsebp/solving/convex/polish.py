"""From an optimum within the tolerance to one on the optimal face, after Mehrotra and Ye (1993)."""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import Breakdown, OutOfTime
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.linear import Standardisation
from sparsebp.solving.answer import Answer, audited
from sparsebp.solving.context import SolveContext

# One solve reaches the face; the others remove its rounding error.
_ROUNDS = 3
# Beside a QP's own curvature, the metric is only there to make the system regular.
_PROXIMAL = 1e-8
# Columns move in proportion to their distance from a bound. This floor keeps the Gram matrix regular.
_LEAST_DISTANCE = 1e-4
# An error below this is rounding, and so no worse than any other.
_EXACT = 1e-14


def polish(lp: Minimisation, answer: Answer, context: SolveContext) -> Answer:
    """The polished answer if the audit finds it no worse, and otherwise `answer`."""
    form = Standardisation(lp)
    try:
        better = audited(lp, *form.restore(*_onto_face(form, answer, context)), context.tol)
    except (Breakdown, OutOfTime, KeyboardInterrupt):
        return answer
    better.status = answer.status
    accepted = better.audit.is_optimal(context.tol) and _error(better) <= max(_error(answer), _EXACT)
    context.say("Polished" if accepted else "Polishing gave no better point")
    return better if accepted else answer


def _onto_face(form: Standardisation, answer: Answer, context: SolveContext) -> tuple[Vector, Vector]:
    """Put a column at its bound if z exceeds the distance. Then solve Ax = b, and z = 0 for the others."""
    model, (x, u) = form.model, form.carry(answer.x, answer.y)
    z = model.evaluate(x)[1] - model.A.tdot(u)
    bound = np.where(z > 0, model.lower, model.upper)
    basic = np.abs(x - bound) >= np.abs(z)
    x = np.where(basic, x, bound)
    H = None if model.H is None else model.H.selected(basic, rows_too=True)
    gram = Gram(model.A.selected(basic), context.algebra, H if H is not None and H.nnz else None)
    inverse = 1 / np.clip(np.minimum(x - model.lower, model.upper - x), _LEAST_DISTANCE, 1.0)
    gram.factor(model.curved(inverse if model.diagonal is None else _PROXIMAL * inverse)[basic])
    for _ in range(_ROUNDS):
        z = model.evaluate(x)[1] - model.A.tdot(u)
        dx, du = gram.solve(-z[basic], model.b - model.A.dot(x))
        x[basic] += dx
        u += du
    u[form.slacks[basic[basic.size - form.slacks.size :]]] = 0
    return x, u


def _error(answer: Answer) -> float:
    return max(answer.audit.primal_residual, answer.audit.dual_residual, answer.audit.gap)
