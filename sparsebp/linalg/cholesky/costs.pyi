from sparsebp.base.arrays import Mask
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree

class Cost:
    columns: float
    entries: float
    flops: float
    factor: float
    solve: float
    @property
    def work(self) -> float: ...
    def simplicial(self) -> Cost: ...

def divide(
    tree: EliminationTree, last_block: bool, longest_leading: float = ...
) -> tuple[Mask, Cost, Cost]: ...
def dense_block_work(order: float) -> float: ...
