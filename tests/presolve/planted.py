"""Random LPs with a known optimum, into which the structure that a rule looks for is planted."""

from itertools import combinations

import numpy as np

from .oracle import make_lp

INF = np.inf


class Builder:
    """Holds a feasible point `x` and a dual feasible pair (`y`, `z`), so that every model has an optimum."""

    def __init__(self, seed, rows=8, columns=12, density=0.5):
        self.random = random = np.random.default_rng(seed)
        self.A = self.numbers((rows, columns)) * (random.random((rows, columns)) < density)
        self.x = self.numbers(columns)
        self.lower, self.upper, self.z = self._around(self.x)
        self.row_lower, self.row_upper, self.y = self._around(self.A @ self.x)

    def numbers(self, shape=None):
        """Thirds: ties are frequent, and hold only up to round-off."""
        return self.random.choice([-6, -3, -2, -1, 1, 2, 3, 9], shape) / 3

    def _around(self, values):
        lower = values - self.random.choice([0, 0, 1, 3, INF, INF], values.size)
        upper = values + self.random.choice([0, 1, 3, INF, INF], values.size)
        duals = self.numbers(values.size) * (self.random.random(values.size) < 0.7)
        return lower, upper, np.where(np.isfinite(np.where(duals > 0, lower, upper)), duals, 0)

    def some(self, axis, count):
        """A row (axis 0) or column (axis 1) with `count` entries."""
        line = np.zeros(self.A.shape[1 - axis])
        line[self.random.choice(line.size, count, replace=False)] = self.numbers(count)
        return line

    def add_row(self, row, below=None, above=None):
        """A row whose sides lie this far from its activity, or at random."""
        value = np.array([row @ self.x])
        lower, upper, y = self._around(value)
        if below is not None:
            lower, upper, y = value - below, value + above, y * (below == above == 0)
        self.A = np.vstack([self.A, row])
        self.row_lower, self.row_upper = np.append(self.row_lower, lower), np.append(self.row_upper, upper)
        self.y = np.append(self.y, y)
        return self.y.size - 1

    def add_column(self, column, lower=None, upper=None, z=0.0):
        """A column at the value 0, with these bounds and reduced cost, or random ones."""
        if lower is None:
            lower, upper, z = self._around(np.zeros(1))
        self.A = np.column_stack([self.A, column])
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.x, self.z = np.append(self.x, 0), np.append(self.z, z)
        return self.x.size - 1

    def row(self, entries):
        line = np.zeros(self.x.size)
        line[list(entries)] = list(entries.values())
        return line

    def lp(self, spread=0):
        """The model, with rows and columns rescaled by up to 10^spread."""
        r, s = (10 ** self.random.uniform(-spread, spread, size) for size in self.A.shape)
        c = _exact(self.A.T @ self.y + self.z)
        sides = r * _exact(self.row_lower), r * _exact(self.row_upper)
        return make_lp(s * c, r[:, None] * self.A * s, *sides, self.lower / s, self.upper / s, 1.5)


def _exact(values):
    """A file would hold 0, not what round-off leaves of it."""
    return np.where(abs(values) < 1e-12, 0, values)


def forcing_row(b):
    columns = [b.add_column(b.some(1, 3), 0, 2, b.numbers()) for _ in range(3)]
    sign = b.numbers()
    b.add_row(sign * b.row(dict.fromkeys(columns, 1)), *((INF, 0) if sign > 0 else (0, INF)))


def redundant_row(b):
    columns = [b.add_column(b.some(1, 3), -1, 1) for _ in range(2)]
    b.add_row(b.row(dict.fromkeys(columns, 1)), 2, 3)


def unlocked_column(b):
    i = b.add_row(b.some(0, 4), INF, 0)
    j = b.add_column(np.zeros(b.y.size), b.random.choice([0, -INF]), 4)
    b.A[i, j] = 1


def dominated_column(b):
    rows = [b.add_row(b.some(0, 4), 0, 0) for _ in range(2)]
    for i in rows:
        b.add_column(np.eye(b.y.size)[i], 0, INF, 1)
    b.add_column(np.eye(b.y.size)[rows].sum(0), 0, 5, 3)


