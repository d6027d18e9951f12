"""Written files are read back to the same model by us, by HiGHS and by GLPK."""

import os
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import inf

import sparsebp
from sparsebp import InputError, Problem

CASES = Path(__file__).parents[1] / "cases"
NAMES = [
    *(
        "a b",
        "a_b",
        "",
        "1",
        "2x",
        "e1",
        "E",
        ".5",
        "é",
        "x[1,-2]",
        "x(",
        "a:b",
        "a+b",
        "$x",
        "*",
        "'MARKER'",
    ),
    *(
        "RHS",
        "NAME",
        "ENDATA",
        "objective",
        "end",
        "st",
        "free",
        "inf",
        "inflow",
        "nano",
        "bin",
        "\\",
        "z" * 300,
    ),
]
SIDES = [(0, inf), (-inf, inf), (-inf, 3), (-inf, -3), (2, inf), (-1, 2.5), (-7, -2), (0, 0), (4, 4), (0, 1)]
pytestmark = pytest.mark.parametrize("kind", ["mps", "lp"])


def awkward():
    size = len(NAMES)
    A = np.random.default_rng(0).integers(-2, 3, (size, size)) / 3
    A[:11], A[:, -11:] = 0, 0
    lower, upper = np.resize(SIDES, (size, 2)).T
    c, integer = np.arange(size) % 3 / 7, np.arange(size) % 4 < 2
    # GLPK wants whole bounds on integer columns.
    return Problem(
        c, A, lower, upper, lower, np.ceil(upper), integer=integer, row_names=NAMES, column_names=NAMES
    )


def read_all(paths):
    problems = []
    for path in sorted(paths):
        with suppress(InputError):
            problems.append((path.name, sparsebp.read(path)))
    return problems


@pytest.fixture(scope="module", params=["cases", "netlib", "formats"])
def problems(request):
    if request.param == "cases":
        bare = [("no rows", Problem([1, 0])), ("no costs", Problem([0, 0], [[1, 2]], 1))]
        return [("awkward", awkward()), *bare, *read_all(CASES.glob("*.*p*"))]
    folder = request.getfixturevalue("data") / request.param
    found = read_all(path for path in folder.iterdir() if path.stat().st_size < 30_000)
    assert len(found) >= 40
    return found


def assert_same(found, wanted, label=""):
    assert (found.A.shape, found.maximize, found.offset) == (
        wanted.A.shape,
        wanted.maximize,
        wanted.offset,
    ), label
    assert (found.A != wanted.A).nnz == 0, label
    for field in ("c", "lower", "upper", "integer"):
        np.testing.assert_array_equal(getattr(found, field), getattr(wanted, field), f"{label} {field}")
    for field in ("row_lower", "row_upper"):
        # MPS holds a range as a difference.
        np.testing.assert_allclose(getattr(found, field), getattr(wanted, field), 1e-15, err_msg=label)


def as_others_see(p, kind):
    """In LP format a ranged row is two rows, and the constant is a column fixed at 1."""
    if kind == "mps":
        return p
    ranged = np.isfinite(p.row_lower) & np.isfinite(p.row_upper) & (p.row_lower != p.row_upper)
    rows = np.repeat(np.arange(ranged.size), 1 + ranged)
    lower, upper, second = p.row_lower[rows], p.row_upper[rows], (np.diff(rows) == 0).nonzero()[0] + 1
    lower[second], upper[second - 1] = -inf, inf
    extra = int(bool(p.offset))
    c, column_lower, column_upper, integer = (
        np.append(values, [last] * extra).astype(values.dtype)
        for values, last in ((p.c, p.offset), (p.lower, 1), (p.upper, 1), (p.integer, False))
    )
    A = sp.hstack([p.A[rows], sp.csc_array((rows.size, extra))])
    return Problem(c, A, lower, upper, column_lower, column_upper, maximize=p.maximize, integer=integer)


def read_with_highs(path):
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError, path.name
    lp = highs.getLp()
    A = sp.csc_array(
        (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_)
    )
    integer = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_] or False
    more = {"offset": lp.offset_, "maximize": lp.sense_ == highspy.ObjSense.kMaximize, "integer": integer}
    return Problem(lp.col_cost_, A, lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_, **more)


