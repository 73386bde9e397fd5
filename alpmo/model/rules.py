"""The rules of real airports, from the forms that users give to the one that an instance holds.

Every function takes the instance that is being built and returns the value of one field. Runways
count from 1 here, as they do for users.
"""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from alpmo.errors import InputError, unknown
from alpmo.model.arrays import Floats

if TYPE_CHECKING:
    from alpmo.model.instance import Instance

# Beyond this, a float64 no longer resolves a thousandth of a unit.
MAX_MAGNITUDE = 1e12
OPERATIONS = ARRIVAL, DEPARTURE = "arrival", "departure"
#: Each stepped rate, and the rate that its first step replaces.
STEPS = {"apron_late_steps": "apron_late_rate", "fuel_late_steps": "fuel_late_rate"}
#: The rules that an algorithm has to declare, by the key that sets each, in words.
RULES = {
    "allowed_runways": "runway eligibility",
    "cross_separation": "separations by pair of runways",
    "closures": "runway closures",
    "precedence": "precedence",
    "route": "routes",
    "late_steps": "stepped late rates",
}

Steps = tuple[tuple[float, float], ...]


class RunwayPair(NamedTuple):
    """Two dependent runways. ``separation`` is one time, or a table whose rows lead."""

    between: tuple[int, int]
    separation: float | Floats


class Closure(NamedTuple):
    """Nothing uses ``runway`` strictly between the times ``start`` and ``end``."""

    runway: int
    start: float
    end: float


class RuleError(InputError):
    """A fault in one entry of a field. ``index`` says which, so that a reader can add its line."""

    def __init__(self, message: str, key: str, index: int | None = None) -> None:
        super().__init__(message, key)
        self.index = index


def runway_number(instance: "Instance", runway: Any) -> int:
    """The number of a runway that is given by name or by number. A name comes first."""
    text, names = str(runway).strip(), instance.runway_names
    if isinstance(runway, str) and text in names:
        return names.index(text) + 1
    text = text.removesuffix(".0")
    if text.isdecimal() and 1 <= int(text) <= instance.runways:
        return int(text)
    # A name such as 09 or 18 readily arrives as a number.
    if text.isdecimal() and (same := [n for n in names if n.lstrip("0") == text.lstrip("0")]):
        return names.index(same[0]) + 1
    raise InputError(unknown("runway", runway, names or map(str, range(1, instance.runways + 1))))


def allowed_runways(instance: "Instance") -> tuple[tuple[int, ...], ...]:
    allowed = []
    for i, given in enumerate(_per_aircraft(instance, "allowed_runways")):
        with _Entry("allowed_runways", i, f"aircraft {instance.aircraft[i]}"):
            runways = [given] if isinstance(given, str | numbers.Real) else given
            runways = () if runways is None else runways
            allowed.append(tuple(sorted({runway_number(instance, runway) for runway in runways})))
    return tuple(allowed) if any(allowed) else ()


def runway_pairs(instance: "Instance") -> tuple[RunwayPair, ...]:
    pairs: dict[tuple[int, int], RunwayPair] = {}
    classes = len(instance.separation)
    for k, given in enumerate(_entries(instance, "cross_separation")):
        with _Entry("cross_separation", k, f"cross_separation {k + 1}"):
            between, separation = _parts(given, "between", "separation")
            runways = sorted(runway_number(instance, runway) for runway in between)
            if len(runways) != 2 or runways[0] == runways[1]:
                raise InputError("'between' needs two different runways")
            if (pair := (runways[0], runways[1])) in pairs:
                raise InputError("this pair of runways is listed twice")
            table = np.array(separation, np.float64)
            if table.shape not in ((), (classes, classes)):
                raise InputError(f"separation must be a number, or {classes} × {classes} numbers")
            if not ((table >= 0) & (table <= MAX_MAGNITUDE)).all():
                raise InputError("a separation must be from 0 to 1e12")
            table.flags.writeable = False
            pairs[pair] = RunwayPair(pair, table if table.ndim else float(table))
    return tuple(pairs.values())


