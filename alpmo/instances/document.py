"""alpmo's own instance format, in YAML or JSON: writable by hand, and lossless when written."""

import dataclasses
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from alpmo.errors import InputError
from alpmo.files.atomic import write_file
from alpmo.files.format_version import check_format_version
from alpmo.files.validation import validated
from alpmo.files.yaml_file import load_yaml
from alpmo.files.yaml_writer import dump
from alpmo.instances.document_builder import InstanceBuilder
from alpmo.instances.document_schema import InstanceDocument, with_names_as_text
from alpmo.instances.stated_values import ErrorMaker, keyed_error
from alpmo.model.arrays import Floats
from alpmo.model.instance import COSTS, TIMES, Instance
from alpmo.model.rules import DEPARTURE, STEPS

# Format 2 adds the rules of real airports. An instance without them is written in format 1, so
# that it keeps its job keys and release 1 can read it.
FORMAT_VERSION = 2

_PLAIN_FIELDS = (
    "name",
    "time_unit",
    "apron_unit",
    "fuel_unit",
    "runways",
    "max_shift",
    "cross_separation",
    "holding",
)


def read_document(path: Path) -> Instance:
    file = load_yaml(path)
    _check_kind(file.data, file.error)
    return InstanceBuilder(file.validate(InstanceDocument), file.error).instance(path.stem)


def from_document(document: Mapping[str, Any]) -> Instance:
    """Undo `to_document`."""
    _check_kind(document, keyed_error)
    content = validated(InstanceDocument, with_names_as_text(document), "key")
    return InstanceBuilder(content, keyed_error).instance("instance")


def to_document(instance: Instance) -> dict[str, Any]:
    """The whole instance as JSON values. What all aircraft share is written once."""
    columns: dict[str, Any] = {name: _numbers(getattr(instance, name)) for name in TIMES + COSTS}
    rules, rule_columns = _airport_rules(instance), _rule_columns(instance)
    columns |= rule_columns
    shared = [name for name in (*COSTS, *STEPS, "runways") if name in columns]
    shared = [name for name in shared if columns[name].count(columns[name][0]) == len(instance)]
    defaults = {name: columns.pop(name)[0] for name in shared}
    wake = [instance.class_names[k] for k in instance.wake_class]
    columns = {"id": list(instance.aircraft), "class": wake, **columns}
    clock = instance.clock and json.loads(json.dumps(dataclasses.asdict(instance.clock)))
    return {
        "format_version": FORMAT_VERSION if rules or rule_columns else 1,
        **{name: getattr(instance, name) for name in _PLAIN_FIELDS},
        **rules,
        "clock": clock,
        "notes": list(instance.notes),
        # Stated outright, because tools that sort a file's keys would reorder the rows.
        "class_order": list(instance.class_names),
        "separation": _table(instance, instance.separation),
        "defaults": defaults,
        "aircraft": [
            {name: value for name, value in zip(columns, row, strict=True) if value is not None}
            for row in zip(*columns.values(), strict=True)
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


def _airport_rules(instance: Instance) -> dict[str, Any]:
    """The keys of format 2 that the instance as a whole uses."""
    pairs = instance.cross_separation if isinstance(instance.cross_separation, tuple) else ()
    rules = {
        "runways": list(instance.runway_names),
        "cross_separation": [
            {
                "between": [_runway(instance, r) for r in between],
                "separation": _table(instance, gap),
            }
            for between, gap in pairs
        ],
        "closures": [
            {"runway": _runway(instance, runway), "from": _number(start), "to": _number(end)}
            for runway, start, end in instance.closures
        ],
        "precedence": list(map(list, instance.precedence)),
    }
    return {name: entries for name, entries in rules.items() if entries}


def _rule_columns(instance: Instance) -> dict[str, list[Any]]:
    """The keys of format 2 that aircraft use, with None for each aircraft that does not."""
    columns: dict[str, list[Any]] = {
        "operation": [kind if kind == DEPARTURE else "" for kind in instance.operation],
        "runways": [[_runway(instance, r) for r in own] for own in instance.allowed_runways],
        "route": list(instance.route),
        **{
            name: [[list(map(_number, step)) for step in own] for own in getattr(instance, name)]
            for name in STEPS
        },
        "labels": [
            {name: text for name, text in zip(instance.labels, texts, strict=True) if text}
            for texts in zip(*instance.labels.values(), strict=True)
        ],
    }
    return {name: [v or None for v in values] for name, values in columns.items() if values}


def _runway(instance: Instance, number: int) -> str | int:
    return instance.runway_names[number - 1] if instance.runway_names else number


def _table(instance: Instance, table: float | Floats) -> Any:
    if not isinstance(table, np.ndarray):
        return _number(table)
    return dict(zip(instance.class_names, map(_numbers, table), strict=True))


def _number(value: float) -> float:
    return int(value) if value.is_integer() else value


def _numbers(values: Floats) -> list[float]:
    return list(map(_number, values.tolist()))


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
    if "aircraft" not in document and document.keys() & {"arrivals", "departures"}:
        raise fault((), "'aircraft' is missing. If this is an airport's layout, use --airport.")
