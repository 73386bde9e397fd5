"""Text files as people save them: any usual encoding, any line ends, packed with gzip or not."""

import codecs
import gzip
import logging
import os
import zlib
from pathlib import Path

from alpmo.errors import InputError

MAX_BYTES = 64 * 2**20

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

_log = logging.getLogger("alpmo")


def unpacked_name(path: Path) -> Path:
    """The path without an ending `.gz`."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def read_start(path: str | Path, size: int) -> bytes:
    """The file's first `size` bytes, after unpacking if it is packed with gzip."""
    try:
        with Path(path).open("rb") as file:
            if file.peek(2).startswith(b"\x1f\x8b"):
                with gzip.open(file) as unpacked:
                    return unpacked.read(size)
            # `read` reserves all that it is asked for. A pipe has no size of its own.
            return file.read(min(size, os.fstat(file.fileno()).st_size or size))
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged or cut short.") from error
    except FileNotFoundError as error:
        raise InputError(f"{path}: there is no such file.") from error
    except OSError as error:
        is_folder = isinstance(error, IsADirectoryError)
        cause = "this is a folder, not a file" if is_folder else f"cannot read it: {error.strerror}"
        raise InputError(f"{path}: {cause}.") from error


def read_bytes(path: str | Path, max_bytes: int = MAX_BYTES) -> bytes:
    """The file's content; a larger file than `max_bytes` is refused."""
    content = read_start(path, max_bytes + 1)
    if len(content) > max_bytes:
        what = "the unpacked file" if str(path).lower().endswith(".gz") else "the file"
        raise InputError(f"{path}: {what} is larger than the limit of {max_bytes >> 20} MB.")
    return content


def read_text(path: str | Path, encoding: str | None = None, *, max_bytes: int = MAX_BYTES) -> str:
    """The file's text with ``\\n`` for every line end; `encoding` settles a legacy code page."""
    return decode(read_bytes(path, max_bytes), path, encoding)


def decode(content: bytes, origin: str | Path, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, else `encoding`, else as UTF-16, UTF-8 or Windows-1252."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(known or "utf-8")
    except LookupError as error:
        raise InputError(f"{origin}: unknown encoding '{encoding}'.", "encoding") from error
    except UnicodeError as error:
        if known:
            raise InputError(f"{origin}: the file is not valid {known}: {error}") from error
        if b"\0" in content.rstrip(b"\0"):
            raise InputError(f"{origin}: this is not a text file.") from error
        text = _legacy(content, origin)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        raise InputError(f"{origin}: this is not a text file.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _legacy(content: bytes, origin: str | Path) -> str:
    """Windows-1252; but a file that is mostly UTF-8 keeps that for all except its stray bytes."""
    sample = content[: 2**20].decode(errors="replace")
    beyond_ascii = len(sample) - len(sample.encode("ascii", "ignore"))
    mixed = beyond_ascii > 2 * sample.count("\ufffd")
    _log.warning(
        "%s is not valid UTF-8, so %s read as Windows-1252. If names look wrong, save it as UTF-8.",
        origin,
        "its stray bytes are" if mixed else "it is",
    )
    if not mixed:
        return content.decode("cp1252", errors="replace")
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return content.decode(errors="surrogateescape").translate(strays)


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, mostly Latin text has a zero in every other byte."""
    even, odd = content[:4096:2], content[1:4096:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None
