"""Fuzz a reader with atheris. Anything but a result or an InputError is a finding.

    python tests/formats/fuzz.py {mps,lp,cbf,nl,solution} FOLDER -max_total_time=600

FOLDER gets the corpus and the findings. Further arguments go to libFuzzer.
Under .ci/sanitize libFuzzer sees no coverage, and keeps the seeds only with -keep_seed=1 -len_control=0.
"""

import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("SPARSEBP_DATA") or ROOT.parent / "shared" / "data")
MAX_BYTES = 4096
PATTERNS = {"mps": "*.[mq]ps", "lp": "*.lp", "cbf": "*.cbf", "nl": "*.nl", "solution": "*.mps"}


def write_seeds(target, corpus):
    import sparsebp
    from sparsebp.formats.solution import write_solution

    paths = [path for folder in (ROOT / "tests" / "cases", DATA) for path in folder.rglob(PATTERNS[target])]
    for path in (path for path in paths if path.stat().st_size <= MAX_BYTES):
        if target != "solution":
            (corpus / path.name).write_bytes(path.read_bytes())
        with suppress(sparsebp.InputError):
            if target == "solution":
                problem = sparsebp.read(path)
                write_solution(corpus / f"{path.stem}.json", problem, sparsebp.solve(problem))
            elif target == "lp":
                sparsebp.write(sparsebp.read(path), corpus / f"written-{path.name}")


def main(target, folder, *options):
    import atheris

    # Libraries load first, so that only our own code is instrumented.
    import_module("scipy.sparse")
    with atheris.instrument_imports(include=["sparsebp"]):
        from sparsebp.base.errors import InputError
        from sparsebp.formats import read
        from sparsebp.formats.nl import reader
        from sparsebp.formats.solution import read_solution

    corpus, path = Path(folder, "corpus"), Path(folder, "input")
    corpus.mkdir(parents=True, exist_ok=True)
    write_seeds(target, corpus)
    reader = read_solution if target == "solution" else read
    warnings.simplefilter("error", RuntimeWarning)

    def read_one(content):
        path.write_bytes(content)
        with suppress(InputError):
            reader(path)

    defaults = [f"-max_len={MAX_BYTES}", "-timeout=30", f"-artifact_prefix={folder}/"]
    atheris.Setup([sys.argv[0], str(corpus), *defaults, *options], read_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
