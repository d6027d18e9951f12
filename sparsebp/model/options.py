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
from sparsebp.model.result import Iteration

METHODS = ("primal-dual", "stable", "dikin", "newton")
CROSSOVERS = ("auto", "on", "off")
FACTORS = ("auto", "cholmod")
TRANSFORMS = ("exponential", "quadratic")
_DEFAULT_TOL = {"primal-dual": 1e-8, "stable": 1e-7, "dikin": 1e-7, "newton": 1e-7}
# The methods that each option means something to.
_APPLIES_TO = {
    "transform": ("stable", "newton"),
    "tau": ("stable", "newton"),
    "step": ("stable", "newton"),
    "alpha": ("newton",),
    "slack_free": ("stable",),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `solve`. None leaves the choice to the solver."""

    method: str = METHODS[0]
    # A name, or the functions θ and θ' of a distance to a bound [20].
    transform: str | tuple[Callable[[Any], Any], Callable[[Any], Any]] | None = None
    tau: float | None = None
    step: float | None = None
    # A number, or one for each variable [43].
    alpha: Any = None
    slack_free: bool = False
    tol: float | None = None
    time_limit: float | None = None
    max_iterations: int | None = None
    threads: int | None = None
    presolve: bool = True
    explain: bool = False
    polish: bool = False
    # `auto` pivots only if the method stalls on an LP, or its answer cannot be confirmed.
    crossover: str = CROSSOVERS[0]
    # `cholmod` has CHOLMOD do every factorization whole.
    factor: str = FACTORS[0]
    # An earlier Result or Basis, the path of a solution file or a .bas file, or the values of the columns.
    start: Any = None
    # Called after each iteration; a true value stops the solve as `interrupted`.
    callback: Callable[[Iteration], object] | None = None
    # Receives the log line by line, for instance `print`.
    log: Callable[[str], object] | None = None

    def __post_init__(self) -> None:
        _choice("method", self.method, METHODS)
        _choice("crossover", self.crossover, CROSSOVERS)
        _choice("factor", self.factor, FACTORS)
        if isinstance(self.transform, tuple | list):
            if len(self.transform) != 2 or not all(map(callable, self.transform)):
                raise InputError("transform must be a name, or the pair of functions θ and θ'")
        elif self.transform is not None:
            _choice("transform", self.transform, TRANSFORMS)
        # With a fixed step, τ = 0 is the neutrally stable method that the paper compares with.
        if self.tau != 0 or self.step is None or self.method != "stable":
            _number("tau", self.tau, "a positive number", lambda v: 0 < v < math.inf)
        _number("step", self.step, "a positive number", lambda v: 0 < v < math.inf)
        if self.alpha is not None and not (as_vector("alpha", self.alpha) > 0).all():
            raise InputError("alpha must be positive")
        _number("tol", self.tol, "a number between 0 and 1", lambda v: 0 < v < 1)
        _number("time_limit", self.time_limit, "a number of seconds, 0 or more", lambda v: v >= 0)
        _number(
            "max_iterations", self.max_iterations, "a whole number, 0 or more", lambda v: v >= 0, Integral
        )
        _number("threads", self.threads, "a whole number, 1 or more", lambda v: v >= 1, Integral)
        for name in ("presolve", "explain", "slack_free", "polish"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
        for name in ("callback", "log"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise InputError(f"{name} must be a function")
        for name, methods in _APPLIES_TO.items():
            value = getattr(self, name)
            if value is not None and value is not False and self.method not in methods:
                raise InputError(
                    f"{name} is an option of method {' or '.join(methods)}, not of {self.method}"
                )

    @property
    def needs_functions(self) -> bool:
        """Whether even an LP takes the path of an NLP, as written and without presolve."""
        per_variable = (self.alpha is not None and np.ndim(self.alpha) > 0) or not isinstance(
            self.transform, str | None
        )
        return self.step is not None or self.slack_free or per_variable

    @property
    def converges_linearly(self) -> bool:
        """Whether a slow form of a method was asked for, so that its iteration limit is no stall."""
        slow_transform = self.method == "stable" and self.transform == "quadratic"
        return slow_transform or self.tau is not None or self.alpha is not None

    @property
    def tolerance(self) -> float:
        return _DEFAULT_TOL[self.method] if self.tol is None else self.tol


_KNOWN = [option.name for option in fields(Options)]


def parse_options(keywords: dict[str, Any]) -> Options:
    """Options from a user's keywords. A value of None means the default."""
    for name in keywords:
        if name not in _KNOWN:
            near = difflib.get_close_matches(name, _KNOWN, 1)
            hint = f"did you mean {near[0]}?" if near else f"the options are {', '.join(_KNOWN)}"
            raise InputError(f"unknown option {name!r}; {hint}")
    return Options(**{name: value for name, value in keywords.items() if value is not None})


def _choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _number(name: str, value: Any, wanted: str, allowed: Callable[[Any], bool], kind: type = Real) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, kind) or not allowed(value)):
        raise InputError(f"{name} must be {wanted}, not {value!r}")
