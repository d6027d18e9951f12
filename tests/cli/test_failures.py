"""Ctrl-C, full disks, closed pipes and too little memory, in real processes."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp.linalg.cholesky.backends import BACKENDS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, /proc and RLIMIT_AS")

PRESS_AT_LINE = """
import signal, sparsebp.cli.solve as command
tell = command.tell
command.tell = lambda line: (tell(line), line.strip().startswith({!r}) and signal.raise_signal(signal.SIGINT))
"""
PRESS_WHILE_WRITING = """
import os, signal
os.fsync = lambda _: [signal.raise_signal(signal.SIGINT) for _ in range({})]
"""
SPARE_MEGABYTES = """
import os
# A BLAS thread maps its buffer some time after loading, and would race with the cap.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import sparsebp.solving.convex.linear, sparsebp.formats.lp.dialects, sparsebp.formats.mps.sections
import resource, sparsebp.linalg.cholesky.backends as b
b.backend()
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + {} * 2**20
resource.setrlimit(resource.RLIMIT_AS, (size, size))
"""


@pytest.fixture
def run(root):
    def start(*arguments, before="", env=(), **streams):
        program = f"{before}\nimport sys, sparsebp.cli\nsys.exit(sparsebp.cli.main())"
        command = [sys.executable, "-c", program, *map(str, arguments)]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        return subprocess.run(command, text=True, cwd=root, env=os.environ | dict(env), timeout=60, **streams)

    return start


@pytest.fixture
def solution(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "x.sol"


@pytest.fixture(params=["No space left", "Broken pipe"])
def broken(request):
    """A descriptor that cannot be written, and the cause."""
    if request.param == "Broken pipe":
        reader, descriptor = os.pipe()
        os.close(reader)
    else:
        descriptor = os.open("/dev/full", os.O_WRONLY)
    yield descriptor, request.param
    os.close(descriptor)


def status(text):
    return json.loads(text)["status"]


@pytest.mark.parametrize(
    ("file", "line", "expected"),
    [
        ("instances/refinery.mps", "Model", "interrupted"),
        ("instances/refinery.mps", "3 ", "interrupted"),
        ("tests/cases/both-infeasible.mps", "Looking", "infeasible"),
    ],
)
def test_ctrl_c_twice_still_writes_the_solution(run, solution, file, line, expected):
    before = PRESS_AT_LINE.format(line) + PRESS_WHILE_WRITING.format(1)
    done = run("solve", file, "--json", "--explain", "--solution", solution, before=before)
    assert (done.returncode, status(done.stdout), status(solution.read_text())) == (130, expected, expected)
    assert "Traceback" not in done.stderr


def test_sigterm_keeps_the_point_even_if_it_comes_twice(run, refinery, solution):
    before = PRESS_AT_LINE.format("3 ").replace(
        "signal.raise_signal(signal.SIGINT)", "[signal.raise_signal(signal.SIGTERM) for _ in range(2)]"
    )
    done = run("solve", refinery, "--json", "--solution", solution, before=before)
    assert (done.returncode, json.loads(done.stdout)["iterations"]) == (130, 3)
    assert status(done.stdout) == status(solution.read_text()) == "interrupted"


def test_the_index_limit_is_not_called_out_of_memory(cli, refinery, monkeypatch):
    monkeypatch.setattr("sparsebp.linalg.plan._LONGEST_LINE", 0)
    code, _, err = cli("solve", refinery, "--quiet")
    assert code == 1 and "32-bit indices" in err and "out of memory" not in err


def test_giving_up_on_the_writing_keeps_the_old_file(run, model, solution):
    solution.write_text("old")
    done = run(
        "solve", model, "--json", "--quiet", "--solution", solution, before=PRESS_WHILE_WRITING.format(3)
    )
    assert (done.returncode, status(done.stdout), done.stderr) == (130, "optimal", "sparsebp: interrupted\n")
    assert [path.read_text() for path in solution.parent.iterdir()] == ["old"]


@pytest.mark.parametrize("flag", ["--solution", "--plot"])
def test_paths_are_checked_before_the_model_is_read(cli, tmp_path, flag):
    code, _, err = cli("solve", tmp_path / "absent.mps", flag, tmp_path / "no" / "x.png")
    assert code == 2 and "its folder does not exist" in err


def test_a_full_disk_does_not_cost_the_answer(cli, model):
    code, out, err = cli("solve", model, "--quiet", "--json", "--solution", "/dev/full")
    assert (code, status(out), err.count("\n")) == (2, "optimal", 1) and "No space left" in err


def test_a_lost_log_costs_nothing(run, model, solution, broken):
    done = run("solve", model, "--json", "--solution", solution, stderr=broken[0])
    assert (done.returncode, status(done.stdout), status(solution.read_text())) == (0, "optimal", "optimal")


def test_lost_output_gets_one_message_and_keeps_the_file(run, model, solution, broken):
    descriptor, cause = broken
    for arguments in (
        ["solve", model, "--quiet", "--solution", solution],
        ["check", model, solution],
        ["--help"],
    ):
        done = run(*arguments, stdout=descriptor)
        assert done.returncode == (141 if cause == "Broken pipe" else 2)
        assert done.stderr.count("\n") == 1 and f"standard output: {cause}" in done.stderr
    assert status(solution.read_text()) == "optimal"


@pytest.fixture(scope="module")
def filling(tmp_path_factory):
    """A small file whose Cholesky factor takes several hundred megabytes."""
    rows, rng = 20_000, np.random.default_rng(0)
    places = rng.integers(rows, size=8 * rows), np.arange(8 * rows) // 4
    A = sp.csc_array((rng.uniform(1, 2, 8 * rows), places), shape=(rows, 2 * rows))
    path, b = tmp_path_factory.mktemp("memory") / "filling.mps", A @ np.ones(2 * rows)
    sparsebp.write(sparsebp.Problem(np.ones(2 * rows), A, b, b), path)
    return path


@pytest.mark.parametrize("binding", BACKENDS)
@pytest.mark.parametrize(("megabytes", "code"), [(4, 2), (260, 1)], ids=["in the reader", "in CHOLMOD"])
@pytest.mark.limits_memory
def test_running_out_of_memory_gets_one_message(run, filling, binding, megabytes, code):
    pytest.importorskip(BACKENDS[binding].module)
    before = SPARE_MEGABYTES.format(megabytes)
    done = run(
        "solve",
        filling,
        "--quiet",
        "--no-presolve",
        "--threads=1",
        before=before,
        env={"SPARSEBP_BACKEND": binding},
    )
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (code, "", 1), done.stderr
    assert "memory" in done.stderr


@pytest.mark.parametrize("binding", BACKENDS)
@pytest.mark.limits_memory
def test_no_room_for_the_blas_gets_one_message(run, tmp_path, binding):
    pytest.importorskip(BACKENDS[binding].module)
    A, path = np.random.default_rng(0).uniform(1, 2, (120, 160)), tmp_path / "dense.mps"
    sparsebp.write(sparsebp.Problem(np.ones(160), A, row_lower=1), path)
    done = run("solve", path, "--quiet", before=SPARE_MEGABYTES.format(60), env={"SPARSEBP_BACKEND": binding})
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and "out of memory" in done.stderr


def test_two_processes_write_the_same_bytes(run, refinery, solution):
    written = set()
    for seed in "12":
        run("solve", refinery, "--solution", solution, env={"PYTHONHASHSEED": seed})
        written.add(solution.read_bytes())
        solution.unlink()
    assert len(written) == 1
