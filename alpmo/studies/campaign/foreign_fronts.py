"""Fronts that were computed elsewhere, from CSV files with a column for each objective."""

import csv
import glob
import hashlib
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from alpmo.errors import InputError
from alpmo.execution.jobs import Output
from alpmo.files.text import decode, read_bytes
from alpmo.model.arrays import Floats
from alpmo.model.front import nondominated
from alpmo.studies.config import FrontEntry

_RUN_COLUMNS = ("seed", "run")
_DELIMITERS = (";", "\t", ",", "|", " ")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_MESSAGE = "computed elsewhere; there are no schedules to check"

Rows = list[tuple[int, list[str]]]


def read_fronts(
    entry: FrontEntry, base: Path, objectives: Sequence[str]
) -> tuple[list[Output], dict[str, bytes]]:
    """An output for each run in the entry's files, and the files by their names in a store."""
    outputs, copies = [], {}
    for path in _paths(entry.files, base):
        content = read_bytes(path)
        copy = f"fronts/{hashlib.sha256(content).hexdigest()[:32]}.csv"
        copies[copy] = content
        for run, points in _fronts(path, decode(content, path), objectives).items():
            facts = {
                "status": "feasible" if len(points) else "nothing_feasible",
                "message": _MESSAGE,
                "evaluations": entry.evaluations,
                "seconds": entry.seconds,
                "origin": {"file": path.name, "run": run, "copy": copy},
            }
            outputs.append(Output(facts, {"points": points[nondominated(points)]}))
    return outputs, copies


def _paths(patterns: Sequence[str], base: Path) -> list[Path]:
    paths: list[Path] = []
    for pattern in (str(Path(entry).expanduser()) for entry in patterns):
        # Path.glob takes no absolute pattern.
        matches = sorted(glob.glob(pattern, root_dir=base))  # noqa: PTH207
        literal = (base / pattern).is_file() or not matches
        paths += [base / name for name in ([pattern] if literal else matches)]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("a file is named twice, which would count one run as two", "files")
    return paths


def _fronts(path: Path, text: str, objectives: Sequence[str]) -> dict[str, Floats]:
    """The points by run. A file with a header alone is a run that found nothing."""
    header, rows = _table(path, text, objectives)
    columns = [header.index(name.casefold()) for name in objectives]
    run_column = next((header.index(name) for name in _RUN_COLUMNS if name in header), None)
    for line, cells in rows:
        if any(cells[len(header) :]) or len(cells) <= max(*columns, run_column or 0):
            cause = f"{len(cells)} cells, where the header has {len(header)}"
            raise InputError(f"{path}, line {line}: {cause}")
        if run_column is not None and not cells[run_column]:
            raise InputError(f"{path}, line {line}: the {header[run_column]} is empty")
    values = _numbers(path, [(line, [cells[k] for k in columns]) for line, cells in rows])
    points = np.array(values, np.float64).reshape(-1, len(objectives))
    if run_column is None or not rows:
        return {"": points}
    runs = np.array([cells[run_column] for _, cells in rows])
    return {str(run): points[runs == run] for run in dict.fromkeys(runs)}


def _table(path: Path, text: str, objectives: Sequence[str]) -> tuple[list[str], Rows]:
    """The first line that names every objective, and the filled rows below it."""
    wanted, lines = [name.casefold() for name in objectives], text.split("\n")

    def cells(line: str, delimiter: str) -> list[str]:
        try:
            row = next(
                csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), []
            )
        except csv.Error as error:
            raise InputError(f"{path}: this is not a CSV file: {error}") from error
        return [cell.strip() for cell in row]

    for start, line in enumerate(lines[:100], 1):
        for delimiter in _DELIMITERS:
            header = [cell.casefold() for cell in cells(line.lstrip("#"), delimiter)]
            if all(header.count(name) == 1 for name in wanted):
                below = enumerate((cells(row, delimiter) for row in lines[start:]), start + 1)
                return header, [(n, row) for n, row in below if any(row)]
    raise InputError(
        f"{path}: no header line has one column for each objective ({', '.join(objectives)}). "
        f"The first line is: {lines[0][:100]}"
    )


def _numbers(path: Path, rows: Rows) -> list[list[float]]:
    """A comma is a decimal mark, if some number in the file shows that it can be nothing else."""
    commas = [cell for _, cells in rows for cell in cells if "," in cell]
    decimal_comma = not all(map(_COULD_BE_THOUSANDS.fullmatch, commas))
    doubtful = "." if decimal_comma else ","

    def number(line: int, cell: str) -> float:
        value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
        if math.isfinite(value) and doubtful not in cell:
            return value
        cause = "could be read in two ways" if math.isfinite(value) else "is not a plain number"
        raise InputError(
            f"{path}, line {line}: '{cell}' {cause}. Write finite numbers with one kind of "
            "decimal mark and no thousands separator."
        )

    return [[number(line, cell) for cell in cells] for line, cells in rows]
