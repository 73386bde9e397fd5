"""From a file or a DataFrame to the flights that a list holds, with their times."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from alpmo.errors import InputError
from alpmo.files.tables.reader import Table, read_table
from alpmo.files.tables.rows import MAX_CELLS, Row
from alpmo.instances.flight_lists import dates
from alpmo.instances.flight_lists.columns import find_flights, recogniser
from alpmo.instances.flight_lists.flights import Flights
from alpmo.instances.flight_lists.landings import LeftOut, landings
from alpmo.instances.flight_lists.matrix import Matrix, find_matrix, point_out_matrix
from alpmo.instances.flight_lists.notes import Notes
from alpmo.instances.flight_lists.numbers import NumberReader
from alpmo.instances.flight_lists.options import ListOptions
from alpmo.instances.flight_lists.selection import in_time_range, row_filter
from alpmo.instances.flight_lists.separation import Separation, separation_table
from alpmo.instances.flight_lists.time_columns import time_columns
from alpmo.instances.flight_lists.timeline import Timeline, timeline
from alpmo.model.arrays import Ints
from alpmo.model.instance import MAX_AIRCRAFT

if TYPE_CHECKING:
    import pandas as pd

# The rows that are held in memory. Many of them may turn out not to be landings.
MAX_ROWS = 200_000


@dataclass(frozen=True)
class LoadedList:
    """A list's flights and times. ``unit`` is that of its plain numbers, or "" if none is known."""

    flights: Flights
    times: Timeline
    numbers: NumberReader
    unit: str
    separation: Separation
    matrix: Matrix | None
    notes: Notes

    def take(self, chosen: Ints) -> "LoadedList":
        flights = self.flights.take(chosen.tolist())
        numbers, times = self.numbers.of(flights), self.times.take(chosen)
        return replace(self, flights=flights, times=times, numbers=numbers)


def load_list(source: "Path | pd.DataFrame", options: ListOptions, has_layout: bool) -> LoadedList:
    separation = separation_table(options, source.parent if isinstance(source, Path) else Path())
    left_out, notes = LeftOut(), Notes()
    table = _table(source, options, separation, left_out)
    if table.guessed_encoding:
        notes.append("Read as Windows-1252. If letters look wrong, give --encoding, as in cp1250.")
    matrix = None if "separation" in options.model_fields_set else find_matrix(table)
    # Beside a matrix, `plane` numbers the aircraft and is no type.
    wanted = ({"type": "none", "wake": "none"} if matrix else {}) | options.columns
    flights = find_flights(table, wanted, separation, notes, matrix.columns if matrix else None)
    if not matrix and "separation" not in options.model_fields_set:
        point_out_matrix(table, notes)
    flights = dates.with_dates(flights, notes)
    flights = landings(flights, options, separation, has_layout, left_out, notes)
    if not table.is_whole:
        raise _too_long(table)

    numbers = NumberReader(flights, options.decimal)
    has_no_unit = bool(matrix) and not (options.time_unit or flights.heading("target").time_unit)
    columns = time_columns(flights, numbers, options, has_no_unit, notes)
    times = timeline(flights, columns, options)
    notes.extend(times.notes)
    if not dates.has_calendar(flights):
        times = replace(times, clock=replace(times.clock, dated=False))
    unit = "" if has_no_unit and columns["target"].unit else columns["target"].unit or "s"
    loaded = LoadedList(flights, times, numbers, unit, separation, matrix, notes)
    chosen = np.flatnonzero(in_time_range(times, options))
    if len(chosen) < len(flights):
        left_out.keep(flights, "range", chosen.tolist())
        loaded = loaded.take(chosen)
    if left_out.total():
        notes.append(left_out.note())
    return loaded


def _table(
    source: "Path | pd.DataFrame", options: ListOptions, separation: Separation, left_out: LeftOut
) -> Table:
    """A table that is too long to hold is read again, for only the rows that the user selects."""

    def read(wanted: Callable[[Row], bool] | None) -> Table:
        return read_table(
            source,
            recogniser(options.columns),
            sheet=options.sheet,
            encoding=options.encoding,
            max_rows=MAX_ROWS,
            wanted=wanted,
            partly=True,
        )

    table = read(None)
    if table.is_whole:
        return table
    # Its start is enough to find the columns, and to see whether it mixes airports.
    table = replace(table, rows=table.rows[:10_000])
    is_selected = row_filter(find_flights(table, options.columns, separation, Notes()), options)
    if not is_selected:
        return table

    def is_wanted(row: Row) -> bool:
        if row.line <= table.header.line or is_selected(row):
            return True
        left_out["where"] += 1
        return False

    selected = read(is_wanted)
    if not selected.rows:
        raise table.error(None, f"no landing is left. {left_out.note()}", "where")
    return selected


def _too_long(table: Table) -> InputError:
    limits = f"{MAX_AIRCRAFT:,} flights, {MAX_ROWS:,} rows or {MAX_CELLS:,} cells"
    return table.error(None, f"more than {limits}, the limits. Select with --where COLUMN=VALUE.")
