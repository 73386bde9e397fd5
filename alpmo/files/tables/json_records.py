"""The records in a JSON file, wherever they are nested, as flat mappings."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from alpmo.errors import InputError
from alpmo.files.tables.formats import FORMATS

Record = dict[str, Any]
# The keys that lead to a list of records.
Place = tuple[str, ...]

# Boards keep these in two lists. They are read as one, with a column `direction`.
_DIRECTIONS = ("arrivals", "departures")
_SAMPLE_RECORDS = 50


def parse_json(text: str, path: Path) -> Any:
    """One document, or a list of them if the file has one on each line."""
    decoder, documents, text, end = json.JSONDecoder(), [], text.rstrip(), 0
    try:
        while end < len(text):
            while text[end].isspace():
                end += 1
            document, end = decoder.raw_decode(text, end)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: the JSON is nested too deeply, or a number too long") from error
    return documents[0] if len(documents) == 1 else documents


def find_records(document: Any, path: Path, recognises: Callable[[str], bool]) -> list[Record]:
    """The list whose records have the most known keys. Pages of it are joined."""
    lists: dict[Place, list[tuple[Record, Record]]] = {}

    def known_keys(found: list[tuple[Record, Record]]) -> tuple[int, int]:
        keys = {key for record, _ in found[:_SAMPLE_RECORDS] for key in flattened(record)}
        return sum(map(recognises, keys)), len(found)

    try:
        for place, record, context in _records(_from_pandas(document, recognises), (), {}):
            lists.setdefault(place, []).append((record, context))
        if not lists:
            raise InputError(f"{path}: this JSON file holds no list of records. {FORMATS}")
        return [context | flattened(own) for own, context in max(lists.values(), key=known_keys)]
    except RecursionError as error:
        raise InputError(f"{path}: the JSON is nested too deeply") from error


def flattened(record: Record, prefix: str = "") -> Record:
    """Nested keys are joined by points, as in `arrival.scheduled`."""
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def _records(node: Any, place: Place, context: Record) -> Iterator[tuple[Place, Record, Record]]:
    """Each mapping in a list, with the plain values around it, such as the date of a page."""
    if isinstance(node, list):
        for entry in node:
            if isinstance(entry, dict):
                yield place, entry, context
            yield from _records(entry, place, context)
    elif isinstance(node, dict):
        inner = {key: value for key, value in node.items() if isinstance(value, dict | list)}
        if inner:
            context = context | {f"parent.{k}": v for k, v in node.items() if k not in inner}
        for key, value in inner.items():
            if key.lower() in _DIRECTIONS:
                yield from _records(value, (*place, ""), context | {"direction": key})
            else:
                yield from _records(value, (*place, key), context)


def _from_pandas(document: Any, recognises: Callable[[str], bool]) -> Any:
    """Records in place of the layouts that pandas writes: split, by column and by index."""
    if not (isinstance(document, dict) and document):
        return document
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list) and all(type(r) is list for r in rows):
        return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    parts = [dict(enumerate(v)) if isinstance(v, list) else v for v in document.values()]
    is_plain = all(
        isinstance(part, dict) and not any(isinstance(v, dict | list) for v in part.values())
        for part in parts
    )
    if not is_plain:
        return document
    if not any(map(recognises, document)):
        return [{str(key): value for key, value in part.items()} for part in parts]
    if any(part.keys() != parts[0].keys() for part in parts):
        return document
    return [{k: part[row] for k, part in zip(document, parts, strict=True)} for row in parts[0]]
