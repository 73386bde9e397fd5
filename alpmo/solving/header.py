"""All of a result but its arrays, as JSON values."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from alpmo.algorithms.run import Snapshot
from alpmo.certificates.trust import marked
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.schedules import Schedules
from alpmo.solving.result import Result

FORMAT_VERSION = 1

_FIELDS = (
    "status",
    "message",
    "interrupted",
    "objectives",
    "algorithm",
    "revision",
    "parameters",
    "seed",
    "max_evaluations",
    "time_limit",
    "evaluations",
    "evaluation_unit",
    "single_objective",
    "seconds",
    "versions",
    "details",
    "certificate",
)
_RULES = ("runways", "cross_separation", "holding", "max_shift", "time_unit")


def to_header(result: Result) -> dict[str, Any]:
    """Strict JSON: a number that is not finite becomes null."""
    instance = result.instance
    header = {
        "format_version": FORMAT_VERSION,
        "instance": {
            "name": instance.name,
            "fingerprint": instance.fingerprint,
            "aircraft": len(instance),
            **{name: getattr(instance, name) for name in _RULES},
        },
        "notes": instance.notes,
        "solutions": len(result.points),
        **{name: getattr(result, name) for name in _FIELDS},
    }
    return _json_value(header)


def from_header(
    header: Mapping[str, Any],
    instance: Instance,
    points: Floats,
    schedules: Schedules,
    trace: Iterable[Snapshot] = (),
) -> Result:
    """Undo `to_header`. The caller adds the file's name to an `InputError`."""
    check_version(header)
    try:
        header = {"revision": 1, **header}  # alpmo 0.1 recorded none
        fields = {name: header[name] for name in _FIELDS}
        fields["certificate"] = fields["certificate"] and marked(fields["certificate"])
        fields["objectives"] = tuple(fields["objectives"])
        fingerprint, count = header["instance"]["fingerprint"], header["solutions"]
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"the result is incomplete or damaged: {error}") from error
    if fingerprint != instance.fingerprint:
        raise InputError("the result belongs to another instance: the fingerprints differ")
    shapes = (count, len(fields["objectives"])), (count, len(instance))
    if (points.shape, schedules.times.shape) != shapes:
        raise InputError(f"the result should have {count} solutions, each with its schedule")
    return Result(
        instance=instance, points=points, schedules=schedules, trace=tuple(trace), **fields
    )


def check_version(header: Any) -> None:
    version = header.get("format_version") if isinstance(header, Mapping) else None
    if not isinstance(version, int):
        raise InputError("this is not a result: it has no format_version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"the result has format_version {version}, and this alpmo reads up to "
            f"{FORMAT_VERSION}. Upgrade alpmo."
        )


def _json_value(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    # A user's algorithm may leave anything in `details`; that must not cost the run.
    return value if isinstance(value, str | int | None) else str(value)
