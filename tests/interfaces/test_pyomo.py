"""The solver `sparsebp` of `pyomo.contrib.solver`."""

import io
import sys
from contextlib import nullcontext

import pytest

import sparsebp

pyo = pytest.importorskip("pyomo.environ")

from pyomo.contrib.solver.common import util  # noqa: E402
from pyomo.contrib.solver.common.factory import SolverFactory  # noqa: E402

from sparsebp.interfaces.pyomo import SPARSEBP  # noqa: E402

pytestmark = pytest.mark.filterwarnings("error:sparsebp")
TOLERANT = {"raise_exception_on_nonoptimal_result": False, "load_solutions": False}


def plan(quadratic=False, sense=pyo.maximize):
    m = pyo.ConcreteModel()
    m.price, m.stock, m.use = (pyo.Param(initialize=v, mutable=True) for v in (3, 5.5, 2))
    m.x, m.y, m.z = pyo.Var(bounds=(0, 3)), pyo.Var(), pyo.Var(bounds=(1, None))
    m.wood = pyo.Constraint(expr=m.x + m.y + 1 <= m.stock)
    m.hours = pyo.Constraint(expr=(2, m.x + 3 * m.y, 40))
    m.link = pyo.Constraint(expr=m.use * m.z - m.y >= 1)
    gain = m.price * m.x + 2 * m.y - m.z + 7
    if quadratic:
        gain -= ((m.x - 2 * m.y + 1) ** 2 + m.z**2) / 8
    m.gain = pyo.Objective(expr=gain if sense == pyo.maximize else -gain, sense=sense)
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def hs71(sense=pyo.minimize):
    """Problem 71 of Hock and Schittkowski."""
    m = pyo.ConcreteModel()
    m.least = pyo.Param(initialize=25, mutable=True)
    m.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    m.cost = pyo.Objective(expr=int(sense) * (x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]), sense=sense)
    m.volume = pyo.Constraint(expr=pyo.prod(x.values()) >= m.least)
    m.sphere = pyo.Constraint(expr=sum(v**2 for v in x.values()) == 40)
    return m


def answers(solver, m):
    results = solver.solve(m)
    numbers = {"objective": results.incumbent_objective, "bound": results.objective_bound}
    for v in m.component_data_objects(pyo.Var):
        numbers |= {v.name: v.value} | ({} if v.fixed else {f"rc {v.name}": m.rc[v]})
    numbers |= {row.name: m.dual[row] for row in m.component_data_objects(pyo.Constraint, active=True)}
    return numbers, results


def agrees_with_highs(solver, m):
    pytest.importorskip("highspy")
    expected, _ = answers(SolverFactory("highs"), m.clone())
    found, results = answers(solver, m)
    assert found == pytest.approx(expected, abs=1e-5)
    return results.extra_info.result


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("quadratic", [False, True])
def test_values_duals_and_reduced_costs_are_highs(quadratic, sense):
    agrees_with_highs(SolverFactory("sparsebp"), plan(quadratic, sense))


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_an_nlp(sense):
    m = hs71(sense)
    results = SPARSEBP().solve(m)
    duals, costs = results.solution_loader.get_duals(), results.solution_loader.get_reduced_costs()
    found = [results.incumbent_objective, duals[m.volume], duals[m.sphere], costs[m.x[0]]]
    assert [int(sense) * v for v in found] == pytest.approx(
        [17.0140173, 0.5522937, -0.1614686, 1.087871], 1e-5
    )
    assert results.objective_bound is None


def test_the_legacy_factory_has_it_beside_the_command(command_on_path):
    for name, kind in (("sparsebp", "LegacySolver"), ("asl:sparsebp", "ASL")):
        m, solver = plan(), pyo.SolverFactory(name)
        assert type(solver).__name__ == kind
        assert pyo.check_optimal_termination(solver.solve(m, options={"tol": 1e-9}))
        assert [pyo.value(m.gain), m.dual[m.wood]] == pytest.approx([17.75, 1.5])


