import gzip
import math

import pytest

import sparsebp
from sparsebp.formats.basis import parse_basis, write_basis

INF = math.inf
BASIS = sparsebp.Basis(("basic", "basic", "upper", "zero", "upper"), ("upper", "lower", "basic"))
PLAIN = "NAME\n XU a less\n XL b range\n UL box\nENDATA\n"


def model(columns=("a", "b", "box", "free", "minus"), rows=("less", "range", "idle")):
    """BASIS is its only optimal basis."""
    return sparsebp.Problem(
        [-1, 1, -1, 0, -1],
        [[1, 0, 0, 0, 0], [0, 1, 0, 0, 0], [1, 1, 0, 0, 0]],
        row_lower=[-INF, 3, 0],
        row_upper=[5, 6, INF],
        lower=[0, 0, 0, -INF, -INF],
        upper=[INF, INF, 4, INF, 2],
        column_names=columns,
        row_names=rows,
    )


def test_the_written_lines(tmp_path):
    problem = model()
    write_basis(tmp_path / "b.bas", problem, sparsebp.solve(problem, crossover="on").basis)
    assert (tmp_path / "b.bas").read_text().splitlines() == [
        "NAME          unnamed",
        " XU a         less",
        " XL b         range",
        " UL box       _dummy_",
        " UL minus     _dummy_",
        "ENDATA",
    ]


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.lower(),
        PLAIN.upper(),
        PLAIN.replace(" ", "\t"),
        PLAIN.replace(" ", "\xa0"),
        "* saved today\n\nXU a less\n* next\nXL b range\nUL box\nLL free\nBS idle\nENDDATA\nnotes",
        # As Clp writes values, and a free column that is not basic.
        "NAME t VALUES\n XU a less 5.\n XL b range 3.\n UL box _dummy_ 4.\n BS free _dummy_ 0.0\nENDATA",
        # As Gurobi writes a tight row and a range.
        "NAME t 6 Variables\n XL a less  \n XL b range  \n UL box  \n UL MPS_Rgrange\nENDATA",
        "NAME\n BS a\n BS b\n UL less\n LL range\n UL box\nENDATA",
    ],
)
def test_spellings_of_one_basis(text):
    assert parse_basis(text.encode(), "b.bas", model()) == BASIS


def test_a_basic_slack_of_gurobi_is_a_basic_row():
    basis = parse_basis(b"NAME\n XL a range\n XL MPS_Rgrange less\nENDATA", "b.bas", model())
    assert basis.rows == ("upper", "basic", "basic")


@pytest.mark.parametrize(
    "encode", [str.encode, lambda t: gzip.compress(t.encode()), lambda t: t.encode("utf-16")]
)
def test_a_start_is_known_by_its_content(tmp_path, encode):
    (path := tmp_path / "start").write_bytes(encode("* remark\r\n" + PLAIN.replace("\n", "\r\n")))
    result = sparsebp.solve(model(), start=path)
    assert (result.objective, result.iterations, result.pivots, result.basis) == (-8, 0, 0, BASIS)


@pytest.mark.parametrize(
    ("columns", "rows", "changed"),
    [
        (("A", "A B", "A  B", "B", "C"), ("B C", "C", "B"), False),
        (("a long name", "a_long_name", "tab\tbed", "", "é"), ("new\nline", "r 1", "r"), True),
        (("*", "$x", "ENDATA", "NAME", "x" * 300), ("*", "XU", "_dummy_"), False),
        (("x", "X", "1", "x1", "2"), ("1", "X", "x"), False),
    ],
)
@pytest.mark.parametrize("name", ["b.bas", "b.bas.gz"])
def test_odd_names_come_back(tmp_path, columns, rows, changed, name):
    problem, path = model(columns, rows), tmp_path / name
    assert bool(write_basis(path, problem, BASIS)) == changed
    assert path.read_bytes().startswith(b"\x1f\x8b" if name.endswith("gz") else b"NAME")
    result = sparsebp.solve(problem, start=path)
    assert (result.pivots, result.basis) == (0, BASIS)


@pytest.mark.parametrize("pair", ["first one at most 5.0", "firstone atmost", "first_one at_most"])
def test_names_with_blanks_in_free_fields(pair):
    problem = model(("first one", "b", "box", "first", "minus"), ("at most", "range", "idle"))
    assert parse_basis(PLAIN.replace("a less", pair).encode(), "b.bas", problem) == BASIS


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("XL b", "XL z", 3, "does not fit: the model has no column 'z'"),
        ("range", "gone", 3, "does not fit: the model has no row 'gone'"),
        ("box", "gone", 4, "no column 'gone'"),
        ("range", "less", 3, "the row 'less' already has a status, from line 2"),
        ("UL box", "BS box", 4, "4 columns and rows are basic, but 3 must be; the column 'box'"),
        ("UL box", "LL idle", 4, "2 columns and rows are basic, but 3 must be; the row 'idle'"),
        (" range", "", 3, "XL needs a column and a row"),
        ("UL", "ZZ", 4, "starts with XU, XL, UL or LL, not 'ZZ'"),
        (" XU a less", "ROWS", 2, "this is a model"),
        ("NAME", "HiGHS v1", 2, "no valid basis"),
        ("ENDATA\n", "", 4, "cut off"),
        (PLAIN, "", None, "empty"),
    ],
)
def test_a_bad_basis_is_refused_with_its_line(tmp_path, old, new, line, cause):
    (path := tmp_path / "b.bas").write_text(PLAIN.replace(old, new))
    with pytest.raises(sparsebp.InputError, match=cause) as caught:
        sparsebp.solve(model(), start=path)
    assert (caught.value.path, caught.value.line) == (str(path), line)
