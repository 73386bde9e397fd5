"""The plans that nothing found so far dominates."""

import numpy as np

from alpmo.algorithms.frontier.kernels.exploring import ScoredPlans
from alpmo.algorithms.frontier.kernels.subset import OBJECTIVES, best_subset, even_subset
from alpmo.model.arrays import Floats, Ints
from alpmo.model.choice import normalised
from alpmo.model.front import nondominated

# Choosing more points than this by hypervolume is slow, and hardly better than even spacing.
MOST_BY_VOLUME = 500


def merged(parts: list[ScoredPlans], most: int) -> ScoredPlans:
    """The front of all `parts`, thinned well below `most` if it has outgrown that."""
    points = np.concatenate([part.points for part in parts])
    rows = nondominated(points)
    if len(rows) > most:
        rows = rows[spread(points[rows], most * 3 // 4)]
    rows.sort()
    # Plans are large, so each is copied once, straight to its place.
    plans = np.empty((len(rows), parts[0].plans.shape[1]), parts[0].plans.dtype)
    offset = filled = 0
    for part in parts:
        taken = rows[(rows >= offset) & (rows < offset + len(part.points))] - offset
        np.take(part.plans, taken, axis=0, out=plans[filled : filled + len(taken)], mode="clip")
        offset, filled = offset + len(part.points), filled + len(taken)
    return ScoredPlans(plans, points[rows], np.concatenate([part.weights for part in parts])[rows])


def spread(points: Floats, count: int) -> Ints:
    """At most `count` rows of a front: its extremes, then those that add most hypervolume."""
    if len(points) <= count:
        return np.arange(len(points))
    scaled = np.zeros((len(points), max(OBJECTIVES, points.shape[1])))
    scaled[:, : points.shape[1]] = normalised(points)
    total = scaled.sum(axis=1)
    extremes = dict.fromkeys(np.lexsort((total, column))[0] for column in points.T)
    chosen = np.zeros(count, np.int64)
    given = min(len(extremes), count)
    chosen[:given] = list(extremes)[:given]
    by_volume = count <= MOST_BY_VOLUME and points.shape[1] <= OBJECTIVES
    (best_subset if by_volume else even_subset)(scaled, chosen, given)
    return chosen
