"""Joining two evaluated schedules at the moments where they fit together.

Landings that are far apart in time hardly affect each other. So the good stretches of two parents
add up in their child. This is the partition crossover of Whitley, Hains and Howe (2009), with cuts
in time. It reads only the parents' own landings, and times no new schedule.
"""

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.timing.costs import CostTable, curve_cost
from alpmo.timing.jit import inline_kernel, kernel
from alpmo.timing.traffic import Traffic, required_gap

# Passing the end of a window costs this much more than the steepest usual cost, which is about 1.
_OVERRUN_RATE = 1e4
# Costs that differ by less than this differ by rounding alone.
_TIE = 1e-6


@inline_kernel
def _cost(traffic: Traffic, table: CostTable, weights: Floats, aircraft: int, time: float) -> float:
    """The cost of one landing. The last of the `weights` is on its time, the others on `table`."""
    plane = traffic.aircraft[aircraft]
    cost = weights[-1] * time
    for goal in range(len(weights) - 1):
        curve = table.curves[goal, aircraft]
        cost += weights[goal] * curve_cost(curve, table.kinks[goal], plane.target, time)
    closes = max(plane.latest, plane.earliest)
    return cost + _OVERRUN_RATE * max(time - closes, 0.0)


@inline_kernel
def _may_follow(
    traffic: Traffic, times: Floats, runway: Ints, orders: Ints, head: int, cut: int
) -> bool:
    """Whether parent `head` up to place `cut` is separated from the other parent after it."""
    tail = 1 - head
    for before in range(cut - 1, -1, -1):
        leader = orders[head, before]
        for after in range(cut, orders.shape[1]):
            follower = orders[tail, after]
            gap = times[tail, follower] - times[head, leader]
            if gap >= traffic.reach:
                if after == cut:  # so are all earlier leaders
                    return True
                break
            ahead, behind = traffic.aircraft[leader].wake, traffic.aircraft[follower].wake
            needed = required_gap(
                traffic, runway[head, leader], ahead, runway[tail, follower], behind
            )
            if gap < needed - traffic.tolerance:
                return False
    return True


@inline_kernel
def sort_by_time(guess: Ints, times: Floats, order: Ints) -> None:
    """Write the landing `order`. An insertion sort is quick, since `guess` is nearly right."""
    for place in range(len(order)):
        aircraft, at = guess[place], place
        while at and times[order[at - 1]] > times[aircraft]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = aircraft


@kernel
def splice(
    traffic: Traffic,
    table: CostTable,
    weights: Floats,
    by_target: Ints,
    times: Floats,
    runway: Ints,
    taken: Bools,
) -> None:
    """Mark the aircraft that each child takes from its second parent.

    `times` and `runway` are children × 2 parents × aircraft. A cut is a place up to which both
    parents have landed the same aircraft. The child may change parent at a cut where that keeps
    every separation. Of all such children, it is the cheapest under its row of `weights`.
    """
    count = times.shape[2]
    orders, landed = np.empty((2, count), np.int64), np.empty(count, np.int64)
    # Whether the cheapest child that follows a parent at a place has changed to it just there.
    changes = np.empty((count, 2), np.bool_)
    for child in range(len(times)):
        time, used, weight = times[child], runway[child], weights[child]
        sort_by_time(by_target, time[0], orders[0])
        sort_by_time(orders[0], time[1], orders[1])
        for i in range(count):
            landed[i] = 0  # in how many of the parents
        unmatched = 0  # the aircraft that only one parent has landed so far
        saving = 0.0  # of the cheapest child that now follows parent 1, over that of parent 0
        for place in range(count):
            changes[place, 0] = changes[place, 1] = False
            if unmatched == 0 and abs(saving) > _TIE:
                cheaper = 1 if saving > 0 else 0
                if _may_follow(traffic, time, used, orders, cheaper, place):
                    changes[place, 1 - cheaper], saving = True, 0.0
            for parent in range(2):
                i = orders[parent, place]
                landed[i] += 1
                unmatched += 1 if landed[i] == 1 else -1
                if time[0, i] != time[1, i] or used[0, i] != used[1, i]:
                    cost = _cost(traffic, table, weight, i, time[parent, i])
                    saving += -cost if parent else cost
        parent = 1 if saving > _TIE else 0
        for place in range(count - 1, -1, -1):
            taken[child, orders[parent, place]] = parent == 1
            if changes[place, parent]:
                parent = 1 - parent
