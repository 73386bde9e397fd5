"""The OR-Library format of Beasley et al. (2000).

``n freeze_time``, then for each aircraft ``appearance earliest target latest early_rate
late_rate`` and its n separations, wrapped anywhere. The diagonal is a filler. Appearance and
freeze times belong to the dynamic problem and are not used.

The two rates become the apron rates, with no grace. Such a file has no fuel rates, so they are
synthetic. Let r be the largest separation that an aircraft imposes on another. Its late rate is r /
min(r), or 1 if that minimum is 0, and its early rate is half of that. Aircraft that can be
exchanged without a change to the matrix form one wake class. Aircraft are numbered from 1, and
times have no unit.
"""

import itertools
import re
from pathlib import Path

import numpy as np

from alpmo.errors import InputError
from alpmo.files.text import read_start, read_text
from alpmo.model.arrays import Floats
from alpmo.model.instance import MAX_MAGNITUDE, Instance
from alpmo.model.wake_classes import wake_classes

MAX_ORLIB_AIRCRAFT = 5_000
MAX_ORLIB_BYTES = 128 * 2**20
SYNTHETIC_FUEL_NOTE = (
    "Fuel rates are synthetic: an aircraft's late rate is the largest separation that it imposes, "
    "over the least such value; its early rate is half of that."
)

_FIELDS = ("appearance time", "earliest", "target", "latest", "early rate", "late rate")
_HEADER = 2


def looks_like_orlib(path: Path) -> bool:
    """Whether the file begins with two numbers, in any encoding, or ends before it can."""
    start = read_start(path, 4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    return all(map(is_number, start.decode(errors="replace").split()[:_HEADER]))


def read_orlib(path: Path) -> Instance:
    return parse_orlib(read_text(path, max_bytes=MAX_ORLIB_BYTES), path)


def parse_orlib(text: str, path: Path) -> Instance:
    rows = parse_numbers(text, path)[_HEADER:]
    rows = rows.reshape(_aircraft_count(text, path), -1)
    earliest, target, latest, early_rate, late_rate = rows[:, 1:6].T
    separation = rows[:, len(_FIELDS) :]
    np.fill_diagonal(separation, 0)
    _check_values(rows, text, path)
    wake = separation.max(axis=1)
    fuel_rate = wake / wake.min() if wake.min() > 0 else np.ones_like(wake)
    wake_class, table = wake_classes(separation)
    try:
        return Instance(
            name=path.stem,
            earliest=earliest,
            target=target,
            latest=latest,
            separation=table,
            wake_class=wake_class,
            apron_early_rate=early_rate,
            apron_late_rate=late_rate,
            fuel_early_rate=fuel_rate / 2,
            fuel_late_rate=fuel_rate,
            fuel_unit="synthetic",
            notes=(SYNTHETIC_FUEL_NOTE,),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def parse_numbers(text: str, path: Path) -> Floats:
    """Every number of the file, which must hold exactly as many as its header promises."""
    count = _aircraft_count(text, path)
    needed = _HEADER + count * (len(_FIELDS) + count)
    parts, found = [], 0
    # A megabyte at a time, since a list of all tokens would take many times the file's size.
    for chunk in re.finditer(r"(?s).{1,1000000}\S*", text):
        tokens = chunk[0].split()
        try:
            parts.append(np.array(tokens[: needed - found], np.float64))
        except ValueError as error:
            bad = next(k for k, token in enumerate(tokens) if not is_number(token))
            cause = f"is '{tokens[bad][:40]}', not a number"
            raise _fault(text, path, count, found + bad, cause) from error
        found += len(tokens)
        if found > needed:
            raise InputError(
                f"{path}, line {_line(text, needed)}: the file goes on after the {count} aircraft "
                "that its first number promises."
            )
    if found < needed:
        raise InputError(
            f"{path}: the file is cut short at {_place(count, found)}: {count} aircraft need "
            f"{needed:,} numbers, and there are {found:,}."
        )
    return np.concatenate(parts)


def is_number(token: str) -> bool:
    try:
        float(token)
    except ValueError:
        return False
    return True


def _aircraft_count(text: str, path: Path) -> int:
    if not (first := re.search(r"\S{1,40}", text)):
        raise InputError(f"{path}: the file is empty.")
    count = float(first[0]) if is_number(first[0]) else 0.0
    if not (count >= 1 and count.is_integer()):
        raise InputError(f"{path}: it must begin with the number of aircraft, not '{first[0]}'.")
    if count > MAX_ORLIB_AIRCRAFT:
        raise InputError(
            f"{path}: the header claims {count:,.0f} aircraft, and the limit for this format is "
            f"{MAX_ORLIB_AIRCRAFT:,}. Give larger instances as YAML or as a flight list."
        )
    return int(count)


def _check_values(rows: Floats, text: str, path: Path) -> None:
    valid = np.abs(rows) <= MAX_MAGNITUDE
    valid[:, 4:] &= rows[:, 4:] >= 0
    if not valid.all():
        index = int(valid.argmin())
        value = rows.flat[index]
        cause = "must not be negative" if abs(value) <= MAX_MAGNITUDE else "must be below 1e12"
        cause = "is not a number" if np.isnan(value) else cause
        raise _fault(text, path, len(rows), _HEADER + index, f"{cause}: {value:g}")


def _fault(text: str, path: Path, count: int, index: int, cause: str) -> InputError:
    return InputError(f"{path}, line {_line(text, index)}: {_place(count, index)} {cause}")


def _place(count: int, index: int) -> str:
    """What the file's number at `index` stands for."""
    if index < _HEADER:
        return "the header's freeze time"
    aircraft, column = divmod(index - _HEADER, len(_FIELDS) + count)
    if column < len(_FIELDS):
        return f"aircraft {aircraft + 1}: {_FIELDS[column]}"
    return f"aircraft {aircraft + 1}: separation to aircraft {column - len(_FIELDS) + 1}"


def _line(text: str, index: int) -> int:
    token = next(itertools.islice(re.finditer(r"\S+", text), index, None))
    return text.count("\n", 0, token.start()) + 1
