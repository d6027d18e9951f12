"""Models that need nine digits or more: near dependence, trace coefficients, and rates near 1."""

from fractions import Fraction

import numpy as np

from sparsebp import Problem

from .case import Case, family
from .fits import _least_absolute, _least_squares
from .parts import INF, power, whole


def _parts_and_total(random):
    """Two to four columns of large numbers, and their total, which is off by 1 here and there."""
    count = random.integers(2, 5)
    points = count + random.integers(3, 8)
    parts = np.floor(random.uniform(1, 9, (points, count)) * power(random, 7, 10))
    errors = whole(random, -1, 1, points)
    errors[0] = 1
    return np.c_[parts, parts.sum(axis=1) + errors], whole(random, 0, 99, points)


@family
def parts_and_total(random):
    """A fit of least absolute error."""
    return _least_absolute(*_parts_and_total(random))


@family
def parts_and_total_squared(random):
    """The same by least squares."""
    return _least_squares(*_parts_and_total(random))


def _dependent_rows(random):
    count = random.integers(2, 5)
    size = count + random.integers(2, 5)
    rows = whole(random, 1, 9, (count, size)) * power(random, 7, 10)
    errors = whole(random, 0, 1, size)
    errors[:2] = 1, 0
    A = np.vstack([rows, rows.sum(axis=0) + errors])
    return A, A @ whole(random, 1, 15, size)


@family
def nearly_dependent_rows(random):
    """The last equation is nearly the sum of the others."""
    A, b = _dependent_rows(random)
    return Problem(whole(random, 1, 9, A.shape[1]), A, b, b)


@family
def least_norm_on_nearly_dependent_rows(random):
    """The same as a QP. Its value is bᵀ(AAᵀ)⁻¹b / 2."""
    A, b = _dependent_rows(random)
    exact, sides = np.array([[Fraction(a) for a in row] for row in A]), np.array([Fraction(v) for v in b])
    system = np.block([[exact @ exact.T, sides[:, None]], [sides[None], np.zeros((1, 1), int)]])
    for k in range(b.size):
        if system[k, k]:
            system = system - np.outer(system[:, k], system[k]) / system[k, k]
    problem = Problem(np.zeros(A.shape[1]), A, b, b, None, Q=np.eye(A.shape[1]))
    return Case(problem, "optimal", float(-system[-1, -1] / 2))


@family
def ray_of_nearly_dependent_columns(random):
    """Free columns whose costs depend on each other exactly, and their entries only nearly."""
    count = random.integers(2, 4)
    parts, costs = (
        whole(random, 1, 9, (count + 1, count)) * power(random, 7, 10),
        whole(random, 1, 9, count + 1),
    )
    errors = whole(random, -1, 1, count + 1)
    errors[0] = 1
    c = costs @ parts / parts.min() // 1 + whole(random, 0, 3, count)
    return Problem(np.r_[c, c.sum()], np.c_[parts, parts.sum(axis=1) + errors], 0, None, None)


@family
def cofactor_loop(random):
    """A carrier goes round loops with limits of 999999, and growth uses up a trace of it."""
    forms, steps = random.integers(3, 6), random.integers(3, 6)
    ends = [(k, (k + 1) % forms) for k in range(forms)] + [
        random.choice(forms, 2, replace=False) for _ in range(steps)
    ]
    A = np.zeros((forms + 2, len(ends) + 5))
    for j, (source, target) in enumerate(ends):
        A[source, j], A[target, j] = -1, 1
    uptake, waste, burn, synthesis, growth = range(-5, 0)
    A[-2:, : len(ends)] = whole(random, -1, 1, (2, len(ends))) * (random.random((2, len(ends))) < 0.3)
    A[-2, [uptake, burn, synthesis, growth]] = 1, -1, -3, -random.integers(2, 9)
    A[-1, [waste, burn, growth]] = -1, 2, -random.integers(5, 40)
    A[0, synthesis], A[1, growth] = 1, -(trace := random.integers(10, 99) * power(random, -8, -6))
    lower, upper = np.zeros(A.shape[1]), np.full(A.shape[1], 999999.0)
    lower[: len(ends)] = np.where(random.random(len(ends)) < 0.3, -999999, 0)
    upper[uptake], upper[synthesis] = 10, trace * random.integers(1, 20) / 100
    return Problem(np.eye(A.shape[1])[growth], A, 0, 0, lower, upper, maximize=True)


@family
def discount_near_one(random):
    """The LP of a Markov decision process, with a discount of 1 - 1e-5 to 1 - 1e-8."""
    states, actions = random.integers(3, 8), random.integers(2, 4)
    moves = random.multinomial(8, np.ones(states) / states, states * actions) / 8
    A = np.repeat(np.eye(states), actions, axis=0) - (1 - power(random, -8, -5)) * moves
    return Problem(np.ones(states) / states, A, whole(random, 0, 20, states * actions), INF, None)


@family
def nearly_convex(random):
    """w (x - y)² - δ w x y, in a large box or in none."""
    weight, delta, radius = float(random.integers(1, 9)), 2.0 ** -random.integers(27, 34), power(random, 4, 7)
    Q = weight * np.array([[2, -2 - delta], [-2 - delta, 2]])
    if random.random() < 0.3:
        return Case(Problem([0, 0], lower=None, Q=Q, offset=radius), "unbounded")
    return Case(Problem([0, 0], lower=-radius, upper=radius, Q=Q), "optimal", -delta * weight * radius**2)
