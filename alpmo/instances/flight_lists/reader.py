"""Make an instance from a flight list."""

import logging
import re
from collections import Counter
from pathlib import Path

import numpy as np

from alpmo.errors import InputError
from alpmo.files.tables import cells
from alpmo.files.tables.reader import read_table
from alpmo.instances.flight_lists.aircraft import cell_tests, classify
from alpmo.instances.flight_lists.columns import Flights, find_flights, recogniser
from alpmo.instances.flight_lists.costs import costs
from alpmo.instances.flight_lists.notes import WARNING, Notes, quoted, some
from alpmo.instances.flight_lists.numbers import NumberReader
from alpmo.instances.flight_lists.options import ListOptions
from alpmo.instances.flight_lists.separation import separation_table
from alpmo.instances.flight_lists.time_columns import time_columns
from alpmo.instances.flight_lists.timeline import Timeline, timeline
from alpmo.model.arrays import Floats
from alpmo.model.instance import MAX_AIRCRAFT, Instance

_OTHER_ROWS = 1000  # room for titles, repeated headers and footers
_CONTROL = re.compile(r"(?:\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\u2028\u2029])+")


def read_list(path: str | Path, options: ListOptions | None = None) -> Instance:
    """An instance in seconds, whose notes say what was taken for what and what was assumed."""
    path, options, notes = Path(path), options or ListOptions(), Notes()
    separation = separation_table(options, path.parent)
    too_many = f"{path}: more than {MAX_AIRCRAFT:,} flights, the limit. Split the list."
    table = read_table(
        path,
        recogniser(options.columns),
        sheet=options.sheet,
        encoding=options.encoding,
        max_rows=MAX_AIRCRAFT + _OTHER_ROWS,
        too_long=too_many,
    )
    if table.guessed_encoding:
        notes.append("Read as Windows-1252. If letters look wrong, give --encoding, as in cp1250.")
    fits = {
        **cell_tests(separation),
        "target": cells.is_time,
        "date": lambda text: bool(cells.date_cell(text)),
    }
    flights = find_flights(table, options.columns, fits, notes)
    if len(flights) > MAX_AIRCRAFT:
        raise InputError(too_many)

    numbers = NumberReader(flights, options.decimal)
    columns = time_columns(flights, numbers, options.time_unit, notes)
    times = timeline(flights, columns, options)
    notes.extend(times.notes)
    earliest, latest = _windows(flights, times, options, notes)
    names = _names(flights, notes)
    aircraft = classify(flights, separation, notes)
    rates = costs(flights, aircraft, numbers, columns["target"].unit or "s", notes)
    for note in notes:
        if note.startswith(WARNING):
            logging.getLogger("alpmo").warning("%s: %s", path.name, note.removeprefix(WARNING))
    try:
        return Instance(
            name=path.stem,
            aircraft=names,
            earliest=earliest,
            target=times.times["target"],
            latest=latest,
            separation=separation.seconds,
            wake_class=aircraft.wake_class,
            class_names=separation.classes,
            time_unit="s",
            clock=times.clock,
            notes=tuple(notes),
            **rates,
        )
    except InputError as error:
        raise table.error(None, str(error), error.key) from error


def _windows(
    flights: Flights, times: Timeline, options: ListOptions, notes: Notes
) -> tuple[Floats, Floats]:
    target, empty = times.times["target"], np.full(len(flights), np.nan)
    earliest, latest = times.times.get("earliest", empty), times.times.get("latest", empty)
    assumed = []
    for given, side, minutes in (
        (earliest, "before", options.minutes_before),
        (latest, "after", options.minutes_after),
    ):
        if count := int(np.isnan(given).sum()):
            share = "" if count == len(flights) else f" for {count:,} flights"
            assumed.append(f"{minutes:g} min {side} the target{share} (--minutes-{side})")
    if assumed:
        notes.append(f"Windows: {', '.join(assumed)}.")
    opens = np.where(np.isnan(earliest), target - 60 * options.minutes_before, earliest)
    closes = np.where(np.isnan(latest), target + 60 * options.minutes_after, latest)
    for flight in np.flatnonzero(opens > closes).tolist():
        if np.isnan(earliest[flight]):
            raise flights.error(flight, "latest", "is before the earliest time")
        raise flights.error(flight, "earliest", "is after the latest time")
    if (outside := np.flatnonzero((target < opens) | (target > closes))).size:
        lines = some(flights.rows[flight].line for flight in outside)
        notes.warn(f"the target lies outside the window on line {lines}.")
    return opens, closes


def _names(flights: Flights, notes: Notes) -> tuple[str, ...]:
    """The user's ids, made distinct: a repeat becomes `AB123 (2)`."""
    repeats = Counter(tuple(row.cells) for row in flights.rows)
    if "flight" not in flights:
        notes.append("No column of flight ids: flights are numbered from 1, in the file's order.")
        return ()
    if twins := [row.line for row in flights.rows if repeats[tuple(row.cells)] > 1]:
        notes.warn(f"equal rows each count as a flight: line {some(twins)}.")
    column = flights.columns["flight"]
    ids = [_printable(row.cell(column)) or f"line {row.line}" for row in flights.rows]
    if unnamed := sum(not row.cell(column) for row in flights.rows):
        notes.append(f"{unnamed:,} flights without an id are named after their line.")
    taken, seen, names = set(ids), Counter[str](), []
    for text in ids:
        seen[text] += 1
        name = text
        if seen[text] > 1:
            while (name := f"{text} ({seen[text]})") in taken:
                seen[text] += 1
            taken.add(name)
        names.append(name)
    if repeated := [quoted(text) for text, count in seen.items() if count > 1]:
        notes.append(f"Repeated ids get a number, as in 'AB123 (2)': {some(repeated)}.")
    return tuple(names)


def _printable(text: str) -> str:
    """On one line, without terminal colour codes and control characters."""
    return _CONTROL.sub(" ", text).strip()
