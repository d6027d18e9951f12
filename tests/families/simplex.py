"""The bounded-variable simplex method in exact arithmetic, for small LPs.

Every double of the problem is taken as the rational number that it is. Each row's activity is a variable with
the row's bounds, and the activities are the first basis. Phase one minimises the sum of the bound violations.
Bland's rule follows each degenerate step, so the method cannot cycle.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np


class Answer(NamedTuple):
    """`objective` and `x` are given when the status is optimal."""

    status: str
    objective: Fraction | None = None
    x: list[Fraction] | None = None


class Tableau:
    """The basic variables, and in a last row the cost, as `entries @ nonbasic / denominator`.

    Integer pivoting keeps the entries whole: each is a minor of the first tableau, so divisions are exact.
    """

    def __init__(self, entries):
        rows, columns = len(entries) - 1, len(entries[0])
        self.entries = np.array(entries, dtype=object)
        self.denominator = 1
        self.nonbasic = list(range(columns))
        self.basic = list(range(columns, columns + rows))

    def exchange(self, row, column):
        old, pivot = self.entries, self.entries[row, column]
        new = (old * pivot - np.outer(old[:, column], old[row])) // self.denominator
        new[row], new[:, column] = -old[row], old[:, column]
        new[row, column] = self.denominator
        self.entries, self.denominator = (new, pivot) if pivot > 0 else (-new, -pivot)
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]


def solve_exactly(problem, decimal=False):
    """The true status and optimum of an LP. With `decimal`, a double stands for its shortest decimal."""
    exact = (lambda value: Fraction(repr(float(value)))) if decimal else Fraction
    assert problem.Q is None
    costs = -problem.c if problem.maximize else problem.c
    entries, factors = zip(*(_whole(row, exact) for row in (*problem.A.toarray(), costs)), strict=True)
    factors = [1] * costs.size + list(factors[:-1])
    lower = _bounds((*problem.lower, *problem.row_lower), factors, exact)
    upper = _bounds((*problem.upper, *problem.row_upper), factors, exact)
    if any(low > high for low, high in zip(lower, upper, strict=True)):
        return Answer("infeasible")
    values = [min(max(Fraction(0), lower[j]), upper[j]) for j in range(costs.size)]
    values += [sum(a * x for a, x in zip(row, values, strict=True) if x) for row in entries[:-1]]
    status = _iterate(Tableau(entries), values, lower, upper)
    if status != "optimal":
        return Answer(status)
    x = values[: costs.size]
    linear = sum(exact(cost) * value for cost, value in zip(problem.c, x, strict=True))
    return Answer(status, linear + exact(problem.offset), x)


def _whole(row, exact):
    """The row times the least factor that makes it whole, and that factor."""
    ratios = [exact(entry).as_integer_ratio() for entry in row]
    factor = math.lcm(*(below for _, below in ratios))
    return [above * (factor // below) for above, below in ratios], factor


def _bounds(sides, factors, exact):
    pairs = zip(sides, factors, strict=True)
    return [exact(side) * factor if math.isfinite(side) else float(side) for side, factor in pairs]


def _iterate(tableau, values, lower, upper):
    """Pivot, updating `values`, until the status is known."""
    degenerate = False
    while True:
        signs = [(values[k] > upper[k]) - (values[k] < lower[k]) for k in tableau.basic]
        slopes = np.array(signs, dtype=object) @ tableau.entries[:-1] if any(signs) else tableau.entries[-1]
        improving = [
            (0 if degenerate else -abs(slope), k, column)
            for column, (k, slope) in enumerate(zip(tableau.nonbasic, slopes, strict=True))
            if (slope < 0 and values[k] < upper[k]) or (slope > 0 and values[k] > lower[k])
        ]
        if not improving:
            return "infeasible" if any(signs) else "optimal"
        _, entering, column = min(improving)
        direction = 1 if slopes[column] < 0 else -1
        # The rate of each variable that moves, with its row of the tableau.
        moving = [(entering, direction * tableau.denominator, None)] + [
            (k, direction * rate, row)
            for row, (k, rate) in enumerate(zip(tableau.basic, tableau.entries[:-1, column], strict=True))
            if rate
        ]
        blocking = [
            ((bound - values[k]) / rate, k, row)
            for k, rate, row in moving
            if (bound := _next_bound(values[k], rate, lower[k], upper[k])) is not None
        ]
        if not blocking:
            return "unbounded"
        step, _, row = min(blocking)
        degenerate = step == 0
        for k, rate, _ in moving:
            values[k] += step * rate
        if row is not None:
            tableau.exchange(row, column)


def _next_bound(value, rate, lower, upper):
    """The first finite bound that a moving variable meets, if any."""
    if rate > 0:
        bound = lower if value < lower else upper if value <= upper else None
    else:
        bound = upper if value > upper else lower if value >= lower else None
    return bound if isinstance(bound, Fraction) else None
