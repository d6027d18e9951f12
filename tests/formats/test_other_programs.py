"""Files that other programs write, or that ours hands to them."""

import csv
import lzma

import highspy
import numpy as np
import pytest

import sparsebp
from sparsebp.formats.ranging import write_ranging


def test_arrows_in_names(root):
    problem = sparsebp.read(root / "tests/cases/precision/arrows-in-names.lp")
    assert problem.column_names == ["flow[A->C]", "flow[B->C]", "flow[A->B]"]
    assert sparsebp.solve(problem).objective == pytest.approx(24.5)


def test_a_relation_outside_closed_brackets_ends_a_name(tmp_path):
    (path := tmp_path / "a.lp").write_text("min\n x[a=1]+y(b<c)\nst\n x[a=1]+y(b<c)>=2\nend\n")
    problem = sparsebp.read(path)
    assert (problem.column_names, problem.row_lower.tolist()) == (["x[a=1]", "y(b<c)"], [2])


@pytest.mark.parametrize("version", [1, 2])
def test_a_basis_from_highs(root, tmp_path, version):
    model, path, highs = root / "instances/refinery.mps", tmp_path / "highs.bas", highspy.Highs()
    highs.silent(), highs.readModel(str(model)), highs.run(), highs.writeBasis(str(path))
    if version == 1:
        found = highs.getBasis()
        columns, rows = ([str(int(s)) for s in statuses] for statuses in (found.col_status, found.row_status))
        path.write_text(
            f"HiGHS v1\nValid\n# Columns {len(columns)}\n{' '.join(columns)} \n"
            f"# Rows {len(rows)}\n{' '.join(rows)}\n"
        )
    result = sparsebp.solve(problem := sparsebp.read(model), start=path)
    assert (result.status, result.iterations, result.pivots) == ("optimal", 0, 0)
    path.write_text(path.read_text()[:-9])
    with pytest.raises(sparsebp.InputError, match=r"highs.bas:\d+: "):
        sparsebp.solve(problem, start=path)


def test_a_long_block_repeated_is_refused_early(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARSEBP_MAX_PADDING_BYTES", "1e6")
    block = "".join(f" x{k} r{k} 1\n" for k in range(3000)).encode()
    (path := tmp_path / "a.mps.xz").write_bytes(
        lzma.compress(b"ROWS\n N c\nCOLUMNS\n" + block * 1000, preset=1)
    )
    with pytest.raises(sparsebp.InputError, match="repeated lines"):
        sparsebp.read(path)


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_of_the_ranging_is_a_formula_whatever_separates_cells(tmp_path, separator):
    problem = sparsebp.Problem([1, 1], column_names=["a;=1+1", "b\t@SUM(1)"])
    ends = np.zeros(2), np.zeros(2)
    write_ranging(
        tmp_path / "a.csv", problem, sparsebp.solve(problem, crossover="on"), ends, (np.zeros(0),) * 2
    )
    text = (tmp_path / "a.csv").read_text()
    cells = [cell for row in csv.reader(text.splitlines(), delimiter=separator) for cell in row]
    assert '"a;' in text and not any(cell.startswith(("=", "@")) for cell in cells)
