"""From a path to clean text: decompressed, in UTF-8, with LF line ends."""

import codecs
import io
import os
import re
import sys
import zlib
from importlib import import_module
from typing import BinaryIO

from sparsebp.model.errors import InputError

StrPath = str | os.PathLike[str]

# Environment variables, and their defaults in bytes.
_LIMITS = {"SPARSEBP_MAX_FILE_BYTES": 2**31, "SPARSEBP_MAX_LINE_BYTES": 2**24}
_CHUNK_BYTES = 2**20
_MAX_LAYERS = 3
_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
_ARCHIVES = {
    rb"PK\x03\x04": "a zip archive",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"\x1f\x9d": "compressed with `compress`",
    rb"(?s).{257}ustar(\0|  \0)": "a tar archive",
}
# The first bytes of wide text, with a byte-order mark or with an ASCII character. UTF-32 must come first.
_WIDE_ENCODINGS = {
    rb"\xff\xfe\0\0|[^\0]\0\0\0": "utf-32-le",
    rb"\0\0\xfe\xff|\0\0\0[^\0]": "utf-32-be",
    rb"\xff\xfe|[^\0]\0": "utf-16-le",
    rb"\xfe\xff|\0[^\0]": "utf-16-be",
}
# What editors and web pages leave in text: no-break spaces, the minus sign, invisible marks.
_LOOKALIKES = {"\xa0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": "", "\u200b": ""}


def path_name(path: StrPath) -> str:
    """The path as messages show it."""
    try:
        name = os.fsdecode(path)
    except TypeError:
        raise InputError(f"a path must be a string or a Path, not {type(path).__name__}") from None
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not a file name")
    return name


def load_text(path: StrPath) -> bytes:
    """The text of a file, or of standard input for `-`. The content decides everything, the name nothing."""
    name = path_name(path)
    try:
        return as_text(load_bytes(name))
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None


def load_bytes(name: str) -> bytes:
    """The content, decompressed."""
    return _expand(_load(name))


def as_text(data: bytes) -> bytes:
    data = _to_utf8(data).rstrip(b"\x1a")  # DOS ends a file with Ctrl-Z.
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    _check_lines(data)
    return data


def replace_lookalikes(text: bytes) -> bytes:
    """UTF-8 text with ASCII's blank and minus for the characters that look like them."""
    if not text.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike.encode(), plain.encode())
    return text


def _limit(variable: str) -> int:
    setting = os.environ.get(variable) or _LIMITS[variable]
    try:
        if (limit := int(float(setting))) > 0:
            return limit
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{variable} must be a positive number of bytes, not {setting!r}")


def _load(name: str) -> bytes:
    try:
        if name == "-":
            if not hasattr(sys.stdin, "buffer"):
                raise InputError("standard input is not available")
            return _drain(sys.stdin.buffer)
        with open(name, "rb") as stream:
            _require_room(os.fstat(stream.fileno()).st_size)
            return _drain(stream)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None


def _require_room(size: int) -> None:
    if size > (limit := _limit("SPARSEBP_MAX_FILE_BYTES")):
        raise InputError(f"the content exceeds {limit} bytes; set SPARSEBP_MAX_FILE_BYTES to allow more")


def _drain(stream: BinaryIO) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        _require_room(content.tell() + len(chunk))
        content.write(chunk)
    return content.getvalue()


def _recognise(data: bytes, signatures: dict[bytes, str]) -> str | None:
    return next((name for pattern, name in signatures.items() if re.match(pattern, data)), None)


def _expand(data: bytes) -> bytes:
    # Web servers sometimes compress a compressed file again.
    for _ in range(_MAX_LAYERS):
        if module := _recognise(data, _COMPRESSIONS):
            data = _decompress(data, module)
    if archive := _recognise(data, _ARCHIVES):
        raise InputError(f"the file is {archive}; unpack it first (gzip, bzip2 and xz are read directly)")
    return data


def _decompress(data: bytes, module_name: str) -> bytes:
    try:
        module = import_module(module_name)
    except ImportError:
        raise InputError(f"this Python was built without {module_name}; decompress the file first") from None
    try:
        with module.open(io.BytesIO(data)) as stream:
            return _drain(stream)
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"the compressed data is damaged or cut off ({error})") from None


def _to_utf8(data: bytes) -> bytes:
    if encoding := _recognise(data, _WIDE_ENCODINGS):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(f"the file is binary, or damaged {encoding.upper()} text") from None
    elif data.isascii():
        return data
    else:
        text = _decode_narrow(data.removeprefix(codecs.BOM_UTF8))
    return text.removeprefix("\ufeff").encode()


def _decode_narrow(data: bytes) -> str:
    # A wrong guess of the code page changes how names are spelled, never which names are equal.
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def _check_lines(data: bytes) -> None:
    if (zero := data.find(b"\0")) >= 0:
        raise InputError("the file is not text: it holds a zero byte", line=data.count(b"\n", 0, zero) + 1)
    limit = _limit("SPARSEBP_MAX_LINE_BYTES")
    start = 0
    while len(data) - start > limit:
        end = data.rfind(b"\n", start, start + limit + 1)
        if end < 0:
            cause = f"the line exceeds {limit} bytes; set SPARSEBP_MAX_LINE_BYTES to allow more"
            raise InputError(cause, line=data.count(b"\n", 0, start) + 1)
        start = end + 1
