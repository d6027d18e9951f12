"""Cone programs whose answers are known by construction. Each family returns a problem, its status and its
value.
"""

from itertools import pairwise

import numpy as np
import scipy.linalg

from sparsebp import Cone, Problem


def _pair(random, size, place):
    """Complementary x and s in a plain cone."""
    tail = random.normal(size=size - 1)
    length, other = np.linalg.norm(tail), random.uniform(0.1, 3)
    inside = np.append(2 * length + 0.1, tail)
    boundary = np.append(length, tail), other * np.append(length, -tail)
    return {"boundary": boundary, "apex": (0 * inside, inside), "inside": (inside, 0 * inside)}[place]


def _points(random, places):
    sizes = random.choice([2, 3, 4, 7, 15, 40], random.integers(2, 8))
    x, s = map(
        np.concatenate, zip(*(_pair(random, size, random.choice(places)) for size in sizes), strict=True)
    )
    ends, cones = np.append(0, sizes.cumsum()), []
    for first, end in pairwise(ends):
        cones.append(Cone(range(first, end), rotated=bool(random.integers(2))))
        for v in (x, s) if cones[-1].rotated else ():
            v[first : first + 2] = np.array([[1, 1], [1, -1]]) @ v[first : first + 2] / 2**0.5
    return x, s, cones


def planted(random, places=("boundary", "apex", "inside"), units=(1, 1)):
    """In standard form, or as its dual, whose cones are on rows."""
    x, s, cones = _points(random, places)
    x, s = units[0] * x, units[1] * s
    A = random.normal(size=(x.size // 2, x.size)) * 10 ** random.uniform(-2, 2, (x.size // 2, 1))
    y = units[1] * random.normal(size=len(A)) / np.abs(A).max(axis=1)
    c, b = A.T @ y + s, A @ x
    if random.integers(2):
        return Problem(c, A, b, b, None, cones=cones), "optimal", c @ x
    cones = [Cone(cone.members, cone.rotated, True, c[cone.members]) for cone in cones]
    return Problem(b, -A.T, lower=None, cones=cones, maximize=True), "optimal", c @ x


def at_an_apex(random):
    return planted(random, ("apex", "apex", "boundary"))


def in_other_units(random):
    return planted(random, units=10.0 ** random.integers(-7, 8, 2))


def ellipsoid(random):
    """A linear cost over an ellipsoid far from the origin, in mixed units."""
    size, radius = random.integers(2, 9), 10 ** random.uniform(-1, 3)
    R = (np.eye(size) + 0.3 * random.normal(size=(size, size))) * 10 ** random.uniform(-2, 2, size)
    centre, c = np.linalg.solve(R, 3 * radius * random.normal(size=size)), R.T @ random.normal(size=size)
    Q, sign = R.T @ R, random.choice([1, -1])
    bound = sign * (radius**2 - centre @ Q @ centre)
    sides = (None, bound) if sign > 0 else (bound, None)
    problem = Problem(c, [-2 * sign * Q @ centre], *sides, None, quadratic_rows={0: 2 * sign * Q})
    return problem, "optimal", c @ centre - radius * np.linalg.norm(np.linalg.solve(R.T, c))


def epigraph(random):
    """Minimise t - 2ax with x² ≤ t, for any size of a."""
    a = 10 ** random.uniform(-3, 5)
    return (
        Problem([-2 * a, 1], [[0, -1]], None, 0, None, quadratic_rows={0: np.diag([2, 0])}),
        "optimal",
        -a * a,
    )


def _ball_and_plane(random, excess):
    size, radius = random.integers(2, 30), 10.0 ** random.integers(-3, 5)
    normal, c = random.normal(size=size), random.normal(size=size)
    level = radius * np.linalg.norm(normal) * (1 + excess)
    cone = Cone(range(1, size + 2), of_rows=True, offset=np.append(radius, np.zeros(size)))
    A = np.vstack([normal, np.zeros(size), np.eye(size)])
    problem = Problem(c, A, [level] + [None] * (size + 1), None, None, cones=[cone])
    return problem, radius * (c @ normal) / np.linalg.norm(normal)


def barely_infeasible(random):
    return _ball_and_plane(random, 10 ** random.uniform(-5, -1))[0], "infeasible", None


def no_interior(random):
    """t ≥ ‖(x, y)‖ with t = x leaves y = 0, and the dual optimum is attained only if y has no cost."""
    size, cost = 10 ** random.uniform(-2, 3), random.uniform(0.5, 2)
    problem = Problem(
        [cost, 0, random.integers(2)], [[1, -1, 0]], 0, 0, [size, None, None], cones=[Cone([0, 1, 2])]
    )
    return problem, "optimal", cost * size


def infeasible(random):
    x, s, cones = _points(random, ("apex", "apex", "inside"))
    s = s if s.any() else x
    A = random.normal(size=(x.size // 2, x.size))
    A[0], b = -s - A[1:].sum(axis=0), random.normal(size=len(A))
    b[0] = 1 - b[1:].sum()
    return Problem(_points_inside(cones), A, b, b, None, cones=cones), "infeasible", None


def _points_inside(cones):
    return np.concatenate([np.arange(len(cone.members)) <= cone.rotated for cone in cones]).astype(float)


def with_a_ray(random):
    ray, _, cones = _points(random, ("inside",))
    A = random.normal(size=(ray.size // 2, ray.size - 1)) @ scipy.linalg.null_space([ray]).T
    c, b = random.normal(size=ray.size), A @ _points_inside(cones)
    return Problem(c - (c @ ray + 1) * ray / (ray @ ray), A, b, b, None, cones=cones), "unbounded", None


CONE_FAMILIES = {
    family.__name__: family
    for family in (
        planted,
        at_an_apex,
        in_other_units,
        ellipsoid,
        epigraph,
        barely_infeasible,
        no_interior,
        infeasible,
        with_a_ray,
    )
}