def test_it_needs_no_folder_for_files(tmp_path, monkeypatch):
    missing = str(tmp_path / "missing")
    monkeypatch.setattr("tempfile.tempdir", missing)
    monkeypatch.chdir(tmp_path)
    assert SPARSEBP().solve(plan()).incumbent_objective == pytest.approx(17.75)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "condition"),
    [
        (lambda m: m.y.setlb(10), "provenInfeasible"),
        (lambda m: (m.x.fix(3), m.y.fix(3)), "provenInfeasible"),
        (lambda m: m.gain.set_value(m.z), "unbounded"),
    ],
)
def test_a_model_without_an_optimum(change, condition):
    solver = SPARSEBP()
    for earlier in (False, True):
        m = plan()
        if earlier:
            solver.solve(m)
        change(m)
        results = solver.solve(m, **TOLERANT)
        assert (results.termination_condition.name, results.solution_status.name) == (condition, "noSolution")
        assert results.incumbent_objective is None
    with pytest.raises(util.NoDualsError):
        results.solution_loader.get_duals()
    with pytest.raises(util.NoOptimalSolutionError, match=condition):
        solver.solve(m)
    with pytest.raises(util.NoFeasibleSolutionError, match="load_solutions=False"):
        solver.solve(m, raise_exception_on_nonoptimal_result=False)


def test_an_nlp_without_an_optimum():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1), pyo.Var(initialize=3)
    m.cost, m.above = pyo.Objective(expr=-m.y), pyo.Constraint(expr=m.y >= m.x**4)
    assert SPARSEBP().solve(m, **TOLERANT).termination_condition.name == "unbounded"
    m.y.setub(-1)
    results = SPARSEBP().solve(m, **TOLERANT)
    assert results.termination_condition.name == "locallyInfeasible"
    assert (results.solution_status.name, results.incumbent_objective) == ("infeasible", None)


@pytest.mark.parametrize("model", [lambda: plan(quadratic=True), hs71])
@pytest.mark.parametrize(
    ("config", "condition"),
    [
        ({"time_limit": 0}, "maxTimeLimit"),
        ({"solver_options": {"max_iterations": 1}}, "iterationLimit"),
        ({"solver_options": {"callback": lambda iteration: True}}, "interrupted"),
    ],
)
def test_limits(model, config, condition):
    results = SPARSEBP().solve(model(), raise_exception_on_nonoptimal_result=False, **config)
    assert results.termination_condition.name == condition and results.objective_bound is None
    assert results.solution_status.name in ("feasible", "infeasible")


@pytest.mark.parametrize("quadratic", [False, True])
def test_every_kind_of_change_is_seen_by_the_next_solve(quadratic):
    m, solver = plan(quadratic), SPARSEBP()
    changes = [
        lambda: None,
        lambda: m.price.set_value(1),
        lambda: m.stock.set_value(7),
        lambda: m.use.set_value(3),
        lambda: m.x.setlb(0.5),
        lambda: m.x.fix(1),
        lambda: m.x.fix(2),
        lambda: m.x.unfix(),
        lambda: m.add_component("cap", pyo.Constraint(expr=m.y + m.z <= 4)),
        lambda: m.cap.deactivate(),
        lambda: (m.add_component("w", pyo.Var(bounds=(0, 1))), m.gain.set_value(m.gain.expr + m.w)),
        lambda: (m.gain.deactivate(), m.add_component("loss", pyo.Objective(expr=m.x + m.y + m.z + m.w))),
    ]
    for change in changes:
        change()
        agrees_with_highs(solver, m)


@pytest.mark.parametrize("quadratic", [False, True])
def test_the_analysis_and_the_optimum_are_reused(quadratic):
    m, solver = plan(quadratic), SPARSEBP(solver_options={"polish": False})
    for m.stock in (5.4, 5.45, 5.5):
        solver.solve(m)
    m.price, m.stock, m.use, m.x.ub = 3.01, 5.51, 2.01, 2.99
    warm = agrees_with_highs(solver, m)
    cold = solver.solve(m, solver_options={"start": None}).extra_info.result
    assert warm.analyses == 0 and warm.iterations < cold.iterations