def binding_row(b):
    """Two columns keep y_k in [-1, 1], and a third then needs y_i ≥ 2."""
    i, k = b.add_row(b.some(0, 5), 0, INF), b.add_row(b.some(0, 5), 0, 0)
    b.y[[i, k]] = 3, 0
    unit = np.eye(b.y.size)
    for sign in (1, -1):
        b.add_column(sign * unit[k], 0, INF, 1)
    b.add_column(unit[k] - unit[i], 0, INF)


def free_singleton(b):
    i = b.add_row(b.some(0, 4), 0, b.random.choice([0, 1, INF]))
    b.y[i] = 1
    b.add_column(np.eye(b.y.size)[i] * b.numbers(), -INF, INF)


def free_column(b):
    i = b.add_row(b.some(0, 2), 0, 0)
    b.add_column(b.some(1, 2) * (np.arange(b.y.size) != i) + np.eye(b.y.size)[i], -INF, INF)


def slack_column(b):
    i = b.add_row(b.some(0, 4), 0, 0)
    b.y[i] = 0
    b.add_column(np.eye(b.y.size)[i] * b.numbers(), -1, 2)


def single_lock(b):
    """p + q ≤ x_j, where x_j has a cost, and its own upper bound may bind."""
    p, q = (b.add_column(b.some(1, 3), 0, 2) for _ in range(2))
    j = b.add_column(np.zeros(b.y.size), b.random.choice([0, -1]), 3, 1)
    b.add_row(b.numbers() * b.row({p: 1, q: 1, j: -1}), INF, INF)
    (b.row_lower if b.A[-1, j] > 0 else b.row_upper)[-1] = 0
    b.add_row(b.row({j: -1, 0: 1, 1: 1}), 1, INF)


def exchanged_column(b):
    rows = [b.add_row(b.some(0, 2), 1, 2) for _ in range(3)]
    b.y[rows] = b.numbers(3)
    b.add_column(b.numbers(3) @ np.eye(b.y.size)[rows], -INF, INF)


def dependent_equation(b):
    """The balances of a network of four nodes, with an arc between any two."""
    arcs = {
        pair: b.add_column(b.some(1, 3) * (b.row_lower < b.row_upper), -1, 2)
        for pair in combinations(range(4), 2)
    }
    for node in range(4):
        balance = b.row({j: 1 if node == pair[0] else -1 for pair, j in arcs.items() if node in pair})
        b.add_row(b.numbers() * balance, 0, 0)


def parallel_column(b):
    j = b.add_column(b.some(1, 4), 0, b.random.choice([2, INF]))
    b.add_column(b.A[:, j] * b.numbers(), 0, b.random.choice([1, INF]), b.random.choice([0, 0, 1]))


def implied_redundant_row(b):
    p, q, r = (b.add_column(b.some(1, 3), 0, INF) for _ in range(3))
    b.add_row(b.row({p: 1, q: 1, r: 1}), INF, 1)
    b.add_row(b.row({p: 1, q: 2}), INF, 3)


def implied_forcing_row(b):
    p, q, r = (b.add_column(b.some(1, 3), lower, upper) for lower, upper in ((-5, INF), (0, INF), (-1, 0)))
    b.add_row(b.row({p: 1, q: 1}), INF, 0)
    b.add_row(b.row({p: 1, r: 2}), 0, INF)


PLANTS = {
    "empty_row": lambda b: b.add_row(b.some(0, 0)),
    "singleton_row": lambda b: b.add_row(b.some(0, 1)),
    "fixed_column": lambda b: b.add_column(b.some(1, 3), 0, 0, b.numbers()),
    "empty_column": lambda b: b.add_column(b.some(1, 0)),
    "doubleton_equation": lambda b: b.add_row(b.some(0, 2), 0, 0),
    "parallel_row": lambda b: b.add_row(b.A[b.random.integers(b.y.size)] * b.numbers()),
} | {
    plant.__name__: plant
    for plant in (
        forcing_row,
        redundant_row,
        unlocked_column,
        dominated_column,
        binding_row,
        free_singleton,
        free_column,
        slack_column,
        single_lock,
        exchanged_column,
        dependent_equation,
        parallel_column,
        implied_redundant_row,
        implied_forcing_row,
    )
}


def mixture(seed):
    """A sparse model with several plants, so that the rules feed each other."""
    builder = Builder(seed, density=0.1 + seed % 4 / 10)
    for name in builder.random.choice(list(PLANTS), seed % 9):
        PLANTS[name](builder)
    return builder
