import re

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import sparsebp
from sparsebp.instances.planning import main, planning


@pytest.mark.parametrize(("periods", "seed"), [(1, 0), (2, 1), (13, 2), (60, 3)])
def test_agrees_with_highs(periods, seed):
    lp = planning(periods, seed)
    rows = LinearConstraint(lp.A, lp.row_lower, lp.row_upper)
    peer, result = milp(lp.c, constraints=rows, bounds=Bounds(lp.lower, lp.upper)), sparsebp.solve(lp)
    assert lp.A.shape == (29 * periods, 80 * periods)
    assert peer.success and result.status == "optimal"
    assert result.objective == pytest.approx(peer.fun, rel=1e-7)


def test_periods_are_linked_and_rows_ranged():
    lp = planning(3)
    assert lp.A[29:58, :80].nnz == 19 and lp.A[58:, :80].nnz == 0
    assert (np.isfinite(lp.row_lower) & (lp.row_lower < lp.row_upper)).sum() == 12


def test_the_seed_decides():
    assert np.array_equal(planning(2, 5).c, planning(2, 5).c)
    assert not np.array_equal(planning(2, 5).c, planning(2, 6).c)


def test_no_periods():
    with pytest.raises(sparsebp.InputError, match="at least 1"):
        planning(0)


def test_command(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["planning", "200"])
    assert main() == 0
    line = r"240 columns: optimal, \d+ iterations, [\d.]+ seconds, peak memory \d+ MiB\n"
    assert re.fullmatch(line, capsys.readouterr().out)
