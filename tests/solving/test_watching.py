"""What a researcher sees of a run: τ, the residual of [7], the point in a callback, and the plot."""

import itertools
import pickle

import numpy as np
import pytest

import sparsebp
from sparsebp.formats.plot import draw


@pytest.fixture
def refinery(root):
    return sparsebp.read(root / "instances" / "refinery.mps")


@pytest.mark.parametrize("method", ["primal-dual", "stable", "dikin", "newton"])
def test_a_callback_sees_the_point_of_the_users_model(refinery, method):
    seen = []
    result = sparsebp.solve(refinery, method, callback=seen.append)
    assert seen == result.history[1:] and all(row.x is None for row in result.history)
    for row in seen[len(seen) // 2 :]:
        assert refinery.c @ row.x + refinery.offset == pytest.approx(row.objective, rel=1e-4)
    assert seen[-1].x == pytest.approx(result.x, abs=1e-6)
    assert seen[-1].u == pytest.approx(result.row_duals, abs=1e-5)


def test_a_callback_sees_the_point_of_an_nlp():
    seen, rows = [], {"constraints": lambda x: [x.sum()], "row_upper": [-2], "maximize": True}
    result = sparsebp.solve(
        sparsebp.NonlinearProblem(lambda x: -x @ x, [1.0, 2], **rows), callback=seen.append
    )
    assert (*seen[-1].x, *seen[-1].u) == pytest.approx((-1, -1, 2), abs=1e-5)
    assert not np.shares_memory(seen[-1].x, result.x)


def test_the_residual_falls_as_7_predicts(refinery):
    result = sparsebp.solve(refinery, "stable", tau=0.5)
    assert {row.tau for row in result.history} == {0.5}
    times = np.cumsum([row.step for row in result.history])
    residuals = np.array([row.residual_norm for row in result.history])
    early = times < 10
    assert early.sum() > 2
    assert residuals[early] == pytest.approx(residuals[0] * np.exp(-0.5 * times[early]), rel=1e-3)
    measured, predicted = draw("", result).axes[1].lines
    assert measured.get_ydata()[early] == pytest.approx(predicted.get_ydata()[early], rel=1e-3)


def test_eulers_tau_is_that_of_the_step(refinery):
    history = sparsebp.solve(refinery, "stable").history
    for before, row in itertools.pairwise(history):
        assert row.residual_norm == pytest.approx((1 - row.step * row.tau) * before.residual_norm, abs=1e-6)


def test_dikin_has_no_tau_once_its_artificial_column_has_left(refinery):
    history = sparsebp.solve(refinery, "dikin").history
    assert history[1].tau > 0 and {row.tau for row in history if row.primal_residual < 1e-10} == {0}


def test_an_iteration_that_was_pickled_without_the_new_fields_loads():
    row = sparsebp.Iteration.__new__(sparsebp.Iteration)
    row.__setstate__([3, 1.0, 0.1, 0.2, 0.3, 0.5, 2.0])
    assert (row.number, row.seconds, row.tau, row.x) == (3, 2.0, None, None)
    assert pickle.loads(pickle.dumps(row)) == row
