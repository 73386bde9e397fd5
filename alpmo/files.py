"""Writing files so that nothing is lost or left half done."""

import os
import re
import uuid
from pathlib import Path

from alpmo.errors import InputError

MARKER = ".alpmo"
PARTIAL_SUFFIX = ".partial"
# What file managers, Jupyter and git leave in a folder that its owner sees as empty.
_CLUTTER = re.compile(
    r"\.ds_store|\._.*|\.localized|icon\r|(eh)?thumbs\.db|desktop\.ini|\.directory"
    rf"|\.ipynb_checkpoints|\.gitkeep|lost\+found|.*{re.escape(PARTIAL_SUFFIX)}",
    re.IGNORECASE,
)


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


def claim_folder(folder: Path, kind: str) -> None:
    """Make `folder` the home of one `kind` of output; refuse it if it holds anything else."""
    marker = folder / MARKER
    try:
        folder.mkdir(parents=True, exist_ok=True)
        content = [path for path in folder.iterdir() if not _CLUTTER.fullmatch(path.name)]
        if not content:
            write_atomically(marker, kind + "\n")
        elif marker not in content:
            raise InputError(
                f"{folder}: this folder holds files that alpmo did not write, so it is left "
                "alone. Choose a new or empty folder."
            )
        elif (held := marker.read_text(errors="replace").strip()) != kind:
            raise InputError(f"{folder}: this folder holds a {held}, not a {kind}. Choose another.")
    except FileExistsError as error:
        raise InputError(f"{folder}: this is a file, not a folder.") from error
    except OSError as error:
        raise InputError(f"{folder}: cannot write here: {error.strerror}.") from error


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if re.match(r"'*\s*[=+\-@]", text) else text


def from_spreadsheet_text(cell: str) -> str:
    """Undo `as_spreadsheet_text`."""
    return cell[1:] if re.match(r"'+\s*[=+\-@]", cell) else cell
