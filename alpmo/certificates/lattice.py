"""What the data prove about the granularity of times and costs."""

import math
from fractions import Fraction

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.timing.windows import Windows

_MAX_DENOMINATOR = 1_000_000


def common_step(values: Floats) -> float:
    """The largest fraction of which all values are multiples, to their last bits; or 0."""
    values = np.unique(np.abs(values[np.isfinite(values)]))
    noise, denominator = 4 * np.spacing(values), 1
    # Unless the step is far above the noise, any values would seem to be multiples of it.
    while denominator <= _MAX_DENOMINATOR and denominator * noise.max(initial=0) < 1e-3:
        ticks = np.round(values * denominator)
        off = np.abs(values - ticks / denominator) > noise
        if not off.any():
            return int(np.gcd.reduce(ticks.astype(np.int64))) / denominator
        needed = Fraction(values[off][0]).limit_denominator(_MAX_DENOMINATOR).denominator
        if denominator % needed == 0:
            break
        denominator = math.lcm(denominator, needed)
    return 0.0


def time_step(instance: Instance, windows: Windows) -> float:
    """A step on whose multiples some optimal schedule lands, for any convex costs; or 0.

    Timing a sequence is a linear programme of differences. At a vertex, each landing time is a
    window's edge or a kink of a cost curve, plus or minus some separations.
    """
    across = instance.cross_separation if instance.runways > 1 else 0.0
    times = (*windows, instance.target, np.array([across]))
    spans = (instance.early_grace, instance.late_grace, instance.separations_in_use.ravel())
    return common_step(np.concatenate([*times, *spans]))


def cost_step(curves: Curves, tick: float) -> float:
    """A step of which the optimal cost is a multiple, if times are multiples of `tick`; or 0."""
    return tick * common_step(np.concatenate(curves))
