"""What a solve loads on demand, and that a sweep loads it before any timed run."""

import subprocess
import sys

ON_DEMAND = {"pymetis"}


def modules_after(program, root):
    command = [sys.executable, "-c", f"{program}\nimport sys; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, cwd=root, check=True).stdout.split())


def test_a_small_solve_loads_none_of_it(root):
    program = "import sparsebp; sparsebp.solve(sparsebp.read('instances/refinery.mps'))"
    assert {*ON_DEMAND, "scipy.linalg"} & modules_after(program, root) == set()


def test_a_worker_loads_all_of_it_and_starts_no_thread(root, tmp_path):
    program = f"""
import pathlib, threading
from sparsebp.sweep.workers.warming import load_everything
load_everything(pathlib.Path({str(tmp_path)!r}, "toy.mps"), False)
assert threading.active_count() == 1
"""
    assert modules_after(program, root) >= ON_DEMAND
