"""Iterations of a warm start over those of a cold one, after a seeded change of up to 1%.

python bench/warm_start.py FOLDER METHOD, for a folder of MPS files.
"""

import sys
from pathlib import Path

import numpy as np

import sparsebp
from sparsebp.model.problem import rebuilt

OPTIONS = {"time_limit": 120, "threads": 1}


def changes(problem):
    random = np.random.default_rng(0)
    of_rows, of_costs = (random.uniform(0.99, 1.01, size) for size in problem.A.shape)
    yield "costs", rebuilt(problem, c=problem.c * of_costs)
    sides = {side: getattr(problem, side) * of_rows for side in ("row_lower", "row_upper")}
    yield "right-hand sides", rebuilt(problem, **sides)


def main(folder, method):
    ratios = {"costs": [], "right-hand sides": []}
    # The small files come first.
    for path in sorted(Path(folder).glob("*.mps*"), key=lambda path: path.stat().st_size):
        problem = sparsebp.read(path)
        first = sparsebp.solve(problem, method, **OPTIONS)
        for kind, changed in changes(problem):
            cold = sparsebp.solve(changed, method, **OPTIONS)
            line = f"{path.name}, {kind}: cold {cold.status} in {cold.iterations}"
            if cold.status == "optimal":
                warm = sparsebp.solve(changed, method, start=first, **OPTIONS)
                # A warm start that fails counts as ten cold ones.
                solved = warm.status == "optimal"
                ratios[kind].append(max(warm.iterations, 1) / max(cold.iterations, 1) if solved else 10)
                line += f", warm {warm.status} in {warm.iterations}"
            print(line, flush=True)
    for kind, found in ratios.items():
        mean, slower = np.exp(np.log(found).mean()), sum(ratio > 1 for ratio in found)
        print(f"{method}, {kind}: {mean:.2f} over {len(found)} files; slower on {slower}")


if __name__ == "__main__":
    main(*sys.argv[1:])
