"""A subgradient at a kink, such as that of |x|, where no difference can stand for the gradient.

Slopes along the axes prove nothing there: 10|x - y| + x rises along both from 0, and falls along x = y. But
if a convex combination of gradients from points close around x vanishes, x is stationary in the sense of
Goldstein (1977), and a convex function is within the error of those linearisations of its minimum. Wolfe's
(1976) method finds the shortest combination, and each new point lies downhill of the last one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.model.functions.differences import Differences
from sparsebp.model.functions.noise import measure_noise

# The radii that are tried, relative to max(1, |x|). The first whose gradients stand out of the noise decides.
_RADII = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
# A longer radius is worth its own error while their relative noise exceeds this many times the radius.
_NOISE_PER_RADIUS, _MOST_NOISE = 100, 1e-2
# As shares of the radius: a random offset that takes each point off the kinks, and the far shorter step of
# its differences, which then seldom cross one.
_OFFSET, _STEP = 0.3, 3e-3
# The points to try, for each variable and once more.
_POINTS = 8
# A point that is lower by this share of what its own slope suggests shows that x is no minimum.
# That is final from the second value of the radius on.
_DESCENT, _NEAR = 0.5, 1e-5
# The relative truncation error of such differences beside the tip of a cone.
_TRUNCATION = 10 * _STEP**2


class Subgradient(NamedTuple):
    """A combination of gradients, the error of each entry, and the error of its linearisation at x."""

    slopes: Vector
    errors: Vector
    value_error: float


def vanishing_subgradient(
    function: Callable[[Vector], float], x: Vector, lower: Vector, upper: Vector, tangents: Vector
) -> Subgradient | None:
    """One that vanishes along the `tangents`, which are orthonormal columns in units of max(1, |x|)."""
    size, value, random = np.maximum(1.0, np.abs(x)), function(x), np.random.default_rng(0)
    # On a kink, the kink itself would pass for noise.
    beside = np.clip(x + _RADII[0] * size * random.normal(size=x.size), lower, upper)
    noise = measure_noise(function, beside, lower, upper).level[0]
    for radius in _RADII:
        differences, control = (
            Differences(function, 1, lower, upper, step=k * _STEP * radius) for k in (1, 2)
        )
        gradients, gaps, weights = np.zeros((0, x.size)), np.zeros(0), np.zeros(0)
        downhill, error = np.zeros(tangents.shape[1]), 0.0
        for _ in range(_POINTS * (1 + downhill.size)):
            direction = downhill + _OFFSET * _unit(random.normal(size=downhill.size))
            point = np.clip(x + radius * size * (tangents @ direction), lower, upper)
            gradient, rise = differences.gradient(point), function(point) - value
            # The points of a difference are themselves rounded.
            blur = noise + np.abs(gradient) @ np.spacing(np.abs(x))
            error = max(error, 2 * blur / (_STEP * radius))
            if (
                error > min(_NOISE_PER_RADIUS * radius, _MOST_NOISE) * np.abs(gradient * size).max()
                and not weights.size
            ):
                break
            if rise < -_DESCENT * abs(gradient @ (point - x)) - 2 * blur:
                # x may still be near a minimum, on the scale of a longer radius.
                if radius < _NEAR:
                    break
                return None
            # A difference across a kink is no gradient, and changes with its step.
            change = np.abs(control.gradient(point) - gradient) * size
            if change.max() > 2 * error + _TRUNCATION * np.abs(gradient * size).max():
                continue
            gradients = np.vstack((gradients, gradient))
            gaps = np.append(gaps, abs(rise - gradient @ (point - x)))
            along = gradients * size @ tangents
            weights = _shortest_combination(along, np.append(weights, 0.0 if weights.size else 1.0))
            if np.linalg.norm(weights @ along) <= error:
                return Subgradient(weights @ gradients, error / size, float(weights @ gaps))
            downhill = -_unit(weights @ along)
        else:
            return None
    return None


def _unit(vector: Vector) -> Vector:
    return vector / np.linalg.norm(vector)


def _shortest_combination(vectors: Vector, weights: Vector) -> Vector:
    """Wolfe's minor cycles: admit the last row, and drop the rows whose weights would turn negative."""
    used = np.append(weights[:-1] > 0, True)
    while True:
        first, *others = used.nonzero()[0]
        best = np.zeros(weights.size)
        best[others] = np.linalg.lstsq((vectors[others] - vectors[first]).T, -vectors[first], rcond=None)[0]
        best[first] = 1 - best.sum()
        if not (negative := (best < 0).nonzero()[0]).size:
            return best
        shares = weights[negative] / (weights[negative] - best[negative])
        weights = np.maximum(weights + shares.min() * (best - weights), 0.0)
        used[negative[shares.argmin()]] = False
