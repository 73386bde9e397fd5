"""What an airport layout changes in an instance."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from alpmo.errors import InputError
from alpmo.files.validation import Location
from alpmo.instances.airport_classes import SplitClasses, matches, named_operation
from alpmo.instances.document_schema import AirportDocument
from alpmo.instances.runways import runway_name, with_runways
from alpmo.instances.stated_values import ErrorMaker, Table, ValueReader
from alpmo.instances.wake import GROUND_FUEL_SHARE
from alpmo.model.instance import COSTS, TIMES, Instance
from alpmo.model.rules import DEPARTURE, STEPS, RuleError, runway_number


class LayoutApplication:
    """One layout being applied to one instance. `changed` collects the changes in words."""

    def __init__(self, document: AirportDocument, fault: ErrorMaker, instance: Instance) -> None:
        self.document, self.fault = document, fault
        self.reader = ValueReader(instance.time_unit, fault, document.time_unit)
        self.instance = instance
        self.changed: list[str] = []
        # The section of the layout that each aircraft's value came from, by (aircraft, key).
        self.sources: dict[tuple[int, str], Location] = {}

    def result(self, title: str) -> Instance:
        document = self.document
        if document.runways is not None:
            with self.located(("runways",)):
                self.instance = with_runways(self.instance, document.runways)
            names = ", ".join(self.instance.runway_names) or self.instance.runways
            self.changed.append(f"the runways are {names}")
        changes = self.aircraft()
        changes |= self.separations(changes["operation"])
        entries, changes["closures"] = self.closures(changes)
        if document.time_unit and not self.instance.time_unit:
            self.changed.append(f"the instance's times are assumed to be in {document.time_unit}")
        note = f"{title}: {'; '.join(self.changed) or 'nothing changes'}."
        try:
            return self.instance.replace(
                **changes, notes=(*self.instance.notes, " ".join([note, *document.notes]))
            )
        except InputError as error:
            raise self.fault(self.locate(error, entries), str(error)) from error

    def sections(self) -> dict[Location, dict[str, Any]]:
        """What each section states, with its runways as numbers."""
        document, found = self.document, {}
        given = {(key,): getattr(document, key) for key in ("defaults", "arrivals", "departures")}
        places: dict[Location, Any] = {("classes", k): v for k, v in document.classes.items()}
        for place, section in [*given.items(), *places.items()]:
            values = found[place] = self.reader.shared(section, place)
            if "operation" in values and place[0] in ("arrivals", "departures"):
                raise self.fault((*place, "operation"), "give 'operation' under 'classes'")
            if "runways" in values:
                with self.located((*place, "runways")):
                    values["runways"] = {runway_number(self.instance, r) for r in values["runways"]}
        return found

    def aircraft(self) -> dict[str, Any]:
        """Every aircraft's operation, runways, window and costs under the layout."""
        instance, sections = self.instance, self.sections()
        classes = [instance.class_names[wake] for wake in instance.wake_class]
        operations = instance.operation or tuple(map(named_operation, classes))
        if not instance.operation and DEPARTURE in operations:
            self.changed.append("aircraft of a class named '... departure' are departures")
        columns = {name: list(getattr(instance, name)) for name in (*TIMES, *COSTS)}
        for name in (*STEPS, "allowed_runways"):
            columns[name] = list(getattr(instance, name)) or [()] * len(instance)
        columns["operation"] = list(operations)
        reached = set()
        for i, (wake, was) in enumerate(zip(classes, operations, strict=True)):
            stated = (sections[place].get("operation") for place in self.places(wake, was))
            operation = [was, *filter(None, stated)][-1]
            if operation == DEPARTURE != was:
                _make_departure(columns, i)
            for place in self.places(wake, operation):
                reached.add(place)
                for key in sections[place]:
                    # As in an instance file, the defaults do not make a departure early.
                    if (place[0], key, operation) != ("defaults", "before", DEPARTURE):
                        self.sources[i, key] = place
            columns["operation"][i] = operation
        for (i, key), place in self.sources.items():
            if key != "operation":
                self.set_value(columns, i, key, sections[place][key])
        self.describe(sections, reached)
        return columns

    def places(self, wake: str, operation: str) -> list[Location]:
        """The sections that cover such an aircraft, from the widest to the closest."""
        names = matches(wake, operation, self.document.classes)
        return [("defaults",), (f"{operation}s",), *(("classes", name) for name in names)]

    def set_value(self, columns: dict[str, list[Any]], i: int, key: str, value: Any) -> None:
        instance = self.instance
        if key == "runways":
            own = columns["allowed_runways"][i]
            columns["allowed_runways"][i] = sorted(value.intersection(own or value))
            if not columns["allowed_runways"][i]:
                only = " or ".join(runway_name(instance, runway) for runway in own)
                cause = f"aircraft {instance.aircraft[i]} may use only runway {only}"
                raise self.fault((*self.sources[i, key], key), f"{cause}, which this leaves out")
        elif key not in ("before", "after"):
            columns[key][i] = value
        elif instance.earliest[i] < instance.latest[i]:  # A frozen flight stays frozen.
            end, sign = ("earliest", -1) if key == "before" else ("latest", 1)
            columns[end][i] = instance.target[i] + sign * value

    def describe(self, sections: dict[Location, dict[str, Any]], reached: set[Location]) -> None:
        for place, values in sections.items():
            who = {"defaults": "all aircraft", "classes": f"class {place[-1]}"}
            subject = who.get(str(place[0]), place[0])
            if values and place not in reached:
                self.changed.append(f"its rules for {subject} apply to no aircraft")
                continue
            if "runways" in values:
                names = (runway_name(self.instance, r) for r in sorted(values["runways"]))
                self.changed.append(f"{subject} may use {', '.join(names)}")
            if keys := [key for key in values if key != "runways"]:
                self.changed.append(f"it sets {', '.join(keys)} for {subject}")

    def tables(self) -> dict[Location, Table]:
        document = self.document
        given: dict[Location, Any] = {("separation",): document.separation}
        if isinstance(document.cross_separation, list):
            for k, pair in enumerate(document.cross_separation):
                given["cross_separation", k, "separation"] = pair.separation
        for place, table in given.items():
            if isinstance(table, list):
                cause = "begin each row with its class or operation: 'arrival: [40, 0]'"
                raise self.fault(place, cause)
        return {
            at: self.reader.table(table, at) for at, table in given.items() if table is not None
        }

    def separations(self, operations: list[str]) -> dict[str, Any]:
        instance, tables, given = self.instance, self.tables(), self.document.cross_separation
        classes = SplitClasses(instance, operations, tables, self.fault)
        if classes.split:
            self.changed.append(f"the departures of {', '.join(classes.split)} get their own class")
        same = classes.of_instance(instance.separation)
        if table := tables.get(("separation",)):
            same = np.broadcast_to(classes.of_layout(table), np.shape(same))
            self.changed.append("it replaces the separations on one runway")
        across: Any = instance.cross_separation
        if isinstance(given, list):
            across = [
                (pair.between, classes.of_layout(tables["cross_separation", k, "separation"]))
                for k, pair in enumerate(given)
            ]
            pairs = ", ".join(" and ".join(pair.between) for pair in given)
            self.changed.append(f"the runways that depend on each other are {pairs or 'none'}")
        elif given is not None:
            across = self.reader.number("cross_separation", given, ("cross_separation",))
            words = f"cross_separation is {across:g} {instance.time_unit}".rstrip()
            self.changed.append(words if across else "the runways are independent")
        elif isinstance(across, tuple):
            across = [(between, classes.of_instance(gaps)) for between, gaps in across]
        return {
            "separation": same,
            "cross_separation": across,
            "class_names": classes.names,
            "wake_class": classes.wake_class,
        }

    def closures(self, columns: dict[str, Any]) -> tuple[list[int], list[Any]]:
        """The layout's closures and then the instance's, and the entry behind each of the first."""
        given, span = self.document.closures, (min(columns["earliest"]), max(columns["latest"]))
        found = self.reader.closures(given, self.instance.clock, span)
        entries = [k for k, _ in found]
        for k, entry in enumerate(given):
            with self.located(("closures", k, "runway"), f"closure {k + 1}: "):
                name = runway_name(self.instance, runway_number(self.instance, entry.runway))
            start, end = (
                t if isinstance(t, str) else f"{t:.10g}" for t in (entry.start, entry.end)
            )
            outside = "" if k in entries else ", which is outside every window"
            self.changed.append(f"runway {name} is closed from {start} to {end}{outside}")
        return entries, [*(closure for _, closure in found), *self.instance.closures]

    def locate(self, error: InputError, closure_entries: list[int]) -> Location:
        """Where the layout states the value that `Instance` refused."""
        key, index = error.key or "", error.index if isinstance(error, RuleError) else None
        if index is not None and key in ("closures", "cross_separation"):
            return key, closure_entries[index] if key == "closures" else index
        if key == "latest" and index is not None:
            return ("closures",)
        keys = (key, STEPS.get(key)) if key else ("after", "before")
        for (i, stated), place in self.sources.items():
            if stated in keys and str(error).startswith(f"aircraft {self.instance.aircraft[i]}: "):
                return *place, stated
        return (key,)

    @contextmanager
    def located(self, location: Location, owner: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.fault(location, f"{owner}{error}") from error


def _make_departure(columns: dict[str, list[Any]], i: int) -> None:
    """An arrival that the layout calls a departure is no longer early, and waits on the ground."""
    columns["earliest"][i] = np.clip(
        columns["target"][i], columns["earliest"][i], columns["latest"][i]
    )
    for name in ("fuel_early_rate", "fuel_late_rate"):
        columns[name][i] *= GROUND_FUEL_SHARE
    steps = columns["fuel_late_steps"][i]
    columns["fuel_late_steps"][i] = [(late, rate * GROUND_FUEL_SHARE) for late, rate in steps]
