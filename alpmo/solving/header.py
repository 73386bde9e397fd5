"""All of a result but its arrays, as JSON values, for result folders and stored runs."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from alpmo.algorithms.run import Snapshot
from alpmo.certificates.trust import marked
from alpmo.errors import InputError
from alpmo.files.format_version import check_format_version
from alpmo.files.json_values import json_value
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.rules import DEPARTURE, rules_in_use
from alpmo.model.schedules import Schedules
from alpmo.solving.result import Result

FORMAT_VERSION = 1

_ARRAYS = ("instance", "points", "schedules", "trace")
_FACTS = [entry.name for entry in dataclasses.fields(Result) if entry.name not in _ARRAYS]
_RULES = ("runways", "cross_separation", "holding", "max_shift", "time_unit")


def facts_of(result: Result) -> dict[str, Any]:
    return {name: json_value(getattr(result, name)) for name in _FACTS}


def from_facts(
    facts: Mapping[str, Any],
    instance: Instance,
    points: Floats,
    schedules: Schedules,
    trace: Iterable[Snapshot],
) -> Result:
    """Undo `facts_of`. What an earlier release did not record takes its default."""
    known = {name: facts[name] for name in _FACTS if name in facts}
    known["objectives"] = tuple(known["objectives"])
    if known.get("certificate"):
        known["certificate"] = marked(known["certificate"])
    return Result(
        instance=instance, points=points, schedules=schedules, trace=tuple(trace), **known
    )


def to_header(result: Result) -> dict[str, Any]:
    """The content of ``result.json``."""
    instance = result.instance
    return {
        "format_version": FORMAT_VERSION,
        "instance": {
            "name": instance.name,
            "fingerprint": instance.fingerprint,
            "aircraft": len(instance),
            **{name: getattr(instance, name) for name in _RULES},
            **_airport_facts(instance),
        },
        "notes": instance.notes,
        "solutions": len(result.points),
        **facts_of(result),
    }


def _airport_facts(instance: Instance) -> dict[str, Any]:
    """Only what the instance uses. Its tables, closures and the like are in ``instance.json``."""
    facts = {
        "runway_names": list(instance.runway_names),
        "departures": instance.operation.count(DEPARTURE),
        "rules": rules_in_use(instance),
    }
    if isinstance(instance.cross_separation, tuple):
        facts["cross_separation"] = [list(pair.between) for pair in instance.cross_separation]
    return {name: value for name, value in facts.items() if value}


def from_header(
    header: Mapping[str, Any],
    instance: Instance,
    points: Floats,
    schedules: Schedules,
    trace: Iterable[Snapshot],
) -> Result:
    """Undo `to_header`. The caller adds the file's name to an `InputError`."""
    try:
        result = from_facts(header, instance, points, schedules, trace)
        fingerprint, count = header["instance"]["fingerprint"], header["solutions"]
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"the result is incomplete or damaged: {error}") from error
    if fingerprint != instance.fingerprint:
        raise InputError("the result belongs to another instance: the fingerprints differ")
    shapes = (count, len(result.objectives)), (count, len(instance))
    if (points.shape, schedules.times.shape) != shapes:
        raise InputError(f"the result should have {count} solutions, each with its schedule")
    return result


def checked_header(header: Any) -> Mapping[str, Any]:
    """`header`, if it is of a format that this alpmo reads."""
    version = header.get("format_version") if isinstance(header, Mapping) else None
    if not isinstance(version, int):
        raise InputError("this is not a result: it has no format_version")
    check_format_version(version, FORMAT_VERSION)
    return header
