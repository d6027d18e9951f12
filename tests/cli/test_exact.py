import json
import random
import re

import pytest

from sparsebp.sweep.store import stored_records

MODELS = {
    # z and w can move without changing the value.
    "optimal": "Maximize\n 3 x + 2 y\nSubject To\n 7 x + 3 y <= 4.1\n x + 13 y <= 9\n"
    " z + 3 w <= 55\nBounds\n 12 <= z <= 40\nEnd\n",
    "infeasible": "Minimize\n x\nSubject To\n 3 x + 7 y <= 1\n 11 x + 13 y >= 90\nEnd\n",
    "unbounded": "Maximize\n x\nSubject To\n 3 x - 7 y <= 1\n x + y >= 12.5\nEnd\n",
}


@pytest.fixture(params=MODELS)
def files(request, cli, tmp_path):
    model, solution = tmp_path / "model.lp", tmp_path / "model.sol"
    model.write_text(MODELS[request.param])
    answer = json.loads(cli("solve", model, "--exact", "--json", "--solution", solution)[1])
    assert answer["status"] == request.param
    assert answer["exact"] == {"objective": "1967/880" if request.param == "optimal" else None}
    assert cli("check", model, solution, "--exact")[0] == cli("check", model, solution)[0] == 0
    return model, solution


def test_no_digit_can_change(cli, files):
    model, solution = files
    text, choose = solution.read_text(), random.Random(0).choice
    places = [
        k
        for found in re.finditer(r': "(-?[\d/]+)"', text)
        for k in range(*found.span(1))
        if text[k].isdigit()
    ]
    assert len(places) > 5
    for k in places:
        solution.write_text(text[:k] + choose("123456789".replace(text[k], "")) + text[k + 1 :])
        assert cli("check", model, solution, "--exact")[0] == 1


def test_the_proof_of_another_model_is_rejected(cli, files):
    """Only bounds differ, so every product still agrees."""
    model, solution = files
    model.write_text(
        model.read_text()
        .replace("4.1", "4.1000000000001")
        .replace(">= 90", ">= 1")
        .replace("12.5\n", "12.5\nBounds\n y <= 1e15\n")
    )
    code, out, _ = cli("check", model, solution, "--exact")
    assert (code, "FAILED" in out) == (1, True)


@pytest.mark.parametrize("number", ["7" * 5_000_000, "1/0", "0x10", "1e5", " 1"], ids=lambda text: text[:5])
def test_an_absurd_number_is_refused(cli, files, number):
    model, solution = files
    solution.write_text(re.sub(r'(?<="exact_value": ")[^"]*', number, solution.read_text(), count=1))
    code, _, errors = cli("check", model, solution, "--exact")
    assert (code, len(errors.splitlines())) == (2, 1)
    assert len(errors) < 400


def test_a_file_without_fractions_proves_nothing(cli, model, tmp_path):
    cli("solve", model, "--solution", tmp_path / "plain.sol")
    code, out, _ = cli("check", model, tmp_path / "plain.sol", "--exact")
    assert (code, "no exact answer" in out) == (1, True)


def test_a_sweep_judges_against_the_proof(cli, model, tmp_path):
    (tmp_path / "expected.csv").write_text(f"file,status,objective,note\n{model.name},optimal,13,wrong\n")
    assert cli("bench", model, "--solvers", "primal-dual", "--exact", "--out", tmp_path / "runs")[0] == 0
    (run,) = stored_records(tmp_path / "runs")
    assert (run.solved, run.expected_objective, run.reference) == (True, 12, "proved in rational arithmetic")
