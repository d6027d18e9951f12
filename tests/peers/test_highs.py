import bz2
import gzip
import lzma

import pytest

import sparsebp
from sparsebp.peers.cross_check import cross_check
from sparsebp.peers.highs import HIGHS_SOLVERS, logs_its_algorithm, run_highs, time_highs, why_no_highs

pytest.importorskip("highspy")

# Minimise x subject to 2x ≥ 1, with x integer: the relaxation gives 0.5.
INTEGER = b"""NAME half
ROWS
 N cost
 G need
COLUMNS
 m 'MARKER' 'INTORG'
 x cost 1 need 2
 m 'MARKER' 'INTEND'
RHS
 rhs need 1
BOUNDS
 UP b x 5
ENDATA
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "half.mps").write_bytes(INTEGER)
    return tmp_path / "half.mps"


@pytest.mark.parametrize("peer", HIGHS_SOLVERS)
def test_each_peer_runs_its_own_algorithm_in_silence(root, capfd, peer):
    path = root / "instances" / "refinery.mps"
    assert why_no_highs(peer) is None
    answer = run_highs(peer, path, sparsebp.read(path), threads=1)
    assert answer.objective == pytest.approx(293460.8483927145, rel=1e-7)
    assert (answer.iterations > 60) == (peer == "highs-simplex")
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_highs_reads_the_file_itself_and_solves_the_relaxation(tmp_path, pack):
    path = tmp_path / "no suffix"
    path.write_bytes(pack(INTEGER))
    answer = run_highs("highs-simplex", path, sparsebp.Problem([7], [[1]], 1))
    assert (answer.own_reader, answer.objective) == (True, 0.5)


@pytest.mark.parametrize("content", [b"not a model", INTEGER])
def test_highs_gets_our_arrays_when_it_does_not_read_the_same_model(path, content):
    path.write_bytes(content)
    problem = sparsebp.Problem([3, 2], [[1, 1]], row_upper=4, upper=3, offset=1, maximize=True)
    answer = run_highs("highs-ipx", path, problem, reference=True)
    assert (answer.own_reader, answer.objective) == (False, pytest.approx(12))


@pytest.mark.parametrize(("shape", "timed"), [((1, 1), True), ((1, 3), False)])
def test_reading_is_timed_unless_highs_finds_a_smaller_model(tmp_path, shape, timed):
    problem, path = sparsebp.Problem([1], [[2]], 1, 4), tmp_path / "ranged.lp"
    sparsebp.write(problem, path)
    answer = time_highs("highs-simplex", path, shape, time_limit=60)
    assert (answer.own_reader, answer.read_seconds > 0, answer.objective) == (False, timed, 0.5)


def test_the_number_of_threads_may_change_between_runs(path):
    statuses = [run_highs("highs-ipx", path, sparsebp.read(path), threads=n).status for n in (1, 2, 1)]
    assert statuses == ["optimal"] * 3


@pytest.mark.parametrize(
    ("status", "objective", "agrees"),
    [("optimal", 0.5, True), ("optimal", 0.5001, False), ("infeasible", 0.5, False), ("time_limit", 9, None)],
)
def test_the_cross_check_notices_a_disagreement(path, status, objective, agrees):
    problem = sparsebp.read(path)
    result = sparsebp.solve(problem)
    result.status, result.objective = sparsebp.Status(status), objective
    check = cross_check(str(path), problem, result)
    assert check.agrees is agrees
    assert (check.note is not None) == (agrees is False)


def test_the_counters_tell_simplex_from_interior_points(root):
    path = root / "instances" / "refinery.mps"
    answers = [
        run_highs(peer, path, sparsebp.read(path), threads=1) for peer in ("highs-simplex", "highs-ipx")
    ]
    assert [(one.ran("highs-simplex"), one.ran("highs-ipx")) for one in answers] == [
        (True, False),
        (False, True),
    ]


def test_the_log_tells_ipx_from_hipo(root, tmp_path, monkeypatch):
    toy = tmp_path / "toy.mps"
    toy.write_bytes((root / "instances" / "refinery.mps").read_bytes())
    assert logs_its_algorithm("highs-hipo", toy, 1)
    monkeypatch.setitem(HIGHS_SOLVERS, "highs-hipo", "ipx")
    assert not logs_its_algorithm("highs-hipo", toy, 1)