def test_edits_reach_the_solver_without_a_new_translation(monkeypatch):
    m, solver = plan(), SPARSEBP()
    m.extra, m.w = pyo.Expression(expr=m.y), pyo.Var(bounds=(0, 1))
    m.spare = pyo.Constraint(expr=m.w + 0.1 * m.x == 0.6)
    m.limit = pyo.Constraint(expr=m.x + m.extra <= 9)
    solver.solve(m)
    solver.solve(m)
    monkeypatch.setattr("sparsebp.interfaces.pyomo.solver.translate", None)
    for change in (
        lambda: m.stock.set_value(5.2),
        lambda: m.extra.set_value(8 * m.y + 1),
        lambda: m.add_component("cut", pyo.Constraint(expr=m.x + m.use * m.z - m.w <= 4.3)),
        lambda: solver.add_constraints([m.cut]),
        lambda: m.use.set_value(1.5),
        lambda: m.w.fix(0.48),
        lambda: m.w.unfix(),
        lambda: m.cut.deactivate(),
        lambda: m.x.setub(1.3),
        lambda: m.gain.set_value(m.x + m.y - 2 * m.z + 7),
    ):
        change()
        assert agrees_with_highs(solver, m).basis is not None
    assert solver.is_persistent()


def test_without_presolve_the_first_analysis_is_the_last():
    m, solver = plan(), SPARSEBP(solver_options={"presolve": False, "polish": False})
    assert solver.solve(m).extra_info.result.analyses == 1
    m.price = 1
    assert agrees_with_highs(solver, m).analyses == 0


def test_a_basis_is_returned_and_reused_while_it_fits():
    m, solver = plan(), SPARSEBP(solver_options={"crossover": "on"})
    m.sstatus = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver.solve(m)
    assert [m.sstatus[part] for part in (m.x, m.y, m.z, m.wood, m.hours, m.link)] == [4, 1, 1, 4, 1, 3]
    m.price = 1
    assert agrees_with_highs(solver, m).iterations == 0
    m.cap = pyo.Constraint(expr=m.y + m.z <= 4)
    assert agrees_with_highs(solver, m).basis is not None and m.sstatus[m.cap] == 4


def test_an_nlp_goes_on_from_its_last_optimum():
    m, fresh, solver = hs71(), hs71(), SPARSEBP()
    solver.solve(m)
    m.least = fresh.least = 25.1
    warm, cold = solver.solve(m).extra_info.result, solver.solve(fresh).extra_info.result
    assert warm.objective == pytest.approx(cold.objective) and warm.iterations < cold.iterations


@pytest.mark.parametrize("power", [2, 4])
def test_the_users_values_choose_among_local_optima(power):
    m, solver = pyo.ConcreteModel(), SPARSEBP()
    m.x, m.weight = pyo.Var(bounds=(-1, 1)), pyo.Param(initialize=1, mutable=True)
    m.cost = pyo.Objective(expr=m.weight * m.x**power)
    solver.solve(m)
    m.weight = -1
    for side in (1, -1, 1):
        m.x.value = 0.9 * side
        with pytest.warns(UserWarning, match="not convex") if power == 2 else nullcontext():
            assert solver.solve(m).objective_bound is None and m.x.value == pytest.approx(side)


def test_fixed_variables():
    m = plan()
    m.sum = pyo.Constraint(expr=m.x + m.y == 0.8)
    m.x.fix(0.1), m.y.fix(0.7)
    loader = SPARSEBP().solve(m).solution_loader
    assert m.dual[m.sum] == 0 and m.z.value == 1 and loader.get_vars([m.x])[m.x] == 0.1
    with pytest.raises(util.NoReducedCostsError, match="equal bounds"):
        loader.get_reduced_costs([m.x])
    m.z.fix(2)
    assert SPARSEBP().solve(m).incumbent_objective == pytest.approx(6.7)


