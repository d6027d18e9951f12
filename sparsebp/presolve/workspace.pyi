from sparsebp.model.arrays import Vector
from sparsebp.presolve.journal import Journal
from sparsebp.presolve.matrix import Matrix

RULES: tuple[str, ...]

class Workspace(Matrix):
    journal: Journal
    offset: float
    conflict: bool
    remaining_lines: int
    def counts(self) -> dict[str, int]: ...
    def costs(self) -> Vector: ...
    def has_work(self) -> bool: ...
    def queue_postponed(self) -> None: ...
