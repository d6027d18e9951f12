import json

import numpy as np
import pytest

import sparsebp
from sparsebp import Problem
from sparsebp.cli import main


def test_the_least_violation_comes_first_and_the_objective_second():
    # Any x from 1 to 3 violates the first two rows by 2 in all.
    problem = Problem([1, 1], [[1, 0], [1, 0], [0, 1]], [3, None, None], [None, 1, 5], maximize=True)
    result = sparsebp.relax(problem)
    assert result.status == "optimal" and result.objective == pytest.approx(8)
    assert result.row_violations == pytest.approx([0, 2, 0]) and "r2 by 2" in result.warnings[-1]
    problem.maximize = False
    assert sparsebp.relax(problem).row_violations == pytest.approx([-2, 0, 0])
    problem.Q, problem.c = np.eye(2), np.array([-2.5, 0])
    assert sparsebp.relax(problem).row_violations == pytest.approx([-0.5, 1.5, 0], abs=1e-6)


def test_a_mistyped_order_is_named_where_the_conflict_is_a_whole_chain():
    # Stock is carried through 50 periods, each of which can make 1. Shortfalls in the chain cost twice as
    # much.
    periods = 50
    A = 2 * np.hstack([np.eye(periods), np.eye(periods, k=-1) - np.eye(periods)])
    A = np.vstack([A, np.eye(2 * periods)[-1]])
    problem = Problem(
        np.ones(2 * periods),
        A,
        [0] * periods + [400],
        [0] * periods + [None],
        upper=[1] * periods + [None] * periods,
    )
    assert len(sparsebp.solve(problem, explain=True).explanation.members) > periods
    assert sparsebp.relax(problem).row_violations == pytest.approx([0] * periods + [-350])


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (Problem([1], [[1]], 1), "optimal"),
        (Problem([1], [[1]], 2, 1), "optimal"),
        (Problem([1], [[1]], lower=2, upper=1), "infeasible"),
        (Problem([0, -1], [[1, 0]], None, -1), "unbounded"),
    ],
)
def test_other_endings(problem, status):
    assert sparsebp.relax(problem).status == status


def test_the_command(tmp_path, capsys):
    sparsebp.write(Problem([1], [[1], [2]], [3, None], [None, 2]), path := tmp_path / "model.mps")
    assert main(["solve", str(path), "--relax", "--json", "--quiet"]) == 0
    assert json.loads(capsys.readouterr().out)["row_violations"] == {"r1": -2}


@pytest.mark.parametrize("name", ["bgetam", "chemcom"])
def test_a_conflict_has_few_rows(data, name):
    result = sparsebp.solve(sparsebp.read(data / f"infeasible/{name}.mps.gz"), explain=True)
    assert result.explanation.irreducible and sum(m.kind == "row" for m in result.explanation.members) <= 7
