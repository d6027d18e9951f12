import csv
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import inf

import sparsebp
from sparsebp import InputError
from sparsebp.formats.mps.sections import parse_mps

CASES = Path(__file__).parents[2] / "cases"


def model(rows=" G r", columns=" x cost 2 r 3", rest="", head=""):
    return parse_mps(f"NAME t\n{head}ROWS\n N cost\n{rows}\nCOLUMNS\n{columns}\n{rest}\nENDATA\n".encode())


def expectations(folder):
    with open(folder / "expected.csv") as table:
        return [row for row in csv.DictReader(table) if row["file"].endswith("ps") and row["status"]]


def check_with_scipy(folder, expected):
    """SciPy solves what we read, so that only the reader is on trial."""
    from scipy.optimize import milp

    path = folder / expected["file"]
    if expected["status"] == "error":
        with pytest.raises(InputError, match=path.name + r":\d+: "):
            sparsebp.read(path)
        return
    p = sparsebp.read(path)
    assert (p.Q is not None) == ("quadratic" in expected["note"] or path.suffix == ".qps")
    if p.Q is not None:
        return
    if p.c.size == 0:
        assert p.offset == float(expected["objective"])
        return
    sense = -1 if p.maximize else 1
    constraints = (p.A, p.row_lower, p.row_upper) if p.row_names else None
    answer = milp(sense * p.c, constraints=constraints, bounds=(p.lower, p.upper))
    assert answer.status == {"optimal": 0, "infeasible": 2, "unbounded": 3}[expected["status"]], path.name
    if expected["objective"]:
        assert sense * answer.fun + p.offset == pytest.approx(float(expected["objective"]), 1e-7, 1e-7)


@pytest.mark.parametrize("expected", expectations(CASES), ids=lambda row: row["file"])
def test_cases(expected):
    check_with_scipy(CASES, expected)


def test_files_of_other_projects(data):
    for expected in expectations(data / "formats"):
        check_with_scipy(data / "formats", expected)


def test_forplan_has_spaces_in_names(data):
    problem = sparsebp.read(next((data / "netlib").glob("forplan.*")))
    assert (problem.A.shape, problem.A.nnz) == ((161, 421), 4563)
    assert "DEDO3 1R" in problem.row_names


def test_fixed_layout_with_blank_names_comments_accents_and_sequence_numbers():
    lines = [
        "ROWS",
        " N  COST      $ in euros",
        " L  FOUR É",
        "COLUMNS",
        "    PÂTÉ 1    COST                 2   $ dear",
        "              FOUR É               3".ljust(72) + "CARD0006",
        "RHS",
        "              FOUR É               9",
        "BOUNDS",
        " UP SET 1     PÂTÉ 1               7",
        " MI           PÂTÉ 1",
        "ENDATA",
    ]
    p = parse_mps("\n".join(lines).encode())
    assert (p.row_names, p.column_names, p.warnings) == (["FOUR É"], ["PÂTÉ 1"], ())
    assert (p.c[0], p.A[0, 0], p.row_upper[0], p.lower[0], p.upper[0]) == (2, 3, 9, -inf, 7)


def test_records_and_headers_need_no_particular_indent():
    p = parse_mps(b" NAME t\n ROWS\nN c\nG RHS\n COLUMNS\nRHS c 1 RHS 2\n RHS\nRHS RHS 6\n ENDATA")
    assert (p.c[0], p.A[0, 0], p.row_lower[0]) == (1, 2, 6)


def test_names_may_start_like_comments():
    p = model(" G $r $note", " *x cost 2 $r 3 *note", "RHS\n *b $r 4 $ note 5")
    assert (p.column_names, p.A[0, 0], p.row_lower[0]) == (["*x"], 3, 4)


