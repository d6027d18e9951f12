import numpy as np
import pytest

from sparsebp import InputError, Problem, solve


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"c": [1, np.nan]}, r"c\[1\] is nan"),
        ({"c": ["a"]}, "c must hold real numbers"),
        ({"c": [1, 2], "A": [[1, 2, 3]]}, "A has 3 columns, but there are 2"),
        ({"c": [1], "A": [[np.inf]]}, "A holds a NaN or an infinite"),
        ({"c": [1], "A": [[1]], "row_lower": [1, 2]}, "row_lower must be a vector of length 1"),
        ({"c": [1], "lower": np.inf}, "no value can satisfy"),
        ({"c": [1], "column_names": ["a", "b"]}, "column_names has 2 entries"),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Problem(**arguments)


def test_an_edited_matrix_is_checked_again():
    problem = Problem([1, 1], [[1, 2]], row_lower=4)
    problem.A.data[1] = 0
    assert solve(problem).objective == pytest.approx(4)
    assert list(problem.A.data) == [1, 0]
    problem.A.data[1] = np.nan
    with pytest.raises(InputError, match="A holds a NaN"):
        solve(problem)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "simplex"}, "method must be one of"),
        ({"time_limt": 1}, "did you mean time_limit"),
        ({"tol": 0}, "tol must be"),
        ({"tol": np.nan}, "tol must be"),
        ({"max_iterations": 1.5}, "whole number"),
        ({"tau": 1}, "tau is an option of method stable"),
        ({"method": "stable", "tau": -1}, "tau must be a positive"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem([1]), **options)
