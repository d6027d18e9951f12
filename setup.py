"""The packages and the compiled kernels. Everything else is in pyproject.toml."""

import itertools
import multiprocessing
import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

# No -march=native, so that a wheel runs anywhere. No fast-math: the kernels rely on infinities and NaN.
# They read neither errno nor the exception flags, and without those the compiler can remove more branches.
# Where the processor can fuse a product into a sum, as on Arm, that would spoil the compensated sums.
FLAGS = ["-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
# These flags come last on the command line, and would overrule the user's level.
CHOOSES_LEVEL = not any(flag.startswith("-O") for flag in os.environ.get("CFLAGS", "").split())
if os.name == "nt":
    # MSVC's defaults are the right ones.
    FLAGS, CHOOSES_LEVEL = [], False
if os.environ.get("SPARSEBP_SANITIZE"):
    # For .ci/sanitize. Python's own -fwrapv would hide an index that overflows. UBSan traps, and ASan
    # reports the trap with its line: beside ASan, GCC's UBSan cannot write its findings to a file.
    FLAGS = ["-Og", "-g1", "-fno-wrapv", "-fno-omit-frame-pointer", "-fsanitize-undefined-trap-on-error"]
    FLAGS += ["-fsanitize=address,undefined,float-cast-overflow"]
    CHOOSES_LEVEL = False
JOBS = os.cpu_count() or 1
# Workers that are not forked would run this file again.
CYTHON_JOBS = JOBS if multiprocessing.get_start_method() == "fork" else 0

# A module of plain Python is compiled too if a .pxd beside it gives its C types.
SOURCES = [
    *Path("sparsebp").rglob("*.pyx"),
    *(path for path in Path("sparsebp").rglob("*.py") if path.with_suffix(".pxd").exists()),
]
# The annotations are for mypy. A power of real numbers is real. Pointers may share a declaration, as in C.
# The last three leave out C code for introspection and pickling, which is a third of the whole.
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "cpow": True,
    "warn.multiple_declarators": False,
    "binding": False,
    "auto_pickle": False,
    "emit_code_comments": False,
}
# Cython's own utility code is compiled once, into this module.
SHARED = "sparsebp.base._cython"
# Readers and the like spend their time in memory and in Python, and gain nothing from vectorised loops.
NOT_NUMERICAL = ("formats", "expressions", "presolve", "model", "_cython")


def kernel(name: str, source: str) -> Extension:
    level = "-O2" if set(name.split(".")) & set(NOT_NUMERICAL) else "-O3"
    # The factor has no compensated sums, and its tiles are sized for fused products.
    flags = [flag.replace("=off", "=fast") for flag in FLAGS] if name.endswith("panel_ldl") else FLAGS
    return Extension(
        name,
        [source],
        include_dirs=[numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        extra_compile_args=[*flags, level] if CHOOSES_LEVEL else flags,
    )


# The largest come first, so that no core is left with a long one at the end.
SOURCES.sort(key=lambda path: -path.stat().st_size)
kernels = [kernel(".".join(path.with_suffix("").parts), path.as_posix()) for path in SOURCES]
kernels.append(kernel(SHARED, SHARED.replace(".", "/") + ".c"))


class BuildKernels(build_ext):
    """Translates to C only when it compiles, which spares an sdist and a query of the metadata."""

    def build_extensions(self) -> None:
        translations = cythonize(
            self.extensions,
            compiler_directives=DIRECTIVES,
            nthreads=CYTHON_JOBS,
            shared_utility_qualified_name=SHARED,
            quiet=True,
        )
        for extension, translation in zip(self.extensions, translations, strict=True):
            extension.sources, extension.depends = translation.sources, translation.depends
        self._finished = itertools.count(1)
        super().build_extensions()

    def build_extension(self, extension: Extension) -> None:
        super().build_extension(extension)
        if (count := next(self._finished)) % 10 == 0 or count == len(self.extensions):
            print(f"kernels: {count} of {len(self.extensions)}", file=sys.stderr, flush=True)


setup(
    packages=[*find_packages(include=["sparsebp", "sparsebp.*"]), "sparsebp.instances"],
    package_dir={"sparsebp": "sparsebp", "sparsebp.instances": "instances"},
    package_data={
        "": ["*.pyi", "py.typed"],
        "sparsebp.instances": ["*.mps", "*.csv"],
        "sparsebp.sweep.report": ["*.js", "*.css", "*.html"],
    },
    include_package_data=False,
    # .ci/setup compiles them in place, where a later change costs only its own module.
    ext_modules=[] if os.environ.get("SPARSEBP_KERNELS_IN_PLACE") else kernels,
    cmdclass={"build_ext": BuildKernels},
    options={"build_ext": {"parallel": JOBS}},
)
