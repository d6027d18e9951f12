"""Control, collocation and fitting models in the units of their trade, and objectives of any size."""

import csv
import io

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp
from pyomo.repn.plugins.nl_writer import NLWriter

import sparsebp
from sparsebp import NonlinearProblem, Problem
from sparsebp.checks.verification import verify
from sparsebp.formats.nl.reader import parse_nl
from sparsebp.model.problem import rebuilt


def read(model):
    NLWriter().write(model, text := io.StringIO(), linear_presolve=False, scale_model=False)
    return parse_nl(text.getvalue().encode(), "-")


def optimum(problem, most_iterations):
    result = sparsebp.solve(problem)
    assert result.status == "optimal" and result.iterations <= most_iterations
    assert all(test.passed for test in verify(problem, result, result.tol))
    return result


def descent(seed, metre, kilogram, steps=30):
    """A vertical landing with the least fuel and a free final time. The arguments are the units."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    height, mass = rng.uniform(1500, 3000) * metre, rng.uniform(1800, 2000) * kilogram
    force, ticks = metre * kilogram, range(steps + 1)
    m.h = pyo.Var(ticks, bounds=(0, None), initialize=lambda m, k: height * (1 - k / steps))
    m.v = pyo.Var(ticks, initialize=-30 * metre)
    m.mass = pyo.Var(ticks, bounds=(0.6 * mass, mass), initialize=0.95 * mass)
    m.thrust = pyo.Var(ticks, bounds=(4000 * force, 13000 * force), initialize=8000 * force)
    m.time, m.rows = pyo.Var(bounds=(10, 200), initialize=60), pyo.ConstraintList()
    for state, first, last in ((m.h, height, 0), (m.v, -50 * metre, 0)):
        m.rows.add(state[0] == first), m.rows.add(state[steps] == last)
    m.rows.add(m.mass[0] == mass)
    for k in range(steps):
        half, pair = m.time / steps / 2, (k, k + 1)
        m.rows.add(m.h[k + 1] - m.h[k] == half * sum(m.v[j] for j in pair))
        m.rows.add(m.v[k + 1] - m.v[k] == half * sum(m.thrust[j] / m.mass[j] - 3.71 * metre for j in pair))
        m.rows.add(m.mass[k + 1] - m.mass[k] == -half * sum(m.thrust[j] for j in pair) / (2000 * metre))
    m.fuel = pyo.Objective(expr=-m.mass[steps])
    return read(m)


def kinetics(seed, molar, steps=40):
    """The rates of A → B → C, fitted by the trapezoidal rule to noisy concentrations of this size."""
    rng, m, ticks = np.random.default_rng(seed), pyo.ConcreteModel(), range(steps + 1)
    t, (first, second) = np.linspace(0, 8, steps + 1), rng.uniform([0.6, 0.1], [1.2, 0.4])
    a = np.exp(-first * t)
    seen = molar * (
        np.array([a, first / (second - first) * (a - np.exp(-second * t))]) + rng.normal(0, 0.01, (2, t.size))
    )
    m.c = pyo.Var([0, 1], ticks, initialize=lambda m, s, k: seen[s, k])
    m.error, m.rate = pyo.Var([0, 1], ticks, initialize=0), pyo.Var([0, 1], bounds=(0, None), initialize=0.5)
    m.rows = pyo.ConstraintList()
    for k in range(steps):
        flows = [m.rate[s] * (m.c[s, k] + m.c[s, k + 1]) * t[1] / 2 for s in (0, 1)]
        m.rows.add(m.c[0, k + 1] - m.c[0, k] == -flows[0])
        m.rows.add(m.c[1, k + 1] - m.c[1, k] == flows[0] - flows[1])
    for key in m.c:
        m.rows.add(m.c[key] - m.error[key] == seen[key])
    m.misfit = pyo.Objective(expr=sum((error / (0.01 * molar)) ** 2 for error in m.error.values()))
    return read(m)


@pytest.mark.parametrize("seed", range(3))
def test_a_landing_in_any_units(seed):
    values = [
        optimum(descent(seed, metre, kg), 60).objective / kg
        for metre, kg in ((1e-3, 1e-3), (1, 1), (100, 1e3))
    ]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_in_any_units(seed):
    values = [optimum(kinetics(seed, molar), 40).objective for molar in (1, 1e-6, 1e-9, 1e6)]
    assert values == pytest.approx([values[0]] * 4, rel=1e-6)


@pytest.mark.parametrize("steps", [500, 3000])
def test_control_of_an_unstable_plant(steps):
    rise = sp.diags([-steps - 0.5, steps - 0.5], [0, 1], shape=(steps, steps + 1))
    Q = sp.block_diag([sp.eye(steps + 1), sp.eye(steps)]) / steps
    lower, upper = (np.r_[-2, np.full(steps, side * np.inf), np.full(steps, side)] for side in (-1, 1))
    problem = Problem(
        np.zeros(2 * steps + 1), sp.hstack([rise, -1.5 * sp.eye(steps)]), 0, 0, lower, upper, Q=Q
    )
    assert optimum(problem, 20).analyses <= 30


def times(problem, factor):
    return NonlinearProblem(
        lambda x: factor * problem.objective(x),
        problem.x0,
        gradient=lambda x: factor * problem.gradient(x),
        hessian=lambda x, weight, y: problem.hessian(x, factor * weight, y),
        constraints=problem.constraints,
        jacobian=problem.jacobian,
        **{name: getattr(problem, name) for name in ("row_lower", "row_upper", "lower", "upper", "maximize")},
    )


@pytest.mark.parametrize("factor", [1e-10, 1e10])
def test_hock_schittkowski_with_the_objective_in_other_units(data, factor):
    lost = []
    for row in csv.DictReader((data / "nl/hs/expected.csv").read_text().splitlines()):
        problem = sparsebp.read(data / "nl/hs" / row["file"])
        result, known = (
            sparsebp.solve(times(problem, factor)),
            (float(row["objective"]), sparsebp.solve(problem).objective),
        )
        if (
            result.status != "optimal"
            or min(abs(result.objective / factor - f) / (1 + abs(f)) for f in known) > 1e-6
        ):
            lost.append(row["file"])
    assert len(lost) <= 2, lost


@pytest.mark.parametrize("name", ["qsc205", "qisrael", "dpklo1", "values", "zecevic2"])
@pytest.mark.parametrize("factor", [1e-10, 1e10])
def test_a_qp_with_the_objective_in_other_units(data, name, factor):
    problem = sparsebp.read(data / "maros-meszaros" / f"{name}.qps.gz")
    scaled = rebuilt(problem, c=factor * problem.c, Q=factor * problem.Q, offset=factor * problem.offset)
    assert optimum(scaled, 60).objective / factor == pytest.approx(
        sparsebp.solve(problem).objective, abs=1e-6, rel=1e-6
    )


@pytest.mark.parametrize("method", ["primal-dual", "stable", "newton"])
def test_a_fit_to_tiny_data(method):
    t = np.linspace(0, 5, 20)

    def misfit(k):
        return np.sum((4e-6 * (np.exp(-k[0] * t) - np.exp(-0.7 * t))) ** 2)

    states = []
    found = sparsebp.minimize(
        misfit, [2.0], method=method, callback=lambda intermediate_result: states.append(intermediate_result)
    )
    assert found.success and found.x == pytest.approx([0.7], abs=1e-5)
    assert states[0].fun == pytest.approx(misfit(states[0].x), rel=1e-9, abs=0)


def test_check_rejects_a_poor_point_of_a_small_objective():
    problem = NonlinearProblem(lambda x: 1e-12 * (x[0] - 1) ** 2, [3.0], gradient=lambda x: 2e-12 * (x - 1))
    assert not all(test.passed for test in verify(problem, sparsebp.solve(problem, max_iterations=0), 1e-8))


def test_tiny_variables_without_bounds_or_rows():
    problem = NonlinearProblem(
        lambda x: 1e-5 * x[0] + 4e-17 / x[0], [1e-5], gradient=lambda x: 1e-5 - 4e-17 / x**2, lower=1e-8
    )
    assert optimum(problem, 100).objective == pytest.approx(4e-11, rel=1e-6, abs=0)


def test_the_suffix_scaling_factor():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=0), pyo.Var(initialize=0)
    m.row, m.f = pyo.Constraint(expr=m.x == 1e-9 * m.y), pyo.Objective(expr=1 + 1e-9 * pyo.cosh(m.y - 2))
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor[m.f] = m.scaling_factor[m.x] = m.scaling_factor[m.row] = 1e9
    problem = read(m)
    assert (problem.objective_scale, problem.row_scales.tolist(), problem.column_scales.max()) == (
        1e9,
        [1e9],
        1e9,
    )
    assert optimum(problem, 20).x.max() == pytest.approx(2, abs=1e-5)


def test_a_saddle_of_the_violation_is_left():
    problem = NonlinearProblem(
        lambda x: x @ x, [0, 0], constraints=lambda x: [x[0] * x[1]], row_lower=[1], row_upper=[1]
    )
    assert optimum(problem, 100).objective == pytest.approx(2)


def test_locally_infeasible_names_the_violated_rows():
    problem = NonlinearProblem(
        lambda x: x[0],
        [1, 1],
        constraints=lambda x: [x @ x, x[1]],
        row_upper=[-2, 7],
        row_names=["disc", "idle"],
    )
    result = sparsebp.solve(problem)
    assert result.status == "locally_infeasible" and "rows are disc by 2;" in result.message


def test_a_large_bound_buys_a_row_no_slack():
    problem = NonlinearProblem(
        lambda x: 0.0,
        [np.sqrt(1e4 + 5e-3)],
        gradient=np.zeros_like,
        constraints=np.square,
        row_lower=[1e4],
        row_upper=[1e4],
    )
    assert sparsebp.solve(problem, tol=1e-6).row_activities == pytest.approx([1e4], abs=1e-4, rel=0)


@pytest.mark.parametrize(
    ("name", "value", "most_iterations"),
    [
        ("arrhenius-fit", 95.6472877, 39),
        ("lander", -1731.43818, 510),
        ("micromolar-fit", 66.5687813, 54),
        ("parking", 1.12800589, 100),
        ("wire-delay", 3.573221232e-11, 50),
    ],
)
def test_applied_cases(root, name, value, most_iterations):
    problem = sparsebp.read(root / "tests/cases/applied" / f"{name}.nl.gz")
    assert optimum(problem, most_iterations).objective == pytest.approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize("method", ["primal-dual", "newton", "stable"])
def test_check_accepts_the_optimum_of_an_objective_that_only_tends_to_zero(data, method):
    problem = sparsebp.read(data / "nl/cute-large/bdexp.nl.gz")
    result = sparsebp.solve(problem, method, tol=1e-6)
    assert result.status == "optimal" and all(test.passed for test in verify(problem, result, 1e-6))
