"""The solution of [14] on an LP as it is written, at given times, through its first integrals."""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import along, largest
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.linear.coordinates import Coordinates
from sparsebp.methods.linear.first_integrals import FirstIntegrals
from sparsebp.methods.transforms import Transform
from sparsebp.reductions.standard.linear import StandardForm

# Between the given times the rows need only this relative accuracy, since errors do not carry over.
_ON_THE_WAY = 1e-4
# A table with these nodes gives θ to about 1e-9.
_NODES = 2**18 + 1


def sample_flow(
    model: StandardForm,
    x0: Vector,
    times: Vector,
    transform: Transform,
    tau: float,
    algebra: LinearAlgebra,
    rtol: float,
    atol: float,
) -> Vector:
    """A row of x for each time. As with a fixed step, the user's θ is multiplied over a box's sides."""

    def product(first: Vector, second: Vector, may_overflow: bool) -> Vector:
        return transform.theta(first, may_overflow) * transform.theta(second, may_overflow)

    on_box = product if transform.power is None else None
    coordinates = Coordinates(transform, model.lower, model.upper, np.ones(x0.size), _NODES, on_box)
    flow = FirstIntegrals(Gram(model.A, algebra, constant=True), model, coordinates, x0, coordinates.of(x0))
    first_residual, path = model.b - model.A.dot(x0), []
    least = min(1.0, atol / (largest(first_residual) or 1.0))
    for time in times:
        while flow.t < time:
            flow.multipliers(0.0)
            h = flow.longest_step(time - flow.t)
            arrives = h == time - flow.t
            flow.predict(h, along(model.b, -max(math.exp(-tau * (flow.t + h)), least), first_residual))
            flow.correct(rtol if arrives else max(rtol, _ON_THE_WAY), 0.0 if arrives else rtol)
            if arrives:
                flow.t = time
        path.append(flow.x)
    return np.array(path)
