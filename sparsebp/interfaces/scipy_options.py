"""SciPy's method names and options, as options of ours."""

import difflib
import math
import warnings
from dataclasses import dataclass, fields
from typing import Any

from scipy.optimize import OptimizeWarning

from sparsebp.base.errors import InputError
from sparsebp.model.options import METHODS, Options, parse_options

SCIPY_METHODS = (
    *("nelder-mead", "powell", "cg", "bfgs", "newton-cg", "l-bfgs-b", "tnc", "cobyla", "cobyqa", "slsqp"),
    *("trust-constr", "dogleg", "trust-ncg", "trust-exact", "trust-krylov"),
)
_TOLERANCES = ("ftol", "gtol", "xtol", "xatol", "fatol", "xrtol", "catol", "barrier_tol", "feasibility_tol")
# These tune algorithms that do not run.
_WITHOUT_MEANING = """
    accuracy adaptive c1 c2 direc eta factorization_method final_tr_radius
    hess_inv0 inexact initial_barrier_parameter initial_barrier_tolerance initial_constr_penalty
    initial_simplex initial_tr_radius initial_trust_radius maxCGit max_trust_radius maxcor maxls mesg_num
    minfev norm offset rescale rhobeg scale sparse_jacobian stepmx subproblem_maxiter workers
""".split()  # noqa: SIM905
_OURS = [option.name for option in fields(Options)]
# An interior point is as far from its bounds as the tolerance allows, where most of SciPy's methods end on
# them. So their tolerances are tightened by this factor.
_TIGHTER = 1e-2
# Callers write 0 or 1e-20 for "as far as it goes", and some give an absolute tolerance above 1.
_TIGHTEST, _LOOSEST = 1e-11, 1e-3


@dataclass(frozen=True)
class Request:
    """Our options, and what only `minimize` can honour. `named` is SciPy's method, if one was asked for."""

    options: Options
    named: str | None
    most_calls: float
    return_all: bool
    # `eps` and `finite_diff_rel_step`, as given.
    steps: tuple[Any, Any]
    target: float


def read_request(method: Any, tol: float | None, given: dict[str, Any]) -> Request:
    given = {name: value for name, value in {"tol": tol, **given}.items() if value is not None}
    name = method.lower() if isinstance(method, str) else method
    named = name if name in SCIPY_METHODS else None
    if not (named or name is None or name in METHODS):
        raise InputError(f"method must be one of {', '.join(METHODS)} or one of SciPy's, not {method!r}")
    keywords = {"method": None if named else name} | {k: given.pop(k) for k in _OURS if k in given}

    # SciPy's TNC takes a negative tolerance for its default.
    asked = [_TIGHTER * value for key in _TOLERANCES if (value := _take(given, key, -1)) >= 0]
    if named and "tol" in keywords:
        asked.append(_TIGHTER * _take(keywords, "tol", 0))
    elif keywords["method"] is None and isinstance(own := keywords.get("tol"), int | float) and own >= 0:
        keywords["tol"] = _LOOSEST if own >= 1 else max(own, _TIGHTEST)
    if asked:
        keywords.setdefault("tol", min(max(min(asked), _TIGHTEST), _LOOSEST))
    if (limit := _take(given, "maxiter", math.inf)) != math.inf:
        keywords.setdefault("max_iterations", int(limit))
    display, verbose, iprint = (_take(given, key, 0) for key in ("disp", "verbose", "iprint"))
    # SLSQP's iprint counts only together with disp.
    if display > 0 or verbose > 0 or (iprint > 0 and named != "slsqp"):
        keywords.setdefault("log", print)
    most_calls = min(_take(given, "maxfev", math.inf), _take(given, "maxfun", math.inf))
    return_all = bool(given.pop("return_all", False))
    steps = given.pop("eps", None), given.pop("finite_diff_rel_step", None)
    target = _take(given, "f_target", -math.inf)
    options = parse_options(keywords)

    if named:
        _warn(f"sparsebp runs its method {options.method} in place of SciPy's {method}")
    if unknown := [key for key in given if key not in _WITHOUT_MEANING]:
        near = difflib.get_close_matches(unknown[0], ["maxiter", *_TOLERANCES, *_OURS], 1)
        _warn(
            f"Unknown solver options: {', '.join(unknown)}" + (f"; did you mean {near[0]}?" if near else "")
        )
    return Request(options, named, most_calls, return_all, steps, target)


def _take(given: dict[str, Any], name: str, default: float) -> float:
    value = given.pop(name, default)
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number):
        raise InputError(f"{name} must be a number, not {value!r}")
    return number


def _warn(message: str) -> None:
    warnings.warn(message, OptimizeWarning, stacklevel=4)
