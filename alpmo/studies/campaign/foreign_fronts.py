"""Fronts that were computed elsewhere, from text files with a column for each objective."""

import glob
import hashlib
import itertools
import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from alpmo.errors import InputError
from alpmo.execution.jobs import Output
from alpmo.files.tables import decimals
from alpmo.files.tables.reader import Table, table_under_header
from alpmo.files.tables.rows import DELIMITERS, Row, text_rows
from alpmo.files.text import decode, read_bytes
from alpmo.model.arrays import Floats
from alpmo.model.front import nondominated
from alpmo.solving.folder import refuse_if_cut_short
from alpmo.studies.campaign.config import FrontEntry

_RUN_COLUMNS = ("seed", "run")
_NUMBER = re.compile(r"(?i)[-+]?(\d*[.,]?\d+\.?(e[-+]?\d+)?|nan|inf(inity)?)$")
_MESSAGE = "computed elsewhere; there are no schedules to check"


def read_fronts(
    entry: FrontEntry, base: Path, objectives: Sequence[str]
) -> tuple[list[Output], dict[str, bytes]]:
    """An output for each run in the entry's files, and the files by their names in a store."""
    outputs, copies = [], {}
    for path in _paths(entry.files, base):
        refuse_if_cut_short(path)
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
    table = _table(path, text, objectives)
    header = _names(table.header)
    columns = [header.index(name.casefold()) for name in objectives]
    run_column = next((header.index(name) for name in _RUN_COLUMNS if name in header), None)
    for row in table.rows:
        table.check_width(row, least=max(*columns, run_column or 0) + 1)
        if run_column is not None and not row.cells[run_column]:
            raise table.error(row.line, f"the {header[run_column]} is empty")
    points = _points(table, columns)
    if run_column is None or not table.rows:
        return {"": points}
    runs = np.array([row.cells[run_column] for row in table.rows])
    return {str(run): points[runs == run] for run in dict.fromkeys(runs)}


def _names(row: Row) -> list[str]:
    return [cell.casefold() for cell in row.cells]


def _table(path: Path, text: str, objectives: Sequence[str]) -> Table:
    def is_header(row: Row) -> bool:
        return all(_names(row).count(name.casefold()) == 1 for name in objectives)

    # NumPy and gnuplot write the header as a comment.
    uncommented = re.sub(rf"(?im)^#+(?=.*{re.escape(objectives[0])})", "", text)
    if table := table_under_header(path, uncommented, is_header):
        return table
    if table := _table_without_header(path, text, objectives):
        order = ", ".join(objectives)
        logging.getLogger("alpmo").info(
            "%s has no header, so its columns are %s.", path.name, order
        )
        return table
    first_line = text[:100].partition("\n")[0]
    raise InputError(
        f"{path}: no header line has one column for each objective ({', '.join(objectives)}). "
        f"Without a header, each line needs exactly {len(objectives)} numbers. "
        f"The first line is: {first_line}"
    )


def _table_without_header(path: Path, text: str, objectives: Sequence[str]) -> Table | None:
    """Nothing but a number for each objective, as jMetal and PlatEMO write a front."""
    text = re.sub(r"(?m)^[#%].*", "", text)
    # With one objective, 1,5 could as well be two columns.
    for delimiter in DELIMITERS if len(objectives) > 1 else (",",):
        rows = list(text_rows(path, text, delimiter)) if '"' not in text else []
        fitting = (
            len(r.cells) == len(objectives) and all(map(_NUMBER.match, r.cells)) for r in rows
        )
        if rows and all(fitting):
            table = Table(path, Row(0, list(objectives)), rows, [], delimiter)
            steps = [after.line - row.line for row, after in itertools.pairwise(rows)]
            if len(set(steps)) > 1:
                cause = "the gap above may part two runs. Remove it, or give each run its own file."
                raise table.error(rows[steps.index(max(steps)) + 1].line, cause)
            return table
    return None


def _points(table: Table, columns: list[int]) -> Floats:
    """No schedules confirm these numbers, so a file may use only one of point and comma."""
    cells = [(row.line, row.cells[k]) for row in table.rows for k in columns]
    proven = decimals.proven_marks(cell for _, cell in cells)
    mark, other = (",", ".") if "," in proven else (".", ",")

    def number(line: int, cell: str) -> float:
        value = decimals.to_float(cell.replace(other, mark), mark, limit=math.inf)
        if value is not None and other not in cell:
            return value
        cause = "is not a plain number" if value is None else "could be read in two ways"
        advice = "Write finite numbers with one kind of decimal mark and no thousands separator."
        raise table.error(line, f"'{cell}' {cause}. {advice}")

    return np.array([number(*cell) for cell in cells], np.float64).reshape(-1, len(columns))
