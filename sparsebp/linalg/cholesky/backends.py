"""The choice between the two bindings of CHOLMOD."""

import functools
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from sparsebp.base.errors import InputError, is_out_of_memory
from sparsebp.base.threads import blas_libraries, needs_openmp_team, rescan
from sparsebp.linalg.cholesky.cholmod_cvxopt import Cvxopt
from sparsebp.linalg.cholesky.cholmod_scikit import ScikitSparse

Backend = type[ScikitSparse] | type[Cvxopt]
BACKENDS: dict[str, Backend] = {"scikit-sparse": ScikitSparse, "cvxopt": Cvxopt}


def backend() -> Backend:
    """The binding that SPARSEBP_BACKEND names, or else the first one that can be used."""
    return _load(os.environ.get("SPARSEBP_BACKEND", ""))[0]


def backend_can_wait() -> bool:
    """Whether to load the binding only when a factor needs it, as that of an NLP seldom does.

    scikit-sparse imports scipy.sparse, which takes longer than many a solve.
    """
    return "scipy.sparse" not in sys.modules and not os.environ.get("SPARSEBP_BACKEND") and _has_scikit_0_4()


@functools.cache
def _has_scikit_0_4() -> bool:
    """By the name of its record of installation, since importlib.metadata is slow to import too."""
    spec = find_spec("sksparse")
    return bool(spec and spec.origin and any(Path(spec.origin).parents[1].glob("scikit_sparse-0.4.*-info")))


def passed_over() -> str:
    """Why a better binding, though installed, is not in use: a remark in brackets, or nothing."""
    return _load(os.environ.get("SPARSEBP_BACKEND", ""))[1]


@functools.cache
def _load(wanted: str) -> tuple[Backend, str]:
    if wanted and wanted not in BACKENDS:
        raise InputError(f"SPARSEBP_BACKEND must be {' or '.join(BACKENDS)}, not {wanted!r}")
    causes, remark, short_of_memory = [], "", False
    for name in [wanted] if wanted else BACKENDS:
        try:
            _import_binding(BACKENDS[name])
        except (ImportError, ValueError) as error:  # ValueError: built against another NumPy
            short_of_memory |= is_out_of_memory(error)
            causes.append(f"{name}: {error}")
            remark = "" if isinstance(error, ModuleNotFoundError) else f" ({name} is not used: {error})"
        else:
            rescan()
            return BACKENDS[name], remark
    if short_of_memory:
        raise MemoryError("there is too little memory to load CHOLMOD")
    advice = "unset SPARSEBP_BACKEND" if wanted == ScikitSparse.name else "run `pip install cvxopt`"
    raise InputError(f"no binding of CHOLMOD can be loaded ({'; '.join(causes)}); {advice}")


def _import_binding(binding: Backend) -> None:
    module = import_module(binding.module)
    # Its successor refuses to solve with a factor that is singular to rounding, as ours are near an optimum.
    if binding is ScikitSparse and not hasattr(module, "analyze"):
        raise ImportError("versions from 0.5 have another interface; sparsebp needs 0.4")


def describe() -> str:
    """The binding in use and the BLAS under it."""
    from importlib.metadata import version

    name = backend().name
    # Wheels bring their own BLAS, in a folder such as numpy.libs; scikit-sparse links the system's.
    mark = "cvxopt" if name == "cvxopt" else ".libs"
    found = [library for library in blas_libraries() if (mark in library.filepath) == (name == "cvxopt")]
    blas = f"{found[0].internal_api} {found[0].version}" if found else "an unidentified BLAS"
    if found and needs_openmp_team(found[0]):
        blas += " for OpenMP, kept to one thread"
    return f"CHOLMOD through {name} {version(name)}, on {blas}{passed_over()}"
