import gzip
import io
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import inf

import sparsebp
from sparsebp import InputError
from sparsebp.formats.lp.cplex import parse_lp

WORKSHOP = (Path(__file__).parents[2] / "cases" / "workshop.lp").read_text()

# One model, in the manner of each writer: max 3x + 2y, x + y ≤ 4, x - y ≥ -1, x ≤ 3, y free and integer.
DIALECTS = {
    "gurobi": "\\ Model m\n\\ LP format - for model browsing.\nMaximize\n  3 x[a,-1] + 2 y[0]\nSubject To\n"
    " R[0,b]: x[a,-1] + y[0]\n   <= 4\nLazy Constraints 2\n R1: x[a,-1] - y[0] >= -1\nBounds\n x[a,-1] <= 3\n"
    " y[0] free\nGenerals\n y[0]\nEnd\n",
    "cplex": "\\ENCODING=ISO-8859-1\n\\Problem name: m\n\nMaximize\n obj1: 3 x#1 + 2 y(-2)\nSubject To\n"
    " c1: x#1 + y(-2) <= 4\n c2: x#1 - y(-2) >= -1\nBounds\n 0 <= x#1 <= 3\n      y(-2) Free\n"
    "Generals\n y(-2) \nEnd\n",
    "pulp": "\\* m *\\\nMaximize\nOBJ: 3 x_(1,_'a') + 2 y\nSubject To\n_C1: x_(1,_'a') + y <= 4\n"
    "_C2: x_(1,_'a')\n - y >= -1\nBounds\n x_(1,_'a') <= 3\n y free\nGenerals\ny\nEnd\n",
    "pyomo": "\\* Source Pyomo model name=m *\\\n\nmax \nobj:\n+3 x(1)\n+2 y\n\ns.t.\n\nc_u_a_:\n+1 x(1)\n"
    "+1 y\n<= 4\n\nc_l_b_:\n+1 x(1)\n-1 y\n>= -1\n\nbounds\n   0 <= x(1) <= 3\n   -inf <= y <= +inf\n"
    "general\n  y\nend\n",
    "jump": "maximize\nobj: 3 x_1_ + 2 y\nsubject to\na: 1 x_1_ + 1 y <= 4\nb: -1 <= 1 x_1_ - 1 y <= inf\n"
    "Bounds\n0 <= x_1_ <= 3\n-infinity <= y <= +infinity\nGeneral\ny\nEnd\n",
    "glpk": "\\* Problem: m *\\\n\nMaximize\n obj: + 3 x + 2 ~y\n\nSubject To\n a: + x + ~y <= 4\n"
    " b: + x - ~y >= -1\n\nBounds\n 0 <= x <= 3\n -Inf <= ~y <= +Inf\n\nGenerals\n ~y\n\nEnd\n",
    "highs": "\\ File written by HiGHS .lp file handler\nmax\n obj: +3 x +2 y \nst\n a: +1 x +1 y <= +4\n"
    " b: +1 x -1 y >= -1\nbounds\n x <= 3\n y free\nbin\ngen\n y\nsemi\nend\n",
    "informal": "MAX: 3x+2*y\nSUCH THAT\n2nd-shift: x+y+1=<5\n-1<x-y\nBOUND\n3>=x\ny>=-1e30\nINT y\nEND",
}


def model(rows="r: x + y >= 1", rest="", objective="x + y"):
    return parse_lp(f"Minimize\n{objective}\nSubject To\n{rows}\n{rest}\nEnd\n".encode())


def numbers(p):
    return [v.tolist() for v in (p.c, p.A.toarray(), p.row_lower, p.row_upper, p.lower, p.upper)]


@pytest.mark.parametrize("writer", DIALECTS)
def test_dialects(writer):
    p = parse_lp(DIALECTS[writer].encode())
    assert numbers(p) == [[3, 2], [[1, 1], [1, -1]], [-inf, -1], [4, inf], [0, -inf], [3, inf]]
    assert (p.maximize, p.integer.tolist(), len(p.warnings)) == (True, [False, True], 1)


@pytest.mark.parametrize("empty", ["e: >= -5", "e: 0 >= -5", "0 x >= -5"])
@pytest.mark.parametrize("following", ["-x + y >= 3", "y - x >= 3"])
def test_an_empty_row_does_not_swallow_the_next(empty, following):
    assert numbers(model(f"{empty}\n{following}"))[1:3] == [[[0, 0], [-1, 1]], [-5, 3]]