def closures(instance: "Instance") -> tuple[Closure, ...]:
    found = []
    for k, given in enumerate(_entries(instance, "closures")):
        with _Entry("closures", k, f"closure {k + 1}"):
            runway, start, end = _parts(given, "runway", "from", "to")
            closure = Closure(runway_number(instance, runway), float(start), float(end))
            if not (abs(closure.start) <= MAX_MAGNITUDE and abs(closure.end) <= MAX_MAGNITUDE):
                raise InputError("its times must be numbers below 1e12")
            if closure.start > closure.end:
                raise InputError(f"it ends at {closure.end:.10g}, before it starts")
            found.append(closure)
    return tuple(found)


def precedence(instance: "Instance") -> tuple[tuple[str, str], ...]:
    found, known = [], set(instance.aircraft)
    for k, given in enumerate(_entries(instance, "precedence")):
        with _Entry("precedence", k, f"precedence {k + 1}"):
            first, second = map(str, _parts(given, "first", "second"))
            for name in (first, second):
                if name not in known:
                    raise InputError(unknown("aircraft id", name, instance.aircraft))
            found.append((first, second))
    return tuple(found)


def texts(instance: "Instance", name: str, given: Any = None) -> tuple[str, ...]:
    """A text for each aircraft, with "" for none; or nothing, if no aircraft has one."""
    values = _per_aircraft(instance, name, given)
    found = tuple("" if value is None or value != value else str(value) for value in values)
    return found if any(found) else ()


def operations(instance: "Instance") -> tuple[str, ...]:
    found = tuple(operation or ARRIVAL for operation in texts(instance, "operation"))
    for i, operation in enumerate(found):
        if operation not in OPERATIONS:
            cause = unknown("operation", operation, OPERATIONS)
            raise RuleError(f"aircraft {instance.aircraft[i]}: {cause}", "operation", i)
    return found if DEPARTURE in found else ()


def late_steps(instance: "Instance", name: str) -> tuple[Steps, ...]:
    given, found = _entries(instance, name), []
    # One list of pairs serves all aircraft.
    if given and all(isinstance(step, Iterable) and _is_pair_of_numbers(step) for step in given):
        given = [given] * len(instance)
    given = _per_aircraft(instance, name, given)
    read: dict[int, Steps] = {}  # Aircraft that share a list share the work of reading it.
    for i, steps in enumerate(given):
        with _Entry(name, i, f"aircraft {instance.aircraft[i]}: {name}"):
            is_new = id(steps) not in read
            if is_new:
                parts = (_parts(s, "lateness", "rate") for s in (() if steps is None else steps))
                read[id(steps)] = tuple((float(lateness), float(rate)) for lateness, rate in parts)
            found.append(read[id(steps)])
            since, before = -1.0, float(getattr(instance, STEPS[name])[i])
            for lateness, rate in found[-1] if is_new else found[-1][:1]:
                if not max(since, -0.0) <= lateness <= MAX_MAGNITUDE or lateness == since:
                    raise InputError("each step must begin later than the one before, from 0 on")
                if not before * (1 - 1e-12) <= rate <= MAX_MAGNITUDE:
                    cause = f"the rate falls from {before:g} to {rate:g}"
                    raise InputError(f"{cause}, but rates may not fall")
                since, before = lateness, rate
    return tuple(found) if any(found) else ()


def closed_spans(instance: "Instance") -> list[Floats]:
    """For each runway, sorted rows of (start, end). Closures that overlap are one row.

    Those that only touch stay apart, since the instant between them is open.
    """
    spans: list[list[list[float]]] = [[] for _ in range(instance.runways)]
    for runway, start, end in sorted(instance.closures):
        own = spans[runway - 1]
        if own and start < own[-1][1]:
            own[-1][1] = max(own[-1][1], end)
        elif end > start:
            own.append([start, end])
    return [np.array(own).reshape(-1, 2) for own in spans]