@pytest.mark.parametrize(
    ("kind", "width", "bounds"),
    [
        ("L", 2, (3, 5)),
        ("L", -2, (3, 5)),
        ("G", -2, (5, 7)),
        ("G", 0, (5, 5)),
        ("E", 2, (5, 7)),
        ("E", -2, (3, 5)),
        ("E", 1e30, (5, inf)),
    ],
)
def test_ranges(kind, width, bounds):
    p = model(f" {kind} r", rest=f"RANGES\n s r {width}\nRHS\n b r 5")
    assert (p.row_lower[0], p.row_upper[0]) == bounds


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("LO b x 2", (2, inf, False)),
        ("UP b x 0", (0, 0, False)),
        ("UP b x -2", (-inf, -2, False)),
        ("UP b x -2\n LO b x 0", (0, -2, False)),
        ("UP b x 1\n UP b x 4", (0, 4, False)),
        ("FX b x -3", (-3, -3, False)),
        ("FR x", (-inf, inf, False)),
        ("FR x x", (-inf, inf, False)),
        ("MI b x\n UP b x 5", (-inf, 5, False)),
        ("UP b x 5\n PL b x", (0, inf, False)),
        ("LO x -Infinity\n up x +inf", (-inf, inf, False)),
        ("BV b x", (0, 1, True)),
        ("BV x 1", (0, 1, True)),
        ("LI b x 2\n UI b x 6", (2, 6, True)),
    ],
)
def test_bounds(lines, expected):
    p = model(rest=f"BOUNDS\n {lines}")
    assert (p.lower[0], p.upper[0], p.integer[0]) == expected


def test_marked_columns_are_binary_unless_bounded():
    columns = " m 'MARKER' 'INTORG'\n x r 1\n y r 1\n m 'MARKER' 'INTEND'\n z r 1"
    p = model(columns=columns, rest="BOUNDS\n LO b y 2")
    assert (p.integer.tolist(), p.upper.tolist()) == ([True, True, False], [1, inf, inf])
    assert p.warnings == ("2 integer columns are treated as continuous: only the relaxation is solved",)


def test_repeated_coefficients_add_up_with_one_warning():
    p = model(columns=" x cost 1 r 1\n y r 1e-300\n x cost 2 r 4")
    assert (p.c.tolist(), p.A.toarray().tolist()) == ([3, 0], [[5, 1e-300]])
    assert p.warnings == ("repeated coefficients are added up ('x' on line 8, and 1 more)",)


def test_only_the_first_set_counts():
    p = model(rest="RHS\n one r 1\n two r 2")
    assert p.row_lower[0] == 1
    assert "'two' on line 9" in p.warnings[0]


def test_objname_picks_the_objective():
    p = model(" N gain\n G r", " x cost 2 gain 5\n x r 1", "RHS\n b gain 4 cost 9", "OBJNAME\n gain\n")
    assert (p.c[0], p.offset, p.row_names) == (5, -4, ["r"])


@pytest.mark.parametrize(
    ("head", "maximize"),
    [("OBJSENSE\nMAX\n", True), ("*SENSE:Maximize\n", True), ("*SENSE:Maximize\nOBJSENSE MIN\n", False)],
)
def test_sense(head, maximize):
    assert model(head=head).maximize is maximize


