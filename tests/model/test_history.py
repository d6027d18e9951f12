from sparsebp.model.history import iteration
from sparsebp.model.result import Iteration


def test_the_quick_constructor_sets_every_field():
    row = Iteration(
        number=1,
        objective=2,
        primal_residual=3,
        dual_residual=4,
        gap=5,
        step=6,
        seconds=7,
        tau=8,
        residual_norm=9,
    )
    assert iteration(1, 2, 3, 4, 5, 6, 7, 8, 9) == row
