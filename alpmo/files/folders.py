"""Folders that hold one kind of output, so that alpmo never writes among other files."""

import re
from pathlib import Path

from alpmo.errors import InputError
from alpmo.files.atomic import PARTIAL_SUFFIX, write_atomically

MARKER = ".alpmo"
# What file managers, Jupyter and git leave in a folder that its owner sees as empty.
_CLUTTER = re.compile(
    r"\.ds_store|\._.*|\.localized|icon\r|(eh)?thumbs\.db|desktop\.ini|\.directory"
    rf"|\.ipynb_checkpoints|\.gitkeep|lost\+found|.*{re.escape(PARTIAL_SUFFIX)}",
    re.IGNORECASE,
)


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
