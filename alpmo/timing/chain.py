"""Exact timing where separating neighbours separates every pair, in O(n log n).

Subtracting the cumulative separation from each landing time turns the constraints into "never
decreasing": isotonic regression with convex costs. The least cost of the first k landings, as a
function of a bound on the last, falls and then stays flat. A max-heap of its kinks describes it,
and the top kink is the best time for landing k if nothing followed.
"""

import numpy as np

from alpmo.timing.costs import first_kink_from, landing_cost
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records, Traffic, rounding_at, same_runway_gap
from alpmo.timing.workspace import Workspace


@inline_kernel
def _push(kinks: Records, size: int, position: float, weight: float) -> int:
    child = size
    while child > 0:
        parent = (child - 1) >> 1
        if kinks[parent].position >= position:
            break
        kinks[child].position, kinks[child].weight = kinks[parent].position, kinks[parent].weight
        child = parent
    kinks[child].position, kinks[child].weight = position, weight
    return size + 1


@inline_kernel
def _pop(kinks: Records, size: int) -> int:
    size -= 1
    position, weight = kinks[size].position, kinks[size].weight
    parent, child = 0, 1
    while child < size:
        if child + 1 < size and kinks[child + 1].position > kinks[child].position:
            child += 1
        if kinks[child].position <= position:
            break
        kinks[parent].position, kinks[parent].weight = kinks[child].position, kinks[child].weight
        parent, child = child, 2 * child + 1
    kinks[parent].position, kinks[parent].weight = position, weight
    return size


@inner_kernel
def _push_sorted(
    kinks: Records, plane: Records, heap: Records, size: int, floor: float, offset: float
) -> int:
    """Push the sorted kinks of a curve with many. Those that no best time reaches go in as one."""
    furthest = max(floor, plane.falls_until - offset, heap[0].position if size else floor)
    last = kinks[plane.first_loose_kink - 1]
    first = max(first_kink_from(kinks, plane, floor + offset) - 1, plane.first_kink)
    for further in range(first, plane.first_loose_kink):
        kink = kinks[further]
        position, weight = kink.position - offset, kink.early_rate + kink.late_rate
        if position > furthest:
            rest = last.slope_before - kink.slope_before + last.early_rate + last.late_rate
            return _push(heap, size, position, rest) if rest > 0 else size
        if weight > 0 and position > floor:
            size = _push(heap, size, position, weight)
    return size


@inner_kernel
def time_chain(traffic: Traffic, work: Workspace, count: int) -> float:
    """Time the first `count` members; return their cost, or infinity if they do not fit."""
    slots, kinks = work.slots, work.kinks
    size, offset, floor, leader_wake = 0, 0.0, -np.inf, -1
    for k in range(count):
        slot = slots[work.members[k]]
        plane = traffic.aircraft[slot.aircraft]
        if k:
            offset += same_runway_gap(traffic.gaps, leader_wake, slot.wake)
        leader_wake = slot.wake
        floor, ceiling = max(floor, slot.low - offset), slot.high - offset
        if floor > ceiling + rounding_at(traffic, max(abs(floor), offset)):
            return np.inf
        if size and kinks[0].position <= floor:
            size = 0
        if plane.target - offset > floor:
            size = _push(kinks, size, plane.target - offset, plane.early_rate + plane.late_rate)
        if plane.first_kink < plane.first_loose_kink:
            size = _push_sorted(traffic.kinks, plane, kinks, size, floor, offset)
        for further in range(plane.first_loose_kink, plane.last_kink):
            kink = traffic.kinks[further]
            weight = kink.early_rate + kink.late_rate
            if weight > 0 and kink.position - offset > floor:
                size = _push(kinks, size, kink.position - offset, weight)
        # Flatten the part that now rises, from the right.
        rise = plane.late_slope
        while size and kinks[0].weight <= rise:
            rise -= kinks[0].weight
            size = _pop(kinks, size)
        if size:
            kinks[0].weight -= rise
            beyond = 0.0
            while size and kinks[0].position > ceiling:
                beyond += kinks[0].weight
                size = _pop(kinks, size)
            if beyond > 0:
                size = _push(kinks, size, ceiling, beyond)
        slot.offset = offset
        slot.time = max(floor, kinks[0].position) if size else floor

    total, bound = 0.0, np.inf
    for k in range(count - 1, -1, -1):
        slot = slots[work.members[k]]
        bound = min(bound, slot.time)
        slot.time = min(max(bound + slot.offset, slot.low), slot.high)
        slot.cost = landing_cost(traffic.kinks, traffic.aircraft[slot.aircraft], slot.time)
        total += slot.cost
    return total
