"""From clock times to elapsed seconds: dates, midnight, offsets and windows."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from alpmo.files.tables import cells
from alpmo.files.tables.cells import Timestamp
from alpmo.instances.flight_lists import zones
from alpmo.instances.flight_lists.flights import Flights
from alpmo.instances.flight_lists.midnight import days_of, on_nearest_day
from alpmo.instances.flight_lists.notes import Notes, some
from alpmo.instances.flight_lists.options import ListOptions
from alpmo.instances.flight_lists.time_columns import TimeColumn
from alpmo.model.arrays import Floats, Ints
from alpmo.model.clock import DAY, Clock

MAX_DAYS = 3660
_SUSPECT_GAP = 7 * DAY
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Timeline:
    """A list's times by field, in seconds from its first midnight. NaN is an empty cell."""

    times: dict[str, Floats]
    clock: Clock
    notes: Notes

    def wall_clock(self, offset: int | None = None) -> Floats:
        """The targets as the local clock counts from the first midnight, or one at `offset`."""
        target, start = self.times["target"], self.clock.moment(0).utcoffset()
        first = start.total_seconds() if start else 0.0
        offsets = np.full(len(target), first if offset is None else offset, np.float64)
        for when, later in self.clock.changes if offset is None else ():
            offsets[target >= when] = later
        return target + offsets - first

    def take(self, flights: Ints) -> "Timeline":
        """The times of some flights. With dates, they count from the midnight before the first."""
        part = replace(self, times={field: times[flights] for field, times in self.times.items()})
        if not self.clock.dated:
            return part
        midnight = int(part.wall_clock().min() // DAY * DAY)
        at_midnight = replace(self, times={"target": np.array([midnight], np.float64)})
        origin = 2 * midnight - int(at_midnight.wall_clock()[0])  # less any change of the clocks
        changes = tuple((when - origin, to) for when, to in self.clock.changes if when > origin)
        clock = Clock(self.clock.moment(origin).isoformat(), True, changes)
        return Timeline({f: times - origin for f, times in part.times.items()}, clock, self.notes)


def timeline(flights: Flights, columns: dict[str, TimeColumn], options: ListOptions) -> Timeline:
    """Read the dates in every order that fits them all; refuse if the times then differ."""
    dates = {stamp.date for column in columns.values() for stamp in column.stamps if stamp} - {""}
    orders = _date_orders(flights, columns, dates, options.date_order or _named_order(flights))
    first, *others = (
        _TimelineBuilder(flights, columns, options, order).timeline() for order in orders
    )
    if not others:
        if any(len({cells.day_number(d, o) for o in cells.DATE_ORDERS}) > 1 for d in dates):
            first.notes.append(f"Dates are read {_ORDER_WORDS[orders[0]]} (--date-order).")
        return first
    for other in others:
        if any(
            not np.array_equal(t, other.times[f], equal_nan=True) for f, t in first.times.items()
        ):
            raise flights.error(
                0,
                _date_field(flights, "target", 0),
                f"may be read {' or '.join(_ORDER_WORDS[order] for order in orders)}, which "
                f"changes the times between flights. Give --date-order {' or '.join(orders)}.",
                "date_order",
            )
    first.notes.append(
        "Day and month could be either way round, to the same effect, so clock times are written "
        "without a date (--date-order)."
    )
    return replace(first, clock=replace(first.clock, dated=False))


def _named_order(flights: Flights) -> str | None:
    """The order that a header such as `Date (MM/DD/YYYY)` gives."""
    name = flights.heading("date" if "date" in flights else "target").name
    return "mdy" if "mmddyy" in name else "dmy" if "ddmmyy" in name else None


def _date_field(flights: Flights, field: str, flight: int) -> str:
    """The column in which a flight's date stands."""
    own = cells.date_cell(flights.rows[flight].cell(flights.columns[field]))
    return "date" if field == "target" and "date" in flights and not own else field


def _date_orders(
    flights: Flights, columns: dict[str, TimeColumn], dates: set[str], given: str | None
) -> list[str]:
    """The orders that make every date valid, without those that repeat another's reading."""
    orders = [given] if given else list(cells.DATE_ORDERS)
    days = {order: {date: cells.day_number(date, order) for date in dates} for order in orders}
    valid = {tuple(days[o].values()): o for o in reversed(orders) if all(days[o].values())}
    if not valid:
        order = max(orders, key=lambda order: sum(map(bool, days[order].values())))
        field, flight = next(
            (field, flight)
            for field, column in columns.items()
            for flight, stamp in enumerate(column.stamps)
            if stamp and stamp.date and not days[order][stamp.date]
        )
        cause = f"is not a valid date when the list is read {_ORDER_WORDS[order]}"
        raise flights.error(flight, _date_field(flights, field, flight), cause, "date_order")
    # Taking a day for a two-digit year scatters one list over several years.
    spans = {o: np.ptp([day or 0 for day in found] or [0]) for found, o in valid.items()}
    return sorted(o for o, span in spans.items() if span < 365 or span == min(spans.values()))


class _TimelineBuilder:
    """Makes the `Timeline` for one order of day, month and year. "Wall" means local clock time."""

    def __init__(
        self, flights: Flights, columns: dict[str, TimeColumn], options: ListOptions, order: str
    ) -> None:
        self.flights, self.columns, self.order, self.notes = flights, columns, order, Notes()
        self.zone = zones.time_zone(options.time_zone) if options.time_zone else None
        self.dated = any(stamp and stamp.date for stamp in columns["target"].stamps)

    def timeline(self) -> Timeline:
        if self.zone and not self.dated:
            self.notes.warn("the time zone is ignored, since the list gives no dates.")
            self.zone = None
        wall = self._target_wall()
        offsets = self._offsets("target", wall, None)
        instants = {"target": wall - np.nan_to_num(offsets)}
        self._check_span(instants["target"])
        for field in self.columns.keys() - {"target"}:
            own = self._window_wall(field, wall)
            instants[field] = own - np.nan_to_num(self._offsets(field, own, offsets))
        origin, clock = self._clock(instants["target"], offsets)
        times = {field: (values - origin).round(6) for field, values in instants.items()}
        return Timeline(times, clock, self.notes)

    def _wall(self, field: str) -> tuple[Floats, np.ndarray]:
        """The local clock's seconds since 1970, or since midnight; and which cells have a date."""
        epoch = zones.EPOCH.toordinal()

        def seconds(stamp: Timestamp | None) -> float:
            if stamp is None or not stamp.date:
                return stamp.seconds if stamp else np.nan
            return ((cells.day_number(stamp.date, self.order) or 0) - epoch) * DAY + stamp.seconds

        stamps = self.columns[field].stamps
        has_date = np.array([bool(stamp and stamp.date) for stamp in stamps])
        return np.array([seconds(stamp) for stamp in stamps], np.float64), has_date

    def _target_wall(self) -> Floats:
        wall, has_date = self._wall("target")
        if self.dated:
            if not has_date.all():
                raise self.flights.error(
                    int(has_date.argmin()), "target", "has no date, unlike others"
                )
            if len(wall) > 2 and not (wall % DAY).any():
                cause = "is midnight, like all the others. Name the times: --column target=NAME."
                raise self.flights.error(0, "target", cause)
            return wall
        if self.columns["target"].unit:
            return wall
        if (beyond := np.flatnonzero((wall < 0) | (wall > DAY))).size:
            lines = some(self.flights.rows[flight].line for flight in beyond)
            self.notes.warn(f"times beyond 24:00 or marked +1 go to another day: line {lines}.")
            return wall
        days = days_of(wall)
        wall = wall + days * DAY
        start, end = Clock().labels([wall.min(), wall.max()])
        if days.any():
            last = "the next day" if days.max() == 1 else f"day {days.max() + 1}"
            self.notes.append(
                f"No dates: the list is taken to cross midnight, from {start} to {end} on {last}. "
                "A date column would settle this."
            )
        else:
            self.notes.append(
                f"No dates: all flights are taken to be on one day, {start} to {end}."
            )
        return wall

    def _window_wall(self, field: str, target: Floats) -> Floats:
        wall, has_date = self._wall(field)
        if has_date.any() and not self.dated:
            raise self.flights.error(int(has_date.argmax()), field, "has a date, unlike the target")
        if self.columns[field].unit and self.columns["target"].unit and not self.dated:
            return wall
        return np.where(has_date, wall, on_nearest_day(wall, target))

    def _offsets(self, field: str, wall: Floats, of_target: Floats | None) -> Floats:
        """Each cell's UTC offset; all NaN in a list that has none."""
        stamps = self.columns[field].stamps
        offsets = np.array([stamp.offset if stamp else 0 for stamp in stamps], np.float64)
        missing = np.isnan(offsets)
        if self.flights.heading(field).utc:
            offsets[missing] = 0
        elif self.zone:
            self._fill_from_zone(field, self.zone, wall, offsets, of_target)
        elif of_target is not None:
            offsets[missing] = of_target[missing]
        elif missing.any() and not missing.all():
            cause = "has no UTC offset, unlike others. Add it, or give --time-zone."
            raise self.flights.error(int(missing.argmax()), field, cause, "time_zone")
        if of_target is not None and np.isnan(of_target).any():
            for flight in np.flatnonzero(~np.isnan(offsets) & ~np.isnan(wall)).tolist():
                cause = "has a UTC offset, unlike the target. Give --time-zone."
                raise self.flights.error(flight, field, cause, "time_zone")
        return offsets

    def _fill_from_zone(
        self,
        field: str,
        zone: datetime.tzinfo,
        wall: Floats,
        offsets: Floats,
        of_target: Floats | None,
    ) -> None:
        twice = {}
        for flight in np.flatnonzero(np.isnan(offsets)).tolist():
            before, after = zones.wall_offsets(zone, wall[flight])
            if before < after:
                cause = f"does not exist in {zone}: the clocks were put forward"
                raise self.flights.error(flight, field, cause, "time_zone")
            if before > after:
                twice[flight] = after
            offsets[flight] = before
        if of_target is not None:
            # An end of a window in the repeated hour: the reading nearest the target on its side.
            target = self._wall("target")[0] - of_target
            for flight, after in twice.items():
                if field == "earliest" and wall[flight] - after <= target[flight]:
                    offsets[flight] = after
                if field == "latest" and wall[flight] - offsets[flight] < target[flight]:
                    offsets[flight] = after
            return
        # In a list in order of time, the clock is seen to go back once in the repeated hour.
        for day in {wall[flight] // DAY for flight in twice}:
            rows = [flight for flight in twice if wall[flight] // DAY == day]
            back = np.flatnonzero(np.diff(wall[rows]) < 0)
            around = np.diff(wall[max(rows[0] - 5, 0) : rows[-1] + 6])
            if len(back) != 1 or (around < 0).sum() != 1:
                cause = f"comes twice in {zone}, where the clocks went back. Add its UTC offset."
                raise self.flights.error(rows[0], field, cause, "time_zone")
            for flight in rows[back[0] + 1 :]:
                offsets[flight] = twice[flight]
            line = self.flights.rows[rows[back[0] + 1]].line
            self.notes.append(f"By the order of the rows, the clocks go back before line {line}.")

    def _check_span(self, target: Floats) -> None:
        order = np.argsort(target, kind="stable")
        gaps = np.diff(target[order], prepend=target.min())
        place = int(gaps.argmax())
        stray = int(order[place if place > len(order) / 2 else place - 1])
        if np.ptp(target) > MAX_DAYS * DAY:
            cause = f"stretches the list over more than {MAX_DAYS:,} days, the limit"
            raise self.flights.error(stray, _date_field(self.flights, "target", stray), cause)
        if gaps[place] > _SUSPECT_GAP:
            self.notes.warn(
                f"nothing lands for {gaps[place] / DAY:,.0f} days next to the flight of line "
                f"{self.flights.rows[stray].line}. Check its date."
            )

    def _clock(self, target: Floats, offsets: Floats) -> tuple[float, Clock]:
        """The instant of the first day's midnight, and the clock that starts there."""
        first = float(target.min())
        if np.isnan(offsets).all():
            if not self.dated:
                return 0.0, Clock()
            self.notes.append("No UTC offsets: the clocks are taken not to change (--time-zone).")
            origin = first // DAY * DAY
            return origin, Clock((zones.EPOCH + datetime.timedelta(0, origin)).isoformat(), True)
        if self.zone:
            changes = zones.zone_changes(self.zone, first - DAY, target.max() + 7 * DAY)
        else:
            changes = zones.listed_changes(target, offsets)
        offset = [offset for instant, offset in changes if instant <= first][-1]
        midnight = (first + offset) // DAY * DAY
        if self.zone:
            offset = int(zones.wall_offsets(self.zone, midnight)[0])
        origin = midnight - offset
        start = zones.EPOCH + datetime.timedelta(seconds=midnight)
        start = start.replace(tzinfo=datetime.timezone(datetime.timedelta(seconds=offset)))
        later = tuple((int(when - origin), to) for when, to in changes[1:] if when >= origin)
        clock = Clock(start.isoformat(), self.dated, later)
        for when, _ in later:
            if when + origin <= target.max():
                self.notes.append(f"The clocks change by {clock.labels([when])[0]}.")
        return origin, clock
