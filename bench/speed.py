"""Figures on speed that a sweep's report does not hold. They are of the files that took over 2 s in a sweep.

python bench/speed.py threads FOLDER...         two threads against one
python bench/speed.py pdhg FILE...              the same for pdhg to 1e-4, on the files given
python bench/speed.py install PYTHON FOLDER...  the sparsebp of another environment against this one
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

from sparsebp.sweep.statistics import runs_of
from sparsebp.sweep.store import load_records

OURS = "primal-dual"
DATA = Path(os.environ.get("SPARSEBP_DATA", "../shared/data")).resolve()
LONG_SECONDS = 2.0


def file_of(run):
    (path,) = (DATA / run.collection).glob(f"{run.instance}.*")
    return path


def seconds(python, path, *options):
    """Presolve and solve, in a process of its own that does not see this checkout."""
    command = [python, "-I", "-m", "sparsebp", "solve", path, "--json", "--quiet", *options]
    times = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["seconds"]
    return times["presolve"] + times["solve"]


def compare(paths, first, second, *options):
    """Each file is solved both ways in turn, so that a drift in the machine's speed falls on both."""
    ratios = []
    for path in paths:
        times = [
            seconds(python, path, "--threads", str(count), *options) for python, count in (first, second)
        ]
        ratios.append(times[0] / times[1])
        print(f"{path.name:28} {times[0]:7.2f} s {times[1]:7.2f} s {ratios[-1]:5.2f}", flush=True)
    print(f"geometric mean over {len(ratios)} files: {geometric_mean(ratios):.2f}")


def main(command="", *arguments):
    given, one, two = arguments[command == "install" :], (sys.executable, 1), (sys.executable, 2)
    if command not in ("threads", "pdhg", "install") or not given:
        sys.exit(__doc__)
    if command == "pdhg":
        compare(map(Path, given), one, two, "--method", "pdhg", "--tol", "1e-4", "--crossover", "off")
        return
    records = [record for folder in given for record in load_records(folder)]
    long = [run for run in runs_of(records, OURS).values() if run.seconds > LONG_SECONDS]
    compare(map(file_of, long), *((one, two) if command == "threads" else ((arguments[0], 1), one)))


if __name__ == "__main__":
    main(*sys.argv[1:])
