"""The cost of a sequence after a local change, without timing all of it again.

A sequence gets its runways from `allocate` and then its times. It falls into stretches: runs of
places that land so far from the rest that they would get the same times alone. After a change,
only the stretches that it touches are timed again, and their neighbours if they now collide.

Invariant: every stretch holds the times that it would get alone, and is clear of the next one. So
the total is exactly that of timing the whole sequence.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.published.allocation import allocate, wanted_time
from alpmo.algorithms.published.backward_timing import time_backward
from alpmo.model.arrays import Floats, Ints
from alpmo.model.schedules import Schedules
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.sequences import earliest_times, fill_slot, time_slots
from alpmo.timing.traffic import Records, Traffic, same_runway_gap
from alpmo.timing.workspace import Workspace, workspace

# One place of a timed sequence. No place up to here needs a time after `high`, and none from here
# on a time before `low`. A stretch begins wherever `opens` is set.
LANDING = np.dtype(
    [
        ("time", "f8"),
        ("cost", "f8"),
        ("low", "f8"),
        ("high", "f8"),
        ("runway", "i4"),
        ("opens", "i4"),
    ]
)
# A sequence that does not fit has an infinite cost, and says by how much its windows are overrun.
SCORE = np.dtype([("overrun", "f8"), ("cost", "f8")])


class TimingBuffers(NamedTuple):
    """Scratch space for trying changes. ``saved`` holds, by place, what a change overwrote.

    ``backward`` selects the timing of Awasthi et al., which always times the whole sequence.
    """

    work: Workspace
    runway: Ints
    greedy: Floats
    saved: Ints
    backward: bool


def new_buffers(traffic: Traffic, backward: bool = False) -> TimingBuffers:
    count = len(traffic.aircraft)
    runway, saved = np.zeros((2, count), np.int64)
    return TimingBuffers(workspace(traffic), runway, np.zeros(count), saved, backward)


def as_schedules(order: Ints, landings: Records, score: Records) -> Schedules:
    """The timed sequence as one schedule, or none if it does not fit."""
    if score["overrun"] > 0:
        return Schedules.none(len(order))
    by_aircraft = landings[np.argsort(order)]
    return Schedules(by_aircraft["time"].copy(), by_aircraft["runway"])


@inline_kernel
def save(buffers: TimingBuffers, order: Ints, first: int, last: int) -> None:
    for place in range(first, last + 1):
        buffers.saved[place] = order[place]


@inline_kernel
def restore(buffers: TimingBuffers, order: Ints, first: int, last: int) -> None:
    for place in range(first, last + 1):
        order[place] = buffers.saved[place]


@inline_kernel
def keeps_shift(traffic: Traffic, order: Ints, first: int, last: int) -> bool:
    for place in range(first, last + 1):
        plane = traffic.aircraft[order[place]]
        if not plane.first_place <= place <= plane.last_place:
            return False
    return True


@inline_kernel
def _clearance(traffic: Traffic, order: Ints, place: int) -> float:
    """The time between `place` and those before it that makes them independent."""
    if traffic.runways > 1 or not traffic.chained:
        return traffic.reach
    leader, follower = traffic.aircraft[order[place - 1]], traffic.aircraft[order[place]]
    return same_runway_gap(traffic.gaps, leader.wake, follower.wake)


@inline_kernel
def _extent(
    traffic: Traffic, buffers: TimingBuffers, slot: Records, timed: bool
) -> tuple[float, float]:
    """The first and last time that matter for a landing. Allocation looks at greedy times."""
    low, high = (slot.time, slot.time) if timed else (np.inf, -np.inf)
    if traffic.runways > 1:
        low = min(low, wanted_time(traffic.aircraft[slot.aircraft]))
        high = max(high, buffers.greedy[slot.aircraft])
    return low, high


@inner_kernel
def _time_stretch(traffic: Traffic, buffers: TimingBuffers, part: Ints, opening: bool) -> float:
    work = buffers.work
    if traffic.runways > 1:
        allocate(traffic, part, buffers.runway, buffers.greedy, opening)
    for index in range(len(part)):
        fill_slot(traffic, work, index, part[index], buffers.runway[part[index]])
    if not buffers.backward:
        return time_slots(traffic, work, len(part))
    total = 0.0
    for runway in range(traffic.runways):
        members = int(np.int64(0))  # a literal 0 would compile the timing twice
        for index in range(len(part)):
            work.members[members] = index
            members += work.slots[index].runway == runway
        total += time_backward(traffic, work, members)
    return total


@inner_kernel
def retime(
    traffic: Traffic, buffers: TimingBuffers, order: Ints, landings: Records, first: int, last: int
) -> tuple[int, int, float]:
    """Time a sequence that fitted until places `first` to `last` changed.

    Returns the start and end of the places timed, for `adopt`, and the rise in cost, which is
    infinite if the sequence no longer fits.
    """
    count, start, end = len(order), first, last + 1
    while True:
        while not landings[start].opens:
            start -= 1
        while end < count and not landings[end].opens:
            end += 1
        rise = _time_stretch(traffic, buffers, order[start:end], start == 0)
        fits, low, high = rise < np.inf, np.inf, -np.inf
        for place in range(start, end):
            own_low, own_high = _extent(traffic, buffers, buffers.work.slots[place - start], fits)
            low, high = min(low, own_low), max(high, own_high)
            rise -= landings[place].cost
        before = start > 0 and landings[start - 1].high + _clearance(traffic, order, start) > low
        after = fits and end < count and high + _clearance(traffic, order, end) > landings[end].low
        if not (before or after):
            return start, end, rise
        step = 1 + (end - start) // 4
        start, end = max(start - step * before, 0), min(end + step * after, count)


@inner_kernel
def adopt(
    traffic: Traffic, buffers: TimingBuffers, order: Ints, landings: Records, start: int, end: int
) -> None:
    """Keep the times just found for places `start` to `end`, and cut them into stretches."""
    high = -np.inf
    for place in range(start, end):
        slot, landing = buffers.work.slots[place - start], landings[place]
        landing.time, landing.cost, landing.runway = slot.time, slot.cost, slot.runway
        landing.low, own_high = _extent(traffic, buffers, slot, True)
        landing.high = high = max(high, own_high)
    for place in range(end - 1, start, -1):
        leader, landing = landings[place - 1], landings[place]
        leader.low = min(leader.low, landing.low)
        idle = landing.low - leader.high - _clearance(traffic, order, place)
        landing.opens = (
            idle > traffic.tolerance and place >= traffic.runways and not buffers.backward
        )
    landings[start].opens = True


@inner_kernel
def assess(
    traffic: Traffic, buffers: TimingBuffers, order: Ints, landings: Records
) -> tuple[float, float]:
    """The overrun and cost of a whole sequence. Its times are kept if it fits."""
    cost = _time_stretch(traffic, buffers, order, len(order) > 0)
    if cost < np.inf:
        adopt(traffic, buffers, order, landings, int(np.int64(0)), len(order))
        return 0.0, cost
    return max(
        earliest_times(traffic, order, buffers.runway, buffers.greedy), traffic.tolerance
    ), cost


@inner_kernel
def try_change(
    traffic: Traffic,
    buffers: TimingBuffers,
    order: Ints,
    landings: Records,
    score: Records,
    first: int,
    last: int,
    allowance: float,
) -> bool:
    """Keep a change to places `first` to `last` if the cost rises by less than `allowance`.

    Otherwise undo it, from what `save` saved. A sequence that fits is never given up for one that
    does not. Until it fits, its overrun stands in for the cost.
    """
    if keeps_shift(traffic, order, first, last):
        if score.overrun > 0:
            overrun, cost = assess(traffic, buffers, order, landings)
            if overrun == 0 or overrun - score.overrun < allowance:
                score.overrun, score.cost = overrun, cost
                return True
        else:
            start, end, rise = retime(traffic, buffers, order, landings, first, last)
            if rise < allowance:
                adopt(traffic, buffers, order, landings, start, end)
                score.cost += rise
                return True
    restore(buffers, order, first, last)
    return False


@inline_kernel
def rounding(score: Records) -> float:
    """A gain below this is rounding error."""
    return 1e-9 + 1e-13 * (score.overrun if score.overrun > 0 else abs(score.cost))
