"""What the name of a model file says about it."""

from pathlib import Path

MODEL_SUFFIXES = (".mps", ".qps", ".lp", ".cbf", ".nl")
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")


def unpacked_name(name: str) -> str:
    """`afiro.mps` for `afiro.mps.gz`."""
    suffix = Path(name).suffix
    return name.removesuffix(suffix) if suffix.lower() in _COMPRESSED_SUFFIXES else name


def model_suffix(path: Path) -> str:
    """The suffix that names the format: `.mps` for `afiro.MPS.gz`."""
    return Path(unpacked_name(path.name)).suffix.lower()
