"""The reference pages and the docstrings name exactly what the product has."""

import argparse
import dataclasses
import inspect
import json
import re
from pathlib import Path

import pytest

import sparsebp
from sparsebp.cli import main
from sparsebp.cli.parser import COMMANDS
from sparsebp.cli.terminal import EXIT_CODES
from sparsebp.model import options

ROOT = Path(__file__).parents[2]
OPTIONS = {field.name for field in dataclasses.fields(options.Options)}


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def section(name, heading):
    return re.split(r"^##+ ", page(name).split(f"# {heading}\n")[1], flags=re.M)[0]


def rows(text):
    return [line.split("|")[1:] for line in text.splitlines() if line.startswith("|")]


def listed(text, column=0):
    """The names in one column of the tables."""
    return set(re.findall(r"`([\w-]+)[^`]*`", " ".join(cells[column] for cells in rows(text))))


@pytest.mark.parametrize("command", COMMANDS)
def test_flags(command):
    parser = argparse.ArgumentParser(add_help=False)
    COMMANDS[command].configure(parser)
    documented = listed(section("reference/commands.md", f"sparsebp {command}"))
    if command == "solve":
        documented |= listed(page("reference/options.md"), column=1)
    assert documented == set(re.findall(r"--[\w-]+", parser.format_usage()))


def test_options():
    assert listed(page("reference/options.md")) == OPTIONS
    assert set(re.findall(r"`(\w+)`", sparsebp.solve.__doc__)) >= OPTIONS - {"method"}


@pytest.mark.parametrize(
    ("option", "choices"),
    [
        ("method", options.METHODS),
        ("crossover", options.CROSSOVERS),
        ("factor", options.FACTORS),
        ("transform", options.POWERS),
        ("integrator", options.INTEGRATORS),
    ],
)
def test_the_values_of_options(option, choices):
    (cells,) = (cells for cells in rows(page("reference/options.md")) if cells[0].strip() == f"`{option}`")
    assert set(re.findall(r"`([\w-]+)`", " ".join(cells[2:]))) >= set(choices)


def test_statuses_and_exit_codes():
    table = rows(section("reference/commands.md", "Exit codes"))
    codes = {status: int(code) for code, cause, _ in table[2:] for status in re.findall(r"`(\w+)`", cause)}
    assert codes == EXIT_CODES
    headings = " ".join(re.findall(r"^## .*", page("how-to/statuses.md"), flags=re.M))
    assert set(re.findall(r"`(\w+)`", headings)) == set(sparsebp.Status)


def test_json_keys(capfd):
    main(
        [
            "solve",
            str(ROOT / "tests/cases/both-infeasible.mps"),
            "--json",
            "--cross-check",
            "--explain",
            "--exact",
        ]
    )
    keys = set(json.loads(capfd.readouterr().out))
    main(["solve", str(ROOT / "tests/cases/both-infeasible.mps"), "--json", "--relax"])
    assert listed(section("reference/output.md", "JSON")) == keys | set(json.loads(capfd.readouterr().out))


def test_every_exported_name_is_in_the_reference():
    shown = re.findall(r"^::: sparsebp\.(\w+)", page("reference/api.md"), flags=re.M)
    assert sorted(shown) == sorted(sparsebp.__all__)


# These two take SciPy's arguments, and the others have attributes only.
@pytest.mark.parametrize(
    "name", sorted({*sparsebp.__all__} - {"linprog", "minimize", "Status", "BasisStatus"})
)
def test_docstrings_describe_each_argument(name):
    exported = getattr(sparsebp, name)
    described = re.findall(r"^    \**([a-z_]\w*|[AQ]): ", inspect.getdoc(exported), flags=re.M)
    assert described == list(inspect.signature(exported).parameters)
