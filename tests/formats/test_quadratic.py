import numpy as np
import pytest

import sparsebp
from sparsebp import InputError, Problem

HEAD = "NAME q\nROWS\n N cost\n G r\nCOLUMNS\n x cost 1 r 1\n y r 1\n"
FULL = [[2, -1], [-1, 4]]


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "model").write_text(text)
        return sparsebp.read(tmp_path / "model")

    return run


@pytest.mark.parametrize(
    ("section", "warning"),
    [
        ("QUADOBJ\n x x 2\n x y -1\n y y 4", None),
        ("QUADOBJ\n x x 2\n y x -1 y 4", None),
        ("QMATRIX\n x x 2\n x y -1\n y x -1\n y y 4", None),
        ("QSECTION cost\n x x 2\n x y -1\n y y 4", None),
        ("QSECTION\n x x 2\n x y -1\n y x -1\n y y 4", None),
        ("QMATRIX\n x x 2\n x y -2\n y y 4", "averaged"),
        ("QUADOBJ\n x x 2\n x y -0.5\n y x -0.5\n y y 4", "both triangles"),
        ("QUADOBJ\n x x 1\n x x 1\n x y -1\n y y 4", "added up"),
    ],
)
def test_sections(read, section, warning):
    problem = read(f"{HEAD}{section}\nENDATA\n")
    assert problem.Q.toarray().tolist() == FULL
    assert [warning in remark for remark in problem.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("section", "line", "cause"),
    [
        ("QSECTION nobody\n x x 1", 8, "which is no row"),
        ("QUADOBJ\n x z 1", 9, "'z' is not declared"),
        ("QUADOBJ\n x x inf", 9, "not finite"),
        ("QUADOBJ\n x x 1\nQMATRIX\n x x 1", 10, "second quadratic section"),
    ],
)
def test_refusals(read, section, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(f"{HEAD}{section}\nENDATA\n")
    assert caught.value.line == line


@pytest.mark.parametrize(
    "objective",
    [
        "x + [ 2 x ^ 2 - 2 x * y + 4 y ^ 2 ] / 2 + 3",
        "[2x^2-x*y-y*x+4 y*y]/2+x+3",
        "x - [ - x ^ 2 ]\n + 3 + 2 [ 2 y ^2 - x * y ] / 2.0",
    ],
)
def test_brackets(read, objective):
    problem = read(f"Minimize\n {objective}\nEnd\n")
    assert (problem.c.tolist(), problem.Q.toarray().tolist(), problem.offset) == ([1, 0], FULL, 3)
    assert ["has no / 2" in warning for warning in problem.warnings] == [True] * ("[ - x" in objective)


@pytest.mark.parametrize("name", ["out.mps", "out.qps.gz", "out.lp"])
def test_what_is_written_reads_back_here_and_in_highs(tmp_path, name):
    root = np.random.default_rng(0).normal(size=(6, 6)) * np.eye(6, k=1) + np.eye(6)
    problem = Problem(np.arange(6), [np.ones(6)], row_upper=2, Q=-root @ root.T, offset=1, maximize=True)
    sparsebp.write(problem, tmp_path / name)
    assert (sparsebp.read(tmp_path / name).Q != problem.Q).nnz == 0
    pytest.importorskip("highspy")
    from sparsebp.peers.cross_check import cross_check

    # In an LP file HiGHS sees one more column, the constant's, so it is given our arrays.
    for path, reader in (
        (tmp_path / name, "sparsebp" if name == "out.lp" else "highs"),
        (tmp_path / "absent", "sparsebp"),
    ):
        check = cross_check(str(path), problem, sparsebp.solve(problem))
        assert (check.agrees, check.reader) == (True, reader)
