"""Times starts from good and from useless bases, beside a cold solve with crossover.

python bench/from_basis.py FOLDER
"""

import statistics
import sys
from pathlib import Path
from time import perf_counter

import numpy as np

import sparsebp

CHANGES = {
    "Costs changed by up to 1%": 0.01,
    "Costs changed by up to 90%": 0.9,
    "Only the rows are basic": None,
}
# A file whose cold solve takes longer is left out.
LONG_SECONDS = 3


def timed(problem, **options):
    runs = []
    while len(runs) < 3 and sum(runs) < LONG_SECONDS / 10:
        started = perf_counter()
        result = sparsebp.solve(problem, crossover="on", threads=1, **options)
        runs.append(perf_counter() - started)
    return min(runs), result


def main(folder):
    ratios = {name: [] for name in CHANGES}
    for path in sorted(Path(folder).glob("*.mps*")):
        problem, random = sparsebp.read(path), np.random.default_rng(0)
        (cold, first), costs = timed(problem, time_limit=LONG_SECONDS), problem.c
        if first.basis is None:
            print(f"Left out: {path.name}")
            continue
        for name, share in reversed(CHANGES.items()):
            start, other = sparsebp.Basis(("lower",) * costs.size, ("basic",) * problem.A.shape[0]), first
            if share is not None:
                problem.c, start = costs * random.uniform(1 - share, 1 + share, costs.size), first
                cold, other = timed(problem)
            warm, result = timed(problem, start=start)
            assert result.status == other.status
            np.testing.assert_allclose(result.objective, other.objective, 1e-6, 1e-6)
            ratios[name].append((warm / cold, path.name.partition(".")[0]))
    print("| Start | Geometric mean | Files over 2 | Worst |\n| --- | ---: | ---: | --- |")
    for name, found in ratios.items():
        mean, over = (
            statistics.geometric_mean(ratio for ratio, _ in found),
            sum(ratio > 2 for ratio, _ in found),
        )
        print(f"| {name} | {mean:.2f} | {over} | {max(found)[0]:.2f}, `{max(found)[1]}` |")


if __name__ == "__main__":
    main(sys.argv[1])
