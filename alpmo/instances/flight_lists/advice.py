"""Advice on columns that works when it is followed."""

import re
import shlex

from alpmo.errors import InputError
from alpmo.files.tables import cells
from alpmo.files.tables.formats import FORMATS
from alpmo.files.tables.reader import Table
from alpmo.instances.flight_lists.flights import column_label, column_values, share_that
from alpmo.instances.flight_lists.headings import heading
from alpmo.instances.flight_lists.notes import some
from alpmo.instances.flight_lists.numbers import evident_time_unit

_LANDING_WORDS = {"arrival", "landed", "stop", "end", "last", "on", "in", "ankunft", "llegada"}
_OTHER_WORDS = {"departure", "start", "begin", "first", "off", "out", "updated", "created"}


def flag(name: str, key: str, value: str) -> str:
    """A flag such as ``--column target=sta``, quoted for a shell."""
    return f"{name} {shlex.quote(f'{key}={value}')}"


def column_name(table: Table, column: int) -> str:
    """What a user calls this column: its name if that is plain and unique, or else its number."""
    name = table.header.cell(column)
    is_plain = name.isprintable() and 0 < len(name) <= 80 and "=" not in name
    return name if is_plain and table.header.cells.count(name) == 1 else str(column + 1)


def column_flag(table: Table, field: str, column: int) -> str:
    return flag("--column", field, column_name(table, column))


def is_clock_time(text: str) -> bool:
    """A bare midnight is left out, since that is how programs write a date."""
    stamp = cells.time_cell(text)
    return isinstance(stamp, cells.Timestamp) and not (stamp.date and not stamp.seconds)


def timed_columns(table: Table) -> list[int]:
    """The columns whose cells can be read as times, the likeliest time of landing first."""

    def holds_times(column: int) -> bool:
        values = column_values(table, column)
        if share_that(cells.is_time, values) < 0.9:
            return False
        return share_that(is_clock_time, values) >= 0.5 or bool(evident_time_unit(values[:1000]))

    def likelihood(column: int) -> tuple[bool, ...]:
        name = heading(table.header.cell(column))
        has_clock = bool(share_that(is_clock_time, column_values(table, column)[:20]))
        return bool(name.words & _OTHER_WORDS), not name.words & _LANDING_WORDS, not has_clock

    return sorted(filter(holds_times, range(_width(table))), key=likelihood)


def no_target(table: Table) -> InputError:
    """The error for a list in which no column is named as a target time."""
    if timed := timed_columns(table):
        advice = f"Times stand in {some(column_label(table, k) for k in timed)}: name the column, "
        advice += f"as in {column_flag(table, 'target', timed[0])} (columns: in YAML)."
    elif numeric := [
        column_label(table, column)
        for column in range(_width(table))
        if share_that(re.compile(r"[-+]?[\d.,]+ ?[a-z]*$").match, column_values(table, column))
        > 0.9
    ]:
        advice = f"Numbers stand in {some(numeric)}: name one with --column target=NAME (columns: "
        advice += "in YAML), and its unit with --time-unit."
    else:
        advice = f"Nor does any column hold times, such as 08:30. {FORMATS}"
    cause = "no column is named as a target time (such as sta, eta or time)."
    return table.error(table.header.line, f"{cause} {advice}", "columns")


def _width(table: Table) -> int:
    return max(len(row.cells) for row in table.rows[:100])
