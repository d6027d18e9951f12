"""`pdhg`: the restarted primal-dual hybrid gradient method for an LP. It is not in the paper.

It takes only products with A, so its memory is linear in the nonzeros. One iteration here is a block of
steps.

Feasibility polishing (Applegate and others, 2025): once the gap is small, the same method runs without the
costs from x, and without the bounds' values from y. Those problems converge much faster, and stay near their
start.
"""

import math
from collections.abc import Iterator

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import clipped, dot, largest, norm
from sparsebp.checks.tolerances import DISTANT
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.first_order.halpern import Halpern
from sparsebp.methods.linear.first_order.saddle import SaddleForm
from sparsebp.methods.linear.first_order.steps import Side, distances_to_bounds
from sparsebp.methods.linear.residuals import objective_size
from sparsebp.reductions.standard.linear import StandardForm

# The steps of an iteration. Measuring a point costs about as much as five.
STEPS = 64
# Each half of a polishing may take this share of the iterations so far, and the next waits until those have
# grown by the factor. A half ends once its violation has fallen by the last factor.
_POLISHING_SHARE, _POLISHING_GROWTH, _POLISHING_GAIN = 0.15, 1.5, 1e4
# The second half is left out if the first has raised the gap to this many times the tolerance.
_SPOILED_GAP = 2
# T(z) - z tends to a ray if there is one. It is looked at after every so many iterations, and offered once
# what it violates is below this share of what it gains, and again at each gain by the factor.
_RAY_PERIOD, _RAY_ERROR, _RAY_GAIN = 8, 1e-5, 10
# An improving ray is shown by a point this far along it.
_FAR = 1e9


class Pdhg:
    iteration_limit = 20_000
    patience = math.inf

    def __init__(self, model: StandardForm, algebra: LinearAlgebra, tol: float) -> None:
        self.model, self._algebra, self._tol = model, algebra, tol
        self._ray_error, self._far = _RAY_ERROR, _FAR

    def start(self) -> Iterate:
        self._form = form = SaddleForm(self.model, self._algebra)
        x, y = form.carry(*(self.model.start or (np.zeros(self.model.c.size), np.zeros(self.model.b.size))))
        self._row_units = 1 / form.u_units
        # The rows' bounds that the first point violates give the size of x; a distant one would say nothing.
        needed = (
            clipped(
                activities := form.by_rows.product(clipped(None, form.lower, form.upper)),
                form.row_lower,
                form.row_upper,
            )
            - activities
        )
        weight = norm(form.c) / norm(needed) if norm(form.c) and norm(needed) else 1.0
        self._main = Halpern(
            form, form.c, Side(x, form.lower, form.upper), Side(y, form.row_lower, form.row_upper), weight
        )
        self._points = self._iterates()
        return self._measure(x, y)

    def advance(self) -> Iterate:
        return next(self._points)

    def _iterates(self) -> Iterator[Iterate]:
        main, due = self._main, 1 / _POLISHING_SHARE
        while True:
            main.run(STEPS)
            point, count = self._measure(main.x, main.y), main.steps // STEPS
            yield self._with_rays(point) if count % _RAY_PERIOD == 0 else point
            if count >= due and point.gap <= self._tol:
                due = _POLISHING_GROWTH * count
                yield from self._polishing(point, int(_POLISHING_SHARE * count))

    def _polishing(self, point: Iterate, most: int) -> Iterator[Iterate]:
        form, main = self._form, self._main
        x, y, goal = main.x, main.y, point.primal / _POLISHING_GAIN
        run = Halpern(
            form,
            0 * form.c,
            Side(x, form.lower, form.upper),
            Side(0 * y, form.row_lower, form.row_upper),
            main.weight,
        )
        while point.primal > goal and run.steps < most * STEPS:
            run.run(STEPS)
            yield (point := self._measure(x := run.x, y))
        if point.gap > _SPOILED_GAP * self._tol:
            return
        columns, rows = _directions(form.lower, form.upper), _directions(form.row_lower, form.row_upper)
        run, goal = (
            Halpern(form, form.c, Side(0 * x, *columns), Side(y, *rows), main.weight),
            point.dual / _POLISHING_GAIN,
        )
        while point.dual > goal and run.steps < most * STEPS:
            run.run(STEPS)
            yield (point := self._measure(x, run.y))

    def _measure(self, x: Vector, y: Vector) -> Iterate:
        form, model = self._form, self.model
        activities, z = form.by_rows.product(x), form.c - form.by_columns.product(y)
        primal, _, of_rows = distances_to_bounds(
            activities, y, form.row_lower, form.row_upper, self._row_units, DISTANT
        )
        _, dual, of_columns = distances_to_bounds(x, z, form.lower, form.upper, form.x_units, DISTANT)
        objective = dot(form.c, x) + model.offset
        size = objective_size(objective, model.unit)
        return Iterate(
            *form.restore(x, y, activities),
            objective * model.unit,
            primal,
            dual,
            (of_rows + of_columns) / size,
            1.0,
        )

    def _with_rays(self, point: Iterate) -> Iterate:
        form, dx, dy = self._form, self._main.dx, self._main.dy
        gains, faults = zip(
            _support(dy, form.row_lower, form.row_upper),
            _support(-form.by_columns.product(dy), form.lower, form.upper),
            strict=True,
        )
        if max(faults) < self._ray_error * sum(gains):
            self._ray_error, point.ray = self._ray_error / _RAY_GAIN, form.restore(dx, dy, dy)[1]
        motion = form.by_rows.product(dx)
        fault = max(
            largest(motion - clipped(motion, *_directions(form.row_lower, form.row_upper))),
            largest(dx - clipped(dx, *_directions(form.lower, form.upper))),
        )
        if fault < -self._ray_error * dot(form.c, dx):
            self._ray_error, self._far, length = (
                self._ray_error / _RAY_GAIN,
                _RAY_GAIN**2 * self._far,
                self._far / largest(dx),
            )
            point.x = form.restore(length * dx, dy, length * motion)[0]
        return point


def _directions(lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """The bounds of the directions that these bounds never stop."""
    return np.where(np.isinf(lower), lower, 0.0), np.where(np.isinf(upper), upper, 0.0)


def _support(multipliers: Vector, lower: Vector, upper: Vector) -> tuple[float, float]:
    """The sum of each multiplier times its bound, and the largest one that has no bound."""
    bounds = np.where(multipliers > 0, lower, upper)
    lacking = np.isinf(bounds)
    return dot(multipliers, np.where(lacking, 0.0, bounds)), largest(multipliers * lacking)
