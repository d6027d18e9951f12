"""The answer of `sparsebp solve`, for people and for programs."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sparsebp.model.nonlinear import NonlinearProblem
    from sparsebp.model.problem import Problem
    from sparsebp.model.result import Result
    from sparsebp.peers.cross_check import CrossCheck

FORMAT_VERSION = 1
# A longer fraction would fill the screen.
_LONGEST_SHOWN = 200
_RESULT_KEYS = (
    *("status", "message", "objective", "method", "iterations", "primal_residual", "dual_residual"),
    *("gap", "tol", "analyses", "factorizations", "backend", "factor", "finished_by", "pivots"),
    "integrator",
)
_CODES = {"cholmod": "CHOLMOD", "sparsebp": "sparsebp", "superlu": "SuperLU", "mumps": "MUMPS"}
_READERS = {
    "highs": "its own reader",
    "sparsebp": "given sparsebp's arrays",
    "casadi": "from CasADi's wheel, on sparsebp's functions",
}


def as_json(
    problem: Problem | NonlinearProblem, result: Result, read_seconds: float, check: CrossCheck | None
) -> str:
    import json

    answer = {
        "format_version": FORMAT_VERSION,
        **{key: getattr(result, key) for key in _RESULT_KEYS},
        "seconds": _seconds(result, read_seconds),
        "model": _model(problem),
        "warnings": list(dict.fromkeys(problem.warnings + result.warnings)),
    }
    if result.explanation is not None:
        answer["explanation"] = asdict(result.explanation)
    if result.row_violations is not None:
        answer["row_violations"] = _violations(result)
    if "exact" in result.seconds:
        from sparsebp.formats.solution import exact_summary

        answer["exact"] = exact_summary(result)
    if check is not None:
        answer["cross_check"] = asdict(check)
    return json.dumps(_strict(answer), indent=2, allow_nan=False)


def as_text(
    problem: Problem | NonlinearProblem, result: Result, read_seconds: float, check: CrossCheck | None
) -> str:
    from sparsebp.model.result import NONCONVEX

    optimal = result.status == "optimal"
    seconds = _seconds(result, read_seconds)
    parts = ", ".join(f"{part} {seconds[part]:.3f}" for part in ("read", "presolve", "solve"))
    lines = {"Status": str(result.status)}
    if not optimal:
        lines["Reason"] = result.message
    if math.isfinite(result.objective):
        sense = "maximum" if problem.maximize else "minimum"
        convex = result.cone_duals is not None or (
            problem.algebraic() is not None and NONCONVEX not in result.warnings
        )
        found = sense if convex else f"Kuhn-Tucker point; a local {sense} was sought"
        remark = found if optimal else "best point seen, not optimal"
        lines["Objective"] = f"{result.objective:.12g} ({remark})"
        lines["Residuals"] = (
            f"primal {result.primal_residual:.1e}, dual {result.dual_residual:.1e}, gap {result.gap:.1e}"
        )
    if "exact" in result.seconds:
        lines["Exact"] = _proof(result)
    if result.row_violations is not None:
        moved = [f"{name} by {amount:.6g}" for name, amount in _violations(result).items()]
        lines["Relaxed"] = ("\n" + " " * 13).join(moved) or "no row"
    lines["Method"] = result.method
    if result.integrator is not None:
        lines["Integrator"] = result.integrator
    lines["Iterations"] = str(result.iterations)
    if result.finished_by == "crossover":
        pivots = f"{result.pivots} pivot{'' if result.pivots == 1 else 's'}"
        lines["Finished by"] = f"crossover, with {pivots} in {seconds['crossover']:.3f} s"
    lines["Factor"] = f"analyses {result.analyses}, factorizations {result.factorizations}"
    if (factor := result.factor) is not None and factor["code"] != "none":
        lines["Factor"] += f", by {' and '.join(_CODES[code] for code in factor['code'].split('+'))}"
        if "ranks" in factor:
            lines["Factor"] += f" with {factor['ranks']} rank{'' if factor['ranks'] == 1 else 's'}"
        else:
            lines["CHOLMOD"] = f"{factor['cholmod_share']:.1%} of the flops, through {result.backend}"
    lines["Seconds"] = f"{seconds['total']:.3f} ({parts})"
    if check is not None:
        lines["Cross-check"] = _describe(check)
    if result.explanation is not None and (matrices := problem.algebraic()) is not None:
        from sparsebp.cli.explanation import explanation_lines

        lines["Explanation"] = ("\n" + " " * 15).join(explanation_lines(matrices, result, result.explanation))
    return "\n".join(f"{label:<13}{text}" for label, text in lines.items())


def _violations(result: Result) -> dict[str, float]:
    """The rows that are violated, the largest first."""
    assert result.row_violations is not None
    rows = zip(result.row_names, result.row_violations.tolist(), strict=True)
    return dict(sorted((row for row in rows if row[1]), key=lambda row: -abs(row[1])))


def _proof(result: Result) -> str:
    from sparsebp.formats.solution import exact_summary

    if (summary := exact_summary(result)) is None:
        return "not proved"
    value = summary["objective"] or result.status
    if len(value) > _LONGEST_SHOWN:
        value = f"a fraction of {len(value)} characters, which --json and --solution give"
    return f"{value}, proved in {result.seconds['exact']:.3f} s"


def _model(problem: Problem | NonlinearProblem) -> dict[str, Any]:
    """A file's Jacobian has the same pattern at every point."""
    from sparsebp.model.functions.compiled import compiled_owner
    from sparsebp.model.problem import Problem, matrix_of

    rows, columns = shape = problem.row_lower.size, problem.lower.size
    if isinstance(problem, Problem):
        nonzeros = matrix_of(problem, "A").nnz
    else:
        compiled = compiled_owner(problem.jacobian, "jacobian", shape)
        nonzeros = compiled and compiled.sparse_jacobian(problem.x0).nnz
    return {"name": problem.name, "rows": rows, "columns": columns, "nonzeros": nonzeros}


def _describe(check: CrossCheck) -> str:
    if check.reader is None:
        return "not run"
    text = f"{check.solver} ({_READERS[check.reader]}): {check.status}"
    if math.isfinite(check.objective):
        text += f" {check.objective:.12g}"
    if math.isfinite(check.difference):
        text += f", relative difference {check.difference:.1e}"
    return text


def _seconds(result: Result, read_seconds: float) -> dict[str, float]:
    return {"read": read_seconds, **result.seconds, "total": read_seconds + result.seconds["total"]}


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity; they become null."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value
