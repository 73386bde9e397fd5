"""Turning pydantic's findings into one message that names the place and the cause."""

import re
import reprlib
import typing
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from alpmo.errors import InputError, unknown

Model = TypeVar("Model", bound=BaseModel)
Location = tuple[str | int, ...]

_MOST_TELLING = ("extra_forbidden", "value_error", "too_long")
_PLAIN_WORDS = {
    "model_type": "should be a set of 'key: value' entries",
    "dict_type": "should be a set of 'key: value' entries",
    "list_type": "should be a list",
    "tuple_type": "should be a list",
    "int_parsing": "should be a whole number",
    "int_from_float": "should be a whole number",
    "int_type": "should be a whole number",
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "bool_parsing": "should be true or false",
    "unexpected_keyword_argument": "is not a known key",
}


def validated(model: type[Model], values: Any, kind: str = "option") -> Model:
    """`values` as a `model`; a `kind` is what the message calls one of its keys."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        location, cause = explain(error, model, kind)
        raise InputError(cause, str(location[0]) if location else None) from error


def explain(error: ValidationError, model: type[BaseModel], kind: str) -> tuple[Location, str]:
    """The most telling fault. A misspelt key explains a missing one; a union fails every way."""
    fault = min(
        error.errors(include_url=False),
        key=lambda f: (*(f["type"] != telling for telling in _MOST_TELLING), -len(f["loc"])),
    )
    location, given = fault["loc"], fault["input"]
    if fault["type"] == "extra_forbidden":
        return location, unknown(kind, location[-1], _follow(model, location[:-1])[1])
    if fault["type"] == "missing":
        return location, f"'{location[-1]}' is missing"
    field = _follow(model, location)[0]
    if fault["type"] == "value_error":
        raised = fault["ctx"]["error"]
        key = getattr(raised, "key", None)
        named = str(raised) if not field or key or field in str(raised) else f"{field}: {raised}"
        return (*location, key) if key else location, named
    if fault["type"] == "literal_error" and isinstance(given, str):
        choices = filter(None, re.findall(r"'([^']*)'", fault["ctx"]["expected"]))
        return location, unknown(field or "value", given, choices)
    if fault["type"] == "too_long" and (count := fault["ctx"]["actual_length"]):
        limit = fault["ctx"]["max_length"]
        return location, f"{field or 'the list'} has {count:,} entries; the limit is {limit:,}"
    cause = _PLAIN_WORDS.get(fault["type"], fault["msg"].removeprefix("Input "))
    shown = "empty" if given is None else reprlib.repr(given)
    return location, f"{field or 'the content'} is {shown}: {cause[0].lower()}{cause[1:]}"


def _follow(model: type[BaseModel], location: Location) -> tuple[str, list[str]]:
    """The last field that `location` passes through, and the keys that are valid inside it."""
    models, field = [model], ""
    for step in location:
        if inner := [keys[step] for keys in map(_keys, models) if step in keys]:
            models, field = [m for annotation in inner for m in _models_in(annotation)], str(step)
        elif member := [m for m in models if m.__name__ in re.findall(r"\w+", str(step))]:
            models = member  # the step names one member of a union
    return field, [key for found in models for key in _keys(found)]


def _keys(model: type[BaseModel]) -> Mapping[Any, Any]:
    return {info.alias or name: info.annotation for name, info in model.model_fields.items()}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := typing.get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
