"""Find the table in a CSV, TSV or xlsx file: its separator, sheet, header and rows."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from alpmo.errors import InputError, unknown
from alpmo.files.text import decode, read_bytes
from alpmo.instances.flight_lists import grid
from alpmo.instances.flight_lists.grid import Row

Recogniser = Callable[[str], bool]

_SAMPLE_ROWS = 100
_VALUE = re.compile(r"[-+]?[\d.,]*\d$|.*\d:\d\d|\d+[-/.]\d+[-/.]\d+")
_RULE = re.compile(r"[-=_*+:~ ]*$")


@dataclass(frozen=True)
class Table:
    """``rows`` are the non-empty rows under the header and ``titles`` those above it.

    A file without a header has one of line 0 that numbers the columns. ``delimiter`` is empty for
    a workbook, and ``sheet`` is empty for text.
    """

    path: Path
    header: Row
    rows: list[Row]
    titles: list[Row]
    delimiter: str = ""
    sheet: str = ""
    guessed_encoding: bool = False

    def error(self, line: int | None, cause: str, key: str | None = None) -> InputError:
        place = [str(self.path)]
        if self.sheet:
            place.append(f"sheet '{self.sheet}'")
        if line:
            place.append(f"{'row' if self.sheet else 'line'} {line}")
        return InputError(f"{', '.join(place)}: {cause}", key)


def read_table(
    path: str | Path,
    recognises: Recogniser = lambda name: False,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    max_rows: int = 1_000_000,
    too_long: str = "",
) -> Table:
    """Read a table. `recognises` knows the expected column names, which tells header from title.

    Reading stops past `max_rows`, with the message `too_long` if there is one.
    """
    path = Path(path)

    def bounded(source: Iterator[Row]) -> list[Row]:
        rows = list(itertools.islice(source, max_rows + 1))
        if len(rows) > max_rows:
            raise InputError(too_long or f"{path}: more than {max_rows:,} rows, the limit")
        return rows

    if grid.is_workbook(path):
        with grid.open_workbook(path) as sheets:
            samples = {s.title: _sample(grid.sheet_rows(path, s)) for s in sheets}
            visible = [s.title for s in sheets if s.sheet_state == "visible" and samples[s.title]]
            title = _choose_sheet(path, samples, visible, sheet, recognises)
            rows = bounded(grid.sheet_rows(path, sheets[list(samples).index(title)]))
        return _table(path, rows, recognises, sheet=title)
    content = read_bytes(path)
    text = decode(content, path, encoding)
    delimiter = _choose_delimiter(path, text, recognises)
    table = _table(path, bounded(grid.text_rows(path, text, delimiter)), recognises, delimiter)
    return replace(table, guessed_encoding=not (encoding or _is_unicode(content)))


def _is_unicode(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeError:
        return b"\0" in content  # UTF-16 or UTF-32
    return True


def _sample(rows: Iterator[Row]) -> list[Row]:
    return list(itertools.islice(rows, _SAMPLE_ROWS))


def _names_in(row: Row, recognises: Recogniser) -> int:
    """How many known names a row holds, less its values: `Date,2025-05-01` is a title."""
    known = {cell for cell in row.cells if cell and recognises(cell)}
    values = sum(cell not in known and bool(_VALUE.match(cell)) for cell in row.cells)
    return max(len(known) - values, 0)


def _best_names(rows: list[Row], recognises: Recogniser) -> int:
    return max((_names_in(row, recognises) for row in rows), default=0)


def _usual_width(rows: list[Row]) -> tuple[int, int]:
    """The commonest number of cells in a row, and how many rows have it."""
    widths = Counter(len(row.cells) for row in rows)
    return max(widths.items(), key=lambda entry: entry[::-1], default=(0, 0))


def _choose_delimiter(path: Path, text: str, recognises: Recogniser) -> str:
    if declared := re.match(r'"?sep=([^\r\n"])"?[\r\n]', text, re.IGNORECASE):
        return declared[1]

    def merit(delimiter: str) -> tuple[int, int]:
        rows: list[Row] = []
        try:
            for row in itertools.islice(grid.text_rows(path, text, delimiter), _SAMPLE_ROWS):
                rows.append(row)
        except InputError:
            pass  # if this delimiter wins, reading with it reports the fault
        width, count = _usual_width(rows)
        if delimiter == " ":
            # Spaces split titles and dates too: they count only where they give equal rows.
            rows = [row for row in rows if len(row.cells) == width > 1]
            if any(mark in cell for row in rows for cell in row.cells for mark in ";|\t"):
                return -1, 0
            return _best_names(rows, recognises), 0
        return _best_names(rows, recognises), count if width > 1 else 0

    return max(grid.DELIMITERS, key=merit)


def _choose_sheet(
    path: Path,
    samples: dict[str, list[Row]],
    visible: list[str],
    wanted: str | None,
    recognises: Recogniser,
) -> str:
    titles = list(samples)
    if wanted is not None:
        for title in sorted(titles, key=lambda title: title != wanted):
            if title.strip().casefold() == wanted.strip().casefold():
                return title
        if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
            return titles[int(wanted) - 1]
        raise InputError(f"{path}: {unknown('sheet', wanted, titles)}", "sheet")
    if not visible:
        raise InputError(f"{path}: the workbook is empty")
    names = {title: _best_names(samples[title], recognises) for title in visible}
    enough = min(max(names.values()), 2)
    fitting = [title for title in visible if names[title] >= enough]
    if len(fitting) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(repr, fitting))} each hold a table. Choose one "
            "with --sheet.",
            "sheet",
        )
    return fitting[0]


def _table(
    path: Path, rows: list[Row], recognises: Recogniser, delimiter: str = "", sheet: str = ""
) -> Table:
    rows = [row for row in rows if not all(map(_RULE.match, row.cells))]
    if not rows:
        raise InputError(f"{path}: the file is empty")
    sample = rows[:_SAMPLE_ROWS]
    width, _ = _usual_width(sample)
    merits = [(_names_in(row, recognises), len(row.cells) >= width) for row in sample]
    place = merits.index(max(merits))
    header, body = rows[place], rows[place + 1 :]
    if not merits[place][0] and any(map(_VALUE.match, header.cells)):
        widest = max(len(row.cells) for row in rows)
        place = next(k for k, row in enumerate(rows) if any(map(_VALUE.match, row.cells)))
        place = min(place, next(k for k, row in enumerate(rows) if len(row.cells) >= width))
        above = rows[place - 1] if place else None
        if above and len(above.cells) > 1:
            header, body, place = above, rows[place:], place - 1
        else:
            header, body = Row(0, [str(k + 1) for k in range(widest)]), rows[place:]
    return Table(path, header, body, rows[:place], delimiter, sheet)
