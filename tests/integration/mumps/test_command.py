"""`mpirun sparsebp solve --factor mumps`: its answers, and each way in which it ends."""

import json
import re
import signal

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp

REFINERY = "instances/refinery.mps"


@pytest.mark.parametrize(
    ("ranks", "file", "method"),
    [
        (0, "netlib/afiro.mps.gz", "primal-dual"),
        (1, "netlib/afiro.mps.gz", "dikin"),
        (3, "netlib/25fv47.mps.gz", "stable"),
        (2, "maros-meszaros/cvxqp1_m.qps.gz", "primal-dual"),
        (2, "nl/cute-large/dtoc2.nl.gz", "primal-dual"),
        (2, "nl/hs/hs071.nl", "newton"),
    ],
)
def test_it_agrees_with_the_default_factor(solve, data, ranks, file, method):
    job = solve(ranks, data / file, "--method", method, "--json").finish()
    answer, expected = json.loads(job.out), sparsebp.solve(sparsebp.read(data / file), method)
    assert (job.code, answer["status"]) == (0, "optimal")
    assert answer["objective"] == pytest.approx(expected.objective, rel=1e-6)
    assert answer["factor"] == {"code": "mumps", "cholmod_share": 0, "ranks": max(ranks, 1)}
    assert re.search(f"Method: {method}.*, on MUMPS with {max(ranks, 1)} rank", job.err)


def test_rank_0_alone_prints(solve):
    job = solve(2, REFINERY).finish()
    assert job.out.count("Status") == job.out.count("by MUMPS with 2 ranks") == job.err.count("Method:") == 1
    assert "CHOLMOD" not in job.out + job.err


def test_one_analysis_serves_every_iteration_and_every_solve(on_rank_0):
    program = f"""
import sparsebp
from sparsebp.linalg.cholesky.mumps_ranks import ANALYSE, FACTORIZE, Ranks
jobs, call = [], Ranks.call
Ranks.call = lambda self, job, *rest, **more: jobs.append(job) or call(self, job, *rest, **more)
solver = sparsebp.Solver(sparsebp.read({REFINERY!r}), factor="mumps")
results = [solver.solve(start=None) for _ in range(2)]
assert jobs.count(FACTORIZE) == sum(result.factorizations for result in results) > 10
print(jobs.count(ANALYSE), *(result.status for result in results))
"""
    assert on_rank_0(2, program) == "1 optimal optimal\n"


def test_in_python_each_process_has_its_own_mumps(start):
    program = f"import sparsebp; print(sparsebp.solve(sparsebp.read({REFINERY!r}), factor='mumps').factor)"
    job = start(2, "-c", program).finish()
    assert (job.code, job.out.count("'ranks': 1")) == (0, 2)


def test_without_the_flag_each_rank_solves_alone(start):
    job = start(2, "-m", "sparsebp", "solve", REFINERY).finish()
    assert (job.code, job.out.count("Status")) == (0, 2)


@pytest.mark.parametrize(
    ("words", "code", "status"),
    [
        (["tests/cases/both-infeasible.mps", "--explain"], 3, "infeasible"),
        (["tests/cases/split-free-unbounded.mps"], 4, "unbounded"),
        ([REFINERY, "--max-iterations", 2], 5, "iteration_limit"),
    ],
)
def test_the_launcher_passes_on_the_exit_code(solve, words, code, status):
    job = solve(2, *words, "--json").finish()
    assert (job.code, json.loads(job.out)["status"]) == (code, status)


@pytest.mark.parametrize(
    "words", [["absent.mps"], ["tests/cases/truncated.mps"], [REFINERY, "--tol", 7], [REFINERY, "--fast"]]
)
def test_bad_input_gets_one_message(solve, words):
    job = solve(2, *words).finish()
    assert (job.code, job.out, len(job.err.splitlines())) == (2, "", 1)
    assert job.err.startswith("sparsebp: error: ")


@pytest.mark.parametrize("lacking", ["01", "1"])
def test_ranks_without_mumps_give_one_message(start, lacking):
    program = f"""
import os, sys, sparsebp.cli
if os.environ["PMIX_RANK"] in {lacking!r}:
    sys.modules["mumps"] = None
sys.exit(sparsebp.cli.console())
"""
    job = start(2, "-c", program, "solve", REFINERY, "--factor=mumps").finish()
    assert (job.code, job.out, job.err.count("make mumps")) == (2, "", 1)


@pytest.fixture
def endless():
    """The paper's iteration, with a step too short to arrive."""
    return REFINERY, "--method", "stable", "--step", 1e-9, "--max-iterations", 10**9, "--json"