def read_with_glpk(path):
    """Through GLPK's own plain format, which has 15 digits."""
    dump, flag = path.with_suffix(".glp"), {".mps": "--freemps", ".lp": "--lp"}[path.suffix]
    run = subprocess.run(["glpsol", flag, path, "--check", "--wglp", dump], capture_output=True, timeout=60)
    assert run.returncode == 0, run.stdout[-300:]
    (_, family, _, m, n, _), *records = (
        line.split() for line in dump.read_text(errors="replace").splitlines()
    )
    m, n = int(m), int(n)
    entries, integer = [(0, 0, 0.0)], np.full(n, family == "mip")
    sides = {"i": np.zeros((m, 2)), "j": np.tile([0, 1.0 if family == "mip" else inf], (n, 1))}
    for tag, *words in records:
        if tag == "a":
            entries.append((int(words[0]), int(words[1]), float(words[2])))
        elif tag in sides:
            k = int(words.pop(0)) - 1
            if tag == "j" and family == "mip":
                integer[k] = words.pop(0) != "c"
            shape, values = words[0], [float(word) for word in words[1:]]
            sides[tag][k] = -inf if shape in "fu" else values[0], inf if shape in "fl" else values[-1]
    rows, columns, values = zip(*entries, strict=True)
    A = sp.csr_array((values, (rows, columns)), (m + 1, n + 1))
    return Problem(A[[0]].toarray()[0, 1:], A[1:, 1:], *sides["i"].T, *sides["j"].T, integer=integer)


def test_we_read_it_back(problems, kind, tmp_path):
    for name, problem in problems:
        renamed = sparsebp.write(problem, path := tmp_path / f"{name}.{kind}")
        assert_same(found := sparsebp.read(path), problem, name)
        assert bool(renamed) != (
            (found.row_names, found.column_names) == (problem.row_names, problem.column_names)
        )


def test_highs_reads_it_back(problems, kind, tmp_path):
    for name, problem in (pair for pair in problems if pair[1].has_linear_rows):
        sparsebp.write(problem, path := tmp_path / f"{name}.{kind}")
        assert_same(read_with_highs(path), as_others_see(problem, kind), name)


def test_glpk_reads_it_back(problems, kind, tmp_path):
    if not shutil.which("glpsol"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no glpsol; install glpk-utils")
    for name, problem in problems:
        # GLPK's LP format has no way to state a model without rows or columns.
        if problem.maximize or (0 in problem.A.shape if kind == "lp" else problem.offset):
            continue
        if not problem.is_linear:
            continue
        sparsebp.write(problem, path := tmp_path / f"{name}.{kind}")
        found, wanted = read_with_glpk(path), as_others_see(problem, kind)
        assert found.A.shape == wanted.A.shape, name
        assert (abs(found.A - wanted.A) > 1e-14 * abs(wanted.A)).nnz == 0, name
        for field in ("c", "lower", "upper", "row_lower", "row_upper", "integer"):
            np.testing.assert_allclose(getattr(found, field), getattr(wanted, field), 1e-14, err_msg=name)


@st.composite
def models(draw):
    def several(elements, size, **options):
        return draw(st.lists(elements, min_size=size, max_size=size, **options))

    m, n = draw(st.integers(0, 4)), draw(st.integers(0, 4))
    number, name = (
        st.just(0.0) | st.floats(-1e15, 1e15),
        st.sampled_from(NAMES) | st.text("ae1 \t\n\x85\xa0é$*:+[(\\", max_size=4),
    )
    sides = st.sampled_from(SIDES) | st.tuples(number, number).map(sorted)
    return Problem(
        several(number, n),
        np.reshape(several(number, m * n), (m, n)),
        *np.reshape(several(sides, m), (m, 2)).T,
        *np.reshape(several(sides | st.tuples(number, number), n), (n, 2)).T,
        offset=draw(number),
        maximize=draw(st.booleans()),
        name=draw(name),
        integer=several(st.booleans(), n),
        row_names=several(name, m, unique=True),
        column_names=several(name, n, unique=True),
    )


@settings(max_examples=60, derandomize=True, deadline=None)
@given(problem=models())
def test_write_then_read_gives_the_same_model(kind, tmp_path_factory, problem):
    sparsebp.write(problem, path := tmp_path_factory.getbasetemp() / f"property.{kind}")
    assert_same(sparsebp.read(path), problem)
