"""A reader's matrices become SciPy's on first use, and must behave as if they always were."""

import copy
import pickle

import pytest
import scipy.sparse as sp

import sparsebp


@pytest.fixture
def problem(tmp_path):
    sparsebp.write(sparsebp.Problem([1, 3], [[2, 4]], 8), path := tmp_path / "small.mps")
    return sparsebp.read(path)


def test_an_edit_in_place_and_a_new_matrix_both_count(problem):
    assert sparsebp.solve(problem).objective == pytest.approx(4)
    assert isinstance(problem.A, sp.csc_array) and problem.A is problem.A and problem.Q is None
    problem.A.data[0] = 4
    assert sparsebp.solve(problem).objective == pytest.approx(2)
    problem.A = [[8, 4]]
    assert sparsebp.solve(problem).objective == pytest.approx(1)


def test_a_matrix_that_is_replaced_before_its_first_use_is_gone(problem):
    problem.A = sp.csc_array([[8.0, 4.0]])
    assert sparsebp.solve(problem).objective == pytest.approx(1)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda problem: pickle.loads(pickle.dumps(problem))])
def test_a_copy_holds_scipys_matrix_and_shares_nothing(problem, copied):
    other = copied(problem)
    assert isinstance(vars(other)["A"], sp.csc_array)
    other.A.data[0] = 4
    assert [sparsebp.solve(one).objective for one in (problem, other)] == pytest.approx([4, 2])
