import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp.model.problem import rebuilt


def wide(seed):
    random = np.random.default_rng(seed)
    A = sp.random_array((40, 20_000), density=0.15, rng=random, format="csc")
    b = A @ (random.random(20_000) < 0.002)
    return sparsebp.Problem(
        random.uniform(1, 9, 20_000) * A.sum(axis=0), A, b, b, random.choice([0, 1e-5], 20_000)
    )


def solved(problem):
    lines = []
    result = sparsebp.solve(problem, log=lines.append, presolve=False, crossover="off")
    return result, [line for line in lines if line.startswith("Sifting")]


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_lp_is_solved_on_few_of_its_columns(seed):
    result, rounds = solved(problem := wide(seed))
    assert result.status == "optimal" and 0 < int(rounds[-1].split()[1]) < 4000
    assert result.objective == pytest.approx(sparsebp.solve(problem, "stable").objective, rel=1e-6)


def test_duals_beyond_the_cost_of_the_artificial_columns():
    problem = wide(0)
    rare = sp.csc_array(np.where(np.arange(20_000) < 500, 1.0, 0.999)[None, :] * problem.A[[0]].toarray())
    sides = np.append(problem.row_lower, 0.9999 * problem.row_lower[0])
    problem = rebuilt(
        problem, A=sp.vstack([problem.A, rare]), row_lower=sides, row_upper=sides, row_names=None
    )
    result, rounds = solved(problem)
    assert rounds and result.objective == pytest.approx(
        sparsebp.solve(problem, crossover="on").objective, rel=1e-6
    )


def test_a_wide_lp_without_an_optimum_gets_its_certificate():
    problem = wide(0)
    problem.row_lower[0] = problem.row_upper[0] = 1e-3 * problem.row_lower[0] - 1
    assert solved(problem)[0].status == "infeasible"
    problem = rebuilt(wide(0), row_upper=None)
    problem.c[7] = -1
    assert solved(problem)[0].status == "unbounded"


def test_a_tall_lp_is_solved_on_few_of_its_rows():
    random = np.random.default_rng(0)
    A = sp.random_array((20_000, 100), density=0.06, rng=random, format="csc")
    problem = sparsebp.Problem(-random.uniform(1, 2, 100), A, None, random.uniform(1, 2, 20_000), 0, 9)
    result, rounds = solved(problem)
    assert result.status == "optimal" and 0 < int(rounds[-1].split()[1]) < 2000
    assert result.objective == pytest.approx(sparsebp.solve(problem, "stable").objective, rel=1e-6)
    problem.row_lower[5], problem.row_upper[5] = 40, np.inf
    assert solved(problem)[0].status == "infeasible"
