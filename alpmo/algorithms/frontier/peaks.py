"""Objectives that are a maximum, such as the makespan, as costs that the search can follow.

A peak is at most some threshold exactly when no landing passes that threshold. The sum of what the
landings pass it by is a convex cost like any other, so timing and annealing can minimise that.
"""

import numpy as np

from alpmo.model.curves import Curves, curves_with
from alpmo.model.instance import Instance
from alpmo.model.objectives import Peak

# A threshold lies between these numbers of separations below the peak that is to be lowered, or
# on a front up to this share of the objective's range.
_NEAREST, _FURTHEST, _SHARE_OF_RANGE = 0.02, 2.0, 0.3


def excess_curves(instance: Instance, peak: Peak, threshold: float, hurry: float) -> Curves:
    """The time by which each landing passes `threshold`, plus `hurry` times its landing time.

    The small second part rewards making room before the landings that set the peak.
    """
    offset = peak.origin + threshold - instance.target
    return curves_with(instance, slope=hurry).with_kink(offset, late_rate=1.0)


def cut_below(spacing: float, span: float, rng: np.random.Generator) -> float:
    """How far below a peak to put the next threshold: a draw on a logarithmic scale."""
    least, most = _NEAREST * spacing, max(_FURTHEST * spacing, _SHARE_OF_RANGE * span)
    return float(least * (most / least) ** rng.random())
