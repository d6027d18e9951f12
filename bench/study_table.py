"""A table of docs/study.md from a folder that bench/study.sh wrote, and its performance profiles.

python bench/study_table.py FOLDER [FIGURE]
"""

import sys
from statistics import geometric_mean, median

import numpy as np
from matplotlib.figure import Figure

from sparsebp.sweep.statistics import runs_of
from sparsebp.sweep.store import load_records

ALONE = ":crossover=off"
WIDEST_RATIO = 100


def row(solver, runs, stable):
    solved = [run for run in runs.values() if run.solved]
    both = [run for run in solved if stable[run.instance].solved]
    cells = (
        f"`{solver}`",
        len(solved),
        sum(run.wrong for run in runs.values()),
        sum(run.status == "time_limit" for run in runs.values()),
        f"{median(run.iterations for run in solved):.0f}" if solved else "",
        f"{geometric_mean(run.seconds / stable[run.instance].seconds for run in both):.1f}" if both else "",
        sum(run.cholmod_share == 1 or run.factor == "none" for run in runs.values()),
    )
    return f"| {' | '.join(map(str, cells))} |"


def draw_profiles(sweep, path):
    """Dolan and Moré's: the share of the files that a variant solves within a multiple of the least time."""
    files = sorted(sweep["stable"])
    seconds = {
        solver: np.array([runs[name].seconds if runs[name].solved else np.inf for name in files])
        for solver, runs in sweep.items()
    }
    least, ratios = np.min(list(seconds.values()), axis=0), np.geomspace(1, WIDEST_RATIO, 300)
    figure = Figure(figsize=(13, 4), layout="constrained")
    panels = figure.subplots(1, 3, sharey=True)
    for solver, times in seconds.items():
        axes = panels[2 if "tau=" in solver else 1 if "transform=" in solver else 0]
        shares = (times <= ratios[:, None] * least).mean(axis=1)
        axes.semilogx(
            ratios, shares, "--" if "euler" in solver else "-", label=solver.removeprefix("stable:")
        )
    for axes, title in zip(panels, ("Methods", "Transformations", "Fixed τ"), strict=True):
        axes.set(title=title, xlabel="time over the fastest variant's", xlim=(1, WIDEST_RATIO))
        axes.legend(fontsize=7, loc="center right")
    panels[0].set_ylabel("share of the files solved")
    figure.savefig(path, dpi=90)


def main(folder, figure=None):
    records = load_records(folder)
    solvers = dict.fromkeys(record.solver for record in records)
    sweep = {solver.removesuffix(ALONE): runs_of(records, solver) for solver in solvers}
    print("| Solver | Solved | False | Out of time | Median iterations | Time over `stable`'s", end="")
    print(" | Wholly on CHOLMOD |", "| --- |" + " ---: |" * 6, sep="\n")
    for solver, runs in sweep.items():
        print(row(solver, runs, sweep["stable"]))
    if figure:
        draw_profiles(sweep, figure)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(*sys.argv[1:])
