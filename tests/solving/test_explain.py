import numpy as np
import pytest
from scipy.optimize import linprog

import sparsebp
from sparsebp import Problem, solve


def named(result):
    return {(member.kind, member.name, member.side, member.value) for member in result.explanation.members}


def test_one_conflict_is_picked_from_two():
    problem = Problem(
        np.ones(4),
        [[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]],
        row_lower=[5, 9, None],
        row_upper=[None, None, 100],
        upper=[1, 2, 3, 4],
        row_names=["north", "south", "total"],
        column_names=list("abcd"),
    )
    result = solve(problem, explain=True)
    north = {("row", "north", "lower", 5), ("column", "a", "upper", 1), ("column", "b", "upper", 2)}
    south = {("row", "south", "lower", 9), ("column", "c", "upper", 3), ("column", "d", "upper", 4)}
    assert named(result) in (north, south)
    assert result.explanation.irreducible
    assert solve(problem).explanation is None


def test_crossed_bounds_explain_themselves():
    result = solve(Problem([1], lower=2, upper=1, column_names=["flow"]), explain=True)
    assert named(result) == {("column", "flow", "lower", 2), ("column", "flow", "upper", 1)}
    assert "flow" in result.message


def test_a_ray_names_its_columns():
    problem = Problem([1, 0, 1], [[1, 2, 0]], 0, 0, lower=[0, None, 0], upper=[None, 0, 1], maximize=True)
    members = solve(problem, explain=True).explanation.members
    assert [(member.name, member.side) for member in members] == [("x1", "upper"), ("x2", "lower")]
    assert [member.value for member in members] == pytest.approx([1, -0.5])


@pytest.mark.parametrize("name", ["galenet", "itest6", "forest6", "woodinfe", "bgprtr", "box1"])
def test_conflicts_are_irreducible_by_another_solvers_account(data, name):
    problem = sparsebp.read(data / "infeasible" / f"{name}.mps.gz")
    explanation = solve(problem, explain=True).explanation
    lines = {("row", row): line for row, line in zip(problem.row_names, problem.A.toarray(), strict=True)}
    lines |= {
        ("column", c): line for c, line in zip(problem.column_names, np.eye(problem.c.size), strict=True)
    }
    signs = np.array([1 if member.side == "upper" else -1 for member in explanation.members])
    A = signs[:, None] * np.array([lines[member.kind, member.name] for member in explanation.members])
    b = signs * np.array([member.value for member in explanation.members])

    def is_feasible(kept):
        return linprog(0 * problem.c, A[kept], b[kept], bounds=(None, None)).status == 0

    assert explanation.irreducible
    assert not is_feasible(np.ones(b.size, bool))
    assert all(is_feasible(np.arange(b.size) != k) for k in range(b.size))
