"""PyPSA's networks, optimised by us and by HiGHS through PyPSA."""

import numpy as np
import pandas as pd
import pypsa
import pytest

from sparsebp import InputError
from sparsebp.instances.dispatch import dispatch
from sparsebp.interfaces.linopy import register
from sparsebp.interfaces.pypsa import optimize, solve_model

HOURS = 8
OPTIMAL = ("ok", "optimal")


@pytest.fixture(autouse=True)
def with_the_constant():
    with pypsa.option_context("params.optimize.include_objective_constant", True):
        yield


def build(periods=None, **gas):
    """A triangle with a congested line, capacity to build on top of some that exists, and a cap on CO2."""
    random, network = np.random.default_rng(2), pypsa.Network()
    network.set_snapshots(range(HOURS))
    if periods:
        network.investment_periods = periods

    def draw(low, high):
        return pd.Series(random.uniform(low, high, len(network.snapshots)), network.snapshots)

    network.add("Carrier", ["AC", "gas"], co2_emissions=[0, 0.4])
    network.add("Bus", ["a", "b", "c"], carrier="AC")
    for ends, capacity in (("ab", 200), ("bc", 200), ("ac", 47)):
        network.add("Line", ends, bus0=ends[0], bus1=ends[1], x=0.1, r=1e-4, s_nom=capacity, carrier="AC")
    network.add("Load", "town", bus="c", p_set=draw(80, 160))
    wind = {"p_nom": 10, "p_nom_extendable": True, "capital_cost": 90, "p_max_pu": draw(0.1, 0.9)}
    network.add("Generator", "wind", bus="a", **wind)
    network.add("Generator", "gas", bus="b", carrier="gas", p_nom=150, marginal_cost=draw(30, 40), **gas)
    network.add("Generator", "import", bus="c", p_nom=200, marginal_cost=draw(80, 99))
    network.add("GlobalConstraint", "co2", sense="<=", constant=61.7)
    return network


def with_highs(network, **keywords):
    assert network.optimize(solver_name="highs", io_api="direct", output_flag=False, **keywords) == OPTIMAL
    return network


def assert_same(ours, theirs, tolerance=1e-5):
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-8)
    assert ours.objective_constant == theirs.objective_constant
    for component in theirs.components:
        mine = ours.components[component.name]
        assert mine.static.shape == component.static.shape
        if component.static.empty:
            continue
        pd.testing.assert_frame_equal(
            mine.static.select_dtypes("number"), component.static.select_dtypes("number"), atol=tolerance
        )
        for name, table in component.dynamic.items():
            if not (table.empty and mine.dynamic[name].empty):
                pd.testing.assert_frame_equal(mine.dynamic[name], table, atol=tolerance, obj=name)


@pytest.mark.parametrize(
    "keywords",
    [
        {"assign_all_duals": True},
        {"snapshots": range(2, 7), "include_objective_constant": False},
        {"transmission_losses": {"mode": "tangents", "segments": 2}},
    ],
    ids=lambda keywords: next(iter(keywords)),
)
def test_every_table_is_filled_as_with_highs(keywords):
    network = build()
    assert optimize(network, **keywords) == OPTIMAL
    assert_same(network, with_highs(build(), **keywords))
    assert network.generators.p_nom_opt["wind"] > 10 and network.buses_t.marginal_price.max().max() > 30


def test_quadratic_costs():
    network = build(marginal_cost_quadratic=0.2)
    assert optimize(network) == OPTIMAL
    assert_same(network, with_highs(build(marginal_cost_quadratic=0.2)), tolerance=1e-3)


@pytest.mark.parametrize("periods", [None, [2030, 2040]])
def test_extra_functionality_and_investment_periods(periods):
    seen = []

    def cap_wind(network, snapshots):
        seen.append(snapshots)
        output = network.model["Generator-p"].sel(name="wind", snapshot=snapshots)
        network.model.add_constraints(output.sum() <= 301.3, name="cap")

    keywords = {"extra_functionality": cap_wind, "multi_investment_periods": bool(periods)}
    network = build(periods)
    assert optimize(network, **keywords) == OPTIMAL
    assert_same(network, with_highs(build(periods), **keywords))
    pd.testing.assert_index_equal(*seen)
    assert network.model.constraints["cap"].dual < 0


