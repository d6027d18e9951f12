"""The rows, or the columns, of a model that is being edited.

Each has a slot, which it keeps until `compact`. A new one takes the next slot, and a deleted one only leaves
the list of slots in use. So an edit moves no other's numbers or name.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sparsebp.base.arrays import Indices, Vector, require_size
from sparsebp.base.copies import plain_indices
from sparsebp.base.errors import InputError

# The rows of the table. The last two hold the latest answer: x or the row's dual, and the status in the
# basis.
LOWER, UPPER, COST, INTEGER, VALUE, STATE = range(6)


class Axis:
    """`table` has a column for each slot. `new_state` is the status that a new member has in a basis."""

    def __init__(self, kind: str, names: Sequence[str], new_state: int) -> None:
        self.kind, self._new_state, self._names = kind, new_state, list(names)
        self.size = self.slots = self._numbered = len(names)
        self.table = np.zeros((STATE + 1, self.size))
        self.names = tuple(names)
        # The slot of each position, once one has been deleted; and of each name, once one has been looked up.
        self._order: np.ndarray | None = None
        self._slot_of: dict[str, int] | None = None

    def __getitem__(self, field: int) -> Vector:
        """One number for each slot."""
        return self.table[field, : self.slots]

    def find(self, which: Any) -> np.ndarray:
        """The slots of some indices or names."""
        if (positions := plain_indices(which, self.size)) is not None:
            return self.slots_at(positions)
        if isinstance(which, str):
            which = [which]
        try:
            given = np.asarray(which if hasattr(which, "__array__") or np.isscalar(which) else list(which))
        except (TypeError, ValueError):
            given = np.asarray(None)
        if given.dtype.kind in "UO" and given.ndim == 1:
            return np.array([self._slot(entry) for entry in which], np.intp)
        if given.ndim > 1 or (given.dtype.kind not in "iu" and given.size):
            raise InputError(
                f"{self.kind}s are chosen by a sequence of indices or of names, not {which!r:.60}"
            )
        # A negative index becomes a huge one.
        positions = given.astype(np.intp).reshape(-1)
        if positions.size and positions.view(np.uintp).max() >= self.size:
            odd = given.reshape(-1)[positions.view(np.uintp).argmax()]
            raise InputError(f"there is no {self.kind} {odd}: the model has {self.size}, numbered from 0")
        return self.slots_at(positions)

    def slots_at(self, positions: np.ndarray) -> np.ndarray:
        return positions if self._order is None else self._order[positions]

    def _slot(self, entry: Any) -> int:
        if isinstance(entry, int | np.integer):
            return int(self.find(entry)[0])
        if not isinstance(entry, str) or (slot := self._by_name().get(entry)) is None:
            raise InputError(f"there is no {self.kind} named {entry!r:.60}")
        return slot

    def _by_name(self) -> dict[str, int]:
        if self._slot_of is None:
            used = range(self.slots) if self._order is None else self._order[: self.size].tolist()
            self._slot_of = {self._names[slot]: slot for slot in used}
        return self._slot_of

    def new_names(self, names: Sequence[str] | None, count: int) -> list[str]:
        """Those given, if they are not in use; or else numbered on, as a `Problem` would number them."""
        taken = self._by_name()
        if names is None:
            prefix, first = "r" if self.kind == "row" else "x", self._numbered + 1
            while True:
                numbered = [f"{prefix}{k}" for k in range(first, first + count)]
                if taken.keys().isdisjoint(numbered):
                    return numbered
                first += count
        names = [names] if isinstance(names, str) else names
        require_size("names", names, count)
        seen: set[str] = set()
        for name in names:
            if not isinstance(name, str):
                raise InputError(f"a name must be a string, not {name!r:.60}")
            if name in taken or name in seen:
                raise InputError(f"there is already a {self.kind} named {name!r}")
            seen.add(name)
        return list(map(str, names))

    def append(self, names: list[str], lower: Vector, upper: Vector, cost: Vector | float = 0.0) -> None:
        first, end = self.slots, self.slots + len(names)
        if end > self.table.shape[1]:
            self.table = np.concatenate((self.table, np.zeros((STATE + 1, end))), axis=1)
        new = self.table[:, first:end]
        new[LOWER], new[UPPER], new[COST], new[STATE] = lower, upper, cost, self._new_state
        if self._order is not None:
            self._order = np.concatenate((self._order, np.arange(first, end)))
        self._by_name().update(zip(names, range(first, end), strict=True))
        self._names += names
        self.size, self.slots, self._numbered = self.size + len(names), end, self._numbered + len(names)

    def delete(self, slots: np.ndarray) -> None:
        if not slots.size:
            return
        order = np.arange(self.slots) if self._order is None else self._order
        self._order = np.delete(order, order.searchsorted(slots))
        self.size = self._order.size
        for slot in slots.tolist() if self._slot_of is not None else ():
            self._by_name().pop(self._names[slot], None)

    def compact(self) -> Indices:
        """Make slots and positions agree again. Returns the position of each slot, or -1."""
        places = np.arange(self.slots, dtype=np.int32)
        if (order := self._order) is not None:
            places[:] = -1
            places[order] = np.arange(self.size)
            self.table, self._names = self.table.take(order, axis=1), [self._names[k] for k in order.tolist()]
            self.slots, self._order, self._slot_of = self.size, None, None
        if order is not None or len(self.names) != self.size:
            self.names = tuple(self._names)
        return places
