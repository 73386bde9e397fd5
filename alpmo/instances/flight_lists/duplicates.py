"""Rows that stand for the same movement as another: repeats and code shares."""

from collections import Counter, defaultdict
from collections.abc import Hashable

import numpy as np

from alpmo.files.tables import cells
from alpmo.files.tables.cells import Timestamp
from alpmo.instances.flight_lists.dates import unused_date_columns
from alpmo.instances.flight_lists.flights import Flights, each_distinct
from alpmo.instances.flight_lists.midnight import days_of
from alpmo.instances.flight_lists.notes import Notes, some
from alpmo.instances.flight_lists.vocabulary import flight_numbers, truth

# Under these names, true marks the operating flight and not the code share.
_OPERATING_WORDS = {"primary", "master", "main", "operating"}
_NO_REGISTRATION = {"unknown", "unknow", "unk", "tba", "tbd", "tbn", "0", "000000"}


def with_moments(flights: Flights) -> Flights:
    """Add a text that is equal for rows with the same date, time and direction."""
    stamps = each_distinct(cells.time_cell, flights.cells("target"))
    clock = {k: stamp for k, stamp in enumerate(stamps) if isinstance(stamp, Timestamp)}
    parts = [flights.cells("operation")]
    if not any(stamp.date for stamp in clock.values()):
        # Without dates, one time of day may come again on the next day.
        others = [] if "date" in flights else unused_date_columns(flights, with_times=True)
        parts += [flights.cells("date"), *map(flights.column_cells, others)]
        if clock and not (others or "date" in flights or "updated" in flights):
            days = days_of(np.array([stamp.seconds for stamp in clock.values()], np.float64))
            day = dict(zip(clock, map(str, days.tolist()), strict=True))
            parts.append([day.get(k, "") for k in range(len(flights))])
    numbers: dict[Hashable, int] = {}
    keys = zip(stamps, *parts, strict=True)
    moments = [str(numbers.setdefault(key, len(numbers))) if key[0] else "" for key in keys]
    return flights.with_cells("moment", moments)


def without_repeats(flights: Flights) -> list[int]:
    """One row for each flight and time: the latest snapshot, in the place of the first."""
    ids = each_distinct(_plain_id, flights.cells("flight"))
    updated = each_distinct(_update_order, flights.cells("updated"))
    airline, registration = flights.cells("airline"), flights.cells("registration")
    latest: dict[Hashable, int] = {}
    for flight, (name, movement) in enumerate(zip(ids, _movements(flights), strict=True)):
        name = airline[flight] + name if name.isdecimal() else name or registration[flight]
        key = (name, movement) if name and movement[0] else flight
        if updated[flight] >= updated[latest.setdefault(key, flight)]:
            latest[key] = flight
    return list(latest.values())


def code_shares(flights: Flights) -> list[bool]:
    """The rows that are marked as code shares, or that share a flight with a row that stays."""
    marked = [False] * len(flights)
    for column in flights.fitting.get("codeshare", ()):
        name = flights.table.header.cell(column).lower()
        is_share = not any(word in name for word in _OPERATING_WORDS)
        says = each_distinct(truth, flights.column_cells(column))
        marked = [before or said is is_share for before, said in zip(marked, says, strict=True)]
    operators, partners = _numbers_in(flights, "operated_as"), _numbers_in(flights, "codeshare")
    if not (any(operators) or any(partners)):
        return marked
    own, moments = _numbers_in(flights, "flight"), flights.cells("moment")
    for numbers, airline, name in zip(
        own, flights.cells("airline"), flights.cells("flight"), strict=True
    ):
        numbers.update(flight_numbers(airline + name) if name.isdecimal() else ())

    # Rows at one time that name a flight number in common are one flight. Its operator comes
    # first: the row that points to no other, or else the one that lists its partners.
    def order(flight: int) -> tuple[bool, ...]:
        points_away = bool(operators[flight]) and not operators[flight] & own[flight]
        return marked[flight], points_away, not partners[flight]

    seen: defaultdict[str, set[str]] = defaultdict(set)
    linked: defaultdict[str, set[str]] = defaultdict(set)
    for flight in sorted(range(len(flights)), key=order):
        if moment := moments[flight]:
            named = operators[flight] | partners[flight]
            marked[flight] |= bool(named & seen[moment] or own[flight] & linked[moment])
            seen[moment] |= named | own[flight]
            linked[moment] |= named - own[flight]
    return marked


def same_aircraft(flights: Flights) -> list[bool]:
    """The rows whose registration, time and airports are those of an earlier, other flight."""
    if "registration" not in flights:
        return [False] * len(flights)
    first: dict[Hashable, str] = {}
    tails = [text.lower() for text in flights.cells("registration")]
    return [
        bool(tail and movement[0])
        and tail not in _NO_REGISTRATION
        and first.setdefault((tail, movement), name) != name
        for tail, movement, name in zip(
            tails, _movements(flights), flights.cells("flight"), strict=True
        )
    ]


def point_out_twins(flights: Flights, notes: Notes) -> None:
    """Code shares that nothing marks cannot be told from two airlines with one timetable."""
    if "origin" not in flights or {"codeshare", "operated_as", "registration"} & {*flights.columns}:
        return
    keys = list(zip(_movements(flights), flights.cells("type"), strict=True))
    counts, origins = Counter(keys), flights.cells("origin")
    if twins := [k for k, key in enumerate(keys) if origins[k] and counts[key] > 1]:
        notes.warn(
            f"{len(twins):,} flights share their time, origin and type with another, so they may "
            f"be code shares. Each is kept: line {some(flights.rows[k].line for k in twins)}."
        )


def _movements(flights: Flights) -> list[tuple[str, ...]]:
    return list(zip(*map(flights.cells, ("moment", "origin", "destination")), strict=True))


def _plain_id(text: str) -> str:
    return text.replace(" ", "").casefold()


def _update_order(text: str) -> tuple[int, float]:
    cell = cells.time_cell(text)
    if isinstance(cell, Timestamp) and cell.date:
        return cells.day_number(cell.date, "dmy") or 0, cell.seconds - (cell.offset or 0)
    return 0, float(text) if text.isdecimal() else 0


def _numbers_in(flights: Flights, field: str) -> list[set[str]]:
    numbers: list[set[str]] = [set() for _ in flights.rows]
    for texts in flights.all_cells(field):
        for found, text in zip(numbers, texts, strict=True):
            found.update(flight_numbers(text))
    return numbers
