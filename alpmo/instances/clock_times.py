"""Times of day, such as 08:30, as times on an instance's clock."""

import re
from datetime import datetime, timedelta

from alpmo.errors import InputError
from alpmo.model.clock import DAY, Clock

_CLOCK_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_DATED = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d.*")
_MAX_DAYS = 400


def after_midnight(value: object) -> int | None:
    """The seconds after midnight of a time such as 08:30 or 24:10:30; None for anything else."""
    if not (isinstance(value, str) and (time := _CLOCK_TIME.fullmatch(value))):
        return None
    hours, minutes, seconds = map(int, time.groups("0"))
    return hours * 3600 + minutes * 60 + seconds


def is_clock_time(value: object) -> bool:
    is_dated = isinstance(value, str) and _DATED.fullmatch(value) is not None
    return is_dated or after_midnight(value) is not None


def periods(
    clock: Clock, start: str, end: str, span: tuple[float, float]
) -> list[tuple[float, float]]:
    """The periods from one clock time to another, in seconds after the clock's origin.

    Times of day come back daily, so they give each period that touches `span`, and a period
    that ends before it starts runs through midnight. Times with a date give one period.
    """
    opens, closes = after_midnight(start), after_midnight(end)
    if opens is None and closes is None:
        return [(_dated(clock, start), _dated(clock, end))]
    if opens is None or closes is None:
        raise InputError("give both of its times with a date, or both without")
    closes += DAY if closes < opens else 0
    first, last = (clock.moment(seconds).replace(tzinfo=None) for seconds in span)
    if (days := (last - first).days) > _MAX_DAYS:
        raise InputError(f"the windows span over {_MAX_DAYS} days, so give its times as numbers")
    midnight = datetime.combine(first.date(), datetime.min.time())
    found = []
    for day in range(-(closes // DAY), days + 2):
        since, until = (
            _elapsed(clock, midnight + timedelta(days=day, seconds=time))
            for time in (opens, closes)
        )
        if since < span[1] and until > span[0]:
            found.append((since, until))
    return found


def _dated(clock: Clock, text: str) -> float:
    try:
        moment, origin = datetime.fromisoformat(text), datetime.fromisoformat(clock.origin)
    except ValueError as error:
        raise InputError(f"'{text[:40]}' is not a date and time: {error}") from error
    if not clock.dated:
        raise InputError(f"the instance has no dates, so give '{text}' as a time of day")
    if moment.tzinfo is None:
        return _elapsed(clock, moment)
    if origin.tzinfo is None:
        raise InputError(f"the instance has no UTC offset, so give '{text}' without one")
    return (moment - origin).total_seconds()


def _elapsed(clock: Clock, local: datetime) -> float:
    """When the local clock first shows this time, or is put forward past it."""
    origin = datetime.fromisoformat(clock.origin)
    seconds = (local - origin.replace(tzinfo=None)).total_seconds()
    before = (origin.utcoffset() or timedelta()).total_seconds()
    for when, offset in clock.changes:
        if seconds >= when:
            seconds, before = max(seconds + before - offset, when), offset
    return seconds
