"""When a runway is open, and in which of its open periods each landing of a sequence is timed.

Periods are found by bisection, so a landing costs little more under thousands of closures than
under one.
"""

import numpy as np

from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records, Traffic, latest_on, required_gap, rounding_at
from alpmo.timing.workspace import Workspace


@inner_kernel
def _bisect(periods: Records, runway: int, time: float) -> int:
    first, last = 0, len(periods) - 1
    while first < last:
        middle = (first + last) >> 1
        period = periods[middle]
        if period.runway < runway or (period.runway == runway and period.closes < time):
            first = middle + 1
        else:
            last = middle
    return first


@inline_kernel
def period_from(traffic: Traffic, runway: int, time: float) -> int:
    """The period of `runway` that holds `time`, or else its next one."""
    time = min(time, 1e300)  # The rounding of infinity is no number.
    return _bisect(traffic.periods, runway, time - rounding_at(traffic, time))


@inline_kernel
def period_start(traffic: Traffic, runway: int, time: float) -> float:
    """When `period_from` opens."""
    if not traffic.has_closures:
        return -np.inf
    return traffic.periods[period_from(traffic, runway, time)].opens


@inline_kernel
def next_open(traffic: Traffic, runway: int, time: float) -> float:
    """The first time from `time` on at which `runway` is open."""
    return max(time, period_start(traffic, runway, time))


@inline_kernel
def closure_before(traffic: Traffic, period: int) -> float:
    """When the closure starts that this period follows; minus infinity for a runway's first."""
    periods = traffic.periods
    if period and periods[period - 1].runway == periods[period].runway:
        return periods[period - 1].closes
    return -np.inf


@inline_kernel
def last_open(traffic: Traffic, runway: int, time: float) -> float:
    """The last time up to `time` at which `runway` is open, or minus infinity."""
    if not traffic.has_closures:
        return time
    period = period_from(traffic, runway, time)
    is_open = traffic.periods[period].opens <= time + traffic.tolerance
    return time if is_open else closure_before(traffic, period)


@inline_kernel
def nearest_open(traffic: Traffic, runway: int, time: float, low: float, high: float) -> float:
    """The open time nearest to `time`: from `low` on, and up to `high` if that can be."""
    time = max(min(time, high), low)
    if not traffic.has_closures:
        return time
    period = period_from(traffic, runway, time)
    before, after = closure_before(traffic, period), traffic.periods[period].opens
    if after <= time or before < low - traffic.tolerance:
        return max(time, after)
    return before if time - before <= after - time or after > high + traffic.tolerance else after


@inline_kernel
def next_stop(traffic: Traffic, runway: int, time: float, wish: float) -> float:
    """The next time worth trying, for a landing that could take `time` and would wait for `wish`.

    It is `wish`; or, if the runway is closed then, each end of that closure in turn.
    """
    before = last_open(traffic, runway, wish)
    return before if before > time else next_open(traffic, runway, wish)


@inline_kernel
def can_use(traffic: Traffic, plane: Records, runway: int) -> bool:
    """Whether `plane` may use `runway`, and finds it open at some time in its window."""
    return next_open(traffic, runway, plane.earliest) <= latest_on(plane, runway)


@inner_kernel
def choose_periods(traffic: Traffic, work: Workspace, count: int) -> bool:
    """Narrow each member's window to one open period. False if the order fits in no way.

    A backward pass finds the last open time that leaves room for all followers. A forward pass
    then takes, among the periods that the leaders and that time leave, the one nearest to the
    slot's ``time``. So if those times are safe, each landing stays in its period.
    """
    slots, members = work.slots, work.members
    for k in range(count - 1, -1, -1):
        slot = slots[members[k]]
        for j in range(k + 1, min(k + 2, count) if traffic.chained else count):
            later = slots[members[j]]
            if later.high - traffic.reach >= slot.high:
                break
            gap = required_gap(traffic, slot.runway, slot.wake, later.runway, later.wake)
            slot.high = min(slot.high, later.high - gap)
        slot.high = last_open(traffic, slot.runway, slot.high)
        if slot.low > slot.high + rounding_at(traffic, slot.low):
            return False
    for k in range(count):
        slot = slots[members[k]]
        for j in range(k - 1, max(k - 2, -1) if traffic.chained else -1, -1):
            leader = slots[members[j]]
            if leader.low + traffic.reach <= slot.low:
                break
            gap = required_gap(traffic, leader.runway, leader.wake, slot.runway, slot.wake)
            slot.low = max(slot.low, leader.low + gap)
        time = nearest_open(traffic, slot.runway, slot.time, slot.low, slot.high)
        period = traffic.periods[period_from(traffic, slot.runway, time)]
        slot.low, slot.high = max(slot.low, period.opens), min(slot.high, period.closes)
    return True
