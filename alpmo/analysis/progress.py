"""How runs progress and what they attain, summarised over seeds."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import moocore
import numpy as np

from alpmo.analysis.scores import InstanceScores
from alpmo.analysis.statistics import quartiles
from alpmo.analysis.study import RunRecord
from alpmo.model.arrays import Floats

Effort = Literal["evaluations", "seconds"]
_STEPS = 150


class Curve(NamedTuple):
    """The main indicator's quartiles over the runs, at rising effort."""

    effort: Floats
    lower: Floats
    median: Floats
    upper: Floats


def evaluation_units(runs: Sequence[RunRecord]) -> set[str]:
    return {run.evaluation_unit for run in runs if run.evaluation_unit}


def fair_efforts(runs: Sequence[RunRecord]) -> list[Effort]:
    """What to draw progress against: evaluations only where all count the same thing."""
    if len(evaluation_units(runs)) > 1:
        return ["seconds"]
    timed = any(run.time_limit is not None for run in runs)
    return ["evaluations", "seconds"] if timed else ["evaluations"]


def convergence(contest: InstanceScores, algorithm: str, effort: Effort) -> Curve | None:
    """From the moment when every run has a snapshot; None for runs without a trace.

    A run counts with its latest snapshot, so a curve never shows a value before it was reached.
    """
    traces = [run.trace for run in contest.runs[algorithm] if run.trace]
    spent = [np.array([getattr(shot, effort) for shot in trace], float) for trace in traces]
    moments = np.unique(np.concatenate([[0.0], *spent]))
    moments = moments[(moments > 0) & (moments >= max((when[0] for when in spent), default=0))]
    if not len(moments):
        return None
    if len(moments) > _STEPS:
        moments = np.geomspace(moments[0], moments[-1], _STEPS)
    held = []
    for trace, when in zip(traces, spent, strict=True):
        qualities = np.array([contest.quality(shot.points) for shot in trace])
        held.append(qualities[np.searchsorted(when, moments, side="right") - 1])
    return Curve(moments, *quartiles(np.array(held)))


def attainment(fronts: Sequence[Floats], level: int) -> Floats:
    """The corners, left to right, of the region that at least `level` of these 2D fronts dominate.

    Empty if fewer fronts than that hold a point.
    """
    feasible = [moocore.filter_dominated(front) for front in fronts if len(front)]
    if len(feasible) < level:
        return np.empty((0, 2))
    sets = np.repeat(np.arange(len(feasible)), [len(front) for front in feasible])
    # moocore rounds a percentile up to a level; half a level lower is safe from rounding errors.
    percentile = 100 * (level - 0.5) / len(feasible)
    corners = moocore.eaf(np.vstack(feasible), sets=sets, percentiles=[percentile])[:, :2]
    return corners[np.argsort(corners[:, 0])]
