"""A Pyomo model with quadratic constraints as a `Problem`, if it is convex. Any other is better off as an
NLP, with its start.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from pyomo.repn import generate_standard_repn

from sparsebp.checks.cones.program import ConeProgram
from sparsebp.checks.cones.quadratic_rows import NotConvex
from sparsebp.linalg.convexity import is_convex
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem


def as_cone_program(
    given: NonlinearProblem, variables: list[Any], constraints: list[Any], objectives: list[Any]
) -> Problem | None:
    bodies = [objectives[0].expr if objectives else 0, *(row.body for row in constraints)]
    places, size = {id(variable): k for k, variable in enumerate(variables)}, len(variables)
    entries, constants, matrices = [], [], {}
    for row, body in enumerate(bodies, -1):
        form = generate_standard_repn(body)
        used = (*form.linear_vars, *(variable for pair in form.quadratic_vars for variable in pair))
        if form.nonlinear_expr is not None or not all(id(variable) in places for variable in used):
            return None
        entries += [
            (value, row + 1, places[id(v)])
            for v, value in zip(form.linear_vars, form.linear_coefs, strict=True)
        ]
        constants.append(form.constant)
        if form.quadratic_vars:
            i, j = np.array([[places[id(variable)] for variable in pair] for pair in form.quadratic_vars]).T
            values = np.tile(np.array(form.quadratic_coefs, float), 2)
            matrices[row] = sp.coo_array((values, (np.append(i, j), np.append(j, i))), (size, size))
    values, rows, columns = np.array(entries, float).reshape(-1, 3).T
    linear = sp.csr_array((values, (rows.astype(int), columns.astype(int))), (len(bodies), size))
    sides = (
        np.array([(row.lb, row.ub) for row in constraints], float).reshape(-1, 2)
        - np.array(constants[1:])[:, None]
    )
    problem = Problem(
        linear[[0]].toarray()[0],
        linear[1:],
        np.where(np.isnan(sides[:, 0]), -np.inf, sides[:, 0]),
        np.where(np.isnan(sides[:, 1]), np.inf, sides[:, 1]),
        given.lower,
        given.upper,
        Q=matrices.pop(-1, None),
        quadratic_rows=matrices,
        offset=constants[0],
        **{name: getattr(given, name) for name in ("maximize", "row_names", "column_names", "integer")},
    )
    try:
        lp = ConeProgram(problem).lp
    except NotConvex:
        return None
    return problem if lp.Q is None or is_convex(lp, LinearAlgebra()) else None
