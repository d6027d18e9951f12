"""Figures on speed that a sweep's report does not hold. Each takes the folders that `sparsebp bench` wrote.

python bench/speed.py files FOLDER...           the held-out files apart, our worst losses, CHOLMOD's share
python bench/speed.py threads FOLDER...         two threads against one, on the files that took over 2 s
python bench/speed.py install PYTHON FOLDER...  the sparsebp of another environment against this one
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean, median

from sparsebp.sweep.statistics import charged_seconds, ratio, runs_of
from sparsebp.sweep.store import load_records

OURS, INTERIOR = "primal-dual", ("highs-ipx", "highs-hipo")
DATA = Path(os.environ.get("SPARSEBP_DATA", "../shared/data")).resolve()
HELD_OUT = (Path(__file__).parent / "miplib-held-out.txt").read_text().split()
LONG_SECONDS, BAD_RATIO = 2.0, 2.0


def files(records):
    groups = {}
    for record in records:
        name = "held out" if record.instance in HELD_OUT else record.collection
        groups.setdefault(name, []).append(record)
    for name, group in groups.items():
        ours = runs_of(group, OURS).values()
        over_best, used, _ = ratio(group, OURS, {record.solver for record in group if is_peer(record)})
        shares = [run.cholmod_share for run in ours if run.factor != "none"]
        print(f"{name}: {over_best:.3f} of the best peer on {len(used)} files", end="; ")
        print(f"{sum(map(charged_seconds, ours)):.1f} s in all", end="; ")
        print(f"CHOLMOD has most flops on {sum(share > 0.5 for share in shares)} of {len(shares)}", end=", ")
        print(f"and a median share of {median(shares):.2f}")
    for instance in runs_of(records, OURS):
        loss = ratio([record for record in records if record.instance == instance], OURS, INTERIOR)[0]
        if loss > BAD_RATIO:
            print(f"{instance}: {loss:.2f} times the better of IPX and HiPO")


def is_peer(record):
    return record.solver.startswith(("highs", "piqp"))


def seconds(python, run, threads):
    """Presolve and solve, in a process of its own that does not see this checkout."""
    (path,) = (DATA / run.collection).glob(f"{run.instance}.*")
    command = [python, "-I", "-m", "sparsebp", "solve", path, "--json", "--quiet", "--threads", str(threads)]
    times = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["seconds"]
    return times["presolve"] + times["solve"]


def compare(runs, first, second):
    """Each file is solved both ways in turn, so that a drift in the machine's speed falls on both."""
    ratios = []
    for run in runs:
        times = [seconds(python, run, threads) for python, threads in (first, second)]
        ratios.append(times[0] / times[1])
        print(f"{run.instance:28} {times[0]:7.2f} s {times[1]:7.2f} s {ratios[-1]:5.2f}", flush=True)
    print(f"geometric mean over {len(ratios)} files: {geometric_mean(ratios):.2f}")


def main(command="", *arguments):
    folders = arguments[command == "install" :]
    if command not in ("files", "threads", "install") or not folders:
        sys.exit(__doc__)
    records = [record for folder in folders for record in load_records(folder)]
    ours = runs_of(records, OURS).values()
    if command == "files":
        files(records)
    elif command == "threads":
        compare([run for run in ours if run.seconds > LONG_SECONDS], (sys.executable, 1), (sys.executable, 2))
    else:
        compare([run for run in ours if run.collection == "large"], (arguments[0], 1), (sys.executable, 1))


if __name__ == "__main__":
    main(*sys.argv[1:])
