"""The solver tests that CVXPY installs with itself, run against sparsebp."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import cvxpy as cp
import pytest
from cvxpy.tests import solver_test_helpers as standard
from cvxpy.tests import test_qp_solvers as quadratic

from sparsebp.interfaces.cvxpy import SPARSEBP

STANDARD = {
    f"{group.removeprefix('StandardTest')}.{name}": getattr(getattr(standard, group), name)
    for group in dir(standard)
    if group.startswith("StandardTest")
    for name in dir(getattr(standard, group))
    if name.startswith("test_")
}
# This one is for the multiprecision solver SDPA alone, and imports it.
del STANDARD["LPs.test_lp_7"]
# These assert that bounds do not arrive as rows, which we ask for on purpose. Their models are solved below.
del STANDARD["LPs.test_lp_bound_attr"], STANDARD["QPs.test_qp_bound_attr"]
SUPPORTED = [name for name in STANDARD if re.search("_(lp|qp|socp)_|_soc$", name)]
INTEGER = [name for name in SUPPORTED if "_mi_" in name]
# CVXPY's QP tests are the functions that take a solver and its way with a quadratic objective.
QP_MODELS = [
    name
    for name, test in vars(quadratic).items()
    if name.startswith("test_") and test.__code__.co_varnames[:2] == ("solver", "use_quad_obj")
]
# The nonlinear tests that fail, each with a part of its report.
KNOWN_FAILURES = {
    # The solve passes. CVXPY then checks its own Hessian at our point, with too short a difference step.
    "test_entropy_related.py::TestEntropy::test_KL_three_graph_form": "Derivative check failed for hessian",
    # It expects one packing, and we reach its mirror image.
    "test_nlp_solvers.py::TestNLPExamples::test_circle_packing_formulation_three[IPOPT]": "[[ 1.73655",
    # It expects the stationary start, of value 350. We go on to a minimum.
    "test_nlp_solvers.py::TestNLPExamples::test_clnlbeam[IPOPT]": "328.07",
}


@pytest.mark.parametrize("name", [name for name in SUPPORTED if name not in INTEGER])
def test_standard_lp_qp_or_socp(name):
    STANDARD[name](solver=SPARSEBP())


@pytest.mark.parametrize("build", [standard.lp_bound_attr, standard.qp_bound_attr])
def test_standard_model_with_bounded_variables(build):
    model = build()
    model.solve(SPARSEBP())
    model.verify_objective(4)
    model.verify_primal_values(4)


@pytest.mark.parametrize("name", INTEGER)
def test_standard_integer_model_is_refused(name):
    with pytest.raises(cp.SolverError, match="sparsebp solves no integer programs"):
        STANDARD[name](solver=SPARSEBP())


@pytest.mark.parametrize("name", [name for name in STANDARD if name not in SUPPORTED])
def test_standard_conic_model_is_refused(name):
    with pytest.raises(
        cp.SolverError, match=r"sparsebp has only second-order cones, and this model needs \w"
    ):
        STANDARD[name](solver=SPARSEBP())


@pytest.mark.parametrize("name", QP_MODELS)
def test_qp_model(name, monkeypatch):
    monkeypatch.setattr(quadratic, "_skip_if_requires_constr", lambda *_: None)
    getattr(quadratic, name)(SPARSEBP(), True)


def test_the_lists_are_not_empty():
    assert len(SUPPORTED) >= 20 and len(QP_MODELS) >= 20


def test_nonlinear_suite(tmp_path):
    """In a process of its own, since the plugin changes CVXPY."""
    paths = os.pathsep.join(filter(None, (str(Path(__file__).parent), os.environ.get("PYTHONPATH"))))
    file = tmp_path / "outcomes.json"
    plugins = "-p", "cvxpy_as_ipopt", "-p", "no:cacheprovider"
    run = subprocess.run(
        [sys.executable, "-m", "pytest", *plugins, "--tb=short", "--pyargs", "cvxpy.tests.nlp_tests"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": paths, "SPARSEBP_OUTCOMES": str(file)},
        capture_output=True,
        text=True,
        timeout=1800,
    )
    assert run.returncode in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED), run.stdout + run.stderr
    outcomes = json.loads(file.read_text())
    failed = {name: test["report"] for name, test in outcomes.items() if test["outcome"] == "failed"}
    solving = [name for name, test in outcomes.items() if test.get("solves")]
    print(f"{len(solving)} of CVXPY's nonlinear tests call sparsebp, and {len(failed)} fail")
    known = {name for name, part in KNOWN_FAILURES.items() if part in failed.get(name, "")}
    unexpected = [f"{name}\n{report}" for name, report in failed.items() if name not in known]
    assert not unexpected, "\n\n".join(unexpected)
    assert len(solving) >= 200
