"""alpmo's own instance format, in YAML or JSON: writable by hand, and lossless when written."""

import dataclasses
import itertools
import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from alpmo.errors import InputError, unknown
from alpmo.files.atomic import write_file
from alpmo.files.format_version import check_format_version
from alpmo.files.validation import Location, validated
from alpmo.files.yaml_file import load_yaml
from alpmo.files.yaml_writer import dump
from alpmo.instances.quantities import Quantity, in_unit
from alpmo.model.clock import DAY, SECONDS_PER_UNIT, Clock
from alpmo.model.instance import COSTS, MAX_AIRCRAFT, TIMES, Instance

FORMAT_VERSION = 1

_PLAIN_FIELDS = ("name", "time_unit", "apron_unit", "fuel_unit", "runways", "max_shift")
_DURATIONS = ("cross_separation", "holding")
_DEFAULT_COSTS = {
    entry.name: float(entry.default_factory())
    for entry in dataclasses.fields(Instance)
    if entry.name in COSTS and callable(entry.default_factory)
}
_CLOCK_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")

# Makes the error for a cause at a place in the document.
ErrorMaker = Callable[[Location, str], InputError]
_Row = Annotated[list[Quantity], Field(fail_fast=True)]
_Matrix = Annotated[list[_Row], Field(fail_fast=True)]


class _SharedValues(BaseModel):
    """What aircraft can share, by class or altogether."""

    model_config = ConfigDict(extra="forbid")

    before: Quantity | None = None
    after: Quantity | None = None
    apron_early_rate: Quantity | None = None
    apron_late_rate: Quantity | None = None
    early_grace: Quantity | None = None
    late_grace: Quantity | None = None
    fuel_early_rate: Quantity | None = None
    fuel_late_rate: Quantity | None = None


class _AircraftEntry(_SharedValues):
    id: str | None = None
    wake: str | None = Field(default=None, alias="class")
    earliest: Quantity | None = None
    target: Quantity
    latest: Quantity | None = None


