"""Delimited text and other values as numbered rows of trimmed text, in bounded memory."""

import csv
import datetime
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from alpmo.errors import InputError

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_LINE_LENGTH = 100_000
MAX_LINES = 1_100_000  # a spreadsheet may export all of its 1,048,576 rows
MAX_CELLS = 5_000_000
# More cells may be passed over, where only some rows are kept.
MAX_SCANNED_CELLS = 50_000_000
MAX_UNPACKED_BYTES = 200 * 2**20

# Empty rows are cheap to skip, so their cells count less towards MAX_CELLS.
_EMPTY_CELLS_PER_CELL = 20
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_PADDING = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x1a"


class Row(NamedTuple):
    """A row of a table and its line, from 1. Empty cells at the end are left off."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def text_rows(path: Path, text: str, delimiter: str, max_cells: int = MAX_CELLS) -> Iterator[Row]:
    """The rows that hold anything. A space as `delimiter` splits columns aligned by spaces."""
    reader = csv.reader(_lines(path, text), delimiter=delimiter, skipinitialspace=True)

    def records() -> Iterator[tuple[int, list[str]]]:
        line = 1
        try:
            for cells in reader:
                if reader.line_num > line and _has_unclosed_quote(cells, delimiter):
                    raise csv.Error
                yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(
                f"{path}, line {line}: a quotation mark opens here and runs over the next rows. "
                "Close or remove it."
            ) from error

    return non_empty_rows(path, records(), max_cells)


def _lines(path: Path, text: str) -> Iterator[str]:
    for number, match in enumerate(_LINE.finditer(text), 1):
        if match.end() - match.start() > MAX_LINE_LENGTH:
            raise InputError(
                f"{path}, line {number}: over {MAX_LINE_LENGTH:,} characters; this is no table"
            )
        yield match.group()


def _has_unclosed_quote(cells: list[str], delimiter: str) -> bool:
    """Whether a quoted cell holds what looks like further rows, and not just line breaks."""
    least = max(len(cells) - 1, 1)
    later = (line for cell in cells for line in cell.splitlines()[1:])
    return delimiter != " " and any(line.count(delimiter) >= least for line in later)


def non_empty_rows(
    path: Path, records: Iterable[tuple[int, list[str]]], max_cells: int = MAX_CELLS
) -> Iterator[Row]:
    count = 0
    for line, cells in records:
        count += len(cells) if any(cells) else len(cells) // _EMPTY_CELLS_PER_CELL
        if line > MAX_LINES or count > max_cells:
            raise InputError(
                f"{path}: too large; the limits are {MAX_LINES:,} lines and {max_cells:,} cells"
            )
        cells = [cell.strip(_PADDING) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            # ="0830" is how exports keep a spreadsheet from changing a cell.
            yield Row(line, [c[2:-1] if c[:2] == '="' and c[-1] == '"' else c for c in cells])


def check_unpacked_size(path: Path, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"{path}: unpacks to over {MAX_UNPACKED_BYTES >> 20} MB, the limit")


def as_text(value: Any) -> str:
    """A typed value as it would stand in a CSV file. A list gives its plain values."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, list | tuple):
        return ", ".join(as_text(entry) for entry in value if not isinstance(entry, dict))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value)