@pytest.mark.parametrize(
    ("parts", "line", "cause"),
    [
        ({"rows": " X r"}, 4, "unknown row type 'X'"),
        ({"rows": " G r\n L r"}, 5, "row 'r' is declared twice"),
        ({"columns": " x cost 1 r"}, 6, "number is missing after 'r'"),
        ({"columns": " x cost 1 $r 1"}, 6, "row '$r' is not declared"),
        ({"columns": " x cost 1 r 1 r 2"}, 6, "unexpected 'r'"),
        ({"columns": " x r 1,5"}, 6, "decimal point"),
        ({"columns": " x r 1e999"}, 6, "not finite"),
        ({"columns": " S1 s 'MARKER' 'SOSORG'"}, 6, "special ordered sets"),
        ({"head": "OBJSENSE\n UP\n"}, 3, "MAX or MIN"),
        ({"head": "OBJSENSE\n"}, 2, "no value"),
        ({"rest": "RHS\n b r 1e30"}, 8, "no value can satisfy"),
        ({"rest": "RHS\n b r"}, 8, "number is missing"),
        ({"rest": "BOUNDS\n UP b y 1"}, 8, "column 'y' is not declared"),
        ({"rest": "BOUNDS\n UP b x"}, 8, "number is missing"),
        ({"rest": "BOUNDS\n LO b x inf"}, 8, "no value can satisfy"),
        ({"rest": "BOUNDS\n SC b x 1"}, 8, "semi-continuous"),
        ({"rest": "BUONDS\n UP b x 1"}, 7, "found 'BUONDS'"),
        ({"rest": "SOS\n S1 s"}, 7, "special ordered sets"),
        ({"rest": "INDICATORS\n IF r x 1"}, 7, "indicator"),
        ({"rest": "QCMATRIX\n x x 1"}, 7, "must name its row"),
        ({"rest": "CSECTION k 0 PEXP\n x"}, 7, "cones"),
        ({"rest": "ENDATA\nNAME t\nQUADOBJ\n x x 1"}, 9, "quadratic objectives"),
    ],
)
def test_refusals_give_line_and_cause(parts, line, cause):
    with pytest.raises(InputError) as caught:
        model(**parts)
    assert cause in caught.value.cause
    assert caught.value.line == line


def test_an_error_in_a_fixed_file_is_reported_where_it_is():
    text = (CASES / "names-with-spaces.mps").read_bytes().replace(b"10   OVEN A", b"10   OVEN B")
    with pytest.raises(InputError, match="11: row 'OVEN B'"):
        parse_mps(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"", "empty"),
        (b"ROWS\n N cost\nCOLUMNS\n x co", "cut off"),
        ((CASES / "workshop.lp").read_bytes(), "LP format"),
        (b"NAME  A\n  28  32  1  88  1  7  0  0\n  0  0  0\nzQ!x", "emps"),
        (b"<!DOCTYPE html>\n<html>", "web page"),
    ],
)
def test_other_content_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_mps(text)


def test_many_names_and_numbers_are_read_exactly():
    random = np.random.default_rng(0)
    values = random.normal(size=3000) * 10.0 ** random.integers(-30, 30, 3000)
    words = [f"{v:.{k % 20}{'ef'[k % 3 == 0]}}" for k, v in enumerate(values)]
    words += ["9007199254740993", "18446744073709551617", "4.9e-324", "+.5", "5.", "1d-40", "0e99999999999"]
    p = model(columns="\n".join(f" x{k} cost {word}" for k, word in enumerate(words)))
    assert p.c.tolist() == [float(word.replace("d", "e")) for word in words]
    assert p.column_names == [f"x{k}" for k in range(len(words))]


@pytest.mark.parametrize(
    "word", ["nan", ".", "-", "1e", "1e+", "1.2.3", "0x10", "1_0", "--1", ".inf", "1e5x"]
)
def test_words_that_are_not_numbers(word):
    with pytest.raises(InputError, match="is not a number"):
        model(columns=f" x cost {word}")


SAMPLES = [path.read_bytes() for path in sorted(CASES.glob("*.mps"))]
DAMAGE = st.tuples(st.integers(0, 400), st.integers(0, 9), st.text(" \n*$-.19eNRxé", max_size=4))


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(SAMPLES), st.lists(DAMAGE, min_size=1, max_size=3))
def test_a_damaged_file_gives_a_model_or_our_error(text, damage):
    for start, length, replacement in damage:
        start %= len(text) + 1
        text = text[:start] + replacement.encode() + text[start + length :]
    with suppress(InputError):
        problem = parse_mps(text)
        problem.A.check_format()
        assert problem.A.shape == (len(problem.row_names), len(problem.column_names))
