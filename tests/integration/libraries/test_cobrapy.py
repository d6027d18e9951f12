"""COBRApy's analyses and optlang's edits, against the same on GLPK."""

import copy
import pickle

import cobra
import numpy as np
import pytest
from cobra import flux_analysis

from sparsebp import InputError
from sparsebp.interfaces import optlang


@pytest.fixture
def models():
    ours, theirs = cobra.io.load_model("textbook"), cobra.io.load_model("textbook")
    ours.solver, theirs.solver = optlang, "glpk"
    return ours, theirs


def edited(model):
    values = []
    with model:
        model.remove_reactions([model.reactions.PGI])
        model.add_boundary(model.metabolites.g6p_c, "demand", ub=5)
        model.objective = "DM_g6p_c"
        values.append(model.slim_optimize())
        model.add_cons_vars(model.problem.Constraint(2 * model.reactions.DM_g6p_c.flux_expression + 1, ub=4))
        values.append(model.slim_optimize())
        model.reactions.DM_g6p_c.add_metabolites({model.metabolites.g6p_c: -9})
        values.append(model.slim_optimize())
        model.objective_direction = "min"
        values.append(model.slim_optimize())
    model.reactions.PFK.id = "renamed"
    model.reactions.renamed.upper_bound = 2
    return [
        *values,
        model.slim_optimize(),
        model.copy().slim_optimize(),
        pickle.loads(pickle.dumps(model)).slim_optimize(),
    ]


ANALYSES = {
    "edits": edited,
    "variability": lambda model: flux_analysis.flux_variability_analysis(
        model, fraction_of_optimum=0.9, processes=1
    ),
    "in two processes": lambda model: flux_analysis.flux_variability_analysis(model, processes=2),
    "parsimonious": lambda model: flux_analysis.pfba(model).objective_value,
    "deletions": lambda model: np.sort(flux_analysis.single_gene_deletion(model, processes=1).growth),
    "blocked": lambda model: len(flux_analysis.find_blocked_reactions(model, processes=1)),
    "price": lambda model: model.optimize().shadow_prices["glc__D_e"],
    "reduced cost": lambda model: model.optimize().reduced_costs["EX_glc__D_e"],
    "medium": lambda model: cobra.medium.minimal_medium(model, 0.5).sum(),
    "loopless": lambda model: flux_analysis.loopless_solution(model).fluxes["Biomass_Ecoli_core"],
}


@pytest.mark.parametrize("name", ANALYSES)
def test_an_analysis_agrees_with_glpk(models, name):
    np.testing.assert_allclose(*map(ANALYSES[name], models), rtol=1e-6, atol=1e-6)
    assert models[0].solver.interface is optlang


def test_a_knockout_goes_on_from_the_basis(models):
    model = models[0]
    model.slim_optimize()
    model.reactions.PFK.knock_out()
    model.slim_optimize()
    assert model.solver.result.iterations == 0 < model.solver.result.pivots


def test_a_quadratic_objective_and_the_refusal_of_integers():
    x, y = optlang.Variable("x"), optlang.Variable("y")
    row = optlang.Constraint(x + y, lb=2)
    model = optlang.Model(
        constraints=[row], objective=optlang.Objective(x**2 + x * y + y**2 + 1, direction="min")
    )
    assert model.optimize() == "optimal"
    assert (model.objective.value, x.primal, row.dual) == pytest.approx((4, 1, 3))
    assert copy.deepcopy(model).optimize() == "optimal"
    x.type = "integer"
    with pytest.raises(InputError, match="integer"):
        model.optimize()