def check_open_runways(instance: "Instance") -> None:
    """Refuse an aircraft whose whole window falls into closures, on each runway that it may use."""
    reachable = np.zeros(len(instance), bool)
    for users, spans in zip(instance.may_use.T, closed_spans(instance), strict=True):
        # The end of the last closure that starts before the window opens.
        ends = np.append(-np.inf, spans[:, 1])[np.searchsorted(spans[:, 0], instance.earliest)]
        reachable |= users & (ends <= instance.latest)
    for i in np.flatnonzero(~reachable):
        raise RuleError(
            f"aircraft {instance.aircraft[i]}: every runway that it may use is closed for its "
            f"whole window, {instance.earliest[i]:.10g} to {instance.latest[i]:.10g}",
            "latest",
            int(i),
        )


def rules_in_use(instance: "Instance") -> list[str]:
    """The keys of `RULES` that constrain this instance or change its costs."""
    used = {
        "allowed_runways": not instance.may_use.all(),
        "cross_separation": isinstance(instance.cross_separation, tuple),
        "closures": instance.closures,
        "precedence": instance.precedence,
        "route": instance.route,
        "late_steps": instance.apron_late_steps or instance.fuel_late_steps,
    }
    return [rule for rule in RULES if used[rule]]


def fingerprint_parts(instance: "Instance") -> Iterator[tuple[str, Any]]:
    """The numbers behind each rule that is in use, in an order that the user's does not change."""
    if not instance.may_use.all():
        yield "allowed_runways", instance.may_use
    if isinstance(instance.cross_separation, tuple):
        for between, separation in sorted(instance.cross_separation, key=lambda pair: pair[0]):
            yield f"between {between}", separation
    if instance.closures:
        yield "closures", sorted(instance.closures)
    if len(pairs := instance.ordered_pairs):
        yield "precedence", pairs
    for name in STEPS:
        if steps := getattr(instance, name):
            yield name, [(i, *step) for i, own in enumerate(steps) for step in own]


class _Entry:
    """Turns any fault in one entry of a field into a `RuleError` that says where it is."""

    def __init__(self, key: str, index: int, place: str) -> None:
        self.key, self.index, self.place = key, index, place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, TypeError | ValueError | OverflowError):
            cause = error if isinstance(error, InputError) else f"this has the wrong form ({error})"
            raise RuleError(f"{self.place}: {cause}", self.key, self.index) from error


def _entries(instance: "Instance", name: str, given: Any = None) -> list[Any]:
    given = getattr(instance, name) if given is None else given
    if given is not None and (isinstance(given, str | Mapping) or not isinstance(given, Iterable)):
        raise RuleError(f"{name} must be a list, not {given!r}", name)
    return [] if given is None else list(given)


def _per_aircraft(instance: "Instance", name: str, given: Any = None) -> list[Any]:
    """A value for each aircraft, or none at all. One text serves all."""
    given = getattr(instance, name) if given is None else given
    values = [given] * len(instance) if isinstance(given, str) else _entries(instance, name, given)
    if values and len(values) != len(instance):
        raise RuleError(f"{name} has {len(values)} values for {len(instance)} aircraft", name)
    return values


def _parts(given: Any, *names: str) -> list[Any]:
    """The values of an entry that is a mapping with these keys, or a sequence in their order."""
    if isinstance(given, Mapping) and set(given) == set(names):
        return [given[name] for name in names]
    if isinstance(given, str | Mapping) or len(parts := list(given)) != len(names):
        raise InputError(f"give {', '.join(names[:-1])} and {names[-1]}, not {given!r}")
    return parts


def _is_pair_of_numbers(step: Iterable[Any]) -> bool:
    return [isinstance(part, numbers.Real) for part in step] == [True, True]