@pytest.mark.parametrize(
    "row",
    [
        lambda m: m.a + m.b + m.rest == 0.3,
        lambda m: m.a + m.b + m.rest <= m.c,
        lambda m: -(m.part - m.c + m.rest) * 3 / 7 >= 0,
    ],
)
def test_rounding_in_fixed_values_does_not_make_a_model_infeasible(row):
    m = pyo.ConcreteModel()
    m.a, m.b, m.c, m.rest = pyo.Var(), pyo.Var(), pyo.Var(), pyo.Var(bounds=(0, None))
    m.part = pyo.Expression(expr=m.a + m.b)
    m.sum, m.cost = pyo.Constraint(rule=row), pyo.Objective(expr=m.rest)
    m.a.fix(0.1), m.b.fix(0.2), m.c.fix(0.3)
    assert SPARSEBP().solve(m).incumbent_objective == pytest.approx(0, abs=1e-9)


def test_a_conflict_in_small_units_is_excused_with_a_warning():
    m = pyo.ConcreteModel()
    m.a, m.rest = pyo.Var(), pyo.Var(bounds=(0, None))
    m.sum, m.cost = pyo.Constraint(expr=m.a + m.rest == 1e-15), pyo.Objective(expr=m.rest)
    m.a.fix(2e-15)
    with pytest.warns(UserWarning) as warnings:
        assert SPARSEBP().solve(m).incumbent_objective == pytest.approx(0, abs=1e-9)
    assert any("rounding error in the data" in str(warning.message) for warning in warnings)


def test_integers_need_a_request_for_the_relaxation():
    m = plan()
    m.y.domain = pyo.Integers
    with pytest.raises(sparsebp.InputError, match=r"1 of the variables are integer.*relax"):
        SPARSEBP().solve(m)
    SPARSEBP().solve(m, solver_options={"relax": True})
    assert m.y.value == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"toll": 1}, "did you mean tol"),
        ({"relax": "no"}, "True or False"),
        ({"crossover": "on"}, "needs a linear program"),
    ],
)
def test_a_bad_option_is_refused(options, cause):
    with pytest.raises(sparsebp.InputError, match=cause):
        SPARSEBP().solve(plan(quadratic=True), solver_options=options)


def test_what_cannot_be_solved_is_refused():
    m = hs71()
    m.one = pyo.SOSConstraint(var=m.x, sos=1)
    with pytest.raises(sparsebp.InputError, match=r"^special ordered sets"):
        SPARSEBP().solve(m)
    m.other = pyo.Objective(expr=m.x[0])
    with pytest.raises(sparsebp.InputError, match="2 active objectives"):
        SPARSEBP().solve(m)


def test_options_pass_through_and_nothing_is_printed_unasked(capfd):
    m, stream = plan(), io.StringIO()
    results = SPARSEBP().solve(m, tee=stream, solver_options={"method": "stable", "presolve": False})
    assert "Method: stable" in stream.getvalue() == results.solver_log and capfd.readouterr() == ("", "")
    m.y.setlb(10)
    result = SPARSEBP().solve(m, solver_options={"explain": True}, **TOLERANT).extra_info.result
    assert {member.name for member in result.explanation.members} == {"wood", "x", "y"}


def test_an_old_pyomo_is_refused(monkeypatch):
    monkeypatch.setattr("pyomo.version.version_info", (6, 9, 5, "final", 0))
    monkeypatch.delitem(sys.modules, "sparsebp.interfaces.pyomo")
    with pytest.raises(ImportError, match=r"needs Pyomo 6\.10\.1.*asl:sparsebp"):
        __import__("sparsebp.interfaces.pyomo")


def test_convex_quadratic_constraints_arrive_as_such():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.disc = pyo.Constraint(expr=(m.x - 1) ** 2 + m.y**2 <= 4)
    m.gain = pyo.Objective(expr=3 * m.x + 4 * m.y + 1, sense=pyo.maximize)
    results = SPARSEBP().solve(m)
    assert (results.objective_bound, results.solution_loader.get_duals()[m.disc]) == pytest.approx((14, 1.25))
    m.far = pyo.Constraint(expr=m.x >= 3.5)
    results = SPARSEBP().solve(m, load_solutions=False, raise_exception_on_nonoptimal_result=False)
    assert results.termination_condition.name == "provenInfeasible"
