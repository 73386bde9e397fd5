"""The timing kernel of psa: Algorithms 1 and 2 of Awasthi, Kramer and Lässig (2013).

Every aircraft starts as late as it can land, and only ever moves earlier: first alone, then in
sets that land back to back. Invariant: the times are safe. They need not end up the cheapest,
because a set may carry along a tail that would have been better left behind.

It knows one kink per aircraft, at the target, and one runway at a time.
"""

import numpy as np

from alpmo.timing.costs import landing_cost
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records, Traffic, rounding_at, same_runway_gap
from alpmo.timing.workspace import Workspace


@inline_kernel
def _lateness(traffic: Traffic, slot: Records) -> float:
    """The paper's D."""
    return slot.time - traffic.aircraft[slot.aircraft].target


@inline_kernel
def _net_penalty(traffic: Traffic, slot: Records) -> float:
    """The paper's PL: what one unit of time earlier saves."""
    plane = traffic.aircraft[slot.aircraft]
    late = _lateness(traffic, slot) > traffic.tolerance
    return plane.slope + (plane.late_rate if late else -plane.early_rate)


@inline_kernel
def _room(traffic: Traffic, work: Workspace, k: int, leaders: int) -> float:
    """How much earlier its window and the first `leaders` members let member `k` land.

    With all of its leaders, this is the paper's ES.
    """
    slot = work.slots[work.members[k]]
    floor = slot.low
    for j in range(leaders - 1, -1, -1):
        leader = work.slots[work.members[j]]
        if leader.time + traffic.reach <= floor:
            break
        floor = max(floor, leader.time + same_runway_gap(traffic.gaps, leader.wake, slot.wake))
        if traffic.chained:
            break
    return slot.time - floor


@inline_kernel
def _has_room(traffic: Traffic, work: Workspace, k: int, leaders: int) -> bool:
    rounding = rounding_at(traffic, work.slots[work.members[k]].time)
    return _room(traffic, work, k, leaders) > rounding


@inline_kernel
def _land_latest(traffic: Traffic, work: Workspace, count: int) -> bool:
    """Equation 4. False if the sequence does not fit its windows."""
    for k in range(count - 1, -1, -1):
        slot = work.slots[work.members[k]]
        slot.time = slot.high
        for j in range(k + 1, count):
            follower = work.slots[work.members[j]]
            if follower.time - traffic.reach >= slot.time:
                break
            gap = same_runway_gap(traffic.gaps, slot.wake, follower.wake)
            slot.time = min(slot.time, follower.time - gap)
        if slot.time < slot.low - traffic.tolerance:
            return False
    return True


@inline_kernel
def _set_end(traffic: Traffic, work: Workspace, first: int, end: int) -> int:
    """Shorten members `first` to `end` until they meet equation 9; `first` if none do."""
    for k in range(first, end):
        if not _has_room(traffic, work, k, first):
            end = k
            break
    while end > first:
        total, tail, last_not_late = 0.0, 0.0, -1  # the paper's μ
        for k in range(first, end):
            slot = work.slots[work.members[k]]
            if _lateness(traffic, slot) <= traffic.tolerance:
                tail, last_not_late = 0.0, k
            total += _net_penalty(traffic, slot)
            tail += _net_penalty(traffic, slot)
        if total > 0 and tail > 0:
            break
        end = max(last_not_late, first)
    return end


@inline_kernel
def _advance_set(traffic: Traffic, work: Workspace, first: int, end: int) -> bool:
    """Move a set earlier until a member meets its target, its window's start or a leader.

    False if it is empty, or if the step is lost in rounding.
    """
    step = np.inf
    for k in range(first, end):
        step = min(step, _room(traffic, work, k, first))
        lateness = _lateness(traffic, work.slots[work.members[k]])
        if lateness > traffic.tolerance:
            step = min(step, lateness)
    moved = False
    for k in range(first, end):
        slot = work.slots[work.members[k]]
        moved |= slot.time - step < slot.time
        slot.time -= step
    return moved


@inner_kernel
def time_backward(traffic: Traffic, work: Workspace, count: int) -> float:
    """Time the first `count` members; return their cost, or infinity if they do not fit."""
    if not _land_latest(traffic, work, count):
        return np.inf
    for k in range(count):
        slot = work.slots[work.members[k]]
        slot.time -= max(min(_lateness(traffic, slot), _room(traffic, work, k, k)), 0.0)

    # In each pass some member meets its target, its window's start or a leader, and only the first
    # two break a set up. So these passes suffice, and rounding cannot prolong them.
    for _pass in range(8 * count):
        moved, end = False, count
        # From the back, so that each set is found as it stood when the pass began.
        for first in range(count - 1, -1, -1):
            if _has_room(traffic, work, first, first):
                set_end = _set_end(traffic, work, first, end)
                moved |= _advance_set(traffic, work, first, set_end)
                end = first
        if not moved:
            break

    total = 0.0
    for k in range(count):
        slot = work.slots[work.members[k]]
        # A step back from a very late time rounds coarsely, and may go too far.
        room = _room(traffic, work, k, k)
        if room < -traffic.tolerance:
            slot.time -= room
        slot.time = max(slot.time, slot.low)
        slot.cost = landing_cost(traffic.kinks, traffic.aircraft[slot.aircraft], slot.time)
        total += slot.cost
    return total
