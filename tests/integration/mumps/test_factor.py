"""MUMPS behind the interface of a factor. Each program runs on rank 0 and holds its own assertions."""

import pytest

MATRICES = """
import numpy as np, scipy.sparse as sp
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.mumps_factor import MumpsFactor
from sparsebp.linalg.cholesky.mumps_ranks import ANALYSE, FACTORIZE, SOLVE, ranks

random = np.random.default_rng(0)
# Each job that has run, with its INFOG(1).
jobs, run = [], MumpsFactor._run
MumpsFactor._run = lambda self, job, *rest: jobs.append((job, run(self, job, *rest))) or jobs[-1][1]

def analysed(matrix, positive):
    size, lower = len(matrix), sp.csc_array(np.tril(matrix != 0) + np.eye(len(matrix)))
    lower.data = matrix[lower.indices, np.repeat(np.arange(size), np.diff(lower.indptr))]
    lower = Sparse(size, lower.indptr.astype(np.int32), lower.indices.astype(np.int32), lower.data)
    return MumpsFactor(lower, np.arange(size, dtype=np.int32), positive, 1), lower.data

def solves(factor, matrix):
    rhs = matrix @ (x := random.normal(size=len(matrix)))
    kept = rhs.copy()
    return np.allclose(factor.solve(rhs), x, atol=1e-6) and (rhs == kept).all()

def dense(signs):
    noise = random.normal(size=(len(signs), len(signs)))
    # MUMPS gives a tree of one node to one rank, so a few columns are leaves that touch only the last.
    noise[: len(signs) // 20, :-1] = noise[:-1, : len(signs) // 20] = 0
    return noise + noise.T + np.diag(signs) * len(signs)
"""


@pytest.mark.parametrize("ranks", [0, 2, 3])
def test_the_inertia_counts_a_block_that_the_ranks_share(on_rank_0, ranks):
    program = """
matrix = dense([1.0] * 500 + [-1.0] * 400)
for positive in 500, None:
    factor, values = analysed(matrix, positive)
    assert factor.factorize() and factor.positive_pivots() == 500 and solves(factor, matrix)
    values *= -1
    assert factor.factorize() and factor.positive_pivots() == 400 and solves(factor, -matrix)
print([job for job, _ in jobs].count(ANALYSE))
"""
    assert on_rank_0(ranks, MATRICES + program) == "2\n"


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_bad_pivot_is_reported_and_the_next_factorization_works(on_rank_0, ranks):
    program = """
for size in 3, 900:
    factor, values = analysed(matrix := dense([9.0] * size), size)
    good = values.copy()
    for bad in -good, 0 * good, np.nan * good:
        values[:] = bad
        assert not (factor.factorize() and factor.positive_pivots() == size)
        values[:] = good
        assert factor.factorize() and factor.positive_pivots() == size and solves(factor, matrix)
print(*sorted({error for _, error in jobs}))
"""
    assert on_rank_0(ranks, MATRICES + program) == ("-40 -10 0\n" if ranks else "-10 0\n")


# The first 600 pivots are 0, so all are delayed, which the analysis cannot foresee.
DELAYED = """
B = np.eye(600) + np.eye(600, k=1) / 4
matrix = np.block([[0 * B, B], [B.T, dense([1.0] * 600) / 600]])
factor, _ = analysed(matrix, None)
"""


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_workspace_that_is_too_small_is_enlarged(on_rank_0, ranks):
    program = """
assert factor.factorize() and factor.positive_pivots() == 600 and solves(factor, matrix)
print(*{error for _, error in jobs if error})
jobs.clear()
assert factor.factorize() and jobs == [(FACTORIZE, 0)]
"""
    errors = set(on_rank_0(ranks, MATRICES + DELAYED + program).split())
    assert errors and errors <= {"-8", "-9", "-17", "-20"}


def test_the_retries_end_and_other_errors_are_named(on_rank_0):
    program = """
from sparsebp.linalg.cholesky import mumps_factor
from sparsebp.linalg.cholesky.limits import FactorFailure
mumps_factor._MOST_EXTRA = 0
for call in lambda: factor.solve(matrix[0]), factor.factorize:
    try:
        call()
    except FactorFailure as error:
        print(error)
"""
    too_early, too_small = on_rank_0(2, MATRICES + DELAYED + program).splitlines()
    assert "INFOG(1) = -3" in too_early and "workspace is still too small" in too_small


def test_a_factor_is_freed_with_its_last_reference(on_rank_0):
    program = """
first, second = (analysed(matrix := dense([5.0] * 4), 4)[0] for _ in range(2))
del first
assert second.factorize() and solves(second, matrix)
print(len(ranks().instances))
"""
    assert on_rank_0(2, MATRICES + program) == "1\n"


def test_two_ranks_share_a_nearly_dense_factor_evenly(on_rank_0):
    program = """
import sparsebp
from sparsebp.instances.large import cover
shares, factorize = [], MumpsFactor.factorize

def measured(factor):
    done = factorize(factor)
    # INFOG(21) and (22): the megabytes used by the fullest rank, and by all.
    shares.append(factor._mumps.get_infog(21) / factor._mumps.get_infog(22))
    return done

MumpsFactor.factorize = measured
spread, own = (sparsebp.solve(cover(2500), factor=factor) for factor in ("mumps", "auto"))
assert spread.status == "optimal" and abs(spread.objective / own.objective - 1) < 1e-7
print(max(shares))
"""
    assert float(on_rank_0(2, MATRICES + program)) < 0.56
