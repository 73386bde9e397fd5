"""The one reader of users' tables. It finds the encoding, delimiter, sheet and header.

- Text may be separated by commas, semicolons, tabs, bars or spaces.
- A workbook's hidden rows are read, with a warning. A formula needs its saved value.
- JSON records may be in a list, one on each line, or as pandas writes them. They may lie deep in a
  reply, on several pages, or under ``arrivals`` and ``departures``. Nested keys become names such
  as ``arrival.scheduled``.
- Parquet needs the extra ``parquet``.

Any of them may be packed with gzip. Padding and empty rows do not matter.
"""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from alpmo.errors import InputError, unknown
from alpmo.files.tables import records, workbooks
from alpmo.files.tables.formats import FORMATS, table_format
from alpmo.files.tables.rows import DELIMITERS, MAX_CELLS, MAX_SCANNED_CELLS, Row, text_rows
from alpmo.files.text import decode, read_bytes

if TYPE_CHECKING:
    import pandas as pd

# Says whether a cell is an expected column name, which tells the header from a title.
Recogniser = Callable[[str], bool]

_SAMPLE_ROWS = 100
_VALUE = re.compile(r"[-+]?[\d.,]*\d$|.*\d:\d\d|\d+[-/.]\d+[-/.]\d+")
_RULED_LINE = re.compile(r"[-=_*+:~ ]*$")


@dataclass(frozen=True)
class Table:
    """A table of text: its ``header``, the ``rows`` below that, and the ``titles`` above it.

    A file without a header gets one of line 0 that numbers the columns. ``delimiter`` is empty
    unless the table was delimited text. ``row_word`` is what messages call a row. Only a workbook
    has a ``sheet``, ``hidden`` rows, and ``unsaved`` formulas, given as a row for each column.
    """

    path: Path
    header: Row
    rows: list[Row]
    titles: list[Row]
    delimiter: str = ""
    sheet: str = ""
    guessed_encoding: bool = False
    row_word: str = "line"
    is_whole: bool = True
    hidden: frozenset[int] = frozenset()
    unsaved: dict[int, int] = field(default_factory=dict)

    @property
    def has_header(self) -> bool:
        return bool(self.header.line) or self.row_word == "record"

    def error(self, line: int | None, cause: str, key: str | None = None) -> InputError:
        place = [str(self.path)]
        if self.sheet:
            place.append(f"sheet '{self.sheet}'")
        if line:
            place.append(f"{self.row_word} {line}")
        return InputError(f"{', '.join(place)}: {cause}", key)

    def check_saved(self, columns: Iterable[int]) -> None:
        """Refuse columns whose formulas no spreadsheet program has computed yet."""
        if found := sorted(self.unsaved.keys() & set(columns)):
            names = " and ".join(repr(self.header.cell(k) or k + 1) for k in found)
            raise self.error(
                self.unsaved[found[0]],
                f"the formulas in column {names} have no saved values. Open the workbook in a "
                "spreadsheet program and save it again.",
            )

    def check_width(self, row: Row, least: int = 0) -> None:
        """Refuse a row that is wider than the header or has fewer than `least` cells."""
        if not least <= len(row.cells) <= len(self.header.cells):
            raise self.error(
                row.line,
                f"{len(row.cells)} cells under a header of {len(self.header.cells)}. Name every "
                f"column, and put quotation marks around a cell that holds {self.delimiter!r}.",
            )


def read_table(
    source: "Path | pd.DataFrame",
    recognises: Recogniser = lambda name: False,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    max_rows: int = 1_000_000,
    wanted: Callable[[Row], bool] | None = None,
    partly: bool = False,
) -> Table:
    """Read a table in any format, or only its `wanted` rows, which must include the header.

    More than `max_rows` or `MAX_CELLS` is an error. With `partly`, the table ends there instead.
    """
    path = source if isinstance(source, Path) else Path("DataFrame")
    kind = table_format(source) if isinstance(source, Path) else "frame"

    def collected(found: Iterator[Row]) -> tuple[list[Row], bool]:
        rows, cells = list[Row](), 0
        for row in filter(wanted, found):
            cells += len(row.cells)
            if len(rows) == max_rows or cells > MAX_CELLS:
                if partly:
                    return rows, False
                limits = f"{max_rows:,} rows and {MAX_CELLS:,} cells"
                raise InputError(f"{path}: too large; the limits are {limits}")
            rows.append(row)
        return rows, True

    if kind == "workbook":
        with workbooks.open_workbook(path) as sheets:
            chosen = _choose_sheet(path, sheets, sheet, recognises)
            rows, is_whole = collected(workbooks.sheet_rows(path, chosen))
            hidden, unsaved = workbooks.hidden_and_unsaved(path, chosen)
        table = table_from_rows(path, rows, recognises)
        unsaved = {column: line for column, line in unsaved.items() if line >= table.header.line}
        table = replace(table, sheet=chosen.title, row_word="row", hidden=hidden, unsaved=unsaved)
    elif kind == "text":
        content = read_bytes(path)
        try:
            text = decode(content, path, encoding)
        except InputError as error:
            raise InputError(f"{str(error).rstrip('.')}. {FORMATS}", error.key) from error
        delimiter = _choose_delimiter(path, text, recognises)
        rows, is_whole = collected(text_rows(path, text, delimiter, MAX_SCANNED_CELLS))
        guessed = not (encoding or _is_unicode(content))
        table = table_from_rows(path, rows, recognises)
        table = replace(table, delimiter=delimiter, guessed_encoding=guessed)
    else:
        if kind == "json":
            found = records.json_rows(path, encoding, recognises)
        else:
            found = (
                records.parquet_rows(path) if source is path else records.frame_rows(path, source)
            )
        rows, is_whole = collected(found)
        table = Table(path, rows[0], rows[1:], [], row_word="record")
    return replace(table, is_whole=is_whole)


