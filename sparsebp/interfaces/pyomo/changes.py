"""The changes in a Pyomo model since its last solve, made as edits of the `Solver` that holds it.

A constraint or objective is translated again only if it is new, or if its expression, or a parameter, fixed
variable or named expression in it, has changed.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from pyomo.common.numeric_types import native_types
from pyomo.core import Constraint, Objective
from pyomo.repn import generate_standard_repn

from sparsebp.interfaces.pyomo.rounding import clear_rounding
from sparsebp.interfaces.pyomo.translation import Translation
from sparsebp.interfaces.series import is_convex_problem
from sparsebp.solving.solver import Solver


class NeedsTranslation(Exception):
    """The change is no edit of a linear row or a convex objective, so the whole model must be translated
    again.
    """


class _Watched(NamedTuple):
    """An expression, the ids of all that it depends on, and those of the variables that have a term in it."""

    expression: Any
    inputs: frozenset[int]
    columns: frozenset[int]


class Changes:
    def __init__(self, model: Any, translation: Translation, solver: Solver) -> None:
        """`solver` holds the translation, and the model has not changed since."""
        self._model, self._solver, self._objective = model, solver, translation.objective
        self._maximize, problem = _maximizes(self._objective), solver.problem
        # By id, in the solver's order, each component and its name there.
        self._variables = {
            id(v): (v, name) for v, name in zip(translation.variables, problem.column_names, strict=True)
        }
        self._rows = {
            id(c): (c, name) for c, name in zip(translation.constraints, problem.row_names, strict=True)
        }
        self._inputs: dict[int, tuple[Any, Any, Any]] = {}
        self._uses: Counter[int] = Counter()
        self._watched: dict[int, _Watched] = {}
        self._omitted = translation.omitted
        for part in (*translation.constraints, *self._omitted, *filter(_exists, [self._objective])):
            self._watch(part)

    def apply(self) -> Translation:
        """Raises NeedsTranslation, after which neither this object nor the solver is of use."""
        objectives = list(self._model.component_data_objects(Objective, active=True))
        objective = objectives[0] if objectives else None
        if len(objectives) > 1 or objective is not self._objective or _maximizes(objective) != self._maximize:
            raise NeedsTranslation
        moved = {key for key, (part, read, last) in self._inputs.items() if not _same(read(part), last)}
        for key in moved:
            part, read, _ = self._inputs[key]
            self._inputs[key] = part, read, read(part)
        active = {id(row): row for row in self._model.component_data_objects(Constraint, active=True)}
        stale = [part for part in (*active.values(), *objectives) if self._is_stale(part, moved)]
        gone = [key for key in self._watched if key not in active and key != id(objective)]
        if not {*gone, *map(id, stale)}.isdisjoint(map(id, self._omitted)):
            raise NeedsTranslation
        for key in gone:
            self._uses.subtract(self._watched.pop(key).columns)
        if gone:
            self._solver.delete_rows([self._rows.pop(key)[1] for key in gone])
        for part in stale:
            self._translate(part)
        return self._with_bounds()

    def _is_stale(self, part: Any, moved: set[int]) -> bool:
        watched = self._watched.get(id(part))
        return watched is None or watched.expression is not part.expr or not moved.isdisjoint(watched.inputs)

    def _watch(self, part: Any) -> frozenset[int]:
        """Returns the columns that it had before."""
        inputs, pending = {}, [part.expr]
        while pending:
            if type(node := pending.pop()) in native_types:
                continue
            if node.is_named_expression_type():
                inputs[id(node)] = node, _expression_of
            if node.is_expression_type():
                pending += node.args
            elif node.is_variable_type():
                inputs[id(node)] = node, _fixed_value
            elif node.is_parameter_type():
                inputs[id(node)] = node, _value
        for key, (node, read) in inputs.items():
            self._inputs.setdefault(key, (node, read, read(node)))
        columns = frozenset(
            key for key, (node, read) in inputs.items() if read is _fixed_value and not node.fixed
        )
        before = self._watched[id(part)].columns if id(part) in self._watched else frozenset()
        self._watched[id(part)] = _Watched(part.expr, frozenset(inputs), columns)
        self._uses.update(columns)
        self._uses.subtract(before)
        return before

    def _translate(self, part: Any) -> None:
        is_row, solver = part is not self._objective, self._solver
        try:
            form = generate_standard_repn(part.body if is_row else part.expr, quadratic=not is_row)
            sides = np.array([part.lb, part.ub] if is_row else [0, 0], float)
            values, constant = np.array(form.linear_coefs, float), float(form.constant)
        except (ArithmeticError, TypeError, ValueError):
            raise NeedsTranslation from None
        is_trivial = is_row and (not values.any() or np.isnan(sides).all())
        if is_trivial or form.nonlinear_expr is not None or not np.isfinite([*values, constant]).all():
            raise NeedsTranslation
        entries = {self._variables[key][1]: 0.0 for key in self._watch(part) if key in self._variables}
        entries |= zip(map(self._column, form.linear_vars), values.tolist(), strict=True)
        if not is_row:
            solver.set_costs(list(entries), list(entries.values()))
            solver.update(offset=constant, Q=self._curvature(form))
            return
        if id(part) not in self._rows:
            self._rows[id(part)] = part, part.name
            solver.add_rows(sp.csr_array((1, len(self._variables))), names=[part.name])
        name, sides = self._rows[id(part)][1], np.where(np.isnan(sides), [-np.inf, np.inf], sides - constant)
        clear_rounding(sides, [part, part])
        solver.set_entries([name], list(entries), list(entries.values()))
        solver.set_row_bounds([name], *sides)

    def _curvature(self, form: Any) -> Any:
        names = [self._column(variable) for pair in form.quadratic_vars for variable in pair]
        if not names:
            return None
        place = {name: k for k, (_, name) in enumerate(self._variables.values())}
        ends = np.array([place[name] for name in names]).reshape(-1, 2).T
        half = sp.csc_array((np.array(form.quadratic_coefs, float), tuple(ends)), (len(place),) * 2)
        return half + half.T

    def _column(self, variable: Any) -> str:
        if id(variable) not in self._variables:
            self._variables[id(variable)] = variable, variable.name
            self._solver.add_columns([0.0], names=[variable.name])
        return self._variables[id(variable)][1]

    def _with_bounds(self) -> Translation:
        if unused := [key for key in self._variables if self._uses[key] <= 0]:
            self._solver.delete_columns([self._variables.pop(key)[1] for key in unused])
        variables = [variable for variable, _ in self._variables.values()]
        if not variables or not all(variable.is_continuous() for variable in variables):
            raise NeedsTranslation
        lower, upper = zip(*(variable.bounds for variable in variables), strict=True)
        self._solver.update(lower=lower, upper=upper)
        rows = [row for row, _ in self._rows.values()]
        if not is_convex_problem(problem := self._solver.problem):
            raise NeedsTranslation
        return Translation(problem, variables, rows, self._omitted, self._objective)


def _exists(part: Any) -> bool:
    return part is not None


def _maximizes(objective: Any) -> bool:
    return objective is not None and not objective.is_minimizing()


def _same(first: Any, second: Any) -> bool:
    """`==` between expressions would build another."""
    return first is second or (
        type(first) in native_types and type(second) in native_types and first == second
    )


def _expression_of(node: Any) -> Any:
    return node.expr


def _value(node: Any) -> Any:
    return node.value


def _fixed_value(node: Any) -> Any:
    return node.value if node.fixed else "free"
