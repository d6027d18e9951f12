"""What commit 29a3d04 stored without a format version still opens. Never write the folder 29a3d04 again."""

import pickle
from pathlib import Path

import pytest

import sparsebp
from sparsebp.cli import main

OLD = Path(__file__).parent / "29a3d04"
MODEL = Path(__file__).parent / "0.1.0" / "models" / "plan.mps"


def test_pickles_load_and_work():
    old = pickle.loads((OLD / "objects.pickle").read_bytes())
    optimum = pytest.approx(old["result"].objective)
    assert sparsebp.solve(old["problem"], start=old["result"]).objective == optimum
    assert old["solver"].solve().objective == optimum
    assert old["quadratic_solver"].solve().status == "optimal"
    assert sparsebp.solve(old["nonlinear"]).objective == pytest.approx(old["nonlinear_result"].objective)
    assert old["explained"].explanation.members and repr(old["result"]) and repr(old["result"].history)
    assert sparsebp.ranging(old["problem"], old["result"]).cost_lower == pytest.approx(
        old["ranging"].cost_lower
    )


def test_a_basis_file_starts_a_solve_and_the_ranging_keeps_its_columns(tmp_path):
    assert sparsebp.solve(sparsebp.read(MODEL), start=OLD / "plan.bas").pivots == 0
    assert main(["solve", str(MODEL), "--quiet", "--ranging", str(new := tmp_path / "new.csv")]) == 0
    assert new.read_text().splitlines()[0] == (OLD / "plan.csv").read_text().splitlines()[0]
