import numpy as np
import pytest

import sparsebp
from sparsebp import Problem


def member(random, unit=1.0, curved=True):
    R, c, A = random.normal(size=(6, 6)), random.normal(size=6), random.normal(size=(3, 6))
    return Problem(unit * c, A, None, random.uniform(0, 1, 3), -1, 1, Q=unit * R.T @ R if curved else None)


def test_members_in_any_units_are_solved_together_and_as_accurately_as_alone():
    random = np.random.default_rng(0)
    problems = [member(random, 10.0 ** random.integers(-10, 6), k % 2) for k in range(60)]
    problems.append(Problem([1, 2], [[1, 1]], None, 4, maximize=True, offset=1))
    results = sparsebp.solve_many(iter(problems))
    for problem, result in zip(problems, results, strict=True):
        assert result.status == "optimal"
        assert result.objective == pytest.approx(
            sparsebp.solve(problem, tol=1e-10).objective, rel=1e-6, abs=0
        )
    assert sum(not result.history for result in results) >= 55


def test_members_without_an_optimum_do_not_disturb_the_others():
    random = np.random.default_rng(1)
    odd = {
        "infeasible": Problem([1, 1], [[1, 1], [1, 1]], [2, None], [None, 1]),
        "unbounded": Problem([-1, 0], [[1, -1]], None, 1),
        "optimal": Problem([0.1, 0], lower=-1, upper=1, Q=[[-1, 0], [0, 1]]),
    }
    results = sparsebp.solve_many([*odd.values(), *(member(random) for _ in range(40))])
    assert [result.status for result in results] == [*odd, *["optimal"] * 40]
    assert results[2].objective <= -0.39 and "not convex" in results[2].warnings[0]
    assert not any(result.history for result in results[3:])


def test_options_hold_for_each_member_and_bad_input_is_named():
    problems = [member(np.random.default_rng(k), curved=False) for k in range(3)]
    assert all(result.basis for result in sparsebp.solve_many(problems, crossover="on"))
    assert {result.method for result in sparsebp.solve_many(problems, "stable")} == {"stable"}
    assert {result.status for result in sparsebp.solve_many(problems, time_limit=0)} == {"time_limit"}
    assert sparsebp.solve_many([]) == []
    with pytest.raises(sparsebp.InputError, match=r"problems\[1\] is a str"):
        sparsebp.solve_many([problems[0], "afiro.mps"])
