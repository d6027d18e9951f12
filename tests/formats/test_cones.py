"""Files with quadratic rows and cones."""

import random
from contextlib import suppress
from pathlib import Path

import pytest

import sparsebp
from sparsebp import InputError
from sparsebp.cli import main

from .test_expected import expectations, mismatch

CASES = Path(__file__).parents[1] / "cases" / "cones"
EACH = pytest.mark.parametrize("expected", expectations(CASES), ids=lambda row: row["file"])
CBF = (CASES / "every-section.cbf").read_text()


@EACH
@pytest.mark.parametrize("suffix", ["mps", "lp", "cbf"])
def test_a_written_copy_has_the_same_answer(tmp_path, expected, suffix):
    problem, path = sparsebp.read(CASES / expected["file"]), tmp_path / f"copy.{suffix}"
    if (expected["file"], suffix) == ("circle.lp", "cbf"):
        with pytest.raises(InputError, match="'circle', which is not convex"):
            sparsebp.write(problem, path)
        return
    sparsebp.write(problem, path)
    assert mismatch(tmp_path, expected | {"file": path.name}, presolve=True) is None


@EACH
def test_check_verifies_the_answer_and_rejects_a_changed_one(tmp_path, expected):
    model, solution = str(CASES / expected["file"]), tmp_path / "answer.json"
    assert mismatch(CASES, expected, presolve=False) is None
    main(["solve", model, "--solution", str(solution), "--quiet", "--cross-check"])
    assert main(["check", model, str(solution)]) == 0
    solution.write_text(solution.read_text().replace('"value": ', '"value": -1, "was": '))
    assert main(["check", model, str(solution)]) == 1


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("QR 3", "EXP 3", "exponential cones", 11),
        ("QR 3", "@0:POW 3", "power cones", 11),
        ("OBJBCOORD", "PSDVAR", "semidefinite", 25),
        ("6 2", "7 2", "declares 7", 9),
        ("6 2", "600000000 2", "more than a file of this size", 9),
        ("4 5 1", "4 6 1", "index below 6", 35),
        ("4 5 1", "4 5 nan", "a number", 35),
        ("4 -2\n\nOBJB", "4.5 -2\n\nOBJB", "index below 6", 23),
        ("BCOORD\n3", "BCOORD\n4", "cut off", 41),
    ],
)
def test_a_bad_cbf_file_gets_its_cause_and_line(tmp_path, old, new, cause, line):
    (path := tmp_path / "bad.cbf").write_text(CBF.replace(old, new))
    with pytest.raises(InputError, match=cause) as error:
        sparsebp.read(path)
    assert error.value.line == line


@pytest.mark.parametrize("name", ["every-section.cbf", "mosek.mps", "ellipse.mps", "rotated-cone.lp"])
def test_mutated_files_are_solved_or_refused(tmp_path, name):
    choose, solved = random.Random(0), 0
    words = (CASES / name).read_text().replace("\n", " \n ").split(" ")
    for _ in range(300):
        mutant = words.copy()
        mutant[choose.randrange(len(words))] = choose.choice([*words, "", "0", "-1", "1e19", "1e-300", "٣"])
        (path := tmp_path / name).write_text(" ".join(mutant).replace(" \n ", "\n"))
        with suppress(InputError):
            solved += sparsebp.solve(sparsebp.read(path), max_iterations=20).status == "optimal"
    assert solved >= 20
