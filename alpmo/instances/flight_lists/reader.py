"""Make an instance from a flight list."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from alpmo.errors import InputError
from alpmo.files.text import unpacked_name
from alpmo.instances import orlib
from alpmo.instances.flight_lists import airport_rules, selection
from alpmo.instances.flight_lists.aircraft import classify
from alpmo.instances.flight_lists.costs import costs, given_costs
from alpmo.instances.flight_lists.flights import Flights
from alpmo.instances.flight_lists.loading import LoadedList, load_list
from alpmo.instances.flight_lists.matrix import Matrix
from alpmo.instances.flight_lists.notes import WARNING, Notes, quoted, some
from alpmo.instances.flight_lists.options import ListOptions
from alpmo.instances.flight_lists.timeline import Timeline
from alpmo.model.arrays import Floats
from alpmo.model.clock import SECONDS_PER_UNIT
from alpmo.model.instance import MAX_AIRCRAFT, Instance
from alpmo.model.rules import DEPARTURE, RuleError
from alpmo.model.wake_classes import wake_classes

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"(?:\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\u2028\u2029])+")


@dataclass(frozen=True)
class Runways:
    """What the other options say about the runways: their number or names, and any layout."""

    given: int | Sequence[str] | None = None
    has_layout: bool = False


def read_list(
    source: "str | Path | pd.DataFrame",
    options: ListOptions | None = None,
    runways: Runways | None = None,
) -> Instance:
    """An instance in seconds, whose notes say what was taken for what and what was assumed."""
    options, runways = options or ListOptions(), runways or Runways()
    source = Path(source) if isinstance(source, str) else source
    loaded = load_list(source, options, runways.has_layout)
    instance = _instance(loaded, options, runways)
    _log_warnings(loaded, instance.notes)
    return instance


def read_list_by_day(path: Path, options: ListOptions, runways: Runways) -> dict[str, Instance]:
    """An instance for each day, under its date."""
    loaded, instances = load_list(path, options, runways.has_layout), {}
    for day, flights in selection.by_day(loaded.times).items():
        note = f"This is {day}, with {len(flights):,} of the {len(loaded.flights):,} flights."
        part = replace(loaded.take(flights), notes=Notes([*loaded.notes, note]))
        instances[day] = _instance(part, options, runways)
    _log_warnings(loaded, [note for instance in instances.values() for note in instance.notes])
    return instances


def _log_warnings(loaded: LoadedList, notes: Sequence[str]) -> None:
    for note in dict.fromkeys(notes):
        if note.startswith(WARNING):
            name = loaded.flights.table.path.name
            logging.getLogger("alpmo").warning("%s: %s", name, note.removeprefix(WARNING))


def _instance(loaded: LoadedList, options: ListOptions, runways: Runways) -> Instance:
    notes, table = Notes(loaded.notes), loaded.flights.table
    if len(loaded.flights) * options.demand > MAX_AIRCRAFT:
        advice = "Select some with --where, --from-time or --to-time."
        raise table.error(None, f"more than {MAX_AIRCRAFT:,} flights, the limit. {advice}")
    names = _names(loaded.flights, notes)
    if options.demand != 1:
        loaded, names = _with_demand(loaded, names, options.demand, notes)
    flights, numbers, unit = loaded.flights, loaded.numbers, loaded.unit or "s"
    earliest, latest = _windows(flights, loaded.times, options, notes)
    if loaded.matrix:
        fields = _matrix_fields(loaded, loaded.matrix, notes)
    else:
        aircraft = classify(flights, loaded.separation, notes)
        fields = costs(flights, aircraft, numbers, unit, notes)
        fields |= {"separation": aircraft.separation, "class_names": aircraft.class_names}
        fields["wake_class"] = aircraft.wake_class
    mapped = options.columns
    fields |= airport_rules.step_fields(flights, mapped, numbers, unit, notes)
    fields |= airport_rules.route_fields(flights, "route" in mapped, notes)
    fields |= airport_rules.runway_fields(
        flights, "runway" in mapped, runways.given, runways.has_layout, notes
    )
    if "airline" in flights:
        fields["labels"] = {"airline": list(map(_printable, flights.cells("airline")))}
    try:
        return Instance(
            name=unpacked_name(table.path).stem,
            aircraft=names,
            earliest=earliest,
            target=loaded.times.times["target"],
            latest=latest,
            operation=tuple(flights.cells("operation")),
            time_unit="s" if loaded.unit else "",
            clock=loaded.times.clock if loaded.unit else None,
            notes=tuple(notes),
            **fields,
        )
    except InputError as error:
        flight = error.index if isinstance(error, RuleError) else None
        line = None if flight is None else flights.rows[flight].line
        raise table.error(line, str(error), error.key) from error


def _with_demand(
    loaded: LoadedList, names: Sequence[str], factor: float, notes: Notes
) -> tuple[LoadedList, tuple[str, ...]]:
    target, operations = loaded.times.times["target"], loaded.flights.cells("operation")
    chosen, delay = selection.scaled_demand(target, operations, factor)
    if not len(chosen):
        raise loaded.flights.table.error(None, f"a demand of {factor:g} leaves no flight", "demand")
    notes.append(
        f"Demand is scaled by {factor:g}, from {len(target):,} to {len(chosen):,} flights, which "
        f"are {'copied' if factor > 1 else 'dropped'} at even steps (--demand)."
    )
    times = {field: values[chosen] + delay for field, values in loaded.times.times.items()}
    scaled = replace(loaded.take(chosen), times=replace(loaded.times, times=times))
    return scaled, _distinct([names[k] if names else str(k + 1) for k in chosen])


def _matrix_fields(loaded: LoadedList, matrix: Matrix, notes: Notes) -> dict[str, Any]:
    """As for an OR-Library file: no graces, and synthetic fuel rates, unless columns give them."""
    flights, unit = loaded.flights, loaded.unit or "s"
    place = {line: k for k, line in enumerate(matrix.lines)}
    chosen = [place[row.line] for row in flights.rows]
    if len(set(chosen)) < len(chosen):
        cause = "the table's matrix has no separation between a flight and its copy"
        raise flights.table.error(None, f"{cause}, so the demand cannot be raised", "demand")
    separation = matrix.separation[np.ix_(chosen, chosen)] * SECONDS_PER_UNIT[unit]
    wake_class, table = wake_classes(separation)
    in_unit = f", in {unit}" if loaded.unit else ""
    notes.append(f"Separation: the table's own matrix, whose rows lead{in_unit} (--separation).")
    fields: dict[str, Any] = given_costs(
        flights, loaded.numbers, unit, notes if loaded.unit else Notes()
    )
    for field, values in fields.items():
        for flight in np.flatnonzero(np.isnan(values)).tolist():
            raise flights.error(flight, field, "needs a number")
    for field in ("apron_early_rate", "apron_late_rate"):
        if field not in fields:
            notes.warn(f"{field} is 1. If a column holds it, give --column {field}=NAME.")
    if "fuel_late_rate" not in fields:
        largest = separation.max(axis=1)
        fields["fuel_late_rate"] = largest / largest.min() if largest.min() > 0 else 1.0
        fields["fuel_unit"] = "synthetic"
        notes.append(orlib.SYNTHETIC_FUEL_NOTE)
    fields.setdefault("fuel_early_rate", fields["fuel_late_rate"] / 2)
    return fields | {"separation": table, "wake_class": wake_class}


def _windows(
    flights: Flights, times: Timeline, options: ListOptions, notes: Notes
) -> tuple[Floats, Floats]:
    target, empty = times.times["target"], np.full(len(flights), np.nan)
    earliest, latest = times.times.get("earliest", empty), times.times.get("latest", empty)
    departs = np.array(flights.cells("operation")) == DEPARTURE
    if (departs & np.isnan(earliest)).any():
        notes.append("A departure's window opens at its target: it never leaves early.")
        earliest = np.where(departs & np.isnan(earliest), target, earliest)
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
    if repeated := [quoted(text) for text, count in Counter(ids).items() if count > 1]:
        notes.append(f"Repeated ids get a number, as in 'AB123 (2)': {some(repeated)}.")
    return _distinct(ids)


def _distinct(ids: Sequence[str]) -> tuple[str, ...]:
    taken, seen, names = set(ids), Counter[str](), []
    for text in ids:
        seen[text] += 1
        name = text
        if seen[text] > 1:
            while (name := f"{text} ({seen[text]})") in taken:
                seen[text] += 1
            taken.add(name)
        names.append(name)
    return tuple(names)


def _printable(text: str) -> str:
    """On one line, without terminal colour codes and control characters."""
    return _CONTROL.sub(" ", text).strip()
