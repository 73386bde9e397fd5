"""Telling a result's table that was cut short from one that was only saved again.

``result.json`` records each table's number of lines and its last line. A checksum would also refuse
other line ends. Folders of alpmo 0.1 and 0.2 have no such record, so their files vouch for each
other: the last snapshot of the trace is the front, unless a proof has improved that.
"""

import csv
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from alpmo.errors import InputError
from alpmo.solving import result_tables
from alpmo.solving.result import Result

FRONT, SCHEDULES, TRACE = TABLES = "front.csv", "schedules.csv", "trace.csv"
#: The key in ``result.json``.
ENDS = "table_ends"
# A spreadsheet keeps about ten digits.
_RELATIVE_ERROR = 1e-8


class CutShort(InputError):
    """The table `key` has lost its end."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"the file is damaged: it is cut short, since {cause}", name)


def table_ends(tables: Mapping[str, str]) -> dict[str, Any]:
    lines = {name: _lines(text) for name, text in tables.items()}
    return {name: {"lines": len(own), "last_line": own[-1]} for name, own in lines.items()}


def check_texts(tables: Mapping[str, str], header: Mapping[str, Any]) -> None:
    """Raise `CutShort` for what shows before the tables are parsed."""
    ends = header.get(ENDS)
    if ends is None:
        count, size = header["solutions"], header["instance"]["aircraft"]
        ends = {FRONT: {"lines": 1 + count}, SCHEDULES: {"lines": 1 + count * size}}
        if not count:
            ends[FRONT]["last_line"] = ",".join(["solution", *header["objectives"]])
    for name, text in tables.items():
        lines, end = _lines(text), ends.get(name, {})
        if not lines:
            raise CutShort(name, "it is empty")
        if len(lines) < end.get("lines", 0):
            raise CutShort(name, f"it has {len(lines):,} of its {end['lines']:,} lines")
        # With an odd number of quotes, the row may begin on an earlier line.
        if not lines[-1].count('"') % 2 and len(_cells(lines[-1])) < len(_cells(lines[0])):
            raise CutShort(name, "its last row lacks some columns")
        _check_last_line(name, text, end.get("last_line", ""))


def check_against_each_other(tables: Mapping[str, str], result: Result) -> None:
    """Raise `CutShort` if a folder without a record of its tables' ends contradicts itself."""
    count = len(result.points)
    written = result_tables.schedules_csv(result, [count] if count else None)
    _check_last_line(SCHEDULES, tables[SCHEDULES], _lines(written)[-1])
    if TRACE not in tables:
        return
    last, is_from_proof = result.trace[-1] if result.trace else None, "from_proof" in result.details
    if not last or not np.allclose(
        last[:2], (result.evaluations, result.seconds), _RELATIVE_ERROR, 1e-9
    ):
        raise CutShort(TRACE, "it ends before the search did")
    # A proof makes no front longer, but may give one to a search that had found nothing.
    if len(last.points) < count and (len(last.points) or not is_from_proof):
        raise CutShort(TRACE, f"its last snapshot has {len(last.points)} of {count} solutions")
    if np.isnan(last.points).any():
        raise CutShort(TRACE, "its last row lacks a value")
    if count:
        *effort, traced = _lines(tables[TRACE])[-1].split(",", 3)
        number, listed = _lines(tables[FRONT])[-1].split(",", 1)
        if count not in result.details.get("from_proof", ()):
            _check_last_line(FRONT, tables[FRONT], f"{number},{traced}")
            _check_last_line(TRACE, tables[TRACE], ",".join([*effort, listed]))


def _check_last_line(name: str, text: str, whole: str) -> None:
    line = _lines(text)[-1]
    if line == whole or not whole.startswith(line):
        return
    # A spreadsheet ends its last line, but may have written 87 for 87.0.
    if not text.endswith(("\n", "\r")) or _differ(line, whole):
        raise CutShort(name, f"its last line is '{line}', and not '{whole}'")


def _differ(line: str, whole: str) -> bool:
    """Whether the last number of `line` is more than a rounding of that in `whole`."""
    *before, cell = _cells(line)
    try:
        value = float(_cells(whole)[len(before)])
        return not math.isclose(float(cell or "nan"), value, rel_tol=_RELATIVE_ERROR, abs_tol=1e-9)
    except ValueError:
        return False


def _lines(text: str) -> list[str]:
    return list(filter(str.strip, text.splitlines()))


def _cells(line: str) -> list[str]:
    return next(csv.reader([line]))
