"""The pages of the manual, and the running of their examples."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = {
    path.stem: path.read_text("utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
}
# `make test-libraries` installs these libraries, and runs the examples of their pages.
NEED_MORE_PACKAGES = ("cobrapy", "linopy", "pypsa", "qpsolvers")


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], flags=re.S)


def run_python(page):
    """The examples of a page build on each other, and hold their own assertions."""
    names = {}
    for example in examples(page, "python"):
        exec(example, names)
    assert "result" not in names or getattr(names["result"], "status", "optimal") == "optimal"
