"""Which points belong to a Pareto front."""

import moocore
import numpy as np

from alpmo.model.arrays import Floats, Ints

# Values closer than this share of their magnitude differ by rounding alone.
_RESOLUTION = 1e-12
# A value counts as huge if it is this many times the lower quartile.
_OUTLIER = 1e6


def nondominated(points: Floats) -> Ints:
    """The rows that no other dominates or repeats, rounding aside, in lexicographic order."""
    if not len(points):
        return np.zeros(0, np.int64)
    if points.shape[1] == 1:
        return np.array([points.argmin()])
    sizes = np.maximum(np.abs(points), 1.0)
    # One huge value, such as a penalty, must not make all the others look alike.
    quartile = np.partition(sizes, len(sizes) // 4, axis=0)[len(sizes) // 4]
    magnitude = np.minimum(sizes.max(axis=0), _OUTLIER * quartile)
    # A decimal step keeps round values away from the edges of the grid.
    grid = np.round(points / (_RESOLUTION * 10 ** np.ceil(np.log10(magnitude))))
    rows = np.flatnonzero(moocore.is_nondominated(grid))
    return rows[np.lexsort(grid[rows].T[::-1])]
