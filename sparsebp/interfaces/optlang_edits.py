"""The `Solver` behind an optlang model, and the changes that have yet to reach it.

It always minimises, so that a change of direction is an edit of the costs. Rows and columns are known by
their objects, since optlang lets users rename them.
"""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparsebp.model.problem import Problem
from sparsebp.model.result import Result
from sparsebp.solving.solver import Solver


class Edits:
    def __init__(self) -> None:
        self._solver = Solver(Problem([]))
        # By id: the position of each row and column, with its object, which keeps that id in use.
        self._rows: dict[int, tuple[int, Any]] = {}
        self._columns: dict[int, tuple[int, Any]] = {}
        self._changed_rows: dict[int, Any] = {}
        self._changed_columns: dict[int, Any] = {}
        # The variables that have an entry in each row, as the solver has it.
        self._entries: dict[int, list[int]] = {}
        self._gone: set[int] = set()
        self._result: Result | None = None
        self._sense = 1.0

    def add(self, variables: Iterable[Any]) -> None:
        """They are new, or have new bounds."""
        self._changed_columns |= {id(variable): variable for variable in variables}

    def touch(self, terms: Any) -> None:
        """A row is new, or has new bounds or entries. The objective is read at every solve."""
        if hasattr(terms, "lb"):
            self._changed_rows[id(terms)] = terms

    def remove(self, members: Iterable[Any]) -> None:
        for key in map(id, members):
            self._changed_rows.pop(key, None)
            self._changed_columns.pop(key, None)
            self._gone.add(key)

    def solve(self, objective: Any, options: dict[str, Any]) -> Result:
        self._result = None
        self._delete()
        self._write_columns()
        self._write_rows()
        self._sense = sense = -1.0 if objective.direction == "max" else 1.0
        size = len(self._columns)
        c, Q = np.zeros(size), None
        c[self._places(objective.linear)] = list(objective.linear.values())
        if pairs := objective.quadratic:
            i, j = (self._places(pick(pair, key=id) for pair in pairs) for pick in (min, max))
            half = sp.csc_array((list(pairs.values()), (i, j)), (size, size))
            Q = sense * (half + half.T)
        self._solver.update(c=sense * c, Q=Q, offset=sense * objective.offset)
        self._result = self._solver.solve(**{"polish": True} | options)
        for remark in self._result.warnings:
            if "began again" not in remark:
                warnings.warn(f"sparsebp: {remark}", stacklevel=3)
        return self._result

    def _places(self, variables: Iterable[Any]) -> np.ndarray:
        return np.array([self._columns[id(variable)][0] for variable in variables], np.intp)

    def _delete(self) -> None:
        for members, delete in (
            (self._rows, self._solver.delete_rows),
            (self._columns, self._solver.delete_columns),
        ):
            if places := [members.pop(key)[0] for key in self._gone & members.keys()]:
                delete(places)
                members |= {key: (place, member) for place, (key, (_, member)) in enumerate(members.items())}
        for key in self._gone:
            self._entries.pop(key, None)
        self._gone = set()

    def _write_columns(self) -> None:
        changed = self._changed_columns
        if new := _admitted(self._columns, changed):
            self._solver.add_columns(np.zeros(new))
        bounds = [v.lb for v in changed.values()], [v.ub for v in changed.values()]
        self._solver.set_bounds(self._places(changed.values()), *bounds)
        changed.clear()

    def _write_rows(self) -> None:
        if not (changed := self._changed_rows):
            return
        if new := _admitted(self._rows, changed):
            self._solver.add_rows(sp.csr_array((new, len(self._columns))))
        triples, lower, upper = [], [], []
        for key, row in changed.items():
            row._parse()
            entries = {old: 0.0 for old in self._entries.get(key, ()) if old in self._columns}
            entries |= {id(variable): value for variable, value in row.linear.items()}
            triples += [(self._rows[key][0], self._columns[j][0], value) for j, value in entries.items()]
            self._entries[key] = list(map(id, row.linear))
            lower.append(-np.inf if row.lb is None else row.lb - row.offset)
            upper.append(np.inf if row.ub is None else row.ub - row.offset)
        if triples:
            self._solver.set_entries(*map(np.array, zip(*triples, strict=True)))
        self._solver.set_row_bounds([self._rows[key][0] for key in changed], lower, upper)
        changed.clear()

    @property
    def objective(self) -> float | None:
        return None if self._result is None else self._sense * self._result.objective + 0.0

    def number(self, field: str, member: Any) -> float | None:
        """From the last answer, in the user's direction. None if that member had no part in it."""
        known = (self._rows if field.startswith("row") else self._columns).get(id(member))
        if self._result is None or known is None:
            return None
        sign = self._sense if field in ("row_duals", "reduced_costs") else 1.0
        return sign * getattr(self._result, field).item(known[0]) + 0.0


def _admitted(members: dict[int, tuple[int, Any]], changed: dict[int, Any]) -> int:
    """Give each new member the next position, and count them."""
    before = len(members)
    for key, member in changed.items():
        members.setdefault(key, (len(members), member))
    return len(members) - before
