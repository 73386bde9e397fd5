"""Which column holds which field, and which rows are flights."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from alpmo.errors import InputError, unknown
from alpmo.files.tables import cells
from alpmo.files.tables.reader import Recogniser, Table
from alpmo.files.tables.rows import Row
from alpmo.instances.flight_lists.headings import Heading, heading, is_usual_name
from alpmo.instances.flight_lists.notes import Notes, quoted, some
from alpmo.instances.flight_lists.options import FIELDS

# For each field, whether a cell could belong to it. This decides names with several meanings.
CellTests = Mapping[str, Callable[[str], bool]]

_VAGUE_NAMES = {"aircraft", "ac", "acft", "class", "category", "cat", "day", "arrival", "landing"}
# These fields compete for the same column names, and choose in this order.
_ORDER = ("target", "operation", "type", "wake")
_TOTAL = re.compile(r"((sub|grand )?totals?|sum|summe|gesamt|count|average|mean)\b", re.IGNORECASE)
_REMARK = re.compile(
    r"(end|source|notes?|page|copyright)\b|©|\(?\d+ (rows?|flights?|records?)\b"
    r"|.*\b(generated|printed|exported|created|updated|as of|number of)\b",
    re.IGNORECASE,
)
_FLIGHT_ID = re.compile(r"[A-Z0-9]{2,3} ?\d{1,4}[A-Z]{0,2}$|\S*\d\S*$", re.IGNORECASE)


@dataclass(frozen=True)
class Flights:
    """The rows that are flights, with the column of each field that was found."""

    table: Table
    rows: list[Row]
    columns: dict[str, int]

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, field: str) -> list[str]:
        """One text per flight: empty where the field has no column or the cell says "none"."""
        if field not in self:
            return [""] * len(self)
        texts = (row.cell(self.columns[field]) for row in self.rows)
        return ["" if cells.is_blank(text) else text for text in texts]

    def heading(self, field: str) -> Heading:
        return heading(self.table.header.cell(self.columns[field]))

    def error(self, flight: int, field: str, cause: str, key: str | None = None) -> InputError:
        """An error about one cell, which `cause` goes on to describe."""
        row, column = self.rows[flight], self.columns[field]
        text = quoted(row.cell(column)) if row.cell(column) else "the empty cell"
        return self.table.error(
            row.line, f"{text} in column {_label(self.table, column)} {cause}", key
        )


def recogniser(wanted: Mapping[str, str]) -> Recogniser:
    names = {heading(name).name for name in wanted.values() if not name.isdecimal()}
    return lambda text: heading(text).name in names or is_usual_name(text)


def find_flights(table: Table, wanted: Mapping[str, str], fits: CellTests, notes: Notes) -> Flights:
    """Match columns to fields, and set aside titles and footers, noting all of it."""
    if not table.rows:
        raise table.error(table.header.line, "there are no flights under this header")
    columns = {
        field: _chosen_column(table, field, name)
        for field, name in wanted.items()
        if name.strip().lower() not in ("", "none")
    }
    for field in dict.fromkeys(_ORDER + FIELDS):
        if field not in wanted:
            found = _detected_column(table, field, set(columns.values()), fits.get(field))
            if found is not None:
                columns[field] = found
    if "target" not in columns:
        columns["target"] = _date_as_target(table, columns)

    taken = [f"{field} = {_label(table, columns[field])}" for field in FIELDS if field in columns]
    spare = [k for k, name in enumerate(table.header.cells) if name and k not in columns.values()]
    unused = f" Not used: {some((_label(table, k) for k in spare), 20)}." if spare else ""
    sheet = f" of sheet {quoted(table.sheet)}" if table.sheet else ""
    notes.append(f"Columns{sheet}: {', '.join(taken)}.{unused}")
    return Flights(table, _flight_rows(table, columns, notes), columns)


def _label(table: Table, column: int) -> str:
    name = table.header.cell(column)
    if not (name and table.header.line):
        return str(column + 1)
    return quoted(name) + (f" (number {column + 1})" if table.header.cells.count(name) > 1 else "")


def _chosen_column(table: Table, field: str, name: str) -> int:
    names, name = table.header.cells, name.strip()
    found = [k for k, text in enumerate(names) if text == name] or [
        k for k, text in enumerate(names) if heading(text).name == heading(name).name != ""
    ]
    if len(found) == 1:
        return found[0]
    if found:
        cause = f"the columns {some(k + 1 for k in found)} are all called {quoted(name)}"
        raise table.error(table.header.line, f"{cause}. Give {field} a number.", "columns")
    if name.isdecimal() and 1 <= int(name) <= max(
        len(r.cells) for r in (table.header, *table.rows)
    ):
        return int(name) - 1
    cause = unknown("column", name, filter(None, names[:50]))
    raise table.error(table.header.line, f"{field}: {cause}", "columns")


def _values(table: Table, column: int) -> list[str]:
    return [text for row in table.rows if not cells.is_blank(text := row.cell(column))]


def _detected_column(
    table: Table, field: str, taken: set[int], fits: Callable[[str], bool] | None
) -> int | None:
    """The free column whose name fits `field` best. A vague name needs fitting cells too."""
    scores = {}
    for column, name in enumerate(table.header.cells):
        rank = heading(name).rank(field)
        if rank is None or column in taken or not (values := set(_values(table, column))):
            continue
        sample = sorted(values)[:: len(values) // 200 + 1]
        share = sum(map(fits, sample)) / len(sample) if fits else 1.0
        # One recognised wake class is enough: the others must then be reported, not ignored.
        is_likely = share > 0 if field == "wake" else share >= 0.5
        if not is_likely and (field == "operation" or heading(name).stem in _VAGUE_NAMES):
            continue
        scores[column] = (share == 0, *rank)
    best = [column for column, score in scores.items() if score == min(scores.values())]
    if any(_values(table, column) != _values(table, best[0]) for column in best[1:]):
        name = table.header.cell(best[0])
        choice = name if table.header.cells.count(name) == 1 else str(best[0] + 1)
        raise table.error(
            table.header.line,
            f"the columns {' and '.join(_label(table, column) for column in best)} fit {field} "
            f"equally well. Choose one, as in {_flag(field, choice)} (columns: in YAML).",
            "columns",
        )
    return best[0] if best else None


def _flag(field: str, name: str) -> str:
    setting = f"{field}={name}"
    return f"--column {setting if re.fullmatch(r'[a-zA-Z0-9_=]+', setting) else quoted(setting)}"


def _date_as_target(table: Table, columns: dict[str, int]) -> int:
    """A column called `date` may hold the time too. Failing that, say which columns might."""
    width = max(len(row.cells) for row in table.rows[:100])
    timed = [
        column
        for column in range(width)
        if any(re.search(r"\d:\d\d(?<!00:00)", row.cell(column)) for row in table.rows[:100])
    ]
    if timed == [columns.get("date")]:
        return columns.pop("date")
    if timed:
        name = table.header.cell(timed[0]) or str(timed[0] + 1)
        advice = f"Times stand in {some(_label(table, k) for k in timed)}: name the column, as in "
        advice += _flag("target", name)
    else:
        advice = f"Name one of {some(_label(table, k) for k in range(width))} with "
        advice += "--column target=NAME"
    raise table.error(
        table.header.line,
        f"no column is named as a target time (such as sta, eta or time). {advice} (columns: in "
        "YAML).",
        "columns",
    )


def _flight_rows(table: Table, columns: dict[str, int], notes: Notes) -> list[Row]:
    """Leave out only what cannot be a flight. Any other row without a time is an error later."""
    target, width = columns["target"], len(table.header.cells)

    def has_time(row: Row) -> bool:
        return cells.is_time(row.cell(target))

    def is_remark(row: Row, at_foot: bool) -> bool:
        filled = [text for text in row.cells if text]
        first = filled[0]
        if _FLIGHT_ID.match(first):
            return False
        if first.startswith(("#", "//")):
            return True
        if _TOTAL.match(first) or (_REMARK.match(first) and len(filled) <= 2):
            return at_foot or not has_time(row)
        # Words without a time, at the foot. A single word may be a flight's name.
        is_prose = " " in first and not any(map(_FLIGHT_ID.match, filled)) and not has_time(row)
        no_attempt = not row.cell(target)[:1].isdigit()
        return at_foot and is_prose and no_attempt and len(filled) < max(width, 2)

    end = len(table.rows)
    while end and is_remark(table.rows[end - 1], at_foot=True):
        end -= 1
    rows: list[Row] = []
    skipped = [*table.titles, *table.rows[end:]]
    for row in table.rows[:end]:
        is_other = row.cells == table.header.cells or is_remark(row, at_foot=False)
        (skipped if is_other else rows).append(row)
    if skipped:
        places = (f"{row.line} ({quoted(' '.join(row.cells).strip())})" for row in sorted(skipped))
        notes.append(f"Skipped as titles, remarks or footers: line {some(places)}.")
    if not rows:
        raise table.error(table.header.line, "there are no flights under this header")
    if table.delimiter:  # A stray delimiter shifts a row's cells into the wrong columns.
        for row in rows:
            table.check_width(row, least=width if table.delimiter == " " else 0)
    return rows
