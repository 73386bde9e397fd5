"""Delimited text and workbooks as numbered rows of trimmed text, in bounded memory."""

import csv
import datetime
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from alpmo.errors import InputError
from alpmo.files.text import read_start

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_LINE_LENGTH = 100_000
MAX_LINES = 1_100_000  # a spreadsheet may export all of its 1,048,576 rows
MAX_CELLS = 5_000_000
MAX_UNPACKED_BYTES = 200 * 2**20

# Empty rows are cheap to skip, so their cells count less towards MAX_CELLS.
_EMPTY_CELLS_PER_CELL = 20
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_PADDING = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x1a"
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


class Row(NamedTuple):
    """A row of a table and its line, from 1. Empty cells at the end are left off."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def text_rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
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

    return _non_empty_rows(path, records())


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


def _non_empty_rows(path: Path, records: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    count = 0
    for line, cells in records:
        count += len(cells) if any(cells) else len(cells) // _EMPTY_CELLS_PER_CELL
        if line > MAX_LINES or count > MAX_CELLS:
            raise InputError(
                f"{path}: too large; the limits are {MAX_LINES:,} lines and {MAX_CELLS:,} cells"
            )
        cells = [cell.strip(_PADDING) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            # ="0830" is how exports keep a spreadsheet from changing a cell.
            yield Row(line, [c[2:-1] if c[:2] == '="' and c[-1] == '"' else c for c in cells])


def is_workbook(path: Path) -> bool:
    """Judge by content, since exports often carry the wrong extension."""
    start = read_start(path, 8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or password-protected workbook. Save it as xlsx or CSV.")
    return start.startswith(b"PK\x03\x04")


@contextmanager
def open_workbook(path: Path) -> Iterator[list[Any]]:
    """The worksheets, to be read with `sheet_rows` while the context lasts."""
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            parts = zipfile.ZipFile(file).infolist()
            if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                cause = f"unpacks to over {MAX_UNPACKED_BYTES >> 20} MB, the limit"
                raise InputError(f"{path}: {cause}")
            yield openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever zip and XML parsers raise
        raise InputError(
            f"{path}: not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from error


def sheet_rows(path: Path, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a sheet claims is often wrong
    texts = ([_as_text(value) for value in row] for row in sheet.iter_rows(values_only=True))
    return _non_empty_rows(path, enumerate(texts, 1))


def _as_text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value = value - _EXCEL_DAY_ZERO  # a time of day that has run past midnight
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value)
