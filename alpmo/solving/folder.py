"""The folder that holds one result. It is complete exactly when it holds ``result.json``."""

import csv
import json
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from alpmo.errors import InputError
from alpmo.files.folders import MARKER, claim_folder
from alpmo.files.json_values import json_text
from alpmo.files.replacement import Files, files_inside, interrupted_copy, replace_files
from alpmo.files.text import read_bytes
from alpmo.files.yaml_writer import dump
from alpmo.instances.document import from_document, to_document
from alpmo.model.objectives import OBJECTIVES
from alpmo.model.safety import are_safe
from alpmo.solving import result_tables, truncation
from alpmo.solving.header import checked_header, from_header, to_header
from alpmo.solving.result import Result
from alpmo.solving.truncation import FRONT, SCHEDULES, TABLES, TRACE, CutShort

KIND = "result"

_HEADER = "result.json"
# Names the further files that alpmo added, so that the next run can tell them from the user's.
_ADDED = ".alpmo-added"
_MAX_BYTES = 2**31 - 2**20

_log = logging.getLogger("alpmo")


def write_result(
    result: Result, folder: str | os.PathLike[str], views: Files | None = None
) -> None:
    """Save a result, with `views` of it such as figures. Files of the user's are left alone.

    It replaces an earlier result and that one's views. If it cannot, the earlier result stays
    whole, and a `WriteError` says where the new one is.
    """
    folder = Path(folder)
    claim_folder(folder, KIND)
    earlier_views = _added(folder)
    views = _without_users_files(folder, views or {}, earlier_views)
    tables = {
        FRONT: result_tables.front_csv(result),
        SCHEDULES: result_tables.schedules_csv(result),
        TRACE: result_tables.trace_csv(result),
    }
    files: Files = {
        MARKER: KIND + "\n",  # for a copy that is saved elsewhere
        **tables,
        "instance.json": dump(to_document(result.instance), as_json=True),
        **views,
        _ADDED: "\n".join(views),
        _HEADER: json_text(to_header(result) | {truncation.ENDS: truncation.table_ends(tables)}),
    }
    replace_files(folder, files, earlier_views)


def add_views(folder: Path, views: Files) -> None:
    """Add files to the result in `folder`. They go when that result is replaced."""
    ours = _added(folder)
    views = _without_users_files(folder, views, ours)
    replace_files(folder, {**views, _ADDED: "\n".join([*ours, *views])})


def _without_users_files(folder: Path, views: Files, ours: list[str]) -> Files:
    foreign = [name for name in views if os.path.lexists(folder / name) and name not in ours]
    for name in foreign:
        _log.warning("%s was not written by alpmo, so it is left alone.", folder / name)
    return {name: content for name, content in views.items() if name not in foreign}


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Read the folder that `Result.save` or ``alpmo solve --out`` wrote; it needs no other file.

    Every schedule is checked again, and so is every value of a built-in objective. A certificate
    of release 0.1 may be false: it is loaded with ``verified`` set to false, and with a warning.
    A table that was cut short is refused. ``trace.csv`` may be absent.

    Parameters
    ----------
    folder
        The result's folder. It may have been moved.

    Returns
    -------
    Result
    """
    folder = Path(folder)
    if not (folder / _HEADER).is_file():
        if earlier := interrupted_copy(folder, _HEADER):
            raise InputError(f"{folder}: writing was cut short. The earlier result is in {earlier}")
        raise InputError(f"{folder}: this is not a result folder: it holds no {_HEADER}.")
    result = _read(folder)
    if result.certificate and not result.certificate["verified"]:
        _log.warning("%s: %s", folder, result.certificate["warning"])
    return result


def refuse_if_cut_short(path: Path) -> None:
    """For readers of anyone's table: it may be one of a result folder, which can vouch for it."""
    if path.name in TABLES and (path.parent / _HEADER).is_file():
        try:
            _read(path.parent)
        except InputError as error:
            if isinstance(error.__cause__, CutShort) and error.__cause__.key == path.name:
                raise


def _read(folder: Path) -> Result:
    header = _parsed(folder / _HEADER, lambda text: checked_header(json.loads(text)))
    instance = _parsed(folder / "instance.json", lambda text: from_document(json.loads(text)))
    names = [name for name in TABLES if name != TRACE or (folder / name).exists()]
    tables = {name: _parsed(folder / name, str) for name in names}
    with _naming(folder):
        try:
            truncation.check_texts(tables, header)
        except (AttributeError, KeyError, TypeError) as error:
            raise InputError(f"{_HEADER} is incomplete or damaged: {error}") from error
    with _naming(folder / FRONT):
        points = result_tables.parse_front(tables[FRONT])
    with _naming(folder / SCHEDULES):
        schedules = result_tables.parse_schedules(tables[SCHEDULES], instance)
    with _naming(folder / TRACE):
        trace = result_tables.parse_trace(tables[TRACE]) if TRACE in tables else []
    with _naming(folder):
        result = from_header(header, instance, points, schedules, trace)
        if truncation.ENDS not in header:
            truncation.check_against_each_other(tables, result)
        _verify(result)
    return result


def _parsed(path: Path, parse: Callable[[str], Any]) -> Any:
    content = read_bytes(path, _MAX_BYTES)
    with _naming(path):
        return parse(content.decode("utf-8-sig"))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except CutShort as error:
        raise InputError(f"{path / str(error.key)}: {error}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (ValueError, IndexError, OverflowError, RecursionError, csv.Error) as error:
        raise InputError(f"{path}: the file is damaged: {error}") from error


def _verify(result: Result) -> None:
    for row in np.flatnonzero(~are_safe(result.instance, result.schedules)):
        raise InputError(f"solution {row + 1} is not safe; `alpmo check` says why")
    for name, stored in zip(result.objectives, result.points.T, strict=True):
        if name in OBJECTIVES and result.feasible:
            values = OBJECTIVES[name].values(result.instance, result.schedules.times)
            for row in np.flatnonzero(~np.isclose(stored, values, rtol=1e-9, atol=1e-6)):
                cause = f"{name} is not what its schedule gives"
                raise InputError(f"solution {row + 1} in {FRONT}: {cause}")
    for row in np.flatnonzero(np.isnan(result.points).any(axis=1)):
        raise InputError(f"solution {row + 1} in {FRONT} lacks a value")


def _added(folder: Path) -> list[str]:
    listing = folder / _ADDED
    lines = listing.read_text("utf-8", "replace").splitlines() if listing.is_file() else []
    return files_inside(folder, lines)
