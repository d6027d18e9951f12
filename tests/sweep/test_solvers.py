import pytest

from sparsebp import InputError
from sparsebp.sweep.solvers import parse_solvers


def test_a_grid_gives_each_combination_once():
    solvers = parse_solvers("stable:tau=0.1/10:presolve=false/true, highs-ipx,highs-ipx")
    assert [solver.label for solver in solvers[::3]] == [
        "stable:tau=0.1:presolve=false",
        "stable:tau=10:presolve=true",
    ]
    assert (len(solvers), solvers[0].options) == (5, {"tau": 0.1, "presolve": False})


@pytest.mark.parametrize(
    "text",
    [
        "",
        "stable:tau",
        "stable:tua=1",
        "stable:tau=1:tau=2",
        "dikin:tau=1",
        "stable:threads=2",
        "highs-ipx:tol=1",
    ],
)
def test_a_bad_solver_is_refused(text):
    with pytest.raises(InputError):
        parse_solvers(text)
