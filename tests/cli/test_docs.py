"""The manual and the product agree."""

import argparse
import dataclasses
import inspect
import json
import re

import pytest

import sparsebp
from sparsebp.cli.parser import COMMANDS
from sparsebp.model.options import Options


@pytest.fixture
def listed(root):
    """The names in the first column of the table under a heading of the usage page."""
    page = (root / "docs" / "usage.md").read_text("utf-8")

    def names(heading):
        section = re.split(r"^##+ ", page.split(f"# {heading}\n")[1], flags=re.M)[0]
        return set(re.findall(r"`([\w-]+)[^`]*`", " ".join(re.findall(r"^\|([^|]*)", section, flags=re.M))))

    return names


@pytest.mark.parametrize("command", COMMANDS)
def test_flags(listed, command):
    parser = argparse.ArgumentParser(add_help=False)
    COMMANDS[command].configure(parser)
    assert listed(f"sparsebp {command}") == set(re.findall(r"--[\w-]+", parser.format_usage()))


def test_json_keys(listed, cli, root):
    model = root / "tests" / "cases" / "both-infeasible.mps"
    assert listed("JSON") == set(json.loads(cli("solve", model, "--json", "--cross-check", "--explain")[1]))


def test_python_names(listed):
    assert listed("Problem") == set(inspect.signature(sparsebp.Problem).parameters)
    assert listed("NonlinearProblem") == set(inspect.signature(sparsebp.NonlinearProblem).parameters)
    assert listed("Options") == {field.name for field in dataclasses.fields(Options)}
    assert listed("Result") == {field.name for field in dataclasses.fields(sparsebp.Result)}


@pytest.mark.parametrize("page", ["README.md", "docs/usage.md"])
def test_python_examples_run(root, monkeypatch, page):
    monkeypatch.chdir(root)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (root / page).read_text("utf-8"), flags=re.S):
        exec(example, names)
    assert names["result"].status == "optimal"