def test_ranges_and_constants():
    p = model("a: 1 <= x + 2\n + y <= 7\nb: 7 >= x >= 1\nc: 2 = y", objective="4 - x - -2 y + 1")
    assert numbers(p)[:4] == [[-1, 2], [[1, 1], [1, 0], [0, 1]], [-1, 1, 2], [5, 7, 2]]
    assert p.offset == 5


def test_keywords_as_names():
    p = model("end: bin + st >= 1\nend - bin >= 0", "Bounds\nbin <= 2\nend free", "bin + st")
    assert (p.column_names, p.row_names) == (["bin", "st", "end"], ["end", "r2"])
    assert numbers(p)[4:] == [[0, 0, -inf], [2, inf, inf]]


def test_binary_columns_keep_tighter_bounds():
    assert numbers(model(rest="Bounds\nx = 1\ny <= 5\nBinary\nx y"))[4:] == [[1, 0], [1, 1]]


@pytest.mark.parametrize(
    ("parts", "warning"),
    [
        ({"rows": "x + x + y + y >= 1"}, "added up ('x' in the row on line 4, and 1 more)"),
        ({"rows": "r: x >= 1\nr: y >= 1"}, "repeated row name"),
        ({"rest": "Bounds\nx <= 1\nx <= 2"}, "replaced by a later one ('x' on line 7)"),
        ({"rest": "Bounds\nx <= -1"}, "leaves the lower bound at 0"),
        ({"rest": "Bounds\nX <= 1"}, "neither the objective nor a row ('X')"),
        ({"rows": "2 (x + y) >= 1"}, "part of a formula"),
        ({"rows": "x/2 >= 1"}, "part of a formula"),
        ({"objective": "x + y;"}, "part of a formula"),
        ({"objective": "x\n\\* constant term = 5 *\\"}, "GLPK leaves it out (5)"),
    ],
)
def test_warnings(parts, warning):
    (found,) = model(**parts).warnings
    assert warning in found


@pytest.mark.parametrize(
    ("parts", "cause", "line"),
    [
        ({"objective": "x + [ x ^ 3 ] / 2"}, "the exponent 2", 2),
        ({"objective": "x + [ x ^ 2 ] / 20"}, "/ 2 after the bracket", 2),
        ({"objective": "x + [ x + y ] / 2"}, "2, or . and a variable", 2),
        ({"objective": "x + [ x * y * x ]"}, "- or ]", 2),
        ({"objective": "x + [ 1e999 x ^ 2 ]"}, "not a finite number", 2),
        ({"objective": "x^2"}, "quadratic objectives", 2),
        ({"objective": "multi-objectives\n a: Priority=2\n x"}, "multiple objectives", 2),
        ({"rows": "q: x * y <= 1"}, "need brackets", 4),
        ({"rows": "q: y <= [ x ^ 2 ]"}, "a number", 4),
        ({"rows": "i: x = 1 -> y >= 2"}, "indicator constraints", 4),
        ({"rest": "SOS\ns: S1 :: x:1 y:2"}, "special ordered sets", 6),
        ({"rest": "Semi-Continuous\nx"}, "semi-continuous", 6),
        ({"rest": "General Constraints\ng: x = MAX ( y , 1 )"}, "general constraints", 5),
        ({"rest": "PWLObj\nx: (0, 0) (1, 1)"}, "piecewise-linear", 6),
        ({"rest": "Generals\nx\nScenario high\nMinimize\n2 x"}, "scenarios", 7),
        ({"rows": "bin + x >= 1", "rest": "Generals\nbin\nx"}, "a column or a section", 6),
        ({"rows": "x >= y"}, "expected a number", 4),
        ({"rows": "x >= 1 + y"}, "one number", 4),
        ({"rows": "x >= 1,5"}, "one number", 4),
        ({"rows": "x y >= 1"}, "expected <=", 4),
        ({"rows": "1 <= x >= 0"}, "both <=", 4),
        ({"rows": "x + inf >= 1"}, "not a finite number", 4),
        ({"rows": "1e999 x >= 1"}, "not a finite number", 4),
        ({"rows": "nan x >= 1"}, "not a finite number", 4),
        ({"rest": "Bounds\nx >= inf"}, "infinite bound", 6),
        ({"rest": "End\nx >= 2"}, "nothing after End", 6),
    ],
)
def test_refusals(parts, cause, line):
    with pytest.raises(InputError, match=cause) as caught:
        model(**parts)
    assert caught.value.line == line


def test_a_file_without_an_objective_is_known_by_its_comment(tmp_path):
    (path := tmp_path / "model").write_text("\\* Problem: no rows *\\\n\nEnd\n")
    with pytest.raises(InputError, match="must begin with Minimize"):
        sparsebp.read(path)


