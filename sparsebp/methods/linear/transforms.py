"""θ(x) for Euler's steps on an LP or a convex QP. No distance w to a bound counts as more than `far`."""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.bounds import Bounds
from sparsebp.methods.transforms import Transform

# A free column's scale is this many times its own size, or the mean scale of the others. Chosen by trial.
FREE_SCALE = 10
# That mean counts as at least this: were it to vanish, the free column's reduced cost never would.
_LEAST_MEAN = 1e-2


def distance(bounds: Bounds, x: Vector, w: Vector, far: float) -> Vector:
    """w; on a box, (x - l)(u - x)/(u - l), so that its width sets no scale."""
    return _with_free_scale(bounds, x, bounds.harmonic_distance(w, far))


def metric(transform: Transform, bounds: Bounds, x: Vector, w: Vector, far: float) -> Vector:
    """The diagonal of G [20]. On a box, θ = w [21] becomes (x - l)(u - x), from the sine."""
    if transform.power != 1:
        return transform.theta(distance(bounds, x, w, far))
    theta = np.ones(x.size)
    np.multiply.at(theta, bounds.column, np.minimum(w, far))
    return _with_free_scale(bounds, x, theta)


def _with_free_scale(bounds: Bounds, x: Vector, scale: Vector) -> Vector:
    """A free column is not split. It gets a scale well above its own size and that of the others."""
    free = bounds.free
    if free.size:
        scale[free] = 0
        mean = scale.sum() / (x.size - free.size) if free.size < x.size else 1.0
        scale[free] = FREE_SCALE * np.maximum(np.abs(x[free]), max(mean, _LEAST_MEAN))
    return scale
