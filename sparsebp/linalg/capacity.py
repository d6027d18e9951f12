"""Whether a factor can be had at all, judged from its analysis before it is built."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path
from time import perf_counter

from sparsebp.linalg.cholesky.limits import FactorTooLarge
from sparsebp.linalg.state import LinearAlgebra, OutOfTime

# A smaller factor is simply tried: its failure would come within a second or two.
LARGE_ENTRIES = 1e7
# No core does more flops in a second, so the estimate errs toward trying.
_FLOPS_PER_SECOND = 6e10
_BYTES_PER_ENTRY = 8
_ADVICE = "For an LP try --method pdhg, which factors nothing; --factor mumps spreads a factor over machines"


def require_capacity(entries: float, flops: float, algebra: LinearAlgebra, at_least: bool = False) -> None:
    """Raise FactorTooLarge if it cannot fit, or OutOfTime if one factorization would outlast the limit."""
    if entries < LARGE_ENTRIES:
        return
    ranks = algebra.mumps_ranks() if algebra.factor == "mumps" else 1
    needed, seconds = (
        _BYTES_PER_ENTRY * entries / ranks,
        flops / (_FLOPS_PER_SECOND * algebra.blas_threads() * ranks),
    )
    size = f"the factor would have {'at least' if at_least else 'about'} {entries:.1e} entries"
    if needed > (free := free_bytes()):
        raise FactorTooLarge(
            f"out of memory: {size}, or {needed / 1e9:.1f} GB with {free / 1e9:.1f} free. {_ADVICE}"
        )
    if seconds > algebra.deadline - perf_counter():
        raise OutOfTime(f"{size}, and each factorization would take over {seconds:.2g} s. {_ADVICE}")


def free_bytes() -> float:
    """The least that the machine, the control group and the process's own limits leave; infinite if none
    says.
    """
    known = [math.inf]
    with suppress(OSError, ValueError, KeyError, IndexError):
        fields = dict(line.split()[:2] for line in Path("/proc/meminfo").read_text().splitlines())
        known.append(1024 * (float(fields["MemAvailable:"]) + float(fields["SwapFree:"])))
        known.append(float(Path("/sys/fs/cgroup/memory.max").read_text()))
    if sys.platform != "win32":
        import resource

        used = [0.0, 0.0]
        with suppress(OSError):
            pages = Path("/proc/self/statm").read_text().split()
            used = [float(pages[k]) * os.sysconf("SC_PAGE_SIZE") for k in (0, 5)]
        caps = (resource.getrlimit(cap)[0] for cap in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        known += [
            max(cap - taken, 0)
            for cap, taken in zip(caps, used, strict=True)
            if cap != resource.RLIM_INFINITY
        ]
    return min(known)
