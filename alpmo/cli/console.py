"""What the commands print: results to standard output, progress and notices to standard error.

Nothing here is read as markup, and control characters in users' text never reach the terminal.
"""

import logging
import math
import numbers
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_ROUNDING_NOISE = 1e-7


def say(text: str = "") -> None:
    """Print a result."""
    print(_printable(text, sys.stdout), flush=True)


def tell(text: str) -> None:
    """Print a notice, a warning or an error."""
    print(_printable(text, sys.stderr), file=sys.stderr, flush=True)


def print_table(table: "pd.DataFrame", title: str = "") -> None:
    """Print a table in full, never cut to the terminal's width. A named index is shown too."""
    from alpmo.reporting.tables.cells import Cell

    if any(table.index.names) or table.index.dtype.kind not in "iu":
        names = [name or " " * (k + 1) for k, name in enumerate(table.index.names)]
        table = table.reset_index(names=names, allow_duplicates=True)
    columns = []
    for name, values in table.items():
        head = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
        cells = [head, *_cells(values.tolist())]
        width = max(map(_width, cells))
        cells.insert(1, "-" * width)
        right = all(isinstance(value, numbers.Real | Cell) for value in values)
        gaps = [" " * (width - _width(cell)) for cell in cells]
        columns.append([g + c if right else c + g for c, g in zip(cells, gaps, strict=True)])
    rows = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    say("\n".join(["", title, *rows] if title else ["", *rows]))


def _cells(values: list[Any]) -> list[str]:
    """A column's numbers share their decimals: up to six digits of the largest, and 2 to 4."""
    finite = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    most = min(max(6 - len(f"{max(map(abs, finite), default=0):.0f}"), 2), 4)
    decimals = next(d for d in range(5) if all(round(v, d) == round(v, most) for v in finite))

    def cell(value: Any) -> str:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return "-"
        if not isinstance(value, float):
            return " ".join(str(value).splitlines())
        hidden = abs(value) > _ROUNDING_NOISE and round(value, decimals) == 0
        return f"{value:.2g}" if hidden else f"{value:z.{decimals}f}"

    return list(map(cell, values))


def progress_bar(description: str) -> AbstractContextManager[Callable[[float], None]]:
    """Give a function that takes the share done, from 0 to 1."""
    from alpmo.execution.progress import share_progress

    return share_progress(_printable(description, sys.stderr))


class _NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


@contextmanager
def showing_notices() -> Iterator[None]:
    """Print what alpmo logs, from INFO up."""
    log, handler = logging.getLogger("alpmo"), _NoticeHandler()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _printable(text: str, stream: Any) -> str:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    escaped = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    return escaped.encode(encoding, "backslashreplace").decode(encoding)


def _width(cell: str) -> int:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in cell)
    return len(cell) + wide - sum(unicodedata.combining(letter) > 0 for letter in cell)
