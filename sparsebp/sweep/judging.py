"""Whether an answer counts. The rule is the same for every solver."""

import math

from sparsebp.sweep.instances import ACCEPTED_ERROR, VERDICTS, relative_error
from sparsebp.sweep.jobs import Expected, Reply


def judge(expected: Expected, status: str, objective: float, checked: bool | None = None) -> Reply:
    """Where no answer is known, a verdict that `check` does not reject counts, and the note says so."""
    error = relative_error(objective, expected.objective) if status == "optimal" else math.nan
    if status not in VERDICTS:
        return {"solved": False, "wrong": False, "error": error, "note": ""}
    allowed = {"": VERDICTS, "no_optimum": ("infeasible", "unbounded")}.get(
        expected.status, (expected.status,)
    )
    wrong = status not in allowed or error > ACCEPTED_ERROR or checked is False
    known = not math.isnan(error) if status == "optimal" else bool(expected.status)
    note = (
        "WRONG: check rejects it" if checked is False else "WRONG" if wrong else "" if known else "unchecked"
    )
    return {"solved": not wrong, "wrong": wrong, "error": error, "note": note}


def judge_nonlinear(
    expected: Expected, objective: float, checked: bool | None, as_good: bool, ours: bool
) -> Reply:
    """Any Kuhn-Tucker point is a solution. Ipopt is not wrong to fail our test, which it never promised."""
    note = ""
    if checked is False:
        note = "WRONG: check rejects it" if ours else "fails our test"
    elif checked and not as_good and not math.isnan(expected.objective):
        note = "worse than expected"
    return {
        "solved": bool(checked),
        "wrong": ours and checked is False,
        "as_good": bool(checked and as_good),
        "error": relative_error(objective, expected.objective),
        "note": note,
    }
