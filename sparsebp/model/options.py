"""The options of a solve, and their validation."""

import difflib
import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from sparsebp.model.errors import InputError
from sparsebp.model.result import Iteration

METHODS = ("primal-dual", "stable", "dikin")
TRANSFORMS = ("exponential", "quadratic")
_DEFAULT_TOL = {"primal-dual": 1e-8, "stable": 1e-7, "dikin": 1e-7}
# The methods that each option means something to.
_APPLIES_TO = {"transform": ("stable",), "tau": ("stable",)}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `solve`. None leaves the choice to the solver."""

    method: str = METHODS[0]
    transform: str | None = None
    tau: float | None = None
    tol: float | None = None
    time_limit: float | None = None
    max_iterations: int | None = None
    threads: int | None = None
    presolve: bool = True
    # Called after each iteration; a true value stops the solve as `interrupted`.
    callback: Callable[[Iteration], object] | None = None
    # Receives the log line by line, for instance `print`.
    log: Callable[[str], object] | None = None

    def __post_init__(self) -> None:
        _choice("method", self.method, METHODS)
        if self.transform is not None:
            _choice("transform", self.transform, TRANSFORMS)
        _number("tau", self.tau, "a positive number", lambda v: 0 < v < math.inf)
        _number("tol", self.tol, "a number between 0 and 1", lambda v: 0 < v < 1)
        _number("time_limit", self.time_limit, "a number of seconds, 0 or more", lambda v: v >= 0)
        _number(
            "max_iterations", self.max_iterations, "a whole number, 0 or more", lambda v: v >= 0, Integral
        )
        _number("threads", self.threads, "a whole number, 1 or more", lambda v: v >= 1, Integral)
        if self.presolve not in (True, False):
            raise InputError(f"presolve must be True or False, not {self.presolve!r}")
        for name in ("callback", "log"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise InputError(f"{name} must be a function")
        for name, methods in _APPLIES_TO.items():
            if getattr(self, name) is not None and self.method not in methods:
                raise InputError(
                    f"{name} is an option of method {' or '.join(methods)}, not of {self.method}"
                )

    @property
    def tolerance(self) -> float:
        return _DEFAULT_TOL[self.method] if self.tol is None else self.tol


def parse_options(keywords: dict[str, Any]) -> Options:
    """Options from a user's keywords. A value of None means the default."""
    known = [option.name for option in fields(Options)]
    for name in keywords:
        if name not in known:
            near = difflib.get_close_matches(name, known, 1)
            hint = f"did you mean {near[0]}?" if near else f"the options are {', '.join(known)}"
            raise InputError(f"unknown option {name!r}; {hint}")
    return Options(**{name: value for name, value in keywords.items() if value is not None})


def _choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _number(name: str, value: Any, wanted: str, allowed: Callable[[Any], bool], kind: type = Real) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, kind) or not allowed(value)):
        raise InputError(f"{name} must be {wanted}, not {value!r}")
