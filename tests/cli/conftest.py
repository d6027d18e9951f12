import subprocess
import sys

import pytest

from sparsebp.cli import main

# Maximise 3x + 2y + 1 subject to x + y ≤ 4, x + 3y ≤ 9 and x ≤ 3: 12 at (3, 1).
SMALL = """NAME small
OBJSENSE
 MAX
ROWS
 N gain
 L wood
 L hours
COLUMNS
 x gain 3 wood 1
 x hours 1
 y gain 2 wood 1
 y hours 3
RHS
 rhs wood 4 hours 9
 rhs gain -1
BOUNDS
 UP b x 3
ENDATA
"""


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "small model.mps"
    path.write_text(SMALL)
    return path


@pytest.fixture
def refinery(root):
    return root / "instances" / "refinery.mps"


@pytest.fixture
def cli(capfd):
    """Run a command in this process, and return its exit code, output and errors."""

    def run(*arguments):
        return main([str(argument) for argument in arguments]), *capfd.readouterr()

    return run


@pytest.fixture
def fresh_cli(root):
    """The same in a new process, where the modules in `without` cannot be imported."""

    def run(*arguments, without=()):
        program = (
            f"import runpy, sys; sys.modules.update(dict.fromkeys({without!r}));"
            "runpy.run_module('sparsebp', run_name='__main__')"
        )
        command = [sys.executable, "-c", program, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=root)
        return done.returncode, done.stdout, done.stderr

    return run
