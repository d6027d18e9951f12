"""JuMP, and Pyomo models written for Ipopt, read the duals of bounds from Ipopt's two suffixes."""

import pyomo.environ as pyo
import pytest

import sparsebp
from sparsebp.interfaces.ampl import solution_text
from sparsebp.interfaces.pyomo import SPARSEBP
from sparsebp.interfaces.pyomo.translation import translate


@pytest.mark.parametrize("sign", [1, -1])
def test_bound_duals(sign):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(1, 5)), pyo.Var(bounds=(None, 2))
    m.f = pyo.Objective(expr=sign * (m.x**3 - 4 * m.y), sense=sign)
    m.ipopt_zL_out, m.ipopt_zU_out = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    SPARSEBP().solve(m, solver_options={"max_iter": 50})
    found = m.ipopt_zL_out[m.x], m.ipopt_zU_out[m.x], m.ipopt_zU_out[m.y]
    assert found == pytest.approx((3 * sign, 0, -4 * sign), abs=1e-6) and m.y not in m.ipopt_zL_out
    problem = translate(m).problem
    lines = solution_text(problem, sparsebp.solve(problem), b"g3 1 1 0\n", False, True).splitlines()
    assert float(lines[lines.index("ipopt_zL_out") + 1].split()[1]) == pytest.approx(3 * sign, abs=1e-6)
