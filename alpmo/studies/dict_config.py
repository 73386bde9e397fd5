"""From a config that is a dict to the values of the equal YAML file.

An instance, algorithm or objective that is given as an object becomes a `StandIn`.
"""

import dataclasses
import datetime
import enum
import functools
import inspect
import itertools
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.registry import ALGORITHMS
from alpmo.errors import InputError
from alpmo.execution.fingerprint import Fingerprint
from alpmo.execution.user_code import live_reference
from alpmo.files.dict_file import StandIn, fault_at
from alpmo.files.validation import Location
from alpmo.files.yaml_file import MAX_DEPTH, MAX_VALUES
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, Objective, named_objective


def plain_config(config: Mapping[Any, Any], folder: Path) -> dict[str, Any]:
    """A copy that holds only dicts, lists, text, numbers, truth values and None.

    `folder` is the study's, which need not exist.
    """
    return _Converter(folder).plain(config, ())


class _Converter:
    def __init__(self, folder: Path) -> None:
        self.folder, self.count = folder, 0

    def plain(self, value: Any, place: Location) -> Any:
        self.count += 1
        if len(place) > MAX_DEPTH or self.count > MAX_VALUES:
            raise fault_at(place[:2], "this holds itself, or far too many values")
        match place:
            case ("objectives",) if callable(value) or isinstance(value, Objective):
                value = [value]
            case ("objectives", int(index)) if not isinstance(value, str):
                with _placed(place):
                    return _objective(value, index + 1, self.folder)
            case ("algorithms", int()) | ("algorithm",):
                value = _algorithm_entry(value, place, self.folder)
        if isinstance(value, Instance) and _takes_instance(place):
            return _instance(value)
        if isinstance(value, BaseModel) and not isinstance(value, Algorithm):
            value = value.model_dump(exclude_unset=True, by_alias=True)
        if isinstance(value, Mapping):
            keys = [str(_scalar(key, place)) for key in value]
            if len(set(keys)) < len(keys):
                raise fault_at(place, "a key is given twice, as a number and as text")
            items = zip(keys, value.values(), strict=True)
            return {key: self.plain(item, (*place, key)) for key, item in items}
        if _is_list(value):
            listed = itertools.islice(value, MAX_VALUES + 1)
            return [self.plain(item, (*place, index)) for index, item in enumerate(listed)]
        return _scalar(value, place)


@contextmanager
def _placed(place: Location) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise fault_at(place, str(error)) from error


def _is_list(value: Any) -> bool:
    if isinstance(value, str | bytes | set | frozenset | BaseModel) or hasattr(value, "columns"):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def _scalar(value: Any, place: Location) -> Any:
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, enum.Enum):
        value = value.value
    if value is None or isinstance(value, StandIn):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str | os.PathLike):
        if "\0" in (text := str(os.fsdecode(value))):
            raise fault_at(place, "this text holds a null character")
        return text
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64):
        if isinstance(value, int) and value.bit_length() > 1000:
            raise fault_at(place, "this number is too large")
        if isinstance(value, np.floating):
            return float(str(value))  # 0.1 stays 0.1, even from 32 bits
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, set | frozenset):
        raise fault_at(place, "a set has no order: give a list")
    hint = "Give numbers, text, paths, lists or dicts."
    if isinstance(value, Instance | Algorithm):
        key = "instances" if isinstance(value, Instance) else "algorithms"
        hint = f"It belongs in a list, as in '{key}': [...]."
    raise fault_at(place, f"{_kind_of(value)} cannot stand here. {hint}")


def _kind_of(value: Any) -> str:
    if isinstance(value, type):
        return f"the class {value.__name__}"
    return f"an object of the type {type(value).__name__}"


def _takes_instance(place: Location) -> bool:
    match place:
        case (*_, str(section), int()) | (*_, str(section), int(), "source"):
            return section.endswith("instances")
    return False


def _instance(instance: Instance) -> StandIn:
    if type(instance) is not Instance:  # a worker could not import a notebook's subclass
        names = [entry.name for entry in dataclasses.fields(Instance)]
        instance = Instance(**{name: getattr(instance, name) for name in names})
    facts = f"{len(instance)} aircraft, fingerprint {instance.fingerprint[:12]}"
    return StandIn(f"instance {instance.name}, {facts}", instance)