class _InstanceDocument(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format_version: int = FORMAT_VERSION
    name: str | None = None
    notes: list[str] = []
    time_unit: Literal["s", "min", "h", ""] = ""
    apron_unit: str = ""
    fuel_unit: str = ""
    clock: Clock | None = None
    runways: int = 1
    cross_separation: Quantity = 0.0
    holding: Quantity = 0.0
    max_shift: int | Literal["none"] | None = None
    class_order: list[str] | None = None
    separation: Quantity | dict[str, _Row | dict[str, Quantity]] | _Matrix
    defaults: _SharedValues = _SharedValues()
    classes: dict[str, _SharedValues] = {}
    aircraft: list[_AircraftEntry] = Field(min_length=1, max_length=MAX_AIRCRAFT)


def read_document(path: Path) -> Instance:
    file = load_yaml(path)
    _check_kind(file.data, file.error)
    return _InstanceBuilder(file.validate(_InstanceDocument), file.error).instance(path.stem)


def from_document(document: Mapping[str, Any]) -> Instance:
    """Undo `to_document`."""

    def fault(location: Location, cause: str) -> InputError:
        return InputError(cause, str(location[0]) if location else None)

    _check_kind(document, fault)
    return _InstanceBuilder(validated(_InstanceDocument, document, "key"), fault).instance(
        "instance"
    )


def to_document(instance: Instance) -> dict[str, Any]:
    """The whole instance as JSON values. A cost that all aircraft share is written once."""
    columns: dict[str, Any] = {name: _numbers(getattr(instance, name)) for name in TIMES + COSTS}
    defaults = {name: columns.pop(name)[0] for name in COSTS if len(set(columns[name])) == 1}
    names = instance.class_names
    wake = [names[k] for k in instance.wake_class]
    columns = {"id": list(instance.aircraft), "class": wake, **columns}
    clock = instance.clock and json.loads(json.dumps(dataclasses.asdict(instance.clock)))
    return {
        "format_version": FORMAT_VERSION,
        **{name: getattr(instance, name) for name in _PLAIN_FIELDS + _DURATIONS},
        "clock": clock,
        "notes": list(instance.notes),
        # Stated outright, because tools that sort a file's keys would reorder the rows.
        "class_order": list(names),
        "separation": dict(zip(names, map(_numbers, instance.separation), strict=True)),
        "defaults": defaults,
        "aircraft": [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ],
    }


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write a ``.yaml``, ``.yml`` or ``.json`` file that `read` turns into the same instance.

    Parameters
    ----------
    instance
        The instance to save, from any source.
    path
        The file, whose ending chooses the format. An existing file is replaced.
    """
    path = Path(path)
    if path.suffix.lower() not in (".yaml", ".yml", ".json"):
        raise InputError(f"{path}: an instance's file name must end in .yaml, .yml or .json.")
    write_file(path, dump(to_document(instance), as_json=path.suffix.lower() == ".json"))


def _numbers(values: Any) -> list[float]:
    return [int(value) if value.is_integer() else value for value in values.tolist()]


def _check_kind(document: Any, fault: ErrorMaker) -> None:
    """Refuse a newer format or a configuration as such, and not for its first unknown key."""
    if not isinstance(document, Mapping):
        return
    version = document.get("format_version")
    if isinstance(version, int | float):
        try:
            check_format_version(version, FORMAT_VERSION)
        except InputError as error:
            raise fault(("format_version",), str(error)) from error
    if "aircraft" not in document and document.keys() & {"instances", "scenarios", "factors"}:
        raise fault(
            (), "this is a configuration, not an instance: give it to alpmo run, tune or simulate."
        )


class _InstanceBuilder:
    """Resolves a document's shorthands (shared values, units, clock times) into an instance."""

    def __init__(self, document: _InstanceDocument, fault: ErrorMaker) -> None:
        self.document = document
        self.fault = fault
        self.ids = [plane.id or str(k + 1) for k, plane in enumerate(document.aircraft)]
        self.clock_times = False

    def instance(self, default_name: str) -> Instance:
        document = self.document
        fields = {name: getattr(document, name) for name in _PLAIN_FIELDS}
        fields["name"] = default_name if document.name is None else document.name
        fields["max_shift"] = None if document.max_shift == "none" else document.max_shift
        for name in _DURATIONS:
            fields[name] = self.number(name, getattr(document, name), (name,))
        fields |= self.separation() | self.columns()
        fields["clock"] = self.clock(fields["target"])
        self.check_ids()
        try:
            return Instance(aircraft=tuple(self.ids), notes=tuple(document.notes), **fields)
        except InputError as error:
            raise self.fault(self.locate(error), str(error)) from error

    def number(self, name: str, value: Quantity, location: Location, owner: str = "") -> float:
        unit = self.document.time_unit
        if isinstance(value, str) and name in TIMES and (time := _CLOCK_TIME.fullmatch(value)):
            if not unit:
                raise self.fault(location, f"a clock time such as {value} needs a time_unit")
            self.clock_times = True
            hours, minutes, seconds = map(int, time.groups("0"))
            return (hours * 3600 + minutes * 60 + seconds) / SECONDS_PER_UNIT[unit]
        try:
            return in_unit(name, value, unit)
        except InputError as error:
            raise self.fault(location, f"{owner}{error}") from error

    def values(
        self, values: _SharedValues, location: Location, owner: str = ""
    ) -> dict[str, float]:
        return {
            name: self.number(name, value, (*location, name), owner)
            for name, value in vars(values).items()
            if value is not None and name not in ("id", "wake")
        }

    def columns(self) -> dict[str, Any]:
        document = self.document
        defaults = _DEFAULT_COSTS | self.values(document.defaults, ("defaults",))
        by_class: dict[str | None, dict[str, float]] = {
            name: defaults | self.values(values, ("classes", name))
            for name, values in document.classes.items()
        }
        rows = []
        for k, plane in enumerate(document.aircraft):
            location, owner = ("aircraft", k), f"aircraft {self.ids[k]}: "
            row = by_class.get(plane.wake, defaults) | self.values(plane, location, owner)
            for end, span, sign in (("earliest", "before", -1), ("latest", "after", 1)):
                if end not in row and span not in row:
                    raise self.fault(location, f"{owner}give '{end}', or '{span}' its target")
                if end not in row:
                    row[end] = row["target"] + sign * row[span]
            rows.append(row)
        return {name: [row[name] for row in rows] for name in TIMES + COSTS}

    def separation(self) -> dict[str, Any]:
        """The table, with the classes where it names them."""
        given, planes = self.document.separation, self.document.aircraft
        names = list(given) if isinstance(given, dict) else [p.wake for p in planes if p.wake]
        if (order := self.document.class_order) is not None:
            if not isinstance(given, dict) or sorted(order) != sorted(names):
                raise self.fault(("class_order",), "class_order must name each row of separation")
            names = order
        for name in self.document.classes:
            if name not in names:
                raise self.fault(("classes", name), unknown("class", name, names))
        if isinstance(given, list):
            if len(given) != len(planes):
                raise self.fault(
                    ("separation",),
                    f"separation has {len(given)} rows for {len(planes)} aircraft. To give it by "
                    "class, begin each row with its class: 'heavy: [96, 157]'",
                )
            table = [self.row(row, self.ids, ("separation", k)) for k, row in enumerate(given)]
            return {"separation": table, "class_names": self.ids}
        if not isinstance(given, dict):
            return {"separation": self.number("separation", given, ("separation",))}
        index: dict[str | None, int] = {name: k for k, name in enumerate(names)}
        if len(names) == 1:
            index[None] = 0
        for k, plane in enumerate(planes):
            if plane.wake not in index:
                cause = unknown("class", plane.wake, names) if plane.wake else "'class' is missing"
                raise self.fault(("aircraft", k, "class"), f"aircraft {self.ids[k]}: {cause}")
        return {
            "separation": [self.row(given[name], names, ("separation", name)) for name in names],
            "class_names": names,
            "wake_class": [index[plane.wake] for plane in planes],
        }

    def row(self, row: Any, names: list[str], location: Location) -> list[float]:
        if isinstance(row, dict):
            for name in sorted(row.keys() - set(names)):
                raise self.fault((*location, name), unknown("class", name, names))
            row = [row[name] for name in names if name in row]
        if len(row) != len(names):
            cause = f"this row of separation has {len(row)} values where {len(names)} are needed"
            raise self.fault(location, cause)
        return [self.number("separation", value, location) for value in row]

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
        for k, plane in enumerate(self.document.aircraft):
            if message.startswith(f"aircraft {self.ids[k]}: "):
                if key not in COSTS or getattr(plane, key) is not None:
                    return "aircraft", k, key
                shared = getattr(self.document.classes.get(plane.wake or ""), key, None)
                return ("defaults", key) if shared is None else ("classes", str(plane.wake), key)
        return (key,)
