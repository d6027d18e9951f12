"""sparsebp as a solver of optlang, and so of COBRApy: `model.solver = sparsebp.interfaces.optlang`.

optlang finds these classes by their names in this module. A constraint or objective keeps its linear terms in
a dictionary, and builds its symbolic expression only when that is asked for.
"""

from collections.abc import Iterable
from functools import partial
from typing import Any

from sparsebp.base.errors import InputError
from sparsebp.interfaces.optlang_edits import Edits
from sparsebp.model.result import Result, Status

try:
    from optlang import interface, symbolics
    from optlang.expression_parsing import parse_optimization_expression
except ImportError as error:
    raise ImportError(
        "this interface needs optlang, which the extra `cobra` brings (pip install optlang)"
    ) from error

__all__ = ["Configuration", "Constraint", "Model", "Objective", "Variable"]

_STATUSES = {
    Status.OPTIMAL: interface.OPTIMAL,
    Status.INFEASIBLE: interface.INFEASIBLE,
    Status.UNBOUNDED: interface.UNBOUNDED,
    Status.TIME_LIMIT: interface.TIME_LIMIT,
    Status.ITERATION_LIMIT: interface.ITERATION_LIMIT,
    Status.CUTOFF: interface.CUTOFF,
}


class Variable(interface.Variable):
    """A column. One that is not continuous is refused at the solve."""

    def _get_primal(self) -> float | None:
        return self.problem._edits.number("x", self)

    @property
    def dual(self) -> float | None:
        return self.problem and self.problem._edits.number("reduced_costs", self)


class _Terms(interface.OptimizationExpression):
    """`linear` maps variables to coefficients, `quadratic` pairs of them, and `offset` is the constant."""

    _expression: Any
    _parsed: Any = None

    def _parse(self) -> None:
        """optlang's own operators replace `_expression`, which makes the terms out of date."""
        if self._expression is not None and self._expression is not self._parsed:
            expression = self._expression
            if not hasattr(expression, "is_Atom"):
                expression = symbolics.Real(expression)
            try:
                offset, linear, quadratic = parse_optimization_expression(
                    self, expression=(1.0 * expression).expand(), quadratic=True
                )
            except (ValueError, TypeError):
                raise InputError(f"{self.name} is neither linear nor quadratic") from None
            self.offset, self.linear = float(offset), {key: float(value) for key, value in linear.items()}
            self.quadratic, self._parsed = (
                {key: float(value) for key, value in quadratic.items()},
                self._expression,
            )

    def _get_expression(self) -> Any:
        if self._expression is None:
            terms = [symbolics.Real(value) * variable for variable, value in self.linear.items() if value]
            terms += [value * min(pair, key=id) * max(pair, key=id) for pair, value in self.quadratic.items()]
            constant = [symbolics.Real(self.offset)] if self.offset or not terms else []
            self._expression = self._parsed = symbolics.add(terms + constant)
        return self._expression

    def set_linear_coefficients(self, coefficients: dict[Variable, float]) -> None:
        if self.problem is None:
            raise InputError(f"add {self.name} to a model before setting its coefficients")
        self.problem.update()
        self._parse()
        self.linear |= {variable: float(value) for variable, value in coefficients.items()}
        self._expression = None
        self.problem._edits.touch(self)

    def get_linear_coefficients(self, variables: Iterable[Variable]) -> dict[Variable, float]:
        if self.problem is not None:
            self.problem.update()
        self._parse()
        return {variable: self.linear.get(variable, 0.0) for variable in variables}

    def _replace(self, expression: Any) -> Any:
        self._expression = expression
        if self.problem is not None:
            self.problem._admit(self)
        return self

    def __iadd__(self, other: Any) -> Any:
        return self._replace(self.expression + other)

    def __isub__(self, other: Any) -> Any:
        return self._replace(self.expression - other)

    def __imul__(self, other: Any) -> Any:
        return self._replace(self.expression * other)

    def __itruediv__(self, other: Any) -> Any:
        return self._replace(self.expression / other)


class Constraint(_Terms, interface.Constraint):
    """A linear row."""

    _INDICATOR_CONSTRAINT_SUPPORT = False

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name in ("_lb", "_ub") and self.problem is not None:
            self.problem._edits.touch(self)

    @property
    def primal(self) -> float | None:
        return self.problem and self.problem._edits.number("row_activities", self)

    @property
    def dual(self) -> float | None:
        return self.problem and self.problem._edits.number("row_duals", self)


class Objective(_Terms, interface.Objective):
    """A linear or quadratic objective."""

    @property
    def value(self) -> float | None:
        return self.problem and self.problem._edits.objective


