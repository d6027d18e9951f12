"""The options of a solve, and their validation."""

import difflib
import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

import numpy as np

from sparsebp.base.arrays import as_vector
from sparsebp.base.errors import InputError
from sparsebp.model.methods import METHOD_TABLE
from sparsebp.model.result import Iteration

METHODS = tuple(METHOD_TABLE)
CROSSOVERS = ("auto", "on", "off")
FACTORS = ("auto", "cholmod", "mumps")
INTEGRATORS = ("auto", "euler", "integrals")
# The power P of θ = w^P that each named transformation has [21, 22].
POWERS = {"exponential": 2.0, "quadratic": 1.0}
# A name, a power, or the functions θ and θ' of a distance to a bound [20].
TransformOption = str | float | tuple[Callable[[Any], Any], Callable[[Any], Any]]
# The methods that each option means something to.
_APPLIES_TO = {
    option: [name for name in METHODS if option in METHOD_TABLE[name].options]
    for facts in METHOD_TABLE.values()
    for option in facts.options
}
# The built-in types come first, since the test for an abstract one is slow.
_REAL, _WHOLE = (float, int, Real), (int, Integral)
# For each option that is a number: its types, its range, and the two in words.
_NUMBERS: dict[str, tuple[tuple[type, ...], Callable[[Any], bool], str]] = {
    "tau": (_REAL, lambda v: 0 < v < math.inf, "a positive number"),
    "step": (_REAL, lambda v: 0 < v < math.inf, "a positive number"),
    "tol": (_REAL, lambda v: 0 < v < 1, "a number between 0 and 1"),
    "time_limit": (_REAL, lambda v: v >= 0, "a number of seconds, 0 or more"),
    "cutoff": (_REAL, lambda v: v == v, "a number"),
    "max_iterations": (_WHOLE, lambda v: v >= 0, "a whole number, 0 or more"),
    "threads": (_WHOLE, lambda v: v >= 1, "a whole number, 1 or more"),
}


@dataclass(slots=True, kw_only=True)
class Options:
    """The keywords of `solve`. None leaves the choice to the solver."""

    method: str = METHODS[0]
    transform: TransformOption | None = None
    # How `stable` follows [14]. `auto` takes the first integrals on an LP where Euler's steps cannot work.
    integrator: str | None = None
    tau: float | None = None
    step: float | None = None
    # A number, or one for each variable [43].
    alpha: Any = None
    slack_free: bool = False
    tol: float | None = None
    time_limit: float | None = None
    max_iterations: int | None = None
    # The solve of an LP or convex QP ends once the optimum is known to be worse than this.
    cutoff: float | None = None
    threads: int | None = None
    presolve: bool = True
    explain: bool = False
    polish: bool = False
    # Prove the answer of an LP in rational arithmetic.
    exact: bool = False
    # `auto` pivots only if the method stalls on an LP, or its answer cannot be confirmed.
    crossover: str = CROSSOVERS[0]
    # `cholmod` has CHOLMOD do every factorization whole, and `mumps` has MUMPS do so.
    factor: str = FACTORS[0]
    # An earlier Result or Basis, the path of a solution file or a .bas file, or the values of the columns.
    start: Any = None
    # Called after each iteration; a true value stops the solve as `interrupted`.
    callback: Callable[[Iteration], object] | None = None
    # Receives the log line by line, for instance `print`, for which True stands.
    log: Callable[[str], object] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.crossover, bool | np.bool_):
            self.crossover = "on" if self.crossover else "off"
        if isinstance(self.log, bool | np.bool_):
            self.log = print if self.log else None
        _choice("method", self.method, METHODS)
        _choice("crossover", self.crossover, CROSSOVERS)
        _choice("factor", self.factor, FACTORS)
        for name in ("tol", "time_limit", "max_iterations", "cutoff", "threads"):
            if (value := getattr(self, name)) is not None:
                _number(name, value)
        for name in ("presolve", "explain", "slack_free", "polish", "exact"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
        for name in ("callback", "log"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise InputError(f"{name} must be a function")
        for name, methods in _APPLIES_TO.items():
            if (value := getattr(self, name)) is None or (name == "slack_free" and value is False):
                continue
            self._check_parameter(name, value)
            if self.method not in methods:
                raise InputError(
                    f"{name} is an option of method {' or '.join(methods)}, not of {self.method}"
                )

    def _check_parameter(self, name: str, value: Any) -> None:
        if name == "transform" and isinstance(value, tuple | list):
            if len(value) != 2 or not all(map(callable, value)):
                raise InputError("transform must be a name, a power, or the pair of functions θ and θ'")
        elif name == "transform":
            power = isinstance(value, _REAL) and not isinstance(value, bool) and 1 <= float(value) <= 2
            if not (power or (isinstance(value, str) and value in POWERS)):
                raise InputError(
                    f"transform must be one of {', '.join(POWERS)}, or a power from 1 to 2, not {value!r}"
                )
        elif name == "integrator":
            _choice(name, value, INTEGRATORS)
            if value == "integrals" and (self.step is not None or self.slack_free):
                raise InputError(
                    "integrator must be euler with step or slack_free, which ask for Euler's steps"
                )
        elif name == "alpha" and not (as_vector(name, value) > 0).all():
            raise InputError("alpha must be positive")
        # With a fixed step, τ = 0 is the neutrally stable method that the paper compares with.
        elif name == "step" or (
            name == "tau" and (value != 0 or self.step is None or self.method != "stable")
        ):
            _number(name, value)

    @property
    def needs_functions(self) -> bool:
        """Whether even an LP takes the path of an NLP, as written and without presolve."""
        per_variable = self.alpha is not None and np.ndim(self.alpha) > 0
        return self.step is not None or self.slack_free or per_variable

    @property
    def tolerance(self) -> float:
        return METHOD_TABLE[self.method].tol if self.tol is None else self.tol


_KNOWN = [option.name for option in fields(Options)]


def transform_from(word: str) -> str | float:
    """The option `transform`, as typed: a power, or else a name."""
    try:
        return float(word)
    except ValueError:
        return word


def parse_options(keywords: dict[str, Any]) -> Options:
    """Options from a user's keywords. A value of None means the default."""
    for name in keywords:
        if name not in _KNOWN:
            near = difflib.get_close_matches(name, _KNOWN, 1)
            hint = f"did you mean {near[0]}?" if near else f"the options are {', '.join(_KNOWN)}"
            raise InputError(f"unknown option {name!r}; {hint}")
    return Options(**{name: value for name, value in keywords.items() if value is not None})


def _choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _number(name: str, value: Any) -> None:
    kinds, allowed, wanted = _NUMBERS[name]
    if isinstance(value, bool) or not isinstance(value, kinds) or not allowed(value):
        raise InputError(f"{name} must be {wanted}, not {value!r}")
