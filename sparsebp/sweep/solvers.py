"""The solvers of a sweep, and the syntax that names them: `stable:tau=0.1/1/10:transform=quadratic`."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

from sparsebp.base.errors import InputError
from sparsebp.model.methods import METHOD_TABLE
from sparsebp.model.options import METHODS, parse_options
from sparsebp.peers.clarabel import CLARABEL
from sparsebp.peers.highs import HIGHS_SOLVERS
from sparsebp.peers.ipopt import IPOPT
from sparsebp.peers.piqp import PIQP

LP_SOLVERS = (*METHODS, *HIGHS_SOLVERS, PIQP)
NLP_SOLVERS = (*(method for method in METHODS if METHOD_TABLE[method].nonlinear), IPOPT)
QP_SOLVERS = (*NLP_SOLVERS[:-1], "highs-hipo", PIQP)
CONE_SOLVERS = ("primal-dual", "stable", CLARABEL)
SOLVERS = (*LP_SOLVERS, IPOPT, CLARABEL)
_SET_BY_THE_SWEEP = ("method", "time_limit", "threads")
# The only peers with an option: `crossover`, which is off unless given.
INTERIOR_HIGHS = ("highs-ipx", "highs-hipo")


@dataclass(frozen=True)
class Solver:
    label: str
    name: str
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def wants_basis(self) -> bool:
        return self.options.get("crossover") == "on"

    def suits(self, nonlinear: bool, quadratic: bool = False, conic: bool = False) -> bool:
        if self.wants_basis and (nonlinear or quadratic or conic):
            return False
        if conic:
            return self.name in CONE_SOLVERS
        return self.name in (NLP_SOLVERS if nonlinear else QP_SOLVERS if quadratic else LP_SOLVERS)


def name_of(label: str) -> str:
    return label.partition(":")[0]


def has_crossover_on(label: str) -> bool:
    return "crossover=on" in label.split(":")


def interior_highs(labels: list[str]) -> dict[bool, dict[str, str]]:
    """The labels of IPX and HiPO by name, without crossover and with it. A ratio never mixes the two."""
    groups: dict[bool, dict[str, str]] = {False: {}, True: {}}
    for label in labels:
        if name_of(label) in INTERIOR_HIGHS:
            groups[has_crossover_on(label)].setdefault(name_of(label), label)
    return groups


def parse_solvers(text: str) -> list[Solver]:
    """Each point of each grid, once."""
    solvers = (solver for grid in text.split(",") for solver in _expand(grid.strip()))
    return list({solver.label: solver for solver in solvers}.values())


def _expand(grid: str) -> list[Solver]:
    name, *parts = grid.split(":")
    if name not in SOLVERS:
        raise InputError(f"unknown solver {name!r}; the solvers are {', '.join(SOLVERS)}")
    if parts and name not in (*METHODS, *INTERIOR_HIGHS):
        raise InputError(f"{name} takes no options")
    axes: dict[str, list[str]] = {}
    for part in parts:
        option, _, values = part.partition("=")
        option = option.strip().replace("-", "_")
        if not values or option in axes:
            raise InputError(f"in {grid!r}, give each option once, as in stable:tau=0.1/1/10")
        if option in _SET_BY_THE_SWEEP:
            raise InputError(f"in {grid!r}, {option} cannot be an option of one solver")
        axes[option] = [value.strip() for value in values.split("/")]
    return [_solver(name, dict(zip(axes, point, strict=True))) for point in product(*axes.values())]


def _solver(name: str, words: dict[str, str]) -> Solver:
    options = {option: _value(word) for option, word in words.items()}
    if name in METHODS:
        parse_options({"method": name, **options})
    elif options not in ({}, {"crossover": "on"}, {"crossover": "off"}):
        raise InputError(f"{name} takes only the option crossover=on or crossover=off")
    return Solver(":".join([name, *(f"{option}={word}" for option, word in words.items())]), name, options)


def _value(word: str) -> Any:
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(word.lower(), word)
