"""Print the CPU time and the added peak memory of reading generated files (Linux only).

python tests/formats/scaling.py
"""

import gzip
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

from sparsebp import InputError
from sparsebp.formats import read


def lines(n, line):
    return "".join(map(line, range(n)))


def mps(n):
    rows, sides = lines(n, " G r{}\n".format), lines(n, " b r{} 1\n".format)
    columns = lines(n, lambda j: f" x{j} c 1.5 r{j} 2.5\n x{j} r{(j + 1) % n} -1.25 r{(j + 7) % n} 3\n")
    return f"NAME t\nROWS\n N c\n{rows}COLUMNS\n{columns}RHS\n{sides}ENDATA\n"


def lp(n):
    rows = lines(n, lambda j: f" r{j}: 2.5 x{j} - 1.25 x{(j + 1) % n} + 3 x{(j + 7) % n} >= 1\n")
    return "min\n" + lines(n, " + 1.5 x{}\n".format) + f"st\n{rows}end\n"


SHAPES = {
    "MPS": mps,
    "LP": lp,
    "LP, one long line": lambda n: "min\n" + lines(n, "+x{}".format) + "\nst\nx0>=1\nend",
    "LP, comments": lambda n: "\\ c\n\n" * n + "min\nx\nst\n" + "\\ c\n \n" * n + "x>=1\nend",
    "LP, duplicates": lambda n: "min\nx\nst\n" + "r: x+x>=1\n" * (n // 4) + "end",
    "MPS, comments": lambda n: "* c\n\n" * n + mps(9),
    "MPS, duplicates": lambda n: (
        "ROWS\n N c\n G r\nCOLUMNS\n" + " x r 1\n" * n + "RHS\n" + " b r 1\n" * n + "ENDATA\n"
    ),
}


def generate(path, shape, n):
    path.write_text(SHAPES[shape](n))


def measure(path, label):
    before = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    start = time.process_time()
    try:
        read(path)
    except InputError as error:
        label += f" ({error.cause})"
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(
        f"{label}: {path.stat().st_size / 1e6:.1f} MB, {seconds:.2f} s, {(peak - before) / 1e6:.0f} MB added"
    )


def apart(function, *arguments):
    """Peak memory is counted for each process."""
    process = multiprocessing.get_context("fork").Process(target=function, args=arguments)
    process.start()
    process.join()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model")
        for shape in SHAPES:
            for n in (20_000, 200_000):
                apart(generate, path, shape, n)
                apart(measure, path, f"{shape}, n = {n}")
        for content in (b"x" * (2**24 + 9), gzip.compress(b" \n" * 2**22) * 270):
            path.write_bytes(content)
            apart(measure, path, "past a limit")
