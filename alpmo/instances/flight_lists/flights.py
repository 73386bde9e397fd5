"""The rows of a list that count as flights, read by field."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from alpmo.errors import InputError
from alpmo.files.tables import cells
from alpmo.files.tables.reader import Table
from alpmo.files.tables.rows import Row
from alpmo.instances.flight_lists.headings import Heading, heading
from alpmo.instances.flight_lists.notes import quoted

Value = TypeVar("Value")


@dataclass(frozen=True)
class Flights:
    """The rows that are flights, with the column of each field that was found.

    ``fitting`` has all the columns that fit a field, the best first. ``derived`` holds texts that
    stand in for a field's cells, such as a date that is put together from three columns.
    """

    table: Table
    rows: list[Row]
    columns: dict[str, int]
    fitting: dict[str, list[int]] = field(default_factory=dict)
    derived: dict[str, list[str]] = field(default_factory=dict)
    _read: dict[int, list[str]] = field(default_factory=dict, repr=False)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, flights: Sequence[int]) -> "Flights":
        derived = {field: [texts[k] for k in flights] for field, texts in self.derived.items()}
        return replace(self, rows=[self.rows[k] for k in flights], derived=derived, _read={})

    def with_cells(self, field: str, texts: list[str]) -> "Flights":
        return replace(self, derived=self.derived | {field: texts})

    def cells(self, field: str) -> list[str]:
        """One text per flight: empty where the field has no column or the cell says "none"."""
        if field in self.derived:
            return self.derived[field]
        return self.column_cells(self.columns[field]) if field in self else [""] * len(self)

    def column_cells(self, column: int) -> list[str]:
        if column not in self._read:
            self._read[column] = _column(self.rows, column)
        return self._read[column]

    def all_cells(self, *fields: str) -> list[list[str]]:
        """The cells of every column that fits one of the fields, column by column."""
        return [self.column_cells(k) for field in fields for k in self.fitting.get(field, ())]

    def heading(self, field: str) -> Heading:
        return heading(self.table.header.cell(self.columns[field]))

    def label(self, field: str) -> str:
        return column_label(self.table, self.columns[field])

    def error(self, flight: int, field: str, cause: str, key: str | None = None) -> InputError:
        """An error about one cell, which `cause` goes on to describe."""
        row = self.rows[flight]
        if field == "target" and self.cells(field)[flight] not in (
            "",
            row.cell(self.columns[field]),
        ):
            field = "departure_time"  # which is a departure's target
        cell = row.cell(self.columns[field])
        text = quoted(cell) if cell else "the empty cell"
        return self.table.error(row.line, f"{text} in column {self.label(field)} {cause}", key)


def each_distinct(function: Callable[[str], Value], texts: Sequence[str]) -> list[Value]:
    """`function` of each text. It is called once for each distinct one, as most cells repeat."""
    known = {text: function(text) for text in set(texts)}
    return [known[text] for text in texts]


def column_label(table: Table, column: int) -> str:
    name = table.header.cell(column)
    if not (name and table.has_header):
        return str(column + 1)
    return quoted(name) + (f" (number {column + 1})" if table.header.cells.count(name) > 1 else "")


def column_values(table: Table, column: int) -> list[str]:
    return list(filter(None, _column(table.rows, column)))


def _column(rows: list[Row], column: int) -> list[str]:
    texts = [own[column] if column < len(own) else "" for _, own in rows]
    blanks = set(filter(cells.is_blank, set(texts))) - {""}
    return ["" if text in blanks else text for text in texts] if blanks else texts


def share_that(fits: Callable[[str], object], values: Sequence[str]) -> float:
    """The share of the distinct values that fit, judged by a sample."""
    distinct = sorted(set(values))
    sample = distinct[:: len(distinct) // 200 + 1]
    return sum(bool(fits(text)) for text in sample) / len(sample) if sample else 0.0
