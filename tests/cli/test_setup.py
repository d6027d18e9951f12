"""The set-up script on a mock machine: every tool it would install with is a stub that records its call."""

import shutil
import subprocess

import pytest

BASIC_TOOLS = ("sh", "dirname", "cat", "cksum", "find", "sort", "grep", "env")


@pytest.fixture
def setup(root, tmp_path):
    checkout, tools = tmp_path / "a checkout", tmp_path / "bin"
    (checkout / "sparsebp").mkdir(parents=True)
    shutil.copytree(root / ".ci", checkout / ".ci")
    for name in ("pyproject.toml", "setup.py"):
        shutil.copy(root / name, checkout)
    tools.mkdir()
    for name in BASIC_TOOLS:
        (tools / name).symlink_to(shutil.which(name))

    def run(stubs):
        for name, body in stubs.items():
            (tools / name).write_text(f"#!/bin/sh\n{body}\n")
            (tools / name).chmod(0o755)
        command = [tools / "sh", checkout / ".ci" / "setup"]
        return subprocess.run(command, env={"PATH": str(tools)}, capture_output=True, text=True)

    return run


def test_an_unknown_system_is_told_the_packages(setup):
    done = setup({})
    assert done.returncode == 1
    assert "SuiteSparse and OpenBLAS" in done.stderr and "no C compiler" in done.stderr


def test_an_old_python_is_named(setup):
    done = setup({"cc": "", "python3": '[ "$1" = --version ] && echo Python 3.10.12'})
    assert done.returncode == 1
    assert "needs Python 3.11 or later, but python3 is Python 3.10.12" in done.stderr


@pytest.mark.parametrize("user", [0, 1000])
def test_apt_installs_only_what_is_missing_with_sudo_unless_root(setup, user):
    done = setup(
        {
            "id": f"echo {user}",
            "sudo": 'printf "sudo "; "$@"',
            "apt-get": 'echo apt-get "$@"',
            "dpkg-query": '[ "$4" = libsuitesparse-dev ] || echo install ok installed',
        }
    )
    last = done.stdout.splitlines()[-1]
    assert last.startswith("sudo apt-get install" if user else "apt-get install")
    assert last.endswith("--no-install-recommends libsuitesparse-dev")