def table_under_header(path: Path, text: str, is_header: Callable[[Row], bool]) -> Table | None:
    """For a caller that knows the header exactly: the table under the first row that passes."""
    for delimiter in DELIMITERS:
        for place, header in enumerate(_text_sample(path, text, delimiter)):
            if is_header(header):
                # A header that ends in delimiters has columns without a name.
                line = text.split("\n", header.line)[header.line - 1].rstrip(" ")
                header.cells.extend([""] * (len(line) - len(line.rstrip(delimiter))))
                rows = list(text_rows(path, text, delimiter))
                return Table(path, header, rows[place + 1 :], rows[:place], delimiter)
    return None


def _text_sample(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    # If this delimiter is chosen, reading the whole file with it reports the fault.
    with contextlib.suppress(InputError):
        yield from itertools.islice(text_rows(path, text, delimiter), _SAMPLE_ROWS)


def _is_unicode(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeError:
        return b"\0" in content  # UTF-16 or UTF-32
    return True


def _names_in(row: Row, recognises: Recogniser) -> int:
    """How many known names a row holds, less its values: `Date,2025-05-01` is a title."""
    known = {cell for cell in row.cells if cell and recognises(cell)}
    return max(len(known) - sum(cell not in known for cell in _values_in(row)), 0)


def _values_in(row: Row) -> list[str]:
    """The numbers, dates and times. Numbers that count the last columns, after names, are none."""
    values = [cell for cell in row.cells if _VALUE.match(cell)]
    count = len(values)
    if count >= 2 and len(row.cells) - count >= 3 and row.cells[-count:] == values:
        for first in (0, 1):
            if values == list(map(str, range(first, first + count))):
                return []
    return values


def _most_names(rows: list[Row], recognises: Recogniser) -> int:
    return max((_names_in(row, recognises) for row in rows), default=0)


def _usual_width(rows: list[Row]) -> tuple[int, int]:
    """The commonest number of cells in a row, and how many rows have it."""
    widths = Counter(len(row.cells) for row in rows)
    return max(widths.items(), key=lambda entry: entry[::-1], default=(0, 0))


def _choose_delimiter(path: Path, text: str, recognises: Recogniser) -> str:
    """The delimiter that shows the most known names, and then the most rows of equal width."""
    if declared := re.match(r'"?sep=([^\r\n"])"?[\r\n]', text, re.IGNORECASE):
        return declared[1]

    def score(delimiter: str) -> tuple[int, int]:
        rows = list(_text_sample(path, text, delimiter))
        width, count = _usual_width(rows)
        if delimiter == " ":
            # Spaces split titles and dates too: they count only where they give equal rows.
            rows = [row for row in rows if len(row.cells) == width > 1]
            if any(mark in cell for row in rows for cell in row.cells for mark in ";|\t"):
                return -1, 0
            return _most_names(rows, recognises), 0
        return _most_names(rows, recognises), count if width > 1 else 0

    return max(DELIMITERS, key=score)


def _choose_sheet(path: Path, sheets: list[Any], wanted: str | None, recognises: Recogniser) -> Any:
    """The sheet that is `wanted`, or else the one visible sheet with known column names."""
    if wanted is not None:
        for sheet in sorted(sheets, key=lambda sheet: sheet.title != wanted):
            if sheet.title.strip().casefold() == wanted.strip().casefold():
                return sheet
        if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
            return sheets[int(wanted) - 1]
        raise InputError(f"{path}: {unknown('sheet', wanted, (s.title for s in sheets))}", "sheet")
    names = {
        sheet: _most_names(sample, recognises)
        for sheet in sheets
        if sheet.sheet_state == "visible"
        and (sample := list(itertools.islice(workbooks.sheet_rows(path, sheet), _SAMPLE_ROWS)))
    }
    if not names:
        raise InputError(f"{path}: the workbook is empty")
    fitting = [sheet for sheet in names if names[sheet] >= min(max(names.values()), 2)]
    if len(fitting) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in fitting)
        cause = f"the sheets {titles} each hold a table. Choose one with --sheet."
        raise InputError(f"{path}: {cause}", "sheet")
    return fitting[0]


def table_from_rows(path: Path, rows: list[Row], recognises: Recogniser) -> Table:
    """The header is the row with the most known names, or else the row above the first values."""
    rows = [row for row in rows if not all(map(_RULED_LINE.match, row.cells))]
    if not rows:
        raise InputError(f"{path}: the file is empty")
    sample = rows[:_SAMPLE_ROWS]
    width, _ = _usual_width(sample)
    scores = [(_names_in(row, recognises), len(row.cells) >= width) for row in sample]
    place = scores.index(max(scores))
    header, body = rows[place], rows[place + 1 :]
    if not scores[place][0] and _values_in(header):
        widest = max(len(row.cells) for row in rows)
        place = next(k for k, row in enumerate(rows) if _values_in(row))
        place = min(place, next(k for k, row in enumerate(rows) if len(row.cells) >= width))
        above = rows[place - 1] if place else None
        if above and len(above.cells) > 1:
            header, body, place = above, rows[place:], place - 1
        else:
            header, body = Row(0, [str(k + 1) for k in range(widest)]), rows[place:]
    return Table(path, header, body, rows[:place])
