"""The choice of a system and an ordering. A candidate that does not fit must not end the search."""

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp.base.sparse import Sparse
from sparsebp.linalg import plan
from sparsebp.linalg.cholesky.limits import IndexLimit
from sparsebp.linalg.state import LinearAlgebra


def bare(matrix):
    matrix = sp.csc_array(matrix)
    return Sparse(
        matrix.shape[0], matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    )


def pairs(rows, columns):
    """Rows x_i + x_j + slack, on random pairs: A Aᵀ fills in completely, and Aᵀ A is small."""
    ends = np.random.default_rng(0).integers(columns, size=2 * rows)
    links = sp.csc_array((np.ones(2 * rows), (np.arange(2 * rows) // 2, ends)), (rows, columns))
    return sp.hstack([links, sp.eye_array(rows)], format="csc")


def test_a_factor_past_the_index_limit_loses_to_one_that_fits():
    chosen = plan.choose_plan(bare(pairs(120_000, 12_000)), None, LinearAlgebra())
    assert chosen.kept.size > 0 and chosen.symbolic.tree.nonzeros < 1e8


def test_a_product_that_finds_no_memory_is_passed_over(monkeypatch):
    assemble = plan.Assembly

    def short_of_memory(A, At, origin, H, kept):
        if not kept.size:
            raise MemoryError
        return assemble(A, At, origin, H, kept)

    A = pairs(40, 30)
    problem = sparsebp.Problem(np.arange(70) % 3 + 1, A, row_lower=1, row_upper=1)
    expected = sparsebp.solve(problem, presolve=False).objective
    monkeypatch.setattr(plan, "Assembly", short_of_memory)
    result = sparsebp.solve(problem, presolve=False)
    assert result.status == "optimal" and result.objective == pytest.approx(expected)


def test_a_product_that_cannot_be_indexed_is_never_formed(monkeypatch):
    assemble, formed = plan.Assembly, []
    monkeypatch.setattr(plan, "Assembly", lambda *parts: formed.append(parts[-1].size) or assemble(*parts))
    assert plan.choose_plan(bare(np.ones((70_000, 2))), None, LinearAlgebra()).kept.size == 2
    assert 0 not in formed


def test_the_cause_is_raised_when_nothing_fits(monkeypatch):
    def too_large(*_):
        raise IndexLimit("the Gram matrix")

    monkeypatch.setattr(plan, "Assembly", too_large)
    with pytest.raises(MemoryError, match="32-bit"):
        plan.choose_plan(bare(pairs(40, 30)), None, LinearAlgebra())


def covering(rows, columns, per_row=3):
    """Minimise a sum subject to rows ≥ 1, each on a few random columns."""
    rng = np.random.default_rng(1)
    places = np.repeat(np.arange(rows), per_row), rng.integers(columns, size=per_row * rows)
    A = sp.csc_array((rng.uniform(1, 2, per_row * rows), places), (rows, columns))
    return sparsebp.Problem(rng.uniform(1, 2, columns), A, row_lower=1)


def test_many_rows_take_the_augmented_system():
    result = sparsebp.solve(covering(2000, 400), presolve=False)
    assert (result.status, result.factor["code"]) == ("optimal", "sparsebp")
    whole = sparsebp.solve(covering(2000, 400), presolve=False, factor="cholmod")
    assert whole.factor["cholmod_share"] == 1 and whole.objective == pytest.approx(result.objective)


def test_many_columns_leave_the_gram_matrix_with_cholmod():
    result = sparsebp.solve(covering(300, 4000, 80), presolve=False)
    assert (result.status, result.analyses) == ("optimal", 1) and result.factor["cholmod_share"] > 0.9


def test_a_cube_is_dissected_where_there_is_metis(monkeypatch):
    path, one = sp.diags_array([1.0, -1.0], offsets=[0, -1], shape=(24, 23)), sp.eye_array(24)
    axes = [(path, one, one), (one, path, one), (one, one, path)]
    A = bare(sp.hstack([sp.kron(a, sp.kron(b, c), "csc") for a, b, c in axes]))
    dissected = plan.choose_plan(A, None, LinearAlgebra()).symbolic.tree.flops
    monkeypatch.setattr(plan, "has_metis", lambda: False)
    assert dissected < 0.9 * plan.choose_plan(A, None, LinearAlgebra()).symbolic.tree.flops
