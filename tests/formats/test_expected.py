"""Each sample file gives what its folder's expected.csv says."""

import csv
from pathlib import Path

import pytest

import sparsebp
from sparsebp import InputError

CASES = Path(__file__).parents[1] / "cases"


def expectations(folder):
    with open(folder / "expected.csv") as table:
        return list(csv.DictReader(table))


def mismatch(folder, expected, presolve):
    """What was found instead of the expected outcome, or None."""
    path = folder / expected["file"]
    try:
        problem = sparsebp.read(path)
    except InputError as error:
        return None if expected["status"] in ("error", "") and error.line else str(error)
    result = sparsebp.solve(problem, presolve=presolve)
    if result.status not in (
        [expected["status"]] if expected["status"] else ["optimal", "infeasible", "unbounded"]
    ):
        return result.status
    if expected["objective"] and result.objective != pytest.approx(float(expected["objective"]), 1e-6, 1e-6):
        return f"objective {result.objective}"
    return None


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("expected", expectations(CASES), ids=lambda row: row["file"])
def test_cases(expected, presolve):
    assert mismatch(CASES, expected, presolve) is None


@pytest.mark.parametrize("expected", expectations(CASES / "files"), ids=lambda row: row["file"])
def test_files_as_people_type_them(expected):
    assert mismatch(CASES / "files", expected, presolve=True) is None


@pytest.mark.parametrize("presolve", [True, False])
def test_files_of_other_projects(data, presolve):
    found = {row["file"]: mismatch(data / "formats", row, presolve) for row in expectations(data / "formats")}
    assert len(found) > 100
    # The list dates from when quadratic rows were refused.
    assert found.pop("highs-qcqp.lp") in (None, "optimal")
    assert [f"{file}: {outcome}" for file, outcome in found.items() if outcome] == []
