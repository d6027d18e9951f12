"""The models of cases/precision, which need nine digits or more."""

import csv
from pathlib import Path

import pytest

import sparsebp
from sparsebp.cli import main

from ..families import Case

FOLDER = Path(__file__).parents[1] / "cases" / "precision"
ROWS = {row["file"]: row for row in csv.DictReader((FOLDER / "expected.csv").read_text().splitlines())}


@pytest.mark.parametrize("name", ROWS)
def test_each_is_right_and_quick(name):
    case = Case(sparsebp.read(FOLDER / name), ROWS[name]["status"], float(ROWS[name]["objective"] or "nan"))
    result, by_stable = sparsebp.solve(case.problem), sparsebp.solve(case.problem, "stable")
    assert case.judge(result.status, result.objective) == "right" and result.iterations < 60
    assert case.judge(by_stable.status, by_stable.objective) == "right"


def test_check_says_when_only_the_allowance_for_rounding_lets_a_point_pass(tmp_path, capsys):
    model, solution = (
        str(FOLDER / "cofactor-loop.lp"),
        str(Path(__file__).with_name("cofactor-loop-off.json")),
    )
    assert main(["check", model, solution]) == 0
    verdict = capsys.readouterr().out.splitlines()[-1]
    assert verdict.startswith("Passed, but in doubt")
