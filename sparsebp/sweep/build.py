"""Which build of sparsebp is running. A version number stays the same while the code changes."""

import hashlib
from functools import cache
from pathlib import Path

import sparsebp

# The sources, and in a wheel, which has no kernel sources, the compiled kernels.
_SOURCES, _COMPILED = (".py", ".pyx", ".pxd", ".pxi", ".h"), (".so", ".pyd")


def digest_of(package: Path) -> str:
    files = sorted(package.rglob("*"))
    has_sources = any(path.suffix == ".pyx" for path in files)
    digest = hashlib.sha256()
    for path in files:
        if path.suffix in _SOURCES or (path.suffix in _COMPILED and not has_sources):
            digest.update(path.relative_to(package).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:12]


@cache
def build() -> str:
    """The version, with a digest of the package as its local part, as in `0.3.0+5f2c81d09a3e`."""
    return f"{sparsebp.__version__}+{digest_of(Path(sparsebp.__file__).parent)}"
