"""The families themselves: their answers, their variety, and the judging of a solver's answer."""

import subprocess
import sys

import numpy as np
import pytest

from sparsebp import Problem

from . import FAMILIES, Case
from .fits import least_sum_of_squares
from .simplex import solve_exactly


@pytest.mark.parametrize("name", FAMILIES)
def test_a_seed_fixes_the_model_and_its_answer(name):
    case, again, other = (FAMILIES[name](seed) for seed in (0, 0, 1))

    def numbers(problem):
        parts = (
            problem.c,
            problem.A.data,
            problem.row_lower,
            problem.row_upper,
            problem.upper,
            [problem.offset],
        )
        return np.concatenate(parts).tolist()

    assert numbers(case.problem) == numbers(again.problem) != numbers(other.problem)
    if case.problem.Q is None:
        # The answer was found before the rows and columns were reordered and the signs changed.
        status, objective, _ = solve_exactly(case.problem)
        assert status == case.status
        assert objective is None or float(objective) == case.objective


@pytest.mark.parametrize(
    ("name", "statuses"),
    [
        ("budget-in-cents", {"infeasible"}),
        ("target-just-missed", {"infeasible"}),
        ("target-just-met", {"optimal"}),
        ("budget-exactly-tight", {"optimal"}),
        ("unbounded-by-a-little", {"unbounded"}),
        ("bounded-by-a-little", {"optimal"}),
        ("currency-arbitrage", {"optimal", "unbounded"}),
        ("deadline-by-a-second", {"optimal", "infeasible"}),
    ],
)
def test_borderline_families_fall_on_the_intended_side(name, statuses):
    assert {FAMILIES[name](seed).status for seed in range(12)} == statuses


def test_least_sum_of_squares_ignores_an_offset_and_a_repeated_column():
    y, times = np.array([0.0, 1, 0]), 1.7e9 + np.arange(3)
    assert least_sum_of_squares(np.c_[np.ones(3), times, times], y) == 2 / 3


def test_judging():
    case = Case(Problem([1], offset=9), "optimal", 9.0)
    assert case.judge("optimal", 9.000009) == "right"
    assert case.judge("optimal", 9.000011) == case.judge("optimal", np.nan) == "false"
    assert case.judge("infeasible", np.nan) == "false"
    assert case.judge("numerical_error", 9.0) == "failed"


def test_the_benchmark_prints_a_row_for_each_family(root):
    pytest.importorskip("highspy")
    command = [sys.executable, root / "bench" / "families.py", "--families", "ordinary,low-*", "--seeds", "2"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    rows = ["".join(line.split()) for line in lines[2:]]
    assert rows == ["|ordinary|2/0/0|2/0/0|", "|low-rank-risk|2/0/0|2/0/0|", "|all|4/0/0|4/0/0|"]
