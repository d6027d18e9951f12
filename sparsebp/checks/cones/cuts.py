"""The tests of a cone program, as those of an LP or QP that contains it.

Each s in the dual cone gives a valid linear row, sᵀ(Bx + offset) ≥ 0, called a cut. With the cuts of the
claimed multipliers in place of the cones, a bound on the value or a Farkas ray holds for the cone program
too. A point is in a cone if it obeys the cut that it violates most. So all the tolerances are those of an LP.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.checks.certificates import Proof, anchor_violations, prove_improving, prove_infeasible
from sparsebp.checks.cones.program import ConeProgram, rows_of, stacked
from sparsebp.checks.optimality import Audit, audit
from sparsebp.checks.tolerances import ROUNDING, STORAGE_ROUNDING
from sparsebp.model.problem import Minimisation


def audit_cones(program: ConeProgram, x: Vector, row_duals: Vector, cone_duals: Vector, tol: float) -> Audit:
    """As `audit`. Its `primal`, `dual` and `gaps` list the rows, the columns, and then the cones."""
    y, s = program.taken_back(row_duals, cone_duals)
    lp, rows, count = _at_point(program, x), y.size, program.heads.size
    strengths = np.sqrt(program.sums(s * s))
    lp = _with_cuts(program, lp, _deepest(program, program.B @ x + program.offset), _normalised(program, s))
    found = audit(lp, x, np.concatenate((y, np.zeros(count), strengths)), tol)
    deepest, claimed = slice(rows, rows + count), slice(rows + count, rows + 2 * count)
    # A violated cone can hide as much of the value as its multiplier times the violation.
    rounding = STORAGE_ROUNDING * program.sums(program.terms(x) + np.abs(program.offset))
    violations = np.maximum(lp.row_lower[deepest] - found.activities[deepest] - rounding, 0)
    found.gaps[deepest] = found.gaps[claimed] + strengths * violations / (1 + abs(found.objective))
    order = _user_order(program, 2)
    return replace(
        found,
        activities=program.A @ x + program.products.activities(x, rows),
        reduced_costs=found.reduced_costs + program.on_lines(s)[rows:],
        primal=found.primal[order],
        dual=found.dual[order],
        gaps=found.gaps[order],
        scales=found.scales[order[: rows + x.size]],
    )


def anchor_faults(program: ConeProgram, x: Vector) -> Vector:
    """As `anchor_violations`, in the order of `audit_cones`."""
    lp = _with_cuts(program, _at_point(program, x), _deepest(program, program.B @ x + program.offset))
    return anchor_violations(lp, x)[_user_order(program, 1)]


def prove_cones_infeasible(program: ConeProgram, ray: Vector, cone_duals: Vector) -> Proof:
    """Each member counts as a row of its own here, so that a sum is judged against all its terms."""
    y, s = program.taken_back(ray, cone_duals)
    lp = _with_rows(program.lp, program.B, -program.offset, -program.offset)
    proof = prove_infeasible(lp, np.append(y, s))
    return replace(proof, faults=np.delete(proof.faults, np.s_[y.size : y.size + s.size]))


def prove_cones_unbounded(program: ConeProgram, ray: Vector) -> Proof:
    """The ray must be one of the linear part, and B·ray in K to within the rounding of each member."""
    proof, motion = prove_improving(program.lp, ray), program.B @ ray
    rounding = ROUNDING * program.terms(ray)
    is_head = np.zeros(motion.size, bool)
    is_head[program.heads], is_head[program.heads[program.rotated] + 1] = True, True
    best = np.where(is_head, motion + rounding, np.maximum(np.abs(motion) - rounding, 0))
    raised = program.inside(best)
    faults = program.sums(raised - best) / np.maximum(program.sums(np.abs(raised)), np.finfo(float).tiny)
    return replace(proof, faults=np.append(proof.faults, faults))


def _at_point(program: ConeProgram, x: Vector) -> Minimisation:
    """The rows as written, with each quadratic one replaced by its tangent at x."""
    lp, products = program.given, program.products
    if not products.rows.size:
        return lp
    shift, A = products.activities(x, lp.A.rows), program.A + products.gradients(x, lp.A.rows)
    return replace(lp, A=as_kernel_matrix(A), row_lower=lp.row_lower + shift, row_upper=lp.row_upper + shift)


def _deepest(program: ConeProgram, v: Vector) -> Vector:
    """For each plain cone (1, -v̄/‖v̄‖), whose product with v is v₀ - ‖v̄‖."""
    v = -program.turned(v)
    v[program.heads] = 0
    v = _normalised(program, v)
    v[program.heads] = 1
    return program.turned(v)


def _normalised(program: ConeProgram, v: Vector) -> Vector:
    lengths = np.sqrt(program.sums(v * v))
    return v / np.where(lengths > 0, lengths, 1.0)[program.cone_of]


def _with_cuts(program: ConeProgram, lp: Minimisation, *normals: Vector) -> Minimisation:
    members, count = program.offset.size, len(normals)
    ends = np.append(np.concatenate([program.heads + k * members for k in range(count)]), count * members)
    entries = np.concatenate(normals), np.tile(np.arange(members), count), ends
    cuts = sp.csr_array(entries, (ends.size - 1, members))
    return _with_rows(lp, cuts @ program.B, -(cuts @ program.offset), np.full(ends.size - 1, np.inf))


def _with_rows(lp: Minimisation, rows: Any, lower: Vector, upper: Vector) -> Minimisation:
    A = stacked(rows_of(lp.A), rows).transpose()[0]
    return replace(
        lp, A=A, row_lower=np.append(lp.row_lower, lower), row_upper=np.append(lp.row_upper, upper)
    )


def _user_order(program: ConeProgram, sets_of_cuts: int) -> np.ndarray:
    """Where the rows, the columns and the first set of cuts stand among the lines of the LP."""
    (rows, columns), count = program.A.shape, program.heads.size
    return np.concatenate(
        (np.arange(rows), rows + sets_of_cuts * count + np.arange(columns), rows + np.arange(count))
    )


def as_kernel_matrix(matrix: Any) -> Sparse:
    """One that SciPy has just computed, and whose indices need no test."""
    matrix = matrix.tocsc()
    matrix.sort_indices()
    return Sparse(
        matrix.shape[0], matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    )
