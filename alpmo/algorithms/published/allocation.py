"""Runways and first times for a sequence: Proposition 1 of Awasthi, Kramer and Lässig (2013).

On one runway the times are those of equation 10 in Zhang et al. (2020), with every pair separated.
"""

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.sequences import ready_time
from alpmo.timing.traffic import Records, Traffic


@inline_kernel
def wanted_time(plane: Records) -> float:
    """The target, or the nearest time to it in the window."""
    return max(plane.earliest, min(plane.target, plane.latest))


@inline_kernel
def land_next(
    traffic: Traffic, order: Ints, runway: Ints, times: Floats, place: int, used: int, fresh: bool
) -> int:
    """Give ``order[place]`` its runway and time; return how many runways are `used` after that.

    It takes an unused runway if `fresh`. Otherwise it takes the one that delays it least, and of
    several the one used last. So the outcome does not depend on how runways are numbered.
    """
    wanted, soonest, chosen = wanted_time(traffic.aircraft[order[place]]), np.inf, 0
    # `seen` has a bit for each runway. An instance has no more than `MAX_RUNWAYS`, which is 64.
    seen, tried, before = 0, used if fresh else 0, place - 1
    while tried < used and soonest > wanted:
        runway_id = runway[order[before]]
        if not seen & (1 << runway_id):
            seen, tried = seen | (1 << runway_id), tried + 1
            time = ready_time(traffic, order, runway, times, place, runway_id, wanted)
            if time < soonest:
                soonest, chosen = time, runway_id
        before -= 1
    if soonest > wanted and used < traffic.runways:
        time = ready_time(traffic, order, runway, times, place, used, wanted)
        if time < soonest:
            soonest, chosen, used = time, used, used + 1
    runway[order[place]], times[order[place]] = chosen, soonest
    return used


@inner_kernel
def allocate(traffic: Traffic, order: Ints, runway: Ints, times: Floats, opening: bool) -> bool:
    """Land each aircraft at its target or as soon after as it may; say whether all windows hold.

    If `order` is the `opening` of a sequence, its first aircraft take a runway each.
    """
    fits, used = True, int(np.int64(0))  # a literal 0 would compile `land_next` twice
    for place in range(len(order)):
        fresh = opening and place < traffic.runways
        used = land_next(traffic, order, runway, times, place, used, fresh)
        fits &= times[order[place]] <= traffic.aircraft[order[place]].latest + traffic.tolerance
    return fits
