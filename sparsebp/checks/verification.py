"""The verification of a claimed answer, from the model and the numbers alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.certificates import Proof, anchor_violations, prove_infeasible
from sparsebp.checks.curved_rays import prove_unbounded
from sparsebp.checks.kuhn_tucker import audit_nonlinear
from sparsebp.checks.optimality import Audit, audit
from sparsebp.checks.rounded_data import widened_to
from sparsebp.checks.tolerances import feasibility_tolerance
from sparsebp.model.basis import BASIC, Basis, BasisStatus
from sparsebp.model.functions.calls import NotFinite
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Minimisation, Problem, minimisation, rebuilt
from sparsebp.model.result import Status

# How many of the worst rows and columns a test names.
_LISTED = 5


class Claim(Protocol):
    """A result or a solution file, in the model's order."""

    status: Status
    objective: float
    x: Vector
    row_duals: Vector
    reduced_costs: Vector
    row_activities: Vector
    ray: Vector | None
    basis: Basis | None
    widened: bool
    cone_duals: Vector | None


@dataclass(frozen=True)
class Test:
    """One condition: its value, its limit, and the rows and columns that are worst at it."""

    name: str
    value: float
    limit: float
    worst: tuple[tuple[str, float], ...] = ()
    at_least: bool = False
    # Whether it passes only through the allowance for the rounding of large terms.
    in_doubt: bool = False

    @property
    def passed(self) -> bool:
        return bool(self.value >= self.limit if self.at_least else self.value <= self.limit)


def verify(problem: Problem | NonlinearProblem, claim: Claim, tol: float) -> list[Test]:
    """The tests that `claim` must pass: of its certificate, or else of its point and any basis."""
    problem = problem.algebraic() or problem
    with np.errstate(all="ignore"):
        if isinstance(problem, Problem) and not problem.has_linear_rows:
            return _of_cone_program(problem, claim, tol)
        tests = _Tests(_widened(problem, claim.x) if claim.widened else problem, tol)
        if claim.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            return tests.of_point(claim)
        if claim.ray is None or not isinstance(problem, Problem):
            return [Test("certificates given for an LP or QP", 0, 1, at_least=True)]
        return tests.of_certificate(minimisation(problem), claim.status, claim.x, claim.ray)


def _of_cone_program(problem: Problem, claim: Claim, tol: float) -> list[Test]:
    """A claim without multipliers for the cones is a local one, and is judged as that of an NLP."""
    # They load SciPy's graph routines and its LU.
    from sparsebp.checks.cones import cuts
    from sparsebp.checks.cones.program import ConeProgram
    from sparsebp.checks.cones.quadratic_rows import NotConvex
    from sparsebp.model.lifting import with_quadratic_rows

    if (duals := claim.cone_duals) is None:
        if problem.cones:
            return [Test("sets of multipliers given for the cones", 0, 1, at_least=True)]
        return verify(with_quadratic_rows(problem), claim, tol)
    try:
        program = ConeProgram(problem)
    except NotConvex as error:
        return [Test(f"row {problem.row_names[error.args[0]]} is not convex", 1, 0)]
    if duals.size != program.multipliers:
        return [Test("multipliers of cones too many or too few", abs(duals.size - program.multipliers), 0)]
    sense = -1.0 if problem.maximize else 1.0
    tests = _Tests(problem, tol, lambda x, y: cuts.audit_cones(program, x, sense * y, sense * duals, tol))
    if claim.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        return tests.of_point(claim)
    if claim.ray is None:
        return [Test("certificates given for a cone program", 0, 1, at_least=True)]
    if claim.status == Status.INFEASIBLE:
        return tests.of_infeasibility(cuts.prove_cones_infeasible(program, claim.ray, duals))
    return tests.of_ray(cuts.anchor_faults(program, claim.x), cuts.prove_cones_unbounded(program, claim.ray))


def _widened(problem: Problem | NonlinearProblem, x: Vector) -> Problem | NonlinearProblem:
    if not isinstance(problem, Problem) or not np.isfinite(x).all():
        return problem
    wider = widened_to(minimisation(problem), x)
    return rebuilt(
        problem, **{side: getattr(wider, side) for side in ("row_lower", "row_upper", "lower", "upper")}
    )


