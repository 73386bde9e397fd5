"""Auditing schedules from anywhere against an instance."""

import itertools
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from alpmo.errors import InputError
from alpmo.model.instance import Instance
from alpmo.model.objectives import objectives_for
from alpmo.model.safety import faults
from alpmo.solving.schedule_table import read_landings

MAX_FAULTS = 100


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """The verdict on one or more schedules; it is true if they are all safe.

    Attributes
    ----------
    table : pandas.DataFrame
        A row per solution, with ``safe`` and every built-in objective that the instance has. The
        objectives are NaN unless each aircraft lands exactly once.
    faults : dict
        The first 100 faults of each unsafe solution, in words.
    """

    table: pd.DataFrame
    faults: dict[int | str, list[str]]

    @property
    def safe(self) -> bool:
        """Whether every schedule keeps every rule."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.safe

    def __repr__(self) -> str:
        return f"Audit({len(self.table) - len(self.faults)} of {len(self.table)} schedules safe)"


def check(
    instance: Instance,
    schedule: "str | os.PathLike[str] | pd.DataFrame",
    *,
    columns: Mapping[str, str | int] | None = None,
) -> Audit:
    """Check schedules against every rule of the instance, and compute their objectives.

    Parameters
    ----------
    instance
        The instance whose rules apply.
    schedule
        A file with a table, a result folder, or a DataFrame, with the columns ``aircraft`` and
        ``landing_time``; also ``runway`` (a name, or a number from 1) if there are several, and
        ``solution`` if it holds several schedules.
    columns
        The schedule's own names for any of these, as in ``{"aircraft": "Plane No"}``.

    Returns
    -------
    Audit
        True if all are safe. Its ``table`` has the objectives, and ``faults`` the broken rules.
    """
    if not isinstance(instance, Instance):
        raise InputError("check needs an Instance; alpmo.read makes one from a file or a name")
    landings = read_landings(instance, schedule, columns)
    index = {name: k for k, name in enumerate(instance.aircraft)}
    ids, landing_time = landings["aircraft"].to_numpy(), landings["landing_time"].to_numpy()
    aircraft = np.array([index.get(name, -1) for name in ids])
    runway = landings["runway"].to_numpy(np.int64) - 1
    objectives, values, found = objectives_for(instance), {}, {}
    for solution, rows in _rows_by_solution(landings):
        rows = rows[np.argsort(aircraft[rows], kind="stable")]
        if len(rows) == len(instance) and (aircraft[rows] == np.arange(len(rows))).all():
            times = landing_time[rows]
            broken = faults(instance, times, runway[rows])
            values[solution] = [float(o.values(instance, times)) for o in objectives]
        else:
            broken = _id_faults(instance, index, Counter(ids[rows]))
            values[solution] = [np.nan] * len(objectives)
        if listed := list(itertools.islice(broken, MAX_FAULTS)):
            found[solution] = listed
    solutions = pd.Index(list(values), name="solution")
    table = pd.DataFrame(list(values.values()), solutions, [o.name for o in objectives])
    table.insert(0, "safe", [solution not in found for solution in values])
    return Audit(table, found)


def _rows_by_solution(landings: pd.DataFrame) -> Iterator[tuple[int | str, np.ndarray]]:
    codes, solutions = landings["solution"].factorize()
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return zip(solutions.tolist(), groups, strict=True)


def _id_faults(instance: Instance, known: dict[str, int], landed: Counter[str]) -> Iterator[str]:
    for name, count in landed.items():
        if name not in known:
            yield f"aircraft {name} is not in the instance, whose first is {instance.aircraft[0]}"
        elif count > 1:
            yield f"aircraft {name} lands {count} times"
    yield from (f"aircraft {name} does not land" for name in known if name not in landed)