def test_a_file_cut_anywhere_is_refused():
    for size in range(len(WORKSHOP.rstrip())):
        with pytest.raises(InputError):
            parse_lp(WORKSHOP[:size].encode())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_line_ends_and_a_wrong_extension(tmp_path, encoding, end):
    path = tmp_path / "model.mps"
    text = WORKSHOP.replace("chairs", "été").replace(" ", "\t").replace("\n", end)
    path.write_bytes(text.encode(encoding))
    p = sparsebp.read(path)
    assert (numbers(p), p.column_names) == (numbers(parse_lp(WORKSHOP.encode())), ["été", "tables"])


def test_compressed_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(WORKSHOP.encode()))))
    assert sparsebp.read("-").offset == 4


PIECES = st.sampled_from([*"\n :+-<>=[]()\\*.é", "", "1e308", "inf", "nan", "free", "\nEnd\n", "\nbin\n"])


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(DIALECTS.values())),
    st.lists(st.tuples(st.integers(0, 250), st.integers(0, 6), PIECES), max_size=4),
)
def test_a_damaged_file_gives_a_model_or_our_error(text, edits):
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    with suppress(InputError):
        p = parse_lp(text.encode())
        assert p.A.shape == (len(set(p.row_names)), len(set(p.column_names)))


def test_sections_of_rows_in_any_order():
    p = model("a: x >= 1\nUser Cuts\nb: y >= 2\nLazy Constraints\nc: x <= 3\nSubject To\nd: y <= 4")
    assert (p.row_names, p.warnings) == (list("abcd"), ("user cuts are kept as ordinary rows (line 6)",))


def test_the_constant_is_written_as_a_fixed_column(tmp_path):
    problem = sparsebp.Problem([1, 2], offset=-4, column_names=["x", "Constant"])
    sparsebp.write(problem, path := tmp_path / "a.lp")
    text, found = path.read_text(), sparsebp.read(path)
    assert "-4.0 Constant_2\n" in text and " Constant_2 = 1\n" in text
    assert (found.offset, found.column_names, found.warnings) == (-4, ["x", "Constant"], ())
    edited = parse_lp(text.replace("Subject To", "Subject To\n x >= 1\n x + Constant_2 <= 3").encode())
    assert (edited.offset, edited.c.tolist()) == (0, [1, 2, -4])


def test_names_that_look_like_exponents_are_not_written(tmp_path):
    names = ["e1", "E2", "e", "eel", "e.x", "E8cats", "eggs", "e_1"]
    sparsebp.write(sparsebp.Problem([1] * 8, column_names=names), path := tmp_path / "a.lp")
    assert sparsebp.read(path).column_names == [f"_{name}" for name in names[:6]] + names[6:]


@pytest.mark.parametrize("size", [63, 64, 65, 1000])
def test_columns_keep_their_order_of_arrival_in_long_sums(size):
    names = [f"flow({k},north)" for k in range(2 * size)]
    row = "".join(f"+{k + 1} {name}\n" for k, name in reversed(list(enumerate(names))))
    objective = " + ".join(names[:size]) + " + [ q ^ 2 ] / 2 + last"
    p = model(f"{row} >= 1", f"Bounds\n{names[size]} <= 7\nnew free\nBinary\n{names[-1]}", objective)
    assert p.column_names == [*names[:size], "q", "last", *names[: size - 1 : -1], "new"]
    assert p.A.toarray().tolist() == [[*range(1, size + 1), 0, 0, *range(2 * size, size, -1), 0]]
    assert (p.upper[size + 2], p.upper[-2], p.lower[-1]) == (1, 7, -inf)


@pytest.mark.parametrize(
    ("name", "doubted"),
    [
        *((name, False) for name in ("z(1,2)", "z[a,-1]", "z(a(1),b)[2]", "z{a/b}", "$z", "a,b", "z!z")),
        *((name, True) for name in ("(z)", "z(1", "z(1)/2", "$1.5", "|z", "z!", "a,y", "z(((((1)))))")),
    ],
)
def test_subscripts_are_not_taken_for_formulas(name, doubted):
    warnings = model(objective=f"x + {name}").warnings
    assert ["part of a formula" in warning for warning in warnings] == [True] * doubted


def test_repeats_in_the_objective_and_in_rows_are_listed_in_the_order_of_the_file():
    p = model("y >= 0\nx + y - x >= 1", objective="x + 2 y + 3 y")
    assert numbers(p)[:2] == [[1, 5], [[0, 1], [0, 1]]]
    assert p.warnings == ("repeated coefficients are added up ('y' in the objective, and 1 more)",)
