"""The check of an exact answer: products and comparisons of Python's own fractions, with no tolerance.

It imports nothing of the solver, and can be read alone. The model is

    minimise or maximise cᵀx + offset   subject to   row_lower ≤ Ax ≤ row_upper,  lower ≤ x ≤ upper,

where each double stands for its shortest decimal. A row's activity is treated like a variable, so that both
have a value, two bounds and a multiplier.

optimal     x is within all bounds. With z = c - Aᵀy, each multiplier that is not 0 belongs to a bound at
which
            the value lies. Then cᵀx' = zᵀx' + yᵀAx' is no better for any feasible x'.
infeasible  With z = -Aᵀy, every x has zᵀx + yᵀAx = 0, yet the bounds keep that sum above 0.
unbounded   x is within all bounds, no bound opposes the ray, and the objective improves along it.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

Numbers = Sequence[Fraction]


class RationalModel:
    """Of a `Problem`. A missing bound is None. The methods that test yield a sentence for each fault."""

    def __init__(self, problem: Any) -> None:
        decimal = cache(lambda value: Fraction(repr(value)) if math.isfinite(value) else None)
        A = problem.A.tocoo()
        self.rows, self.columns = A.shape
        self.entries: list[Any] = list(
            zip(A.row.tolist(), A.col.tolist(), map(decimal, A.data.tolist()), strict=True)
        )
        self.c: list[Any] = list(map(decimal, problem.c.tolist()))
        self.offset, self.sense = Fraction(repr(problem.offset)), -1 if problem.maximize else 1
        self.lower = list(map(decimal, problem.lower.tolist() + problem.row_lower.tolist()))
        self.upper = list(map(decimal, problem.upper.tolist() + problem.row_upper.tolist()))
        self.names = [f"column {name}" for name in problem.column_names] + [
            f"row {name}" for name in problem.row_names
        ]

    def times(self, x: Numbers) -> list[Fraction]:
        """Ax."""
        return _product(self.entries, x, self.rows)

    def transposed_times(self, y: Numbers) -> list[Fraction]:
        """Aᵀy."""
        return _product([(j, i, a) for i, j, a in self.entries], y, self.columns)

    def cost_of(self, x: Numbers) -> Fraction:
        """cᵀx."""
        return _product([(0, j, cost) for j, cost in enumerate(self.c)], x, 1)[0]

    def reduced_costs(self, y: Numbers) -> list[Fraction]:
        return [cost - term for cost, term in zip(self.c, self.transposed_times(y), strict=True)]

    def outside_bounds(self, values: Numbers) -> Iterator[str]:
        """`values` is x followed by Ax."""
        for name, lower, value, upper in zip(self.names, self.lower, values, self.upper, strict=True):
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                yield f"{name} is outside its bounds"

    def not_complementary(self, values: Numbers, multipliers: Numbers) -> Iterator[str]:
        """`multipliers` is z followed by y."""
        for k, multiplier in enumerate(multipliers):
            if multiplier and values[k] != (self.lower if self.sense * multiplier > 0 else self.upper)[k]:
                yield f"{self.names[k]} is not at the bound that its multiplier belongs to"

    def no_conflict(self, multipliers: Numbers) -> Iterator[str]:
        """`multipliers` is -Aᵀy followed by y. Crossed bounds are a conflict by themselves."""
        sides = list(zip(self.lower, self.upper, strict=True))
        if any(lower is not None and upper is not None and lower > upper for lower, upper in sides):
            return
        used = [(0, k, sides[k][multiplier < 0]) for k, multiplier in enumerate(multipliers) if multiplier]
        if missing := [k for _, k, bound in used if bound is None]:
            yield from (f"{self.names[k]} lacks the bound that its multiplier belongs to" for k in missing)
        elif _product(used, multipliers, 1)[0] <= 0:
            yield "the combination of the bounds is no contradiction"

    def no_improving_ray(self, rates: Numbers) -> Iterator[str]:
        """`rates` is the ray d followed by Ad."""
        for k, rate in enumerate(rates):
            if rate and (self.upper if rate > 0 else self.lower)[k] is not None:
                yield f"{self.names[k]} moves towards a bound along the ray"
        if self.sense * self.cost_of(rates[: self.columns]) >= 0:
            yield "the objective does not improve along the ray"


def _product(entries: list[Any], vector: Numbers, size: int) -> list[Fraction]:
    """Σ a · vector[j] for each i, over the entries (i, j, a). The sums are of integers."""
    of_vector, of_entries = (
        math.lcm(*{v.denominator for v in vector}),
        math.lcm(*{a.denominator for _, _, a in entries}),
    )
    integers, sums = [v.numerator * (of_vector // v.denominator) for v in vector], [0] * size
    for i, j, a in entries:
        sums[i] += a.numerator * (of_entries // a.denominator) * integers[j]
    return [Fraction(total, of_vector * of_entries) for total in sums]
