from importlib.resources import files

import pytest

import sparsebp
from sparsebp.instances.refinery import refinery
from sparsebp.model.options import METHODS

PATH = files("sparsebp.instances") / "refinery.mps"


def test_the_file_is_what_the_generator_writes():
    assert PATH.read_text() == refinery()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_profit_that_highs_finds(method):
    result = sparsebp.solve(sparsebp.read(PATH), method=method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(293460.8483927145, rel=1e-7)