def _objective(given: Any, number: int, folder: Path) -> str:
    name = None
    if isinstance(given, Mapping) and len(given) == 1:
        ((name, given),) = given.items()
    if isinstance(given, Objective):
        if name is None and OBJECTIVES.get(given.name) is given:
            return given.name
    elif not callable(given) or isinstance(given, type):
        raise InputError(
            "an objective is a name, a function, a convex_cost, or {'its name': function}, and "
            f"this is {_kind_of(given)}"
        )
    else:
        _check_arguments(given)
    if name is None:
        inner = given.func if isinstance(given, functools.partial) else given
        name = (
            given.name if isinstance(given, Objective) else getattr(inner, "__name__", "<lambda>")
        )
        name = f"objective_{number}" if name == "<lambda>" else name
    goal = named_objective(name, given)
    code = live_reference(goal.name, goal.name, goal, folder)
    return StandIn(f"objective {goal.name}, code/{code.digest}", code)


def _check_arguments(function: Any) -> None:
    try:
        signature = inspect.signature(function)
    except ValueError:  # Compiled functions may have no signature.
        return
    for count in (2, 3):
        with suppress(TypeError):
            signature.bind(*[None] * count)
            return
    raise InputError(
        f"an objective takes (instance, times) or (instance, times, runway), not {signature}"
    )


def _algorithm_entry(entry: Any, place: Location, folder: Path) -> Any:
    """The entry with a name in place of a class or object, and the object's parameters."""
    keys = dict(entry) if isinstance(entry, Mapping) else {"name": entry}
    given = keys.get("name")
    if given is None or isinstance(given, str | os.PathLike):
        return entry
    with _placed((*place, "name") if isinstance(entry, Mapping) else place):
        keys["name"] = _algorithm_name(given, folder)
        own = _parameters(given) if isinstance(given, Algorithm) else {}
    if own and isinstance(added := keys.get("parameters", {}), Mapping):
        keys["parameters"] = {**own, **added}
    return keys if len(keys) > 1 else keys["name"]


def _algorithm_name(given: Any, folder: Path) -> str:
    kind = given if isinstance(given, type) else type(given)
    if not issubclass(kind, Algorithm):
        is_pymoo = any(base.__module__.startswith("pymoo.") for base in kind.__mro__)
        hint = " Return it from build() in a subclass of alpmo.PymooAlgorithm." if is_pymoo else ""
        raise InputError(
            "an algorithm is a name, a subclass of alpmo.Algorithm or an object of one, and this "
            f"is {_kind_of(given)}.{hint}"
        )
    path = f"{kind.__module__}:{kind.__name__}"
    for name in (name for name, home in ALGORITHMS.items() if home == path):
        return name
    code = live_reference(path, kind.__name__, kind, folder)
    return StandIn(f"algorithm {kind.__name__}, code/{code.digest}", code)


def _parameters(algorithm: Algorithm) -> dict[str, Any]:
    """The fewest parameters that make it again. Those that follow from others must stay free."""
    values = algorithm.model_dump(exclude_unset=True, by_alias=True)
    if not _is_made_by(values, algorithm):
        raise InputError(
            f"this {type(algorithm).__name__} holds more than its parameters, and a worker makes "
            "it from those alone. Declare all that it needs as fields."
        )
    for name in list(values):
        fewer = {key: value for key, value in values.items() if key != name}
        values = fewer if _is_made_by(fewer, algorithm) else values
    return values


def _is_made_by(values: dict[str, Any], algorithm: Algorithm) -> bool:
    try:
        made = type(algorithm).model_validate(values)
    except (ValueError, TypeError):
        return False
    states = [(vars(one), one.__pydantic_private__) for one in (made, algorithm)]
    with suppress(ValueError):  # arrays have no single truth value
        if states[0] == states[1]:
            return True
    return Fingerprint(states[0]).digest == Fingerprint(states[1]).digest