class Configuration(interface.MathematicalProgrammingConfiguration):
    """`options` holds further keywords of `sparsebp.solve`. The tolerances have no effect."""

    verbosity, timeout, presolve = 0, None, "auto"

    def __init__(self, problem: Any = None, **settings: Any) -> None:
        self._tolerances = dict.fromkeys(("feasibility", "optimality", "integrality"), 1e-7)
        super().__init__(problem)
        self.options: dict[str, Any] = {}
        self.__setstate__(settings)

    @classmethod
    def clone(cls, config: Any, problem: Any = None, **_: Any) -> "Configuration":
        own = (
            config.__getstate__()
            if isinstance(config, cls)
            else {"verbosity": config.verbosity, "timeout": config.timeout}
        )
        return cls(problem, **own)

    def _tolerance_functions(self) -> dict[str, Any]:
        known = self._tolerances
        return {name: (partial(known.get, name), partial(known.__setitem__, name)) for name in known}

    def __getstate__(self) -> dict[str, Any]:
        names = ("verbosity", "timeout", "presolve")
        return {name: getattr(self, name) for name in names} | {
            "options": dict(self.options),
            "tolerances": dict(self._tolerances),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if not hasattr(self, "options"):
            Configuration.__init__(self)
        self._tolerances.update(state.get("tolerances", {}))
        self.__dict__.update({name: value for name, value in state.items() if name != "tolerances"})


class Model(interface.Model):
    """It lives in one `sparsebp.Solver`, so an LP keeps its basis. `result` is the last answer."""

    _variables: Any
    _constraints: Any

    def _initialize_problem(self) -> None:
        self._edits = Edits()
        self.result: Result | None = None

    @interface.Model.objective.setter  # type: ignore[misc]
    def objective(self, value: Objective) -> None:
        interface.Model.objective.fset(self, value)
        value._parse()

    def _admit(self, terms: _Terms) -> None:
        """Take the variables that are new in an expression."""
        self.update()
        terms._parse()
        self._add_variables([variable for variable in terms.linear if variable.problem is not self])
        self._edits.touch(terms)

    def _add_variables(self, variables: list[Variable]) -> None:
        super()._add_variables(variables)
        self._edits.add(variables)

    def _add_constraints(self, constraints: list[Constraint], sloppy: bool = False) -> None:
        for constraint in constraints:
            constraint._parse()
            if constraint.quadratic:
                raise InputError(f"{constraint.name} is not linear")
            self._add_variables([variable for variable in constraint.linear if variable.problem is not self])
            super()._add_constraints([constraint], sloppy=True)
            self._edits.touch(constraint)

    def _remove_variables(self, variables: list[Variable]) -> None:
        gone = set(variables)
        for variable in gone:
            if variable.problem is not self:
                raise LookupError(f"Variable {variable.name} not in solver")
        for terms in (*self._constraints, self.objective):
            terms._parse()
            if not gone.isdisjoint(terms.linear) or terms.quadratic:
                terms.linear = {key: value for key, value in terms.linear.items() if key not in gone}
                terms.quadratic = {
                    pair: value for pair, value in terms.quadratic.items() if gone.isdisjoint(pair)
                }
                terms._expression = None
        for variable in gone:
            variable.problem = None
            del self._variables[variable.name], self._variables_to_constraints_mapping[variable.name]
        self._edits.remove(gone)

    def _remove_constraints(self, constraints: list[Constraint]) -> None:
        super()._remove_constraints(constraints)
        self._edits.remove(constraints)

    def _set_variable_bounds_on_problem(self, var_lb: list[Any], var_ub: list[Any]) -> None:
        self._edits.add(variable for variable, _ in var_lb + var_ub if variable.problem is self)

    def optimize(self) -> str:
        self.update()
        if self.is_integer:
            raise InputError("sparsebp solves no integer programs; make the variables continuous")
        settings = self.configuration
        options: dict[str, Any] = {
            "log": print if settings.verbosity > 1 else None,
            "time_limit": settings.timeout,
        }
        options["presolve"] = None if settings.presolve == "auto" else settings.presolve
        self.objective._parse()
        self.result = result = self._edits.solve(self.objective, options | settings.options)
        if result.status == Status.INTERRUPTED and "callback" not in settings.options:
            raise KeyboardInterrupt
        self._status = _STATUSES.get(result.status, interface.UNDEFINED)
        return self._status

    def __getstate__(self) -> dict[str, Any]:
        return self.to_json() | {"configuration": self.configuration.__getstate__()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.configuration = Configuration(self, **state["configuration"])
