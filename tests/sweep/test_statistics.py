import pytest

from sparsebp.sweep.records import Record
from sparsebp.sweep.statistics import ratio, shifted_geometric_mean

# Seconds on the files a, b and c; None is a failure, and the limit is 15.
TIMES = {"ours": (3, None, 1), "slow": (6, 7.5, None), "fast": (1, None, None)}
RECORDS = [
    Record(
        key="",
        instance=name,
        collection="",
        sha256="",
        solver=solver,
        time_limit=15,
        threads=1,
        status="",
        solved=bool(seconds),
        seconds=seconds or 0.1,
    )
    for solver, times in TIMES.items()
    for name, seconds in zip("abc", times, strict=True)
]


def test_our_failures_count_at_the_limit_and_the_peers_are_left_out():
    assert ratio(RECORDS, "ours", ["slow"]) == (pytest.approx(1), ["a", "b"], ["c"])
    assert ratio(RECORDS, "ours", ["fast"]) == (pytest.approx(3), ["a"], ["b", "c"])
    assert ratio(RECORDS, "ours", ["slow", "fast"])[0] == pytest.approx(6**0.5)


def test_the_shifted_mean():
    assert shifted_geometric_mean(RECORDS, "ours") == pytest.approx((4 * 16 * 2) ** (1 / 3) - 1)
