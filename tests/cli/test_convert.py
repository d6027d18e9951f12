import pytest

import sparsebp
from sparsebp.cli import main


@pytest.mark.parametrize("name", ["out.lp", "out.MPS", "out.lp.gz", "out.mps.bz2", "out.mps.xz"])
def test_the_new_file_has_the_same_optimum(model, tmp_path, capsys, name):
    assert main(["convert", str(model), str(tmp_path / name)]) == 0
    assert capsys.readouterr().err == ""
    assert sparsebp.solve(sparsebp.read(tmp_path / name)).objective == pytest.approx(12)


def test_changed_names_give_one_warning(root, tmp_path, capsys):
    assert main(["convert", str(root / "tests/cases/names-with-spaces.mps"), str(tmp_path / "out.lp")]) == 0
    assert capsys.readouterr().err.count("were changed") == 1


def test_integer_columns_stay_integer(root, tmp_path, capsys):
    assert main(["convert", str(root / "tests/cases/integer-markers.mps"), str(tmp_path / "out.lp")]) == 0
    assert "relaxation" not in capsys.readouterr().err
    assert sparsebp.read(tmp_path / "out.lp").integer.any()


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("ranges.mps", "out.txt", "must end in .mps or .lp"),
        ("ranges.mps", "missing/out.lp", "missing"),
        ("truncated.mps", "kept.lp", "cut off"),
        ("disc.nl", "kept.lp", "only a linear"),
    ],
)
def test_a_refusal_loses_nothing(root, tmp_path, capsys, source, target, cause):
    (tmp_path / "kept.lp").write_text("before")
    assert main(["convert", str(root / "tests/cases" / source), str(tmp_path / target)]) == 2
    assert cause in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]


def test_the_source_is_not_overwritten(model):
    before = model.read_text()
    assert main(["convert", str(model), str(model)]) == 2
    assert model.read_text() == before