def test_a_model_that_was_changed_to_maximise():
    ours, theirs = build(), build()
    for network in (ours, theirs):
        model = network.optimize.create_model()
        model.add_objective(-model.objective.expression, sense="max", overwrite=True)
    assert solve_model(ours) == theirs.optimize.solve_model(io_api="direct", output_flag=False) == OPTIMAL
    assert_same(ours, theirs)
    assert ours.objective < 0


def test_solving_again_after_a_change():
    ours, theirs = build(), build()
    optimize(ours)
    before = ours.objective
    for network in (ours, theirs):
        network.loads_t.p_set *= 1.1
    optimize(ours, solver_options={"method": "stable"}, crossover="on")
    assert ours.objective > before and ours.model.solver_model.method == "stable"
    assert_same(ours, with_highs(theirs))


def test_infeasible(caplog):
    network = build()
    network.loads_t.p_set.loc[3, "town"] = 1000
    assert optimize(network, compute_infeasibilities=True) == ("warning", "infeasible")
    assert network.generators_t.p.empty
    assert "cannot hold together" in caplog.text and "Bus-nodal_balance[" in caplog.text


def test_unbounded():
    network = build()
    network.generators.loc["wind", "capital_cost"] = -1
    assert optimize(network) == ("warning", "unbounded")


def test_time_limit():
    assert optimize(build(), solver_options={"time_limit": 0}) == ("ok", "time_limit")


def test_unit_commitment_is_refused_unless_linearized():
    plant = {"committable": True, "p_min_pu": 0.1, "stand_by_cost": 7.0}
    network = build(**plant)
    with pytest.raises(InputError, match="no integer programs"):
        optimize(network)
    assert optimize(network, linearized_unit_commitment=True) == OPTIMAL
    reference = with_highs(build(**plant), linearized_unit_commitment=True)
    assert network.objective == pytest.approx(reference.objective, rel=1e-8)


def test_bad_input():
    with pytest.raises(InputError, match="not a str"):
        optimize("network.nc")
    with pytest.raises(InputError, match="no model yet"):
        solve_model(build())
    with pytest.raises(InputError, match="another solver"):
        optimize(build(), solver_name="gurobi")
    network = build()
    network.add("Load", "lost", bus="nowhere")
    with pytest.raises(pypsa.consistency.ConsistencyError, match="lost"):
        optimize(network)


def test_the_prices_of_a_year_agree_with_highs():
    network, reference = dispatch(), with_highs(dispatch())
    assert optimize(network) == OPTIMAL
    prices = network.buses_t.marginal_price["grid"]
    assert prices.size == 8760
    np.testing.assert_allclose(prices, reference.buses_t.marginal_price["grid"], rtol=0, atol=1e-4)
    assert network.objective == pytest.approx(reference.objective, rel=1e-9)
    # In many hours the battery sets the price, which is then no plant's cost.
    assert (~prices.round(3).isin(network.generators.marginal_cost)).sum() > 500


def triangle():
    network = pypsa.Network()
    network.set_snapshots(range(6))
    for k, (cost, load) in enumerate([(10, 20), (30, 60), (70, 130)]):
        network.add("Bus", f"bus{k}")
        network.add("Load", f"load{k}", bus=f"bus{k}", p_set=load + 5 * np.arange(6))
        network.add(
            "Generator",
            f"plant{k}",
            bus=f"bus{k}",
            p_nom_extendable=True,
            capital_cost=90 - cost,
            marginal_cost=cost,
        )
    for k in range(3):
        network.add("Line", f"line{k}", bus0=f"bus{k}", bus1=f"bus{(k + 1) % 3}", x=0.1, s_nom=70)
    return network


def rolling(network, **options):
    network.generators["p_nom"], network.generators["p_nom_extendable"] = 200.0, False
    network.optimize.optimize_with_rolling_horizon(horizon=2, **options)
    return network.generators_t.p.values


def alternatives(network, **options):
    network.optimize(**options)
    network.optimize.optimize_mga(weights={"Generator": {"p_nom": {"plant0": 1}}}, slack=0.1, **options)
    return network.generators.p_nom_opt["plant0"]


def secure(network, **options):
    network.optimize.optimize_security_constrained(**options)
    return network.objective


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("loop", [rolling, alternatives, secure])
def test_pypsas_own_loops_take_our_name(loop):
    register()
    register()
    ours, theirs = triangle(), triangle()
    np.testing.assert_allclose(
        loop(ours, solver_name="sparsebp"), loop(theirs, solver_name="highs"), atol=1e-5
    )
    assert (ours.model.solver_name, theirs.model.solver_name) == ("sparsebp", "highs")