class _Tests:
    def __init__(
        self,
        problem: Problem | NonlinearProblem,
        tol: float,
        measure: Callable[[Vector, Vector], Audit] | None = None,
    ) -> None:
        self._measure = measure or self._audit
        self._problem, self._tol, self._feasible = problem, tol, feasibility_tolerance(tol)
        self._sense = -1.0 if problem.maximize else 1.0

    def _each(self, name: str, values: Vector, limit: float, total: float | None = None) -> Test:
        """A test over the rows, the columns and any cones. A missing number is the worst of all."""
        values = np.where(np.isnan(values), np.inf, values)
        worst = tuple(
            (self._place(k), values[k]) for k in np.argsort(-values, kind="stable")[:_LISTED] if values[k] > 0
        )
        return Test(name, float(values.max(initial=0.0)) if total is None else total, limit, worst)

    def _place(self, k: int) -> str:
        rows, columns = self._problem.row_names, self._problem.column_names
        if k >= len(rows) + len(columns):
            return f"cone {k - len(rows) - len(columns) + 1}"
        return f"row {rows[k]}" if k < len(rows) else f"column {columns[k - len(rows)]}"

    def of_certificate(self, lp: Minimisation, status: Status, x: Vector, ray: Vector) -> list[Test]:
        if status == Status.INFEASIBLE:
            return self.of_infeasibility(prove_infeasible(lp, ray))
        return self.of_ray(anchor_violations(lp, x), prove_unbounded(lp, x, ray))

    def of_infeasibility(self, proof: Proof) -> list[Test]:
        return self._of_proof(proof, "multipliers without a bound", "contradiction")

    def of_ray(self, violations: Vector, proof: Proof) -> list[Test]:
        anchor = self._each("violation of a bound at the point", violations, self._feasible)
        return [anchor, *self._of_proof(proof, "motion toward a bound", "improvement")]

    def _of_proof(self, proof: Proof, fault: str, gain: str) -> list[Test]:
        return [
            self._each(fault, proof.faults, 0.0),
            Test(f"margin of {gain}", proof.margin, proof.least_margin, at_least=True),
        ]

    def of_point(self, claim: Claim) -> list[Test]:
        try:
            measured = self._measure(claim.x, claim.row_duals)
        except NotFinite as error:
            return [Test(f"{error} at the point", math.inf, 0.0)]
        objective = self._sense * measured.objective
        stated = np.concatenate((claim.row_activities, claim.reduced_costs))
        found = np.concatenate((measured.activities, self._sense * measured.reduced_costs))
        # These follow from the point, so a file may leave them out.
        misstated = np.where(
            np.isnan(stated), 0.0, np.abs(stated - found) / (measured.scales + np.abs(found))
        )
        in_doubt = isinstance(self._problem, Problem) and measured.needs_allowance(self._tol)
        return [
            self._each("violation of a bound", measured.primal, self._feasible),
            self._each("multiplier of the wrong sign", measured.dual, self._feasible),
            replace(self._each("gap", measured.gaps, self._tol, measured.gap), in_doubt=in_doubt),
            Test(
                "error in the stated objective",
                max(abs(claim.objective - objective) - measured.objective_rounding, 0.0)
                / (1 + abs(objective)),
                self._tol,
            ),
            self._each("error in a stated activity or reduced cost", misstated, self._feasible),
            *(
                self._of_basis(claim.basis, claim.x, self._sense * claim.row_duals, measured)
                if claim.basis
                else ()
            ),
        ]

    def _of_basis(self, basis: Basis, x: Vector, y: Vector, measured: Audit) -> list[Test]:
        # SciPy's sparse LU is slow to load, and most claims have no basis.
        from sparsebp.checks.basis import MOST_CONDITION, condition, distances, multiplier_faults

        problem = self._problem
        if (
            not isinstance(problem, Problem)
            or not problem.has_linear_rows
            or (lp := minimisation(problem)).Q is not None
        ):
            return [Test("bases given for a model that is not an LP", 1, 0)]
        code_of = {status: code for code, status in enumerate(BasisStatus)}
        codes = np.array([code_of[status] for status in (*basis.rows, *basis.columns)], np.int32)
        is_row = np.arange(codes.size) < lp.A.rows
        miscount = abs(int(np.count_nonzero(codes == BASIC)) - lp.A.rows)
        distance = distances(lp, codes, x, measured)
        of_basic, wrong_sign = multiplier_faults(lp, codes, y, measured)
        tests = [
            Test("basic columns and rows too many or too few", miscount, 0),
            self._each("distance of a nonbasic column from its bound", np.where(is_row, 0.0, distance), 0.0),
            self._each(
                "distance of a nonbasic row from its bound", np.where(is_row, distance, 0.0), self._feasible
            ),
            self._each("reduced cost of a basic column", np.where(is_row, 0.0, of_basic), self._feasible),
            self._each("dual of a basic row", np.where(is_row, of_basic, 0.0), 0.0),
            self._each("multiplier whose sign does not fit its status", wrong_sign, self._feasible),
        ]
        if not miscount:
            tests.append(Test("condition of the basis matrix", condition(problem.A, codes), MOST_CONDITION))
        return tests

    def _audit(self, x: Vector, row_duals: Vector) -> Audit:
        problem = self._problem
        if isinstance(problem, Problem):
            return audit(minimisation(problem), x, self._sense * row_duals, self._tol)
        return audit_nonlinear(problem, x, row_duals, self._tol)
