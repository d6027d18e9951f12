"""The cones and quadratic rows of a model whose rows and columns come and go."""

from dataclasses import replace
from typing import Any

import numpy as np

from sparsebp.base.arrays import Indices
from sparsebp.base.errors import InputError
from sparsebp.model.cones import Products, matrices_of, products_of
from sparsebp.model.problem import Problem, rebuilt


class EditableCones:
    def __init__(self, problem: Problem) -> None:
        problem = rebuilt(problem)
        self._cones, self._products = problem.cones, products_of(problem.quadratic_rows, problem.A.shape)

    def require_unused(self, kind: str, slots: np.ndarray) -> None:
        members = [k for cone in self._cones if cone.of_rows == (kind == "row") for k in cone.members]
        if np.isin(slots, members).any():
            raise InputError(f"a {kind} that is a member of a cone cannot be deleted")

    def move(self, rows: Indices, columns: Indices) -> None:
        """Follow the new position of each row and column, which is -1 for those that are gone."""
        old = self._products
        moved = rows[old.rows], columns[old.first], columns[old.second]
        kept = np.minimum.reduce(moved) >= 0
        self._products = Products(moved[0][kept], moved[1][kept], moved[2][kept], old.values[kept])
        self._cones = [
            replace(cone, members=tuple((rows if cone.of_rows else columns)[list(cone.members)].tolist()))
            for cone in self._cones
        ]

    def stated(self, columns: int) -> dict[str, Any]:
        """As the attributes of a `Problem`."""
        return {"cones": self._cones, "quadratic_rows": matrices_of(self._products, columns)}
