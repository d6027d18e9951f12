"""Proves each LP of some folders, and compares the time of the proof with that of the solve with crossover.

python bench/exact.py FOLDER...
"""

import statistics
import sys
from pathlib import Path

import sparsebp

TIME_LIMIT = 120


def main(folders: list[str]) -> None:
    sparsebp.solve(sparsebp.Problem([1, 2], [[1, 1], [1, -1]], 1), exact=True)
    print("| Set | Files | Proved | Proof over solve | Longest, s |\n| --- | ---: | ---: | ---: | --- |")
    for folder in map(Path, folders):
        paths, ratios, longest = sorted(folder.glob("*.mps*")), [], (0.0, "")
        for path in paths:
            result = sparsebp.solve(sparsebp.read(path), exact=True, threads=1, time_limit=TIME_LIMIT)
            proof, total = result.seconds["exact"], result.seconds["total"]
            if result.exact is not None:
                ratios.append(proof / (total - proof))
            longest = max(longest, (total, path.name.partition(".")[0]))
        ratio = statistics.geometric_mean(ratios)
        slowest = f"{longest[0]:.1f}, `{longest[1]}`"
        print(f"| `{folder.name}` | {len(paths)} | {len(ratios)} | {ratio:.1f} | {slowest} |")


if __name__ == "__main__":
    main(sys.argv[1:])
