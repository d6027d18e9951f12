"""A year's plan for an oil refinery, month by month, at the greatest profit. The figures are invented.

    crudes → distillation → cuts → reformer, cracker → blending to specification → tanks → sales

Volumes are in thousands of barrels and prices in dollars a barrel, so the profit is in thousands of dollars.
Write the model with `python instances/refinery.py > instances/refinery.mps`.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple


class Crude(NamedTuple):
    price: float
    contract: float  # the least that must be bought each month
    available: float
    yields: dict[str, float]


class Unit(NamedTuple):
    feed: str
    cost: float
    capacity: float
    yields: dict[str, float]


class Product(NamedTuple):
    price: float
    demand: float
    peak_month: int
    tank: float
    components: tuple[str, ...]


MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
CRUDES = {
    "light": Crude(82, 300, 1500, {"naphtha": 0.33, "kerosene": 0.17, "gasoil": 0.31, "residue": 0.17}),
    "medium": Crude(77, 400, 1600, {"naphtha": 0.24, "kerosene": 0.14, "gasoil": 0.33, "residue": 0.27}),
    "heavy": Crude(69, 0, 1200, {"naphtha": 0.13, "kerosene": 0.09, "gasoil": 0.30, "residue": 0.46}),
}
UNITS = {
    "reformer": Unit("naphtha", 4.0, 520, {"reformate": 0.86}),
    "cracker": Unit("gasoil", 3.5, 480, {"catgas": 0.62, "cycleoil": 0.36}),
    "coker": Unit("residue", 6.0, 450, {"naphtha": 0.20, "gasoil": 0.52}),
}
PRODUCTS = {
    "premium": Product(116, 330, 6, 200, ("naphtha", "reformate", "catgas")),
    "regular": Product(106, 720, 6, 450, ("naphtha", "reformate", "catgas")),
    "jet": Product(104, 330, 7, 200, ("kerosene", "naphtha")),
    "diesel": Product(103, 820, 0, 550, ("kerosene", "gasoil", "cycleoil")),
    "fueloil": Product(64, 560, 0, 400, ("residue", "cycleoil", "gasoil")),
}
# Each stream's qualities, which blend linearly by volume.
QUALITIES: dict[str, dict[str, float]] = {
    "octane": {"naphtha": 70, "reformate": 101, "catgas": 92},
    "vapour": {"naphtha": 11.5, "reformate": 4.0, "catgas": 7.5, "kerosene": 0.3},
    "cetane": {"kerosene": 45, "gasoil": 53, "cycleoil": 24},
    "viscosity": {"residue": 41, "cycleoil": 12, "gasoil": 16},
}
# G: at least, L: at most.
SPECIFICATIONS = (
    ("premium", "octane", "G", 95),
    ("premium", "vapour", "L", 7.0),
    ("regular", "octane", "G", 88),
    ("regular", "vapour", "L", 8.0),
    ("jet", "vapour", "L", 1.0),
    ("diesel", "cetane", "G", 48),
    ("fueloil", "viscosity", "L", 35),
)
DISTILLATION_COST, LEAST_RUN, GREATEST_RUN, GREATEST_SWING = 2.5, 1800, 3100, 250
HOLDING_COST, OPENING_STOCK, CONTRACTED_SALES = 0.6, 0.3, 0.55
# Months in which maintenance halves a unit's capacity.
MAINTENANCE = {"cracker": "mar", "reformer": "oct"}


class Model:
    """Rows and columns by name, written as free MPS."""

    def __init__(self) -> None:
        self.rows: dict[str, tuple[str, float, float]] = {}
        self.columns: dict[str, dict[str, float]] = defaultdict(dict)
        self.bounds: list[tuple[str, str, float]] = []

    def row(self, name: str, kind: str, rhs: float = 0, width: float = 0) -> None:
        self.rows[name] = kind, rhs, width

    def column(self, name: str, entries: dict[str, float], lower: float = 0, upper: float = math.inf) -> None:
        self.columns[name].update({row: value for row, value in entries.items() if value})
        if lower:
            self.bounds.append(("LO", name, lower))
        if upper < math.inf:
            self.bounds.append(("UP", name, upper))

    def lines(self) -> Iterator[str]:
        def entry(first: str, second: str, value: float, kind: str = "") -> str:
            return f" {kind:<2} {first:<28} {second:<28} {value:.6g}"

        yield from ("* Written by refinery.py, which explains the model.", "NAME refinery")
        yield from ("OBJSENSE", "    MAX", "ROWS", " N  profit")
        yield from (f" {kind}  {name}" for name, (kind, _, _) in self.rows.items())
        yield "COLUMNS"
        for name, entries in self.columns.items():
            yield from (entry(name, row, value) for row, value in entries.items())
        yield "RHS"
        yield from (entry("rhs", name, rhs) for name, (_, rhs, _) in self.rows.items() if rhs)
        yield "RANGES"
        yield from (entry("range", name, width) for name, (_, _, width) in self.rows.items() if width)
        yield "BOUNDS"
        yield from (entry("bound", name, value, kind) for kind, name, value in self.bounds)
        yield "ENDATA"


def add_processing(model: Model, t: int) -> None:
    """Buy and distil crude, and convert some of the cuts. All of every stream must go somewhere."""
    month = MONTHS[t]
    for stream in ("naphtha", "kerosene", "gasoil", "residue", "reformate", "catgas", "cycleoil"):
        model.row(f"{stream}_{month}", "E")
    model.row(f"distillation_{month}", "G", LEAST_RUN, GREATEST_RUN - LEAST_RUN)
    run: dict[str, float] = {f"distillation_{month}": 1}
    # The run may change only so much from one month to the next.
    if t > 0:
        model.row(f"swing_{month}", "G", -GREATEST_SWING, 2 * GREATEST_SWING)
        run[f"swing_{month}"] = 1
    if t + 1 < len(MONTHS):
        run[f"swing_{MONTHS[t + 1]}"] = -1
    for name, crude in CRUDES.items():
        cuts = {f"{cut}_{month}": share for cut, share in crude.yields.items()}
        entries = {"profit": -crude.price - DISTILLATION_COST, **run, **cuts}
        model.column(f"buy_{name}_{month}", entries, crude.contract, crude.available)
    for name, unit in UNITS.items():
        made = {f"{stream}_{month}": share for stream, share in unit.yields.items()}
        capacity = unit.capacity / 2 if MAINTENANCE.get(name) == month else unit.capacity
        entries = {"profit": -unit.cost, f"{unit.feed}_{month}": -1, **made}
        model.column(f"run_{name}_{month}", entries, upper=capacity)


def add_blending(model: Model, t: int) -> None:
    """A blend meets a limit when Σ (quality - limit) · volume has the right sign."""
    month = MONTHS[t]
    for name, product in PRODUCTS.items():
        for stream in product.components:
            model.column(f"blend_{stream}_{name}_{month}", {f"{stream}_{month}": -1, f"{name}_{month}": 1})
    for name, quality, kind, limit in SPECIFICATIONS:
        row = f"{quality}_{name}_{month}"
        model.row(row, kind)
        for stream in PRODUCTS[name].components:
            model.column(f"blend_{stream}_{name}_{month}", {row: QUALITIES[quality][stream] - limit})


def add_sales(model: Model, t: int) -> None:
    """Last month's stock + blended = sold + stock. The year ends with at least its opening stock."""
    month, last = MONTHS[t], t + 1 == len(MONTHS)
    for name, product in PRODUCTS.items():
        season = math.cos(2 * math.pi * (t - product.peak_month) / len(MONTHS))
        price, demand = (
            round(product.price * (1 + 0.05 * season), 2),
            round(product.demand * (1 + 0.2 * season)),
        )
        opening, balance = OPENING_STOCK * product.tank, f"{name}_{month}"
        model.row(balance, "E", -opening if t == 0 else 0)
        model.column(
            f"sell_{name}_{month}", {"profit": price, balance: -1}, CONTRACTED_SALES * demand, demand
        )
        carried = {} if last else {f"{name}_{MONTHS[t + 1]}": 1}
        entries = {"profit": -HOLDING_COST, balance: -1, **carried}
        model.column(f"stock_{name}_{month}", entries, opening if last else 0, product.tank)


def refinery() -> str:
    """The text of refinery.mps."""
    model = Model()
    for t in range(len(MONTHS)):
        add_processing(model, t)
        add_blending(model, t)
        add_sales(model, t)
    return "\n".join(model.lines()) + "\n"


if __name__ == "__main__":
    print(refinery(), end="")
