"""Files that release 0.1.0 stored open whole, and new ones keep their keys.

Commit 81cdf97 wrote 0.1.0/{answers,converted,solutions,sweep} from 0.1.0/models. Never write them again.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import sparsebp
from sparsebp.cli import main
from sparsebp.formats.solution import read_solution

OLD = Path(__file__).parent / "0.1.0"
# For each file in solutions/ and answers/, the arguments of `solve` that made it.
SOLVES = {
    "optimal": "plan.mps --cross-check",
    "quadratic": "quadratic.lp",
    "nonlinear": "disc.nl --cross-check",
    "infeasible": "infeasible.lp --explain",
    "unbounded": "unbounded.lp --explain",
    "locally_infeasible": "apart.nl",
    "time_limit": "plan.mps --no-presolve --time-limit 0",
    "iteration_limit": "plan.mps --no-presolve --max-iterations 1",
    "numerical_error": "quadratic.lp --no-presolve --method stable --step 1e300 --tau 1",
}
# A callback made the interrupted solution, so it has no answer.
MODELS = {name: OLD / "models" / words.split()[0] for name, words in SOLVES.items()}
MODELS["interrupted"] = MODELS["optimal"]
PROVED = ("optimal", "infeasible", "unbounded")


def cli(*arguments):
    return main([str(argument) for argument in arguments])


def model_of(name):
    if MODELS[name].suffix == ".nl":
        pytest.importorskip("casadi")
    return MODELS[name]


def load(folder, name):
    return json.loads((OLD / folder / f"{name}.json").read_text())


def rows(path):
    lines = path.read_text().splitlines()
    return list(csv.DictReader(lines) if path.suffix == ".csv" else map(json.loads, lines))


def keys(value):
    """The path to each key of a JSON value, nested ones too."""
    if isinstance(value, dict):
        return {(key, *rest) for key, item in value.items() for rest in {(), *keys(item)}}
    return set().union(*map(keys, value)) if isinstance(value, list) else set()


def test_there_is_a_solution_of_each_status():
    assert len({load("solutions", name)["status"] for name in MODELS}) == 8


@pytest.mark.parametrize("name", MODELS)
def test_an_old_solution_opens_whole(name):
    old, solution = load("solutions", name), read_solution(OLD / "solutions" / f"{name}.json")
    assert (solution.status, solution.method, solution.tol) == (old["status"], old["method"], old["tol"])
    np.testing.assert_equal(solution.objective, np.array(old["objective"], float))
    assert solution.column_names == [column["name"] for column in old["columns"]]
    assert solution.row_names == [row["name"] for row in old["rows"]]
    for vector, table, key in (
        (solution.x, "columns", "value"),
        (solution.reduced_costs, "columns", "reduced_cost"),
        (solution.row_activities, "rows", "activity"),
        (solution.row_duals, "rows", "dual"),
        ([] if solution.ray is None else solution.ray, "ray", "value"),
    ):
        np.testing.assert_array_equal(vector, np.array([entry[key] for entry in old.get(table, [])], float))


@pytest.mark.parametrize("name", MODELS)
def test_check_and_start_take_an_old_solution(name, capfd):
    model, solution = model_of(name), OLD / "solutions" / f"{name}.json"
    status = load("solutions", name)["status"]
    assert cli("check", model, solution) == (0 if status in PROVED else 1)
    capfd.readouterr()
    cli("solve", model, "--start", solution, "--json")
    warm, cold = json.loads(capfd.readouterr().out), sparsebp.solve(sparsebp.read(model))
    assert warm["status"] == cold.status
    assert cold.status != "optimal" or warm["objective"] == pytest.approx(cold.objective)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.loads_ipopt] * (name == "nonlinear")) for name in SOLVES]
)
def test_new_answers_and_solutions_keep_every_key(name, tmp_path, capfd):
    cli("solve", model_of(name), *SOLVES[name].split()[1:], "--json", "--solution", tmp_path / "new.json")
    texts = {"answers": capfd.readouterr().out, "solutions": (tmp_path / "new.json").read_text()}
    for folder, text in texts.items():
        old, new = load(folder, name), json.loads(text)
        assert (new["format_version"], new["status"]) == (1, old["status"])
        assert keys(old) - keys(new) == set()


@pytest.mark.parametrize(
    ("converted", "original"),
    [
        ("plan.mps", "plan.mps"),
        ("plan.lp", "plan.mps"),
        ("quadratic.qps", "quadratic.lp"),
        ("quadratic.lp", "quadratic.lp"),
    ],
)
def test_converted_models_read_back_as_the_same_model(converted, original, tmp_path):
    model = sparsebp.read(OLD / "models" / original)
    assert cli("convert", OLD / "models" / original, tmp_path / converted) == 0
    for copy in map(sparsebp.read, (OLD / "converted" / converted, tmp_path / converted)):
        for name in ("c", "offset", "maximize", "row_lower", "row_upper", "lower", "upper", "integer"):
            np.testing.assert_array_equal(getattr(copy, name), getattr(model, name), name)
        assert (copy.row_names, copy.column_names) == (model.row_names, model.column_names)
        assert (copy.A != model.A).nnz == 0
        assert copy.Q is None if model.Q is None else (copy.Q != model.Q).nnz == 0


@pytest.fixture
def sweep(tmp_path):
    return shutil.copytree(OLD / "sweep", tmp_path / "sweep", ignore=shutil.ignore_patterns("*.csv"))


def bench(sweep, solvers, *models):
    return cli("bench", *(OLD / "models" / name for name in models), "--solvers", solvers, "--out", sweep)


def test_a_report_shows_every_old_run_with_every_old_column(sweep):
    pytest.importorskip("matplotlib")
    assert cli("report", sweep) == 0
    old, new = rows(OLD / "sweep" / "report.csv"), rows(sweep / "report.csv")
    assert {"instance", "solver", "status", "iterations", "seconds"} <= new[0].keys()
    assert [{column: row[column] for column in old[0]} for row in new] == old


def test_bench_reuses_the_runs_of_its_own_version(sweep, monkeypatch, capfd):
    pytest.importorskip("highspy")
    monkeypatch.setattr("sparsebp.sweep.runner.build", lambda: "0.1.0")
    assert bench(sweep, "primal-dual,highs-ipx", "plan.mps", "infeasible.lp", "disc.nl") == 0
    assert "6 of 6 runs are stored already" in capfd.readouterr().err
    assert rows(sweep / "runs.jsonl") == rows(OLD / "sweep" / "runs.jsonl")


def test_bench_keeps_every_old_line_and_adds_lines_with_the_same_keys(sweep):
    pytest.importorskip("highspy")
    assert bench(sweep, "stable", "plan.mps", "unbounded.lp") == 0
    # The old reference for plan.mps serves, so only one is added.
    for file, added in (("runs.jsonl", 2), ("references.jsonl", 1)):
        old, new = rows(OLD / "sweep" / file), rows(sweep / file)
        assert new[:-added] == old
        assert all(row.keys() >= old[0].keys() and row["format_version"] == 1 for row in new)
    assert [run["solved"] for run in rows(sweep / "runs.jsonl")[-2:]] == [True, True]
