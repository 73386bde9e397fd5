"""`read`, which chooses the reader for a file or a catalogue name."""

import difflib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from alpmo.errors import InputError
from alpmo.files.validation import validated
from alpmo.instances import catalogue
from alpmo.instances.document import read_document
from alpmo.instances.flight_lists.options import ListOptions
from alpmo.instances.options import InstanceOptions
from alpmo.instances.orlib import looks_like_orlib, read_orlib
from alpmo.model.instance import Instance

# A file with any other ending is an OR-Library file if it begins like one, else a flight list.
READERS: dict[str, Callable[[Path], Instance]] = {
    ".yaml": read_document,
    ".yml": read_document,
    ".json": read_document,
}
LIST_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def read(source: str | os.PathLike[str], **options: Any) -> Instance:
    """Read a YAML or JSON instance, an OR-Library file, a flight list, or a catalogue name.

    Parameters
    ----------
    source
        A path, or a name from ``alpmo list``. An existing file wins over a name.
    **options
        ``runways``, ``max_shift``, ``holding``, ``cross_separation``, ``name``, and any rate or
        grace, which replace the instance's own; ``max_shift=None`` lifts its limit. For flight
        lists also ``columns``, ``separation``, ``minutes_after`` and more: see the manual.

    Returns
    -------
    Instance
        Its ``notes`` say what was assumed. A file that cannot be read raises `InputError`.
    """
    settings = validated(InstanceOptions, options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"read needs a path or a catalogue name, not a {type(source).__name__}")
    path, name = Path(os.path.expanduser(source)), os.fspath(source).lower()  # noqa: PTH111
    if name in catalogue.CATALOGUE and not path.is_file():
        refuse_list_options(settings, name)
        return settings.apply(catalogue.load(name))
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(_not_found(path))
    if reader := _reader(path):
        refuse_list_options(settings, str(path))
        return settings.apply(reader(path))
    from alpmo.instances.flight_lists.reader import read_list

    return settings.apply(read_list(path, settings))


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
    suffix = path.suffix.lower()
    if suffix in READERS or suffix in LIST_SUFFIXES:
        return READERS.get(suffix)
    return read_orlib if looks_like_orlib(path) else None


def _not_found(path: Path) -> str:
    try:
        neighbours = {file.name: str(file) for file in path.parent.iterdir() if file.is_file()}
    except OSError:
        neighbours = {}
    choices = neighbours | {name: name for name in catalogue.CATALOGUE}
    nearest = difflib.get_close_matches(path.name, choices, n=1)
    hint = f"; did you mean '{choices[nearest[0]]}'?" if nearest else "."
    return f"{path}: there is no such file or catalogue name{hint} `alpmo list` shows the names."
