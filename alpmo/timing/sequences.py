"""Landing times for a given sequence: the cheapest ones, exactly, or the earliest.

A sequence is ``order``, the aircraft as they land, and ``runway``, indexed by aircraft like
``times``. Unless the runways are coupled, only the order within each runway binds. ``order`` may
list just some of the aircraft. Keeping max_shift and precedence is the caller's concern.

Closures make timing non-convex. So each landing first gets an open period, as near to a given time
as the order allows, and the times are the cheapest ones within those periods. A sequence that fits
in any way still fits.
"""

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.timing.chain import time_chain
from alpmo.timing.costs import with_costs
from alpmo.timing.jit import inline_kernel, inner_kernel, wrapper_kernel
from alpmo.timing.network import time_network
from alpmo.timing.periods import choose_periods, next_open, period_start
from alpmo.timing.traffic import Traffic, latest_on, pack, required_gap, rounding_at
from alpmo.timing.workspace import Workspace, workspace


def optimal_times(
    instance: Instance,
    curves: Curves,
    order: Ints,
    runway: Ints | None = None,
    near: Floats | None = None,
) -> Floats | None:
    """The cheapest safe times for one whole sequence, or None if it has none.

    The times in `near`, by default the targets, choose the open periods.
    """
    traffic = with_costs(pack(instance), curves)
    times = np.array(instance.target if near is None else near, np.float64)
    runway = np.zeros(len(instance), np.int64) if runway is None else np.array(runway, np.int64)
    cost = time_sequence(traffic, np.array(order, np.int64), runway, times, workspace(traffic))
    return times if np.isfinite(cost) else None


@inline_kernel
def fill_slot(traffic: Traffic, work: Workspace, index: int, aircraft: int, runway: int) -> None:
    slot, plane = work.slots[index], traffic.aircraft[aircraft]
    slot.aircraft, slot.runway, slot.wake = aircraft, runway, plane.wake
    slot.low, slot.high = plane.earliest, latest_on(plane, runway)


@inner_kernel
def _restore_gaps(traffic: Traffic, work: Workspace, count: int) -> None:
    """Give back what rounding took from short gaps, in sums that also held very long ones."""
    for k in range(count):
        slot = work.slots[work.members[k]]
        for j in range(k - 1, -1, -1):
            leader = work.slots[work.members[j]]
            if leader.time + traffic.reach <= slot.time:
                break
            gap = required_gap(traffic, leader.runway, leader.wake, slot.runway, slot.wake)
            if slot.time < leader.time + gap - 2 * rounding_at(traffic, leader.time):
                slot.time = leader.time + gap
    for k in range(count - 1, -1, -1):
        slot = work.slots[work.members[k]]
        for j in range(k + 1, count):
            later = work.slots[work.members[j]]
            if later.time - traffic.reach >= slot.time:
                break
            gap = required_gap(traffic, slot.runway, slot.wake, later.runway, later.wake)
            if slot.time > later.time - gap + 2 * rounding_at(traffic, later.time):
                slot.time = later.time - gap
        slot.time = max(min(slot.time, slot.high), traffic.aircraft[slot.aircraft].earliest)


@wrapper_kernel
def time_members(traffic: Traffic, work: Workspace, count: int) -> float:
    if traffic.has_closures and not choose_periods(traffic, work, count):
        return np.inf
    cost = (
        time_chain(traffic, work, count) if traffic.chained else time_network(traffic, work, count)
    )
    if rounding_at(traffic, count * traffic.reach) > 4 * traffic.tolerance and cost < np.inf:
        _restore_gaps(traffic, work, count)
    return cost


@wrapper_kernel
def time_slots(traffic: Traffic, work: Workspace, count: int) -> float:
    """Time the first `count` slots; return their cost, or infinity if they do not fit."""
    total = 0.0
    for runway in range(1 if traffic.coupled else traffic.runways):
        members = 0
        for index in range(count):
            work.members[members] = index
            members += traffic.coupled or work.slots[index].runway == runway
        total += time_members(traffic, work, members)
    return total


@inner_kernel
def time_sequence(
    traffic: Traffic, order: Ints, runway: Ints, times: Floats, work: Workspace
) -> float:
    """Write the cheapest safe times and return their cost; or infinity, and write nothing.

    Under closures, the `times` that are passed in choose the open periods.
    """
    for place in range(len(order)):
        fill_slot(traffic, work, place, order[place], runway[order[place]])
        work.slots[place].time = times[order[place]]
    cost = time_slots(traffic, work, len(order))
    if cost < np.inf:
        for place in range(len(order)):
            times[order[place]] = work.slots[place].time
    return cost


@inline_kernel
def ready_time(
    traffic: Traffic,
    order: Ints,
    runway: Ints,
    times: Floats,
    place: int,
    runway_id: int,
    floor: float,
) -> float:
    """The first time from `floor` at which ``order[place]`` is separated on `runway_id`."""
    wake = traffic.aircraft[order[place]].wake
    return ready_behind(traffic, order, runway, times, place - 1, wake, runway_id, floor)


@inline_kernel
def ready_behind(
    traffic: Traffic,
    order: Ints,
    runway: Ints,
    times: Floats,
    last: int,
    wake: int,
    runway_id: int,
    floor: float,
) -> float:
    """`ready_time` for the class `wake`, where `last` is the last place that can hold it up."""
    for before in range(last, -1, -1):
        leader = order[before]
        if runway[leader] == runway_id or traffic.coupled:
            if times[leader] + traffic.reach <= floor:
                break
            gap = required_gap(
                traffic, runway[leader], traffic.aircraft[leader].wake, runway_id, wake
            )
            floor = max(floor, times[leader] + gap)
            if traffic.chained:
                break
    return floor


@inner_kernel
def earliest_times(traffic: Traffic, order: Ints, runway: Ints, times: Floats) -> float:
    """Land each aircraft as soon as it may; return the total time by which windows are overrun."""
    overrun = 0.0
    for place in range(len(order)):
        i = order[place]
        plane = traffic.aircraft[i]
        ready = ready_time(traffic, order, runway, times, place, runway[i], plane.earliest)
        times[i] = next_open(traffic, runway[i], ready)
        if times[i] > latest_on(plane, runway[i]) + rounding_at(traffic, times[i]):
            overrun += times[i] - latest_on(plane, runway[i])
    return overrun


@inner_kernel
def hasten(traffic: Traffic, order: Ints, runway: Ints, times: Floats) -> None:
    """Make safe `times` the earliest ones that leave each landing in its open period."""
    for place in range(len(order)):
        i = order[place]
        floor = max(traffic.aircraft[i].earliest, period_start(traffic, runway[i], times[i]))
        times[i] = ready_time(traffic, order, runway, times, place, runway[i], floor)
