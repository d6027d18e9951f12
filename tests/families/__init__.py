"""Seeded families of small models with exact answers.

`FAMILIES[name](seed)` is a `Case`, with `problem`, `status`, `objective` and `judge(status, objective)`.
To add a family, put `@family` on a function in one of the modules imported here.
"""

from . import fits, magnitudes, margins, precision, quadratic, structure
from .case import FAMILIES, Case

__all__ = ["FAMILIES", "Case", "fits", "magnitudes", "margins", "precision", "quadratic", "structure"]
