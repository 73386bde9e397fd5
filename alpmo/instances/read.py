"""`read`, which chooses the reader for a file or a catalogue name."""

import difflib
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from alpmo.errors import InputError
from alpmo.files.tables.json_records import parse_json
from alpmo.files.text import read_text, unpacked_name
from alpmo.files.validation import validated
from alpmo.instances import catalogue
from alpmo.instances.airport import load_airport
from alpmo.instances.document import read_document
from alpmo.instances.flight_lists.options import ListOptions
from alpmo.instances.options import InstanceOptions
from alpmo.instances.orlib import looks_like_orlib, read_orlib
from alpmo.model.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

    from alpmo.instances.flight_lists.reader import Runways

# A file with any other ending is an OR-Library file if it begins like one, else a flight list.
READERS: dict[str, Callable[[Path], Instance]] = {
    ".yaml": read_document,
    ".yml": read_document,
    ".json": read_document,
}
LIST_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
# A JSON file with one of these keys is an instance or a config, and not a list of flights.
_DOCUMENT_KEYS = {"separation", "format_version", "instances", "scenarios", "factors"}


def read(source: "str | os.PathLike[str] | pd.DataFrame", **options: Any) -> Instance:
    """Read a YAML or JSON instance, an OR-Library file, a flight list, or a catalogue name.

    Parameters
    ----------
    source
        A path, a name from ``alpmo list``, or a DataFrame that is a flight list. An existing file
        wins over a name.
    **options
        ``runways``, ``airport``, ``max_shift``, ``holding``, ``cross_separation``, ``name``, and
        any rate or grace, which replace the instance's own; ``max_shift=None`` lifts its limit.
        For flight lists also ``columns``, ``where``, ``keep``, ``separation`` and more: see the
        manual.

    Returns
    -------
    Instance
        Its ``notes`` say what was assumed. A file that cannot be read raises `InputError`.
    """
    settings = validated(InstanceOptions, options)
    if "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame):
        return _read_list(source, settings)
    if not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise InputError(f"read needs a path, a catalogue name or a DataFrame, not a {kind}")
    path, name = Path(os.path.expanduser(source)), os.fspath(source).lower()  # noqa: PTH111
    if name in catalogue.CATALOGUE and not path.is_file():
        refuse_list_options(settings, name)
        return settings.apply(catalogue.load(name))
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(_not_found(path))
    if reader := _reader(path):
        refuse_list_options(settings, str(path))
        return settings.apply(reader(path))
    return _read_list(path, settings)


def read_days(path: Path, settings: InstanceOptions) -> dict[str, Instance]:
    """An instance for each day of a flight list, under its date."""
    from alpmo.instances.flight_lists.reader import read_list_by_day

    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(_not_found(path))
    if _reader(path):
        raise InputError(f"{path} is not a flight list, so 'each_day' does not apply.", "each_day")
    days = read_list_by_day(path, settings, _runways(settings))
    return {day: settings.apply(instance) for day, instance in days.items()}


def _read_list(source: "Path | pd.DataFrame", settings: InstanceOptions) -> Instance:
    from alpmo.instances.flight_lists.reader import read_list

    return settings.apply(read_list(source, settings, _runways(settings)))


def _runways(settings: InstanceOptions) -> "Runways":
    from alpmo.instances.flight_lists.reader import Runways

    own = load_airport(settings.airport).document.runways if settings.airport else None
    return Runways(own or settings.runways, has_layout=bool(settings.airport))


def is_flight_list(source: str | os.PathLike[str]) -> bool:
    path = Path(source).expanduser()
    return path.is_file() and _reader(path) is None


def refuse_list_options(settings: InstanceOptions, source: str) -> None:
    """Refuse the options of flight lists for another kind of source, where they do nothing."""
    defaults = ListOptions()
    for key in ListOptions.model_fields:
        if getattr(settings, key) != getattr(defaults, key):
            raise InputError(f"{source} is not a flight list, so '{key}' does not apply.", key)


def _reader(path: Path) -> Callable[[Path], Instance] | None:
    """The file's reader, or None for a flight list."""
    suffix = unpacked_name(path).suffix.lower()
    if suffix == ".json" and _holds_records(path):
        return None
    if suffix in READERS or suffix in LIST_SUFFIXES:
        return READERS.get(suffix)
    return read_orlib if looks_like_orlib(path) else None


def _holds_records(path: Path) -> bool:
    """Whether a JSON file is flight records. One that cannot be parsed goes by its words."""
    text = ""
    try:
        document = parse_json(text := read_text(path), path)
    except InputError:
        return text.lstrip().startswith(("[", "{")) and not re.search("separation|format_v", text)
    if not isinstance(document, dict):
        return isinstance(document, list) and any(isinstance(entry, dict) for entry in document)
    aircraft = document.get("aircraft")
    lists_aircraft = isinstance(aircraft, list) and not any(isinstance(a, str) for a in aircraft)
    is_document = lists_aircraft or document.keys() & _DOCUMENT_KEYS
    return not is_document and any(isinstance(value, dict | list) for value in document.values())


def _not_found(path: Path) -> str:
    try:
        neighbours = {file.name: str(file) for file in path.parent.iterdir() if file.is_file()}
    except OSError:
        neighbours = {}
    choices = neighbours | {name: name for name in catalogue.CATALOGUE}
    nearest = difflib.get_close_matches(path.name, choices, n=1)
    hint = f"; did you mean '{choices[nearest[0]]}'?" if nearest else "."
    return f"{path}: there is no such file or catalogue name{hint} `alpmo list` shows the names."
