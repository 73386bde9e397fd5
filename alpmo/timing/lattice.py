"""What the data prove about the granularity of times and costs."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves
from alpmo.timing.traffic import Traffic
from alpmo.timing.windows import Windows, given_times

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


def time_step(traffic: Traffic, curves: Sequence[Curves], windows: Windows) -> float:
    """A step on whose multiples some optimal schedule lands, for any blend of the curves; or 0.

    Timing a sequence is a linear programme of differences. At a vertex, each landing time is the
    edge of a window or a closure, or a kink of a cost curve, plus or minus some separations.
    """
    return common_step(given_times(traffic, curves, windows))


def cost_step(curves: Curves, tick: float) -> float:
    """A step of which the optimal cost, less the curves' constants, is a multiple; or 0.

    `tick` is the `time_step`.
    """
    return tick * common_step(
        np.column_stack([curves.slope, curves.early_rates, curves.late_rates])
    )
