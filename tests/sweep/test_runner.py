import math
from pathlib import Path

import pytest

from sparsebp import InputError
from sparsebp.sweep.instances import Instance, find_instances
from sparsebp.sweep.runner import Run, judge, time_ratio


@pytest.mark.parametrize(
    ("expected", "answer", "solved", "note"),
    [
        (("optimal", 99), ("optimal", 99.00009), True, ""),
        (("optimal", 99), ("optimal", 99.00011), False, "WRONG"),
        (("optimal", 99), ("infeasible", math.nan), False, "WRONG"),
        (("optimal", 99), ("time_limit", 99), False, ""),
        (("infeasible",), ("infeasible", math.nan), True, ""),
        (("infeasible",), ("optimal", 1), False, "WRONG"),
        ((), ("optimal", 1), True, "unchecked"),
    ],
)
def test_judging(expected, answer, solved, note):
    run = judge(Instance(Path("a.mps"), *expected), "stable", *answer, 1, 1.0)
    assert (run.solved, run.wrong, run.note) == (solved, note == "WRONG", note)


def test_time_ratio_is_geometric_over_files_both_solved():
    files = [
        {"a": Run("a", "", seconds=seconds, solved=solved), "b": Run("b", "", seconds=2, solved=True)}
        for seconds, solved in [(4, True), (16, True), (1000, False)]
    ]
    assert time_ratio(files, "a", "b") == (pytest.approx(4), 2)


def test_a_folder_gives_each_model_once_with_its_answer(tmp_path):
    for name in ("b.MPS.gz", "a.mps", "notes.txt"):
        (tmp_path / name).touch()
    (tmp_path / "expected.csv").write_text("file,status,objective\na.mps,optimal,2.5\n")
    first, second = find_instances([str(tmp_path), str(tmp_path / "a.mps")])
    assert first == Instance(tmp_path / "a.mps", "optimal", 2.5)
    assert (second.path.name, second.status) == ("b.MPS.gz", "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("file,status\na.mps,optimal\n", "csv:1: .*objective"), ("file,status,objective\na.mps,,x\n", "csv:2:")],
)
def test_a_bad_table_of_answers_is_refused(tmp_path, text, cause):
    (tmp_path / "a.mps").touch()
    (tmp_path / "expected.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        find_instances([str(tmp_path)])
