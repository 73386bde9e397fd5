"""From an instance file's content to an instance: shared values, units, tables and clock times."""

import dataclasses
import itertools
from typing import Any

import numpy as np

from alpmo.errors import InputError, unknown
from alpmo.files.validation import Location
from alpmo.instances.clock_times import after_midnight
from alpmo.instances.document_schema import AircraftEntry, InstanceDocument
from alpmo.instances.quantities import Quantity
from alpmo.instances.stated_values import ErrorMaker, Table, ValueReader
from alpmo.instances.wake import GROUND_FUEL_SHARE
from alpmo.model.clock import DAY, SECONDS_PER_UNIT, Clock
from alpmo.model.instance import COSTS, TIMES, Instance
from alpmo.model.rules import DEPARTURE, STEPS, RuleError

_DEFAULT_COSTS = {
    entry.name: float(entry.default_factory())
    for entry in dataclasses.fields(Instance)
    if entry.name in COSTS and callable(entry.default_factory)
}
_GROUND_RATES = {
    name: GROUND_FUEL_SHARE * _DEFAULT_COSTS[name] for name in ("fuel_early_rate", "fuel_late_rate")
}
_GROUND_NOTE = (
    f"Assumed: a departure with no stated fuel rate burns {GROUND_FUEL_SHARE:.0%} of the default "
    "rate, since it waits on the ground."
)