def test_the_time_limit_ends_every_rank(solve, endless):
    job = solve(2, *endless, "--time-limit", 1).finish()
    assert (job.code, json.loads(job.out)["status"]) == (5, "time_limit")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_ranks_keeps_the_point(solve, endless, tmp_path, number):
    job = solve(2, *endless, "--solution", tmp_path / "a.sol")
    job.await_iterations()
    for rank in reversed(job.ranks):
        rank.send_signal(number)
    job.finish()
    assert (job.code, json.loads(job.out)["status"]) == (130, "interrupted")
    assert (tmp_path / "a.sol").exists()


def test_ctrl_c_at_the_launcher_ends_every_rank(solve, endless):
    job = solve(2, *endless)
    job.await_iterations()
    job.process.send_signal(signal.SIGINT)
    assert job.finish().code != 0 and "Traceback" not in job.err


@pytest.mark.parametrize("rank", [0, 1])
def test_the_death_of_a_rank_ends_the_other(solve, endless, rank):
    job = solve(2, *endless)
    job.await_iterations()
    job.ranks[rank].kill()
    assert job.finish().code == 128 + signal.SIGKILL


@pytest.mark.parametrize(
    ("rank", "fault", "code", "text"),
    [
        (0, "1 / 0", 1, "ZeroDivisionError"),
        (1, "bytearray(2**60)", 1, "out of memory"),
        (0, "[signal.raise_signal(signal.SIGINT) for _ in range(3)]", 130, "interrupted"),
    ],
)
def test_a_fault_between_a_command_and_its_call_ends_every_rank(start, rank, fault, code, text):
    program = f"""
import signal, sys, sparsebp.cli
from sparsebp.linalg.cholesky.mumps_ranks import FACTORIZE, Ranks
perform = Ranks._perform
def faulty(self, job, *rest):
    if job == FACTORIZE and self.communicator.rank == {rank}:
        {fault}
    perform(self, job, *rest)
Ranks._perform = faulty
sys.exit(sparsebp.cli.console())
"""
    job = start(2, "-c", program, "solve", REFINERY, "--factor", "mumps").finish()
    assert job.code == code and text in job.out + job.err


@pytest.mark.parametrize("rank", [0, 1])
def test_a_factor_that_does_not_fit_gets_one_message(start, tmp_path, rank):
    """A random pattern fills in: this factor takes over a gigabyte, and one rank has 300 MB to spare."""
    rows, random = 40_000, np.random.default_rng(0)
    places = random.integers(rows, size=9 * rows), np.repeat(np.arange(3 * rows), 3)
    A = sp.csc_array((random.uniform(1, 2, 9 * rows), places))
    sparsebp.write(sparsebp.Problem(np.ones(3 * rows), A, A.sum(axis=1), A.sum(axis=1)), tmp_path / "a.mps")
    program = f"""
import resource, sys, psutil, sparsebp.cli
from sparsebp.linalg.cholesky.mumps_ranks import FACTORIZE, Ranks
perform = Ranks._perform
def capped(self, job, *rest):
    if job == FACTORIZE and self.communicator.rank == {rank}:
        resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 300 * 2**20, -1))
    perform(self, job, *rest)
Ranks._perform = capped
sys.exit(sparsebp.cli.console())
"""
    job = start(2, "-c", program, "solve", tmp_path / "a.mps", "--factor", "mumps", "--quiet").finish()
    assert (job.code, job.out, len(job.err.splitlines())) == (1, "", 1)
    assert job.err.startswith("sparsebp: error: out of memory in MUMPS, which expects to need")


def test_a_cap_on_memory_that_suffices_does_no_harm(start):
    program = """
import resource, sys, sparsebp.cli
resource.setrlimit(resource.RLIMIT_AS, (2**33, -1))
sys.exit(sparsebp.cli.console())
"""
    job = start(2, "-c", program, "solve", REFINERY, "--factor", "mumps", "--json").finish()
    assert (job.code, json.loads(job.out)["factor"]["ranks"]) == (0, 2)


def test_the_benchmark_prints_a_row_for_each_run(start):
    job = start(0, "bench/ranks.py", REFINERY).finish()
    rows = [[cell.strip() for cell in line.split("|")] for line in job.out.splitlines()[2:]]
    assert [row[2:5] for row in rows] == [
        ["default", "1", "optimal"],
        ["MUMPS", "1", "optimal"],
        ["MUMPS", "2", "optimal"],
    ]
    assert [len(row[-2].split(" and ")) for row in rows] == [1, 1, 2]
