"""A model with cones or quadratic rows in other words, for what knows no cones: two file formats, and the NLP
methods.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.model.cones import Products, cone_table, matrices_of, products_of
from sparsebp.model.nonlinear import NonlinearProblem, as_nonlinear
from sparsebp.model.problem import Problem, rebuilt


def without_cones(problem: Problem) -> Problem:
    """Each cone becomes a row ‖v̄‖² - v₀² ≤ 0 on new columns v, each of which a new row ties to its member."""
    if not problem.cones:
        return rebuilt(problem)
    rows, columns = shape = problem.A.shape
    table, old = cone_table(problem.cones, shape), products_of(problem.quadratic_rows, shape)
    members, count, heads = table.lines.size, len(problem.cones), table.starts[:-1]
    ties = sp.vstack([problem.A, sp.identity(columns)], format="csr")[table.lines]
    A = sp.bmat([[problem.A, None], [ties, -sp.identity(members)], [sp.csr_array((count, columns)), None]])
    own, turned = np.arange(members), heads[table.rotated]
    partner, values, lower = own.copy(), np.full(members, 2.0), np.full(members, -np.inf)
    partner[turned], partner[turned + 1] = turned + 1, turned
    values[heads], values[turned + 1], lower[heads], lower[turned + 1] = -2, -2, 0, 0
    new = (
        rows + members + np.repeat(np.arange(count), np.diff(table.starts)),
        columns + own,
        columns + partner,
        values,
    )
    names = [f"cone{k + 1}_{j}" for k, size in enumerate(np.diff(table.starts)) for j in range(size)]
    return rebuilt(
        problem,
        c=np.append(problem.c, np.zeros(members)),
        A=A,
        row_lower=np.concatenate((problem.row_lower, -table.offset, np.full(count, -np.inf))),
        row_upper=np.concatenate((problem.row_upper, -table.offset, np.zeros(count))),
        lower=np.append(problem.lower, lower),
        upper=np.append(problem.upper, np.full(members, np.inf)),
        Q=None if problem.Q is None else sp.block_diag([problem.Q, sp.csc_array((members, members))]),
        quadratic_rows=matrices_of(Products(*map(np.append, old, new)), columns + members),
        cones=(),
        row_names=[*problem.row_names, *names, *(f"cone{k + 1}" for k in range(count))],
        column_names=[*problem.column_names, *names],
        integer=np.append(problem.integer, np.zeros(members)),
    )


def with_quadratic_rows(problem: Problem) -> NonlinearProblem:
    """As functions with exact derivatives. It starts just off 0, where a quadratic row has no gradient."""
    problem = without_cones(problem)
    nonlinear = as_nonlinear(rebuilt(problem, quadratic_rows=None))
    rows = _QuadraticRows(problem, nonlinear.hessian)
    nonlinear.constraints, nonlinear.jacobian, nonlinear.hessian = (
        rows.constraints,
        rows.jacobian,
        rows.hessian,
    )
    room = np.minimum(1.0, (problem.upper - problem.lower) / 4)
    nonlinear.x0 = nonlinear.x0 + room * np.random.default_rng(0).uniform(0.25, 0.75, room.size)
    return nonlinear


class _QuadraticRows:
    def __init__(self, problem: Problem, objective_hessian: Any) -> None:
        self._A, self._objective_hessian = problem.A, objective_hessian
        self._products = products_of(problem.quadratic_rows, problem.A.shape)

    def constraints(self, x: Vector) -> Vector:
        return self._A @ x + self._products.activities(x, self._A.shape[0])

    def jacobian(self, x: Vector) -> Any:
        return self._A + self._products.gradients(x, self._A.shape[0])

    def hessian(self, x: Vector, weight: float, multipliers: Vector) -> Any:
        rows, first, second, values = self._products
        of_rows = sp.csc_array((values * multipliers[rows], (first, second)), (x.size, x.size))
        return self._objective_hessian(x, weight, multipliers) + of_rows
