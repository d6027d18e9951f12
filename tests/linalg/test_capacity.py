import pytest

import sparsebp
from sparsebp.instances.large import cover
from sparsebp.linalg import capacity


def test_a_factor_that_cannot_fit_is_refused_before_it_is_built(monkeypatch):
    assert 1e6 < capacity.free_bytes() < 1e15
    monkeypatch.setattr(capacity, "free_bytes", lambda: 1e7)
    with pytest.raises(MemoryError, match=r"e\+0\d entries.*pdhg.*mumps"):
        sparsebp.solve(cover(8000))


def test_a_factorization_that_would_outlast_the_limit_is_not_begun(monkeypatch):
    monkeypatch.setattr(capacity, "_FLOPS_PER_SECOND", 1e6)
    result = sparsebp.solve(cover(8000), time_limit=600)
    assert (result.status, result.factorizations) == ("time_limit", 0) and "pdhg" in result.message
