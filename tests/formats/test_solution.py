import json
from types import SimpleNamespace

import numpy as np
import pytest

from sparsebp import Basis, InputError, Problem, Status
from sparsebp.formats.solution import read_solution, write_solution

PROBLEM = Problem([1, 2], [[1, 1]], 1, name="t", row_names=["r"], column_names=['é "x"\xa0%s', "y"])

# Version 1 is permanent: this text must always be read.
VERSION_1 = """\
{
  "format_version": 1,
  "problem": "t",
  "status": "optimal",
  "method": "stable",
  "objective": 0.30000000000000004,
  "tol": 1e-07,
  "columns": [
    {"name": "é \\"x\\"\xa0%s", "value": 0.3333333333333333, "reduced_cost": 0.0},
    {"name": "y", "value": 5e-324, "reduced_cost": 1.0}
  ],
  "rows": [
    {"name": "r", "activity": 1.0, "dual": -2.0}
  ]
}
"""


def result(**changes):
    vectors = {"x": [1 / 3, 5e-324], "reduced_costs": [0, 1], "row_activities": [1], "row_duals": [-2]}
    fields = {"status": Status.OPTIMAL, "method": "stable", "objective": 0.1 + 0.2, "tol": 1e-7, "ray": None}
    fields |= {"finished_by": "interior", "basis": None, "widened": False, "exact": None}
    return SimpleNamespace(
        **fields | {"cone_duals": None} | {key: np.array(v, float) for key, v in vectors.items()} | changes
    )


def test_version_1_is_written_and_read_exactly(tmp_path):
    write_solution(tmp_path / "s", PROBLEM, result())
    assert (tmp_path / "s").read_text("utf-8").replace('  "finished_by": "interior",\n', "") == VERSION_1
    (tmp_path / "s").write_text(VERSION_1, "utf-8")
    solution = read_solution(tmp_path / "s")
    assert (solution.column_names, solution.row_names) == (PROBLEM.column_names, PROBLEM.row_names)
    for key, value in vars(result()).items():
        assert key == "exact" or np.array_equal(getattr(solution, key), value), key


def test_a_basis_is_written_and_read(tmp_path):
    basis = Basis(("basic", "zero"), ("upper",))
    write_solution(tmp_path / "s", PROBLEM, result(basis=basis, finished_by="crossover"))
    solution = read_solution(tmp_path / "s")
    assert (solution.basis, solution.finished_by) == (basis, "crossover")


@pytest.mark.parametrize(
    ("status", "names"), [(Status.INFEASIBLE, PROBLEM.row_names), (Status.UNBOUNDED, PROBLEM.column_names)]
)
def test_rays_are_matched_by_name_and_the_json_is_strict(tmp_path, status, names):
    path, ray = tmp_path / "s", np.arange(1.0, len(names) + 1)
    write_solution(path, PROBLEM, result(status=status, objective=np.nan, ray=ray, x=np.array([np.inf, 1])))
    document = json.loads(path.read_bytes(), parse_constant=pytest.fail)
    assert [entry["name"] for entry in document["ray"]] == names
    document["ray"].reverse()
    path.write_text(json.dumps(document))
    solution = read_solution(path)
    assert solution.ray.tolist() == ray.tolist()
    assert np.isnan([solution.objective, solution.x[0]]).all()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"t",', '"t"', "s:4: not a solution file"),
        ('"format_version": 1', '"format_version": 2', "format_version is 2"),
        ('"format_version": 1', '"version": 1', "not a solution file"),
        ('"optimal"', "[]", '"status" must be one of'),
        ("5e-324", '"1"', "\"value\" of 'y' must be a finite number"),
        ("5e-324", "NaN", "must be a finite number"),
        ('{"name": "y"', '{"name": "y"}, {"name": "y"', "'y' more than once"),
        ('"rows"', '"ray": [], "rows"', '"ray" must list'),
        ('"rows"', '"lines"', '"rows" must be a list'),
    ],
)
def test_damaged_files(tmp_path, old, new, cause):
    (tmp_path / "s").write_text(VERSION_1.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=cause):
        read_solution(tmp_path / "s")
