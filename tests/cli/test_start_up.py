"""What a new process loads. Imports are most of the time of a short solve."""

import os
import subprocess
import sys

import pytest

import sparsebp
from sparsebp.linalg.cholesky.backends import backend


@pytest.fixture
def python(root):
    def run(program, *arguments):
        environment = {name: value for name, value in os.environ.items() if name != "SPARSEBP_BACKEND"}
        command = [sys.executable, "-c", program, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=root, env=environment)
        assert done.returncode == 0, done.stderr
        return set(done.stdout.split())

    return run


@pytest.fixture
def loaded_by(python):
    program = "import sys, sparsebp.cli; assert sparsebp.cli.console() == 0; print(*sys.modules)"
    return lambda *arguments: python(program, "solve", *arguments)


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_an_nlp_loads_nothing_costly(loaded_by, flags):
    loaded = loaded_by("tests/cases/disc.nl", *flags)
    assert "sparsebp.solving.local.nonlinear" in loaded
    others = {"scipy", "casadi", "pymetis", "psutil", "tqdm", "importlib.metadata"}
    optional_numpy = {"numpy.ma.core", "numpy.random.mtrand"}
    ours = {f"sparsebp.{name}" for name in ("formats.lp", "formats.mps", "presolve", "vertex", "sweep")}
    assert loaded & (others | optional_numpy | ours) == set()


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_a_small_lp_does_not_load_scipy(loaded_by, tmp_path, flags):
    sparsebp.write(sparsebp.Problem([1, 2], [[1, 1], [1, -1]], [1, 0]), path := tmp_path / "small.mps")
    assert "scipy" not in loaded_by(path, *flags)


def test_scipy_sparse_does_not_bring_the_optional_parts_of_numpy(loaded_by, refinery):
    loaded = loaded_by(refinery, "--method", "stable")
    assert "scipy.sparse" in loaded
    assert not loaded & {"numpy.f2py.f2py2e", "numpy.testing._private", "numpy.ma.core"}


def test_the_quick_exit_keeps_the_code_the_output_and_the_exit_handlers(root):
    program = """
import atexit
from sparsebp.cli.process import QuickExit
QuickExit().code = 5
atexit.register(print, "last words", end="")
"""
    # -E ignores PYTHONUNBUFFERED.
    done = subprocess.run([sys.executable, "-E", "-c", program], capture_output=True, text=True, cwd=root)
    assert (done.returncode, done.stdout) == (5, "last words")


def test_the_optional_parts_of_numpy_still_work(python):
    python("""
from sparsebp.cli.process import prepare
prepare()
import numpy as np, scipy.sparse
from numpy.polynomial.polynomial import polyval
np.testing.assert_equal(polyval(2, [1, 1]), np.ma.array([3, 4], mask=[0, 1]).sum())
assert 0 <= np.random.default_rng(0).random() < 1
""")


def test_a_binding_that_loads_during_a_solve_starts_no_threads(python):
    if backend().name != "scikit-sparse":
        pytest.skip("only scikit-sparse is loaded late")
    python("""
import numpy as np
from threadpoolctl import ThreadpoolController
from sparsebp.base.sparse import Sparse
from sparsebp.base.threads import single_threaded
from sparsebp.linalg.state import LinearAlgebra

def levels():
    runtimes = ThreadpoolController().select(user_api="openmp").lib_controllers
    return [runtime.dynlib.omp_get_max_active_levels() for runtime in runtimes]

algebra, one = LinearAlgebra(), Sparse(1, np.int32([0, 1]), np.int32([0]), np.ones(1))
assert algebra.backend is None
with single_threaded():
    assert algebra.analyse(one, supernodal=True, ordered=True).factorize()
    assert {pool["num_threads"] for pool in ThreadpoolController().info()} == {1} and not any(levels())
assert all(levels()) and algebra.backend.name == "scikit-sparse"
""")
