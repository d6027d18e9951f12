"""The values, duals and basis of a result, as Pyomo asks for them. Its signs are the same as ours."""

import math
from collections.abc import Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoDualsError, NoReducedCostsError, NoSolutionError

from sparsebp.interfaces.ampl import sstatus
from sparsebp.interfaces.common import bound_duals
from sparsebp.interfaces.pyomo.translation import Translation
from sparsebp.model.result import Result


class NoSolution(SolutionLoader):
    """After a solve that ends without a point."""

    def __init__(self, model: Any) -> None:
        self._pyomo_model = model

    def get_number_of_solutions(self) -> int:
        return 0

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        raise NoSolutionError

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        raise NoDualsError

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        raise NoReducedCostsError


class Solution(SolutionLoader):
    """It holds its own numbers, and so outlasts later solves. `result` is None if no variable was left."""

    def __init__(self, model: Any, translation: Translation, result: Result | None) -> None:
        self._pyomo_model, self._translation, self._result = model, translation, result

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        """A variable that took no part in the solve keeps its value."""
        values = self._by_variable("x")
        if vars_to_load is None:
            return values
        return ComponentMap((variable, values.get(variable, variable.value)) for variable in vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        duals = dict(zip(self._translation.constraints, self._numbers("row_duals"), strict=True))
        duals |= dict.fromkeys(self._translation.omitted, 0.0)
        if cons_to_load is None:
            return duals
        for row in cons_to_load:
            if row not in duals:
                raise NoDualsError(f"{row.name} has no dual, since it was no active constraint of the solve")
        return {row: duals[row] for row in cons_to_load}

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        costs = self._by_variable("reduced_costs")
        if vars_to_load is None:
            return costs
        for variable in vars_to_load:
            if variable not in costs:
                raise NoReducedCostsError(
                    f"{variable.name} has no reduced cost, since it was fixed or unused in the solve; "
                    "to get one, give it equal bounds instead of fixing it"
                )
        return ComponentMap((variable, costs[variable]) for variable in vars_to_load)

    def load_import_suffixes(self) -> None:
        suffixes = self._collect_and_clear_import_suffixes()
        for name, entries in (
            ("dual", self.get_duals),
            ("rc", self.get_reduced_costs),
            ("sstatus", self._basis),
        ):
            if name in suffixes:
                suffixes[name].update(entries())
        if self._translation.problem is None or self._result is None:
            return
        for name, duals in bound_duals(self._translation.problem, self._result).items():
            if name in suffixes:
                pairs = zip(self._translation.variables, duals.tolist(), strict=True)
                suffixes[name].update(ComponentMap(pair for pair in pairs if not math.isnan(pair[1])))

    def _basis(self) -> Any:
        problem, basis = self._translation.problem, None if self._result is None else self._result.basis
        if problem is None or basis is None:
            return ComponentMap()
        codes = sstatus(basis.columns, problem.lower, problem.upper)
        codes += sstatus(basis.rows, problem.row_lower, problem.row_upper)
        return ComponentMap(
            zip(self._translation.variables + self._translation.constraints, codes, strict=True)
        )

    def _by_variable(self, field: str) -> Any:
        return ComponentMap(zip(self._translation.variables, self._numbers(field), strict=True))

    def _numbers(self, field: str) -> list[float]:
        return [] if self._result is None else getattr(self._result, field).tolist()
