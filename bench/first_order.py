"""Times `pdhg` beside OR-Tools' PDLP at a tolerance of 1e-4, on the generated models and on a folder of LPs.

    python bench/first_order.py PYTHON_WITH_ORTOOLS FOLDER [SECONDS]

OR-Tools needs an environment of its own, with SciPy. Each solver has one thread and its own test of 1e-4. A
run is solved if it ends `optimal` with an error of at most 1e-3, and otherwise counts as the whole limit.
"""

import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np

TOL, ACCEPTED_ERROR = 1e-4, 1e-3
# The optima are those of primal-dual, but that of cover is from a long run of pdhg.
GENERATED = {
    "cover": (40_000, 82448.65),
    "pagerank": (130_000, 0.0),
    "assignment": (800, 3.1325462),
    "flow": (36, 93285.467),
    "energy": (4380, 2.4667729e8),
}


def run_pdlp(path, limit):
    """In the other environment."""
    import scipy.sparse as sp
    from ortools.pdlp import solve_log_pb2, solvers_pb2
    from ortools.pdlp.python import pdlp

    given, lp, settings = np.load(path), pdlp.QuadraticProgram(), solvers_pb2.PrimalDualHybridGradientParams()
    lp.objective_vector, lp.objective_offset = given["c"], float(given["offset"])
    lp.constraint_matrix = sp.csc_matrix((given["data"], given["indices"], given["indptr"]), given["shape"])
    lp.constraint_lower_bounds, lp.constraint_upper_bounds = given["row_lower"], given["row_upper"]
    lp.variable_lower_bounds, lp.variable_upper_bounds = given["lower"], given["upper"]
    test = settings.termination_criteria.simple_optimality_criteria
    test.eps_optimal_relative = test.eps_optimal_absolute = TOL
    settings.termination_criteria.time_sec_limit, settings.num_threads = float(limit), 1
    started = perf_counter()
    found = pdlp.primal_dual_hybrid_gradient(lp, settings)
    optimal = found.solve_log.termination_reason == solve_log_pb2.TERMINATION_REASON_OPTIMAL
    print(
        json.dumps([optimal, given["c"] @ found.primal_solution + given["offset"], perf_counter() - started])
    )


def theirs(python, problem, limit):
    assert not problem.maximize
    arrays = {
        name: getattr(problem, name) for name in ("c", "offset", "row_lower", "row_upper", "lower", "upper")
    }
    arrays |= {name: getattr(problem.A, name) for name in ("data", "indices", "indptr", "shape")}
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := f"{folder}/lp.npz", **arrays)
        return json.loads(
            subprocess.check_output([python, __file__, "--pdlp", path, str(limit)]).splitlines()[-1]
        )


def main(python, folder, limit=15):
    import sparsebp
    from sparsebp.instances import large

    with open(Path(folder) / "expected.csv") as table:
        values = {row["file"]: float(row["objective"]) for row in csv.DictReader(table)}
    print("| Model | pdhg, s | Error | PDLP, s | Error |\n| --- | ---: | ---: | ---: | ---: |")
    limit, times = float(limit), []
    for name in (*GENERATED, *values):
        size, value = GENERATED.get(name) or (None, values[name])
        problem = getattr(large, name)(size) if size else sparsebp.read(Path(folder) / name)
        result = sparsebp.solve(problem, "pdhg", tol=TOL, time_limit=limit, threads=1, crossover="off")
        ours, cells = (result.status == "optimal", result.objective, result.seconds["total"]), []
        for optimal, objective, seconds in (ours, theirs(python, problem, limit)):
            error = abs(objective - value) / (1 + abs(value))
            times.append(seconds if optimal and error <= ACCEPTED_ERROR else math.inf)
            cells += [f"{seconds:.1f}" if optimal else "no answer", f"{error:.0e}"]
        print(f"| `{name.partition('.')[0]}` | {' | '.join(cells)} |", flush=True)
    solved, (ours, others) = (
        np.isfinite(np.reshape(times, (-1, 2))).sum(axis=0),
        np.minimum(times, limit).reshape(-1, 2).T,
    )
    ratio = statistics.geometric_mean(ours / others)
    print(f"\nSolved: {solved[0]} and {solved[1]}. Ratio of times: {ratio:.2f}")


if __name__ == "__main__":
    run_pdlp(*sys.argv[2:]) if sys.argv[1] == "--pdlp" else main(*sys.argv[1:])
