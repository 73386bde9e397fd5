"""Time to target: the effort after which each run first held a result of a given quality."""

from typing import NamedTuple

import numpy as np

from alpmo.analysis.progress import Effort, snapshot_efforts, snapshot_qualities
from alpmo.analysis.scores import InstanceScores
from alpmo.analysis.statistics import ROUNDING, quartiles
from alpmo.model.arrays import Floats
from alpmo.model.readable import objective_scale


class Hits(NamedTuple):
    """For each run, the two snapshots between which it reached a target, and all that it spent.

    A run reached it ``after`` one effort and ``by`` another. ``by`` is infinite if it never did.
    """

    after: Floats
    by: Floats
    spent: Floats

    @property
    def reached(self) -> int:
        return int(np.isfinite(self.by).sum())

    @property
    def median(self) -> float:
        """Over all runs, so it is infinite unless more than half of them reached the target."""
        return float(quartiles(self.by)[1])

    @property
    def least_median(self) -> float:
        """The median if every run reached the target just after the snapshot before."""
        return float(quartiles(self.after)[1])

    @property
    def expected(self) -> float:
        """The expected running time with restarts: the effort of all runs for each success."""
        total = np.minimum(self.by, self.spent).sum()
        return float(total / self.reached) if self.reached else np.inf


def target_value(scores: InstanceScores, share: float) -> float:
    """That share of the pooled front's hypervolume, or a cost within 1 - `share` of the best.

    A cost is measured from the origin of its readable scale. Otherwise a target for a sum of
    landing times would depend on when the clock started.
    """
    # In the box that variants share, almost any front of an easy one would meet every target.
    best = scores.in_own_box.quality(scores.front)
    if len(scores.objectives) > 1:
        return share * best
    origin = objective_scale(scores.objectives[0], scores.instance).origin
    return best + (1 - share) * abs(best - origin)


def target_name(scores: InstanceScores, share: float) -> str:
    if len(scores.objectives) > 1:
        return f"{100 * share:.6g}%"
    return f"Within {100 * (1 - share):.6g}%" if share < 1 else "Best cost"


def target_meaning(scores: InstanceScores) -> str:
    if len(scores.objectives) > 1:
        return "a share of the hypervolume of the front pooled over all runs"
    origin = {
        "throughput": " (as the mean of landing time less target)",
        "makespan": " (as it is shown in the other tables)",
    }
    return f"a cost near the best of all runs{origin.get(scores.objectives[0], '')}"


def hits(scores: InstanceScores, algorithm: str, share: float, effort: Effort) -> Hits | None:
    """None if no run of the algorithm has a trace, or no run of any found a schedule."""
    runs = [run for run in scores.runs.get(algorithm, ()) if run.trace]
    if not runs or not len(scores.front):
        return None
    target, sign = target_value(scores, share), 1 if scores.main.higher_is_better else -1
    rows = []
    for run in runs:
        qualities = snapshot_qualities(scores.in_own_box, run)
        good = sign * (qualities - target) >= -ROUNDING * max(abs(target), 1)
        first = int(good.argmax()) if good.any() else len(good)
        moments = [0.0, *snapshot_efforts(run, effort), np.inf]
        rows.append((moments[first], moments[first + 1], moments[-2]))
    return Hits(*np.array(rows).T)
