"""The path of an LP, from the user's problem to the result."""

from sparsebp.model.certificates import crossed_bound
from sparsebp.model.problem import Problem, minimisation
from sparsebp.model.result import Result
from sparsebp.solving.ranges import report_ranges
from sparsebp.solving.run import Run
from sparsebp.solving.verdict import decide


def solve_linear(problem: Problem, run: Run) -> Result:
    lp = minimisation(problem)
    run.sense = -1.0 if problem.maximize else 1.0
    run.say(f"Model: {lp.describe()}")
    report_ranges(lp, run)
    answer = decide(lp, run)
    if (crossed := crossed_bound(lp)) is not None:
        name = [*problem.row_names, *problem.column_names][crossed]
        answer.cause = f"the lower bound of {name} is above its upper bound"
    if run.options.explain:
        from sparsebp.solving.explain import explain

        run.explanation = explain(problem, lp, answer, run)
    return run.result(answer.status, answer.cause, answer.x, answer.y, answer.audit, answer.ray)
