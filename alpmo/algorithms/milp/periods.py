"""The open periods of the runways that each aircraft's window reaches."""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.programme import MAX_COEFFICIENTS, TooLargeError
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.safety import tolerance
from alpmo.timing.traffic import Records
from alpmo.timing.windows import Windows


class Reached(NamedTuple):
    """One entry for each aircraft and period: the first and last time at which it may use it.

    ``usable`` is aircraft × runways, and tells where there is such an entry.
    """

    aircraft: Ints
    runway: Ints
    opens: Floats
    closes: Floats
    usable: Bools


def reached_periods(
    instance: Instance, periods: Records, windows: Windows, usable: Bools
) -> Reached:
    parts, size, slack, usable = [], 0, tolerance(instance), usable.copy()
    for runway in range(instance.runways):
        own = periods[periods["runway"] == runway]
        first = np.searchsorted(own["closes"], windows.opening - slack)
        last = np.searchsorted(own["opens"], windows.latest + slack, "right")
        counts = (last - first).clip(0) * usable[:, runway]
        if (size := size + counts.sum()) > MAX_COEFFICIENTS // 3:
            raise TooLargeError
        usable[:, runway] = counts > 0
        aircraft = np.repeat(np.arange(len(instance)), counts)
        taken = own[np.arange(len(aircraft)) + (first + counts - counts.cumsum())[aircraft]]
        opens = np.maximum(taken["opens"], instance.opening[aircraft])
        closes = np.minimum(taken["closes"], instance.latest[aircraft])
        parts.append((aircraft, taken["runway"], opens, closes))
    return Reached._make([*map(np.concatenate, zip(*parts, strict=True)), usable])
