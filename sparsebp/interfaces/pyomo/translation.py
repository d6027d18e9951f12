"""A Pyomo model as a problem, by way of .nl text in memory."""

import io
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint, Objective
from pyomo.repn.plugins.nl_writer import NLWriter

from sparsebp.base.errors import InputError
from sparsebp.formats.nl.reader import NlProblem
from sparsebp.formats.nl.scanner import NlFile
from sparsebp.interfaces.pyomo.quadratic import as_cone_program
from sparsebp.interfaces.pyomo.rounding import clear_rounding
from sparsebp.model.problem import Problem


@dataclass(frozen=True)
class Translation:
    """The problem, and the Pyomo components behind its columns and rows.

    Fixed variables have become constants. `problem` is None if no variable is left. `omitted` holds the
    active constraints that have no row, because they have no bound or no variable.
    """

    problem: NlProblem | Problem | None
    variables: list[Any]
    constraints: list[Any]
    omitted: list[Any]
    objective: Any | None


def translate(model: Any) -> Translation:
    """Pyomo raises InfeasibleConstraintException if the fixed variables alone break a constraint."""
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) > 1:
        raise InputError(f"the model has {len(objectives)} active objectives; deactivate all but one")
    text = io.StringIO()
    # Pyomo's presolve and scaling would lose or change the duals. It does drop constant rows, since only it
    # can tell rounding in their constants from a violation.
    written = NLWriter().write(
        model, text, linear_presolve=False, scale_model=False, skip_trivial_constraints=True
    )
    variables, constraints = written.variables, written.constraints
    rows = set(constraints)
    omitted = [row for row in model.component_data_objects(Constraint, active=True) if row not in rows]
    problem: Any = _read(text.getvalue(), variables, constraints) if variables else None
    if problem is not None and problem.algebraic() is None:
        problem = as_cone_program(problem, variables, constraints, objectives) or problem
    return Translation(problem, variables, constraints, omitted, objectives[0] if objectives else None)


def _read(text: str, variables: list[Any], constraints: list[Any]) -> NlProblem:
    try:
        file = NlFile(text.encode())
    except InputError as error:
        # The user never sees the text, so a line number would be of no help.
        raise InputError(error.cause) from None
    for bounds in (file.row_lower, file.row_upper):
        clear_rounding(bounds, constraints)
    return NlProblem(
        file,
        row_names=[row.name for row in constraints],
        column_names=[variable.name for variable in variables],
        integer=file.header.integer,
    )
