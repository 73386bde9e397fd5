"""A result's arrays as CSV and back, with every number at full precision."""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from alpmo.algorithms.run import Snapshot
from alpmo.errors import InputError
from alpmo.files.tables.spreadsheet import csv_cell, csv_text, from_spreadsheet_text
from alpmo.model.arrays import Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.schedules import Schedules
from alpmo.solving.result import Result

if TYPE_CHECKING:
    import pandas as pd


def front_csv(result: Result) -> str:
    rows = ([k, *point] for k, point in enumerate(result.points.tolist(), 1))
    return _csv(["solution", *result.objectives], (map(repr, row) for row in rows))


def trace_csv(result: Result) -> str:
    """The front at each snapshot. One with nothing feasible has a single row of blanks."""
    blank = [[""] * len(result.objectives)]
    rows = (
        map(str, [k, snapshot.evaluations, snapshot.seconds, *point])
        for k, snapshot in enumerate(result.trace, 1)
        for point in snapshot.points.tolist() or blank
    )
    return _csv(["snapshot", "evaluations", "seconds", *result.objectives], rows)


def schedules_csv(result: Result, solutions: Sequence[int] | None = None) -> str:
    """The rows of `Result.schedule` for these solutions, or for all."""
    instance = result.instance
    numbers = np.arange(1, len(result.points) + 1) if solutions is None else np.array(solutions)
    chosen = result.schedules[numbers - 1]
    order = np.lexsort((np.broadcast_to(instance.target, chosen.times.shape), chosen.times))
    times, target = np.take_along_axis(chosen.times, order, axis=1), instance.target[order]
    runway = np.take_along_axis(chosen.runway, order, axis=1)
    columns = {
        "solution": _cells(np.repeat(numbers, len(instance))),
        "aircraft": _text_cells(instance.aircraft, order),
        "runway": _cells(runway + 1),
        "landing_time": _cells(times),
        "target": _cells(target),
        "deviation": _cells(times - target),
    }
    if instance.clock and instance.seconds_per_unit:
        for name, values in (("landing_clock", times), ("target_clock", target)):
            seconds = np.round(values * instance.seconds_per_unit)
            columns[name] = _cells(seconds, instance.clock.labels)
    if instance.runway_names:
        columns["runway_name"] = _text_cells(instance.runway_names, runway)
    if instance.operation:
        columns["operation"] = _text_cells(instance.operation, order)
    return _csv(columns, zip(*columns.values(), strict=True))


def parse_front(text: str) -> Floats:
    table = _numbers(text)
    if not np.array_equal(table[:, 0], np.arange(1, len(table) + 1)):
        raise InputError("the solutions are not numbered 1, 2, 3 and so on")
    return table[:, 1:].copy()


def parse_trace(text: str) -> list[Snapshot]:
    table = _numbers(text)
    snapshots = (table[table[:, 0] == k] for k in np.unique(table[:, 0]))
    return [
        Snapshot(int(rows[0, 1]), float(rows[0, 2]), rows[~np.isnan(rows[:, 3]), 3:])
        for rows in snapshots
    ]


def parse_schedules(text: str, instance: Instance) -> Schedules:
    kinds = {"solution": "int64", "aircraft": object, "runway": "int64", "landing_time": object}
    table = _table(text, dtype=kinds, usecols=list(kinds), na_filter=False)
    index = {name: k for k, name in enumerate(instance.aircraft)}
    codes, cells = table["aircraft"].factorize()
    aircraft = np.array([index.get(from_spreadsheet_text(cell), -1) for cell in cells], np.int64)
    place = (table["solution"].to_numpy() - 1) * len(instance) + aircraft[codes]
    order = np.argsort(place)
    complete = np.array_equal(place[order], np.arange(len(table))) and (aircraft >= 0).all()
    if not complete or len(table) % len(instance):
        raise InputError("not every solution lands every aircraft exactly once")
    times, runway = (
        table[name].to_numpy()[order].reshape(-1, len(instance))
        for name in ("landing_time", "runway")
    )
    return Schedules(times, runway - 1)


def _table(text: str, **options: Any) -> "pd.DataFrame":
    """Floats are read as text and converted by NumPy: older pandas misses their last digit."""
    import pandas as pd

    return pd.read_csv(io.BytesIO(text.encode()), **options)


def _numbers(text: str) -> Floats:
    return _table(text, dtype=object).to_numpy().astype(np.float64)


def _csv(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    return csv_text(map(_text_cell, header), rows)


def _cells(values: Any, labels: Callable[[list[Any]], list[str]] | None = None) -> Any:
    """Each distinct value is formatted once: a front's schedules share most of their times."""
    distinct, where = np.unique(values.ravel(), return_inverse=True)
    texts = labels(distinct.tolist()) if labels else list(map(repr, distinct.tolist()))
    return np.array(texts, object)[where]


def _text_cells(texts: Sequence[str], which: Ints) -> Any:
    return np.array(list(map(_text_cell, texts)), object)[which.ravel()]


def _text_cell(text: str) -> str:
    # Semicolons and tabs are quoted too, since some spreadsheets split on them.
    return csv_cell(text, ",;\t")
