"""The examples of the manual run, and the tutorial's print what it says."""

import os
import re
import shlex

import pytest

from sparsebp.cli import main
from sparsebp.cli.parser import build_parser

from .pages import NEED_MORE_PACKAGES, PAGES, ROOT, examples, run_python


@pytest.fixture(autouse=True)
def in_a_checkout(tmp_path, monkeypatch):
    """What an example writes stays out of the real one."""
    monkeypatch.chdir(tmp_path)
    for folder in ("instances", "tests", "docs"):
        (tmp_path / folder).symlink_to(ROOT / folder)


def run_commands(block):
    """A command on a public set, or on the reader's own file, is only parsed."""
    for line in block.splitlines():
        if line == "sparsebp --version":
            with pytest.raises(SystemExit, match=r"^0$"):
                main(["--version"])
        elif line.startswith("sparsebp ") and "-AMPL" not in line and "STUB" not in line:
            words = shlex.split(line, comments=True)[1:]
            build_parser().parse_args(words)
            if not re.search(r"netlib|kennington|SPARSEBP_DATA|model\.mps", line):
                assert main(words) == (3 if "infeasible" in line and "--relax" not in line else 0), line


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page, "python") and page not in NEED_MORE_PACKAGES]
)
def test_python_examples(command_on_path, page):
    if page == "ampl" and os.environ.get("SPARSEBP_SANITIZE"):
        pytest.skip("CasADi loads its plugin in a way that AddressSanitizer refuses")
    run_python(page)


@pytest.mark.parametrize("page", [page for page in PAGES if "sparsebp " in "".join(examples(page, "sh"))])
def test_commands(page):
    run_commands("".join(examples(page, "sh")))


def test_the_tutorial_shows_what_is_printed(capfd):
    """A block of text is output, or part of a model that the tutorial solves."""
    names, known = {}, "".join(path.read_text() for path in (ROOT / "docs/examples").glob("*.lp"))
    blocks = re.findall(r"```(\w+)\n(.*?)```", PAGES["tutorial"], flags=re.S)
    for language, block in blocks:
        if language == "sh":
            run_commands(block)
        elif language == "python":
            exec(block, names)
        else:
            assert set(block.splitlines()) <= set((known + capfd.readouterr().out).splitlines())
    assert sum(language == "text" for language, _ in blocks) > 5
