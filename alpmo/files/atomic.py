"""Writing one file so that it is never left half done."""

import os
import uuid
from pathlib import Path

from alpmo.errors import WriteError

PARTIAL_SUFFIX = ".partial"


def as_bytes(content: str | bytes) -> bytes:
    """UTF-8. A file name that is no valid Unicode must not cost a result, so it is escaped."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step: a reader, or a crash, sees the old file or the new one."""
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        with partial.open("wb") as file:
            file.write(as_bytes(content))
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_file(path: Path, content: str | bytes) -> None:
    """As `write_atomically`, but it makes the folder, and a failure names the file."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)
    except OSError as error:
        raise WriteError(f"{path}: cannot write here: {error.strerror}.") from error
