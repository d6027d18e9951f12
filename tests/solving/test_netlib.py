import csv

import pytest

import sparsebp

ERRORS = {"primal-dual": 1e-8, "stable": 1e-7, "dikin": 1e-6}
# These take seconds each, and are left to `make bench`.
SLOW = {"dfl001", "qap12", "qap15", "pilot87"}


@pytest.mark.parametrize("method", ERRORS)
def test_the_quick_part_of_netlib(data, method):
    with (data / "netlib" / "expected.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["file"].split(".")[0] not in SLOW]
    missed = {}
    for row in rows:
        result = sparsebp.solve(sparsebp.read(data / "netlib" / row["file"]), method=method, crossover="off")
        expected = float(row["objective"])
        error = abs(result.objective - expected) / (1 + abs(expected))
        assert result.status != "optimal" or error <= ERRORS[method], row["file"]
        if result.status != "optimal":
            missed[row["file"]] = result.status
    assert len(rows) == 94
    assert len(missed) <= (3 if method == "dikin" else 0), missed


def test_fit2p_forms_no_dense_product(data):
    from sparsebp.linalg.gram import Gram
    from sparsebp.linalg.state import LinearAlgebra
    from sparsebp.model.problem import minimisation

    A, algebra = minimisation(sparsebp.read(data / "netlib" / "fit2p.mps.gz")).A, LinearAlgebra()
    assert Gram(A, algebra).plan.symbolic.tree.nonzeros < 2 * A.nnz
    assert algebra.analyses == 1  # none of the product
