"""The process that each run is forked from, with the libraries loaded so that no run pays for that.

It ends, and tidies up, when its owner hangs up or dies.
"""

import gc
import os
import platform
import tempfile
from contextlib import suppress
from importlib import metadata
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

from sparsebp.linalg.cholesky.backends import describe
from sparsebp.sweep.build import build
from sparsebp.sweep.workers.isolation import Allow, isolated
from sparsebp.sweep.workers.jobs import Job, Reply
from sparsebp.sweep.workers.measuring import measure
from sparsebp.sweep.workers.preparation import proof, reference, survey, unpack
from sparsebp.sweep.workers.warming import load_everything

_PACKAGES = ("numpy", "scipy", "scikit-sparse", "cvxopt", "highspy", "casadi", "piqp", "clarabel")
# Of the machine's memory. The rest is left to the system and the sweep itself.
_DEFAULT_MEMORY_SHARE = 0.8


def serve(descriptor: int, nonlinear: bool) -> None:
    owner = Connection(descriptor)
    with tempfile.TemporaryDirectory(prefix="sparsebp-") as name, suppress(EOFError, ConnectionError):
        scratch = Path(name)
        (scratch / "unpacked").mkdir()
        load_everything(scratch / "toy.mps", nonlinear)
        machine = {"versions": _versions(), "hardware": _hardware()}
        # A collection in a forked run would otherwise copy every page of this heap.
        gc.collect()
        gc.freeze()
        owner.send(name)
        while True:
            owner.send(_answer(owner.recv(), scratch, owner) | machine)


def _answer(job: Job, scratch: Path, owner: Connection) -> Reply:
    # HiGHS picks its reader by the suffix.
    path = scratch / "unpacked" / (job.sha256 + (job.suffix if job.suffix in (".lp", ".nl") else ".mps"))
    memory = job.settings.memory_limit or _DEFAULT_MEMORY_SHARE * psutil.virtual_memory().total
    untimed_limit = 2 * job.settings.untimed_limit

    def work(allow: Allow) -> Reply:
        if job.task == "run":
            return measure(job, path, scratch / "toy.mps", allow)
        return {"survey": survey, "proof": proof, "reference": reference}[job.task](job, path)

    if not path.exists() and (failure := isolated(lambda _: unpack(job, path), untimed_limit, memory, owner)):
        return failure
    return isolated(work, untimed_limit, memory, owner)


def _versions() -> dict[str, str]:
    versions = {"sparsebp": build(), "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _hardware() -> dict[str, str]:
    cpu = platform.machine()
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        cpu = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "cpu": cpu,
        "cores": str(os.cpu_count()),
        "memory": f"{psutil.virtual_memory().total / 2**30:.1f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
        "blas": describe(),
    }
