from sparsebp.base.sparse import Sparse

class QuotientGraph:
    def __init__(self, lower: Sparse, dense: float = ...) -> None: ...
