import numpy as np
import pytest
from scipy.optimize import linprog

import sparsebp
from sparsebp.instances.allocation import allocation
from sparsebp.instances.control import control
from sparsebp.instances.transport import transport


@pytest.mark.parametrize("generator", [allocation, control])
@pytest.mark.parametrize("size", [1, 30])
def test_derivatives(generator, size):
    report = sparsebp.check_derivatives(generator(size))
    assert report.ok and len(report.worst) == 3, str(report)


def test_funded_activities_have_equal_marginal_returns():
    problem = allocation(50)
    result = sparsebp.solve(problem)
    funded, margins = result.x > 1e-4, problem.gradient(result.x)
    assert result.status == "optimal" and 0 < funded.sum() < 50
    assert margins[funded] == pytest.approx(result.row_duals[0], rel=1e-4)
    assert (margins[~funded] < result.row_duals[0]).all()


def test_control_meets_both_kinds_of_bound():
    result = sparsebp.solve(control(200))
    _, v, u = result.x.reshape(3, -1)
    assert result.status == "optimal"
    assert (v.min(), np.abs(u).max()) == pytest.approx((-0.4, 0.75), abs=1e-5)


@pytest.mark.parametrize("depots", [1, 8])
def test_transport(depots):
    lp = transport(depots, 30)
    A, b = lp.A.tocsr(), lp.row_upper
    peer = linprog(lp.c, A[:depots], b[:depots], A[depots:], b[depots:])
    assert sparsebp.solve(lp).objective == pytest.approx(peer.fun, rel=1e-7)
