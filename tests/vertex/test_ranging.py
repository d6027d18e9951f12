from dataclasses import replace

import numpy as np
import pytest

import sparsebp
from sparsebp import InputError, Problem
from sparsebp.model.problem import rebuilt

from .models import random_lp

# Hillier and Lieberman's Wyndor Glass problem, whose ranges their textbook gives.
WYNDOR = Problem([3, 5], [[1, 0], [0, 2], [3, 2]], None, [4, 12, 18], maximize=True)


def test_textbook_ranges():
    found = sparsebp.ranging(WYNDOR, sparsebp.solve(WYNDOR, crossover="on"))
    assert np.c_[found.cost_lower, found.cost_upper] == pytest.approx(np.array([[0, 7.5], [2, np.inf]]))
    bounds = np.array([[2, np.inf], [6, 18], [12, 24]])
    assert np.c_[found.bound_lower, found.bound_upper] == pytest.approx(bounds)


def keeps_its_basis(problem, result):
    again = sparsebp.solve(problem, start=result)
    free_to_differ = np.r_[problem.lower == problem.upper, problem.row_lower == problem.row_upper]
    same = again.basis and np.equal(*([*map(str, b.columns + b.rows)] for b in (again.basis, result.basis)))
    return again.status == "optimal" and again.pivots == 0 and (same | free_to_differ).all()


def variations(problem, result):
    """For each cost and each active bound: its range, and the function that sets it."""
    found = sparsebp.ranging(problem, result)
    for j, unit in enumerate(np.eye(problem.c.size, dtype=bool)):
        yield (
            found.cost_lower[j],
            found.cost_upper[j],
            lambda v, unit=unit: {"c": np.where(unit, v, problem.c)},
        )
    for i, unit in enumerate(np.eye(problem.row_lower.size, dtype=bool)):
        if (status := result.basis.rows[i]) in ("lower", "upper"):
            equation = problem.row_lower[i] == problem.row_upper[i]
            sides = {
                name: getattr(problem, name)
                for name in ("row_lower", "row_upper")
                if equation or status in name
            }
            yield (
                found.bound_lower[i],
                found.bound_upper[i],
                lambda v, unit=unit, sides=sides: {
                    name: np.where(unit, v, old) for name, old in sides.items()
                },
            )


def test_the_basis_holds_up_to_each_end_and_no_further():
    ends = 0
    for problem in map(random_lp, range(60)):
        if (result := sparsebp.solve(problem, crossover="on")).status == "optimal":
            for least, most, change in variations(problem, result):
                for end, outward in ((least, -1), (most, 1)):
                    inside = end if np.isfinite(end) else 1e3 * outward
                    assert keeps_its_basis(rebuilt(problem, **change(inside)), result)
                    if np.isfinite(end):
                        ends += 1
                        assert not keeps_its_basis(rebuilt(problem, **change(end + 0.01 * outward)), result)
    assert ends > 100


def test_refusals_name_their_cause():
    result = sparsebp.solve(WYNDOR, crossover="on")
    for problem, given, cause in (
        (WYNDOR, replace(result, basis=None), 'crossover="on"'),
        (rebuilt(WYNDOR, c=[30, 5]), result, "not optimal for this model"),
        (Problem([1]), result, "does not fit"),
        (rebuilt(WYNDOR, Q=-np.eye(2)), result, "only a linear program"),
    ):
        with pytest.raises(InputError, match=cause):
            sparsebp.ranging(problem, given)


def test_a_tiny_entry_beside_a_big_m_limits_its_range(root):
    problem = sparsebp.read(root / "tests/cases/precision/ranging-big-m.lp")
    ends = sparsebp.ranging(problem, sparsebp.solve(problem, crossover="on"))
    assert ends.bound_upper[3] == pytest.approx(1e12, rel=1e-6)


def test_ranging_heeds_a_time_limit(data):
    problem = sparsebp.read(data / "netlib/bandm.mps.gz")
    with pytest.raises(TimeoutError):
        sparsebp.ranging(problem, sparsebp.solve(problem, crossover="on"), time_limit=0)
