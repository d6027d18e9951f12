"""From a path to clean text: decompressed, in UTF-8, with LF line ends."""

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import BinaryIO

from sparsebp.base.errors import InputError

StrPath = str | os.PathLike[str]

# Environment variables, and their defaults in bytes.
_LIMITS = {
    "SPARSEBP_MAX_FILE_BYTES": 2**31,
    "SPARSEBP_MAX_PADDING_BYTES": 2**25,
    "SPARSEBP_MAX_LINE_BYTES": 2**24,
}
# The limits are tested after each chunk, so a file can overshoot them by no more than this.
_CHUNK_BYTES = 2**20
# A download may compress a compressed file again, but an archive can also hold itself without end.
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
# Each chunk of decompressed text is judged by a sample from its start, which costs no time to speak of.
_SAMPLE_BYTES = 2**14
# Enough of a line that spans chunks to tell whether it is a comment.
_LINE_START_BYTES = 32
# A sample is padding if its distinct lines, without blanks and comments, are less than this share of it.
# In fixed MPS with one short entry on each line of 80 columns, in UTF-32, they are 2%.
_LEAST_CONTENT = 0.01
# Past the limit on padding, text may be this many times its compressed size. Public models reach about 100.
_MOST_EXPANSION = 1000
_COMMENT_STARTS = (b"*", b"$", b"\\", b"#", b"//", b"/*")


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
            return _drain(_chunks(sys.stdin.buffer))
        with open(name, "rb") as stream:
            _require_room(size := os.fstat(stream.fileno()).st_size)
            # One read spares a copy. A pipe, or a file that grows, holds more than its size says.
            return _drain(_chunks(stream), stream.read(size))
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None


def _require_room(size: int) -> None:
    if size > (limit := _limit("SPARSEBP_MAX_FILE_BYTES")):
        raise InputError(f"the content exceeds {limit} bytes; set SPARSEBP_MAX_FILE_BYTES to allow more")


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    while chunk := stream.read(_CHUNK_BYTES):
        yield chunk


def _limit_padding(chunks: Iterable[bytes], stored_bytes: int) -> Iterator[bytes]:
    """A few kilobytes can expand to gigabytes of blank, comment or repeated lines, and no model."""
    limit, line_limit = _limit("SPARSEBP_MAX_PADDING_BYTES"), _limit("SPARSEBP_MAX_LINE_BYTES")
    total, padding, line_bytes, open_line = 0, 0, 0, b""
    for chunk in chunks:
        total += len(chunk)
        padding += len(chunk) * _is_padding(open_line + chunk[:_SAMPLE_BYTES])
        # A repeated block that is longer than a sample shows only in the ratio.
        if padding > max(limit, total - padding) or total > max(limit, _MOST_EXPANSION * stored_bytes):
            raise InputError(
                f"the file expands to more than {limit} bytes of blank, comment or repeated lines; "
                "set SPARSEBP_MAX_PADDING_BYTES to allow more"
            )
        # The start of the line that runs into the next chunk tells whether it is a comment.
        if start := _last_line_start(chunk):
            open_line, line_bytes = b"", 0
        line_bytes += len(chunk) - start
        # A character of wide text takes up to four bytes. The exact test comes after decoding.
        if line_bytes > 4 * line_limit:
            raise InputError(f"a line exceeds {line_limit} bytes; set SPARSEBP_MAX_LINE_BYTES to allow more")
        open_line = (open_line + chunk[start : start + _LINE_START_BYTES])[:_LINE_START_BYTES]
        yield chunk


def _last_line_start(chunk: bytes) -> int:
    return chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r") + 1


def _is_padding(sample: bytes) -> bool:
    # Without its zero bytes, wide text reads like ASCII.
    lines = set(sample.translate(None, b"\0 \t\v\f").splitlines())
    content = sum(len(line) for line in lines if not line.startswith(_COMMENT_STARTS))
    return content < _LEAST_CONTENT * len(sample)


def _drain(chunks: Iterable[bytes], start: bytes = b"") -> bytes:
    content = io.BytesIO(start)
    content.seek(0, io.SEEK_END)
    for chunk in chunks:
        _require_room(content.tell() + len(chunk))
        content.write(chunk)
    return content.getvalue()


def _recognise(data: bytes, signatures: dict[bytes, str]) -> str | None:
    return next((name for pattern, name in signatures.items() if re.match(pattern, data)), None)


def _expand(data: bytes) -> bytes:
    stored_bytes = len(data)
    # Web servers sometimes compress a compressed file again.
    for _ in range(_MAX_LAYERS):
        if module := _recognise(data, _COMPRESSIONS):
            data = _decompress(data, module, stored_bytes)
    if archive := _recognise(data, _ARCHIVES):
        raise InputError(f"the file is {archive}; unpack it first (gzip, bzip2 and xz are read directly)")
    return data


def _decompress(data: bytes, module_name: str, stored_bytes: int) -> bytes:
    try:
        module = import_module(module_name)
    except ImportError:
        raise InputError(f"this Python was built without {module_name}; decompress the file first") from None
    try:
        with module.open(io.BytesIO(data)) as stream:
            return _drain(_limit_padding(_chunks(stream), stored_bytes))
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