class InstanceBuilder:
    """Resolves a document's shorthands into an instance, and finds the place of any fault."""

    def __init__(self, document: InstanceDocument, fault: ErrorMaker) -> None:
        self.document = document
        self.fault = fault
        self.reader = ValueReader(document.time_unit, fault)
        self.ids = [plane.id or str(k + 1) for k, plane in enumerate(document.aircraft)]
        self.notes = list(document.notes)
        self.clock_times = False
        self.closure_entries = list(range(len(document.closures)))

    def instance(self, default_name: str) -> Instance:
        document = self.document
        plain = ("time_unit", "apron_unit", "fuel_unit", "runways", "precedence")
        fields = {name: getattr(document, name) for name in plain}
        fields["name"] = default_name if document.name is None else document.name
        fields["max_shift"] = None if document.max_shift == "none" else document.max_shift
        fields["holding"] = self.reader.number("holding", document.holding, ("holding",))
        fields |= self.separations() | self.columns()
        fields["closures"] = self.closures((min(fields["earliest"]), max(fields["latest"])))
        fields["clock"] = self.clock(fields["target"])
        fields["labels"] = self.labels()
        self.check_ids()
        try:
            return Instance(aircraft=tuple(self.ids), notes=tuple(self.notes), **fields)
        except InputError as error:
            raise self.fault(self.locate(error), str(error)) from error

    def time(self, name: str, value: Quantity, location: Location, owner: str) -> float:
        unit = self.document.time_unit
        if (seconds := after_midnight(value)) is None:
            return self.reader.number(name, value, location, owner)
        if not unit:
            raise self.fault(location, f"a clock time such as {value} needs a time_unit")
        self.clock_times = True
        return seconds / SECONDS_PER_UNIT[unit]

    def columns(self) -> dict[str, Any]:
        document = self.document
        defaults = self.reader.shared(document.defaults, ("defaults",))
        by_class: dict[str | None, dict[str, Any]] = {
            name: self.reader.shared(values, ("classes", name))
            for name, values in document.classes.items()
        }
        rows = [
            self.row(k, plane, by_class.get(plane.wake, {}), defaults)
            for k, plane in enumerate(document.aircraft)
        ]
        columns = {name: [row[name] for row in rows] for name in TIMES + COSTS}
        for name in (*STEPS, "operation", "runways", "route"):
            if any(values := [row.get(name) for row in rows]):
                columns["allowed_runways" if name == "runways" else name] = values
        return columns

    def row(
        self, k: int, plane: AircraftEntry, of_class: dict[str, Any], defaults: dict[str, Any]
    ) -> dict[str, Any]:
        """An aircraft's own values, then those of its class, then the defaults."""
        location, owner = ("aircraft", k), f"aircraft {self.ids[k]}: "
        own = of_class | self.reader.shared(plane, location, owner)
        own["route"] = plane.route
        for name in TIMES:
            if (value := getattr(plane, name)) is not None:
                own[name] = self.time(name, value, (*location, name), owner)
        row = defaults | own
        if row.get("operation") == DEPARTURE:
            if "fuel_late_rate" not in row and _GROUND_NOTE not in self.notes:
                self.notes.append(_GROUND_NOTE)
            row = _GROUND_RATES | row | {"before": own.get("before", 0.0)}
        for end, span, sign in (("earliest", "before", -1), ("latest", "after", 1)):
            if end not in row and span not in row:
                raise self.fault(location, f"{owner}give '{end}', or '{span}' its target")
            if end not in row:
                row[end] = row["target"] + sign * row[span]
        return _DEFAULT_COSTS | row

    def labels(self) -> dict[str, list[str | None]]:
        found: dict[str, list[str | None]] = {}
        for k, plane in enumerate(self.document.aircraft):
            own = dict(plane.labels or {})
            if plane.airline and own.setdefault("airline", plane.airline) != plane.airline:
                cause = f"aircraft {self.ids[k]}: its labels name another airline"
                raise self.fault(("aircraft", k, "airline"), cause)
            for name, text in own.items():
                if name not in found:
                    found[name] = [None] * len(self.ids)
                found[name][k] = text
        return found

    def tables(self) -> dict[Location, Table]:
        """The table for one runway, and then those between runways, by their places."""
        document, order = self.document, self.document.class_order
        given: dict[Location, Any] = {("separation",): document.separation}
        if isinstance(document.cross_separation, list):
            for k, pair in enumerate(document.cross_separation):
                given["cross_separation", k, "separation"] = pair.separation
        named = [table for table in given.values() if isinstance(table, dict)]
        if order is not None and not (named and sorted(order) == sorted(named[0])):
            raise self.fault(("class_order",), "class_order must name each row of separation")
        for place, table in given.items():
            if isinstance(table, list) and len(table) != len(self.ids):
                raise self.fault(
                    place,
                    f"separation has {len(table)} rows for {len(self.ids)} aircraft. To give it by "
                    "class, begin each row with its class: 'heavy: [96, 157]'",
                )
        return {at: self.reader.table(table, at, order or ()) for at, table in given.items()}

    def separations(self) -> dict[str, Any]:
        """All tables over one set of classes. A table by aircraft gives each its own class."""
        tables, across = self.tables(), self.document.cross_separation
        names, wake = self.classes({at: table.names for at, table in tables.items() if table.names})
        fields: dict[str, Any] = {}
        if any(table.is_unnamed for table in tables.values()):
            names, fields = wake, {"class_names": self.ids}
        elif names:
            index = {name: k for k, name in enumerate(names)}
            fields = {"class_names": names, "wake_class": [index[name] for name in wake]}
        same, *others = (table.among(names) for table in tables.values())
        size = len(fields.get("class_names", [""]))
        fields["separation"] = np.broadcast_to(same, (size, size))
        if isinstance(across, list):
            pairs = [(pair.between, table) for pair, table in zip(across, others, strict=True)]
            return fields | {"cross_separation": pairs}
        number = self.reader.number("cross_separation", across, ("cross_separation",))
        return fields | {"cross_separation": number}

    def classes(self, rows: dict[Location, tuple[str, ...]]) -> tuple[list[str], list[str]]:
        """The classes that the tables name, and each aircraft's; nothing if no table names any."""
        planes = self.document.aircraft
        names = list(next(iter(rows.values()), ()))
        known = names or [plane.wake for plane in planes if plane.wake]
        for name in self.document.classes:
            if name not in known:
                raise self.fault(("classes", name), unknown("class", name, known))
        for place, others in rows.items():
            for name in sorted(set(others) - set(names)):
                raise self.fault((*place, name), unknown("class", name, names))
            for name in sorted(set(names) - set(others)):
                raise self.fault(place, f"this table has no row for the class '{name}'")
        if not names:
            return [], []
        valid: set[str | None] = {*names, None} if len(names) == 1 else set(names)
        for k, plane in enumerate(planes):
            if plane.wake not in valid:
                cause = unknown("class", plane.wake, names) if plane.wake else "'class' is missing"
                raise self.fault(("aircraft", k, "class"), f"aircraft {self.ids[k]}: {cause}")
        return names, [names[0] if plane.wake is None else plane.wake for plane in planes]

    def closures(self, span: tuple[float, float]) -> list[tuple[str, float, float]]:
        document = self.document
        if document.clock:
            entries = self.reader.closures(document.closures, document.clock, span)
            self.closure_entries = [k for k, _ in entries]
            return [closure for _, closure in entries]
        found = []
        for k, entry in enumerate(document.closures):
            place, owner = ("closures", k), f"closure {k + 1}: "
            start = self.time("from", entry.start, (*place, "from"), owner)
            end = self.time("to", entry.end, (*place, "to"), owner)
            if after_midnight(entry.end) is not None:
                next_day = start + DAY / SECONDS_PER_UNIT[document.time_unit]
                if end < start or (end <= span[0] and span[0] <= next_day < span[1]):
                    cause = "it ends before it starts" if end < start else "it is a day too early"
                    advice = "After midnight, count on: write 00:10 as 24:10"
                    raise self.fault(place, f"{owner}{cause}. {advice}")
            found.append((entry.runway, start, end))
        return found

    def clock(self, targets: list[float]) -> Clock | None:
        """Clock times count from a midnight, which becomes the instance's clock."""
        if not self.clock_times:
            return self.document.clock
        if self.document.clock:
            raise self.fault(("clock",), "with a clock, times are numbers after its origin")
        half_day = DAY / 2 / SECONDS_PER_UNIT[self.document.time_unit]
        for first, second in itertools.pairwise(sorted(targets)):
            if second - first > half_day:
                raise self.fault(
                    ("aircraft", targets.index(first), "target"),
                    "this target is over 12 hours before the next. After midnight, count on: "
                    "write 00:10 as 24:10. If the gap is meant, give the times as numbers",
                )
        return Clock()

    def check_ids(self) -> None:
        seen = set()
        for k, name in enumerate(self.ids):
            if name in seen:
                raise self.fault(("aircraft", k, "id"), f"the id '{name}' is given twice")
            seen.add(name)

    def locate(self, error: InputError) -> Location:
        """Where the value that `Instance` refused was written."""
        key, message = error.key or "", str(error)
        key = "runways" if key in ("allowed_runways", "runway_names") else key
        index = error.index if isinstance(error, RuleError) else None
        if index is not None and key in ("closures", "precedence", "cross_separation"):
            return key, self.closure_entries[index] if key == "closures" else index
        named = (k for k, name in enumerate(self.ids) if message.startswith(f"aircraft {name}: "))
        if (k := next(named, None) if index is None else index) is None:
            return (key,)
        plane = self.document.aircraft[k]
        if key not in (*COSTS, *STEPS, "runways") or getattr(plane, key) is not None:
            return "aircraft", k, key
        shared = getattr(self.document.classes.get(plane.wake or ""), key, None)
        return ("defaults", key) if shared is None else ("classes", str(plane.wake), key)
