"""A plan: an array of landings in sequence, each with its runway, time and cost.

Times never decrease along a runway. Between independent runways the order is only a convenience
that keeps rivals for a slot near each other, and `sort_by_time` restores it.

Under closures, a landing's time also says in which open period it lies. So a change that is not
timed yet asks for a period by setting a time in it, or near it.
"""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Ints
from alpmo.timing.jit import inline_kernel, inner_kernel, kernel
from alpmo.timing.periods import next_open, period_from
from alpmo.timing.sequences import fill_slot, ready_time, time_slots
from alpmo.timing.traffic import Records, Traffic, may_use, required_gap, same_runway_gap
from alpmo.timing.workspace import Workspace

LANDING = np.dtype([("aircraft", "i4"), ("runway", "i4"), ("time", "f8"), ("cost", "f8")])
# The range of the marginal cost of delaying a landing with the queue behind it.
MARGINAL_COST = np.dtype([("least", "f8"), ("most", "f8"), ("queued", "i8")])
# A runway's last landing, and whether its next one is still to be met.
RUNWAY = np.dtype([("time", "f8"), ("wake", "i8"), ("open", "i8")])
# How many landings down a queue a change is followed.
LONGEST_QUEUE = 250


class Scratch(NamedTuple):
    """One task's scratch space, beside its timing workspace.

    ``spacing`` is a typical separation, the yardstick for idle time. ``place_of`` is filled by
    `note_places`. Once ``halt[0]`` is raised, no further change is tried.
    """

    piece: Records
    places: Ints
    balance: Ints
    place_of: Ints
    marginal_costs: Records
    runways: Records
    spacing: float
    halt: Ints


def new_scratch(traffic: Traffic, spacing: float, halt: Ints) -> Scratch:
    count = len(traffic.aircraft)
    places, balance, place_of = np.zeros((3, count), np.int64)
    # Padded, so that two threads never write to one cache line.
    runways = np.zeros(traffic.runways + 8, RUNWAY)
    piece, marginal_costs = np.zeros(count, LANDING), np.zeros(count, MARGINAL_COST)
    return Scratch(piece, places, balance, place_of, marginal_costs, runways, spacing, halt)


@inline_kernel
def copy_landing(source: Records, target: Records) -> None:
    target.aircraft, target.runway = source.aircraft, source.runway
    target.time, target.cost = source.time, source.cost


@inline_kernel
def swap_landings(one: Records, other: Records) -> None:
    one.aircraft, other.aircraft = other.aircraft, one.aircraft
    one.runway, other.runway = other.runway, one.runway
    one.time, other.time = other.time, one.time
    one.cost, other.cost = other.cost, one.cost


@inline_kernel
def landings_differ(traffic: Traffic, one: Records, other: Records) -> bool:
    """Whether two landings differ in their aircraft, their runway or its open period."""
    if one.aircraft != other.aircraft or one.runway != other.runway:
        return True
    return traffic.has_closures and (
        period_from(traffic, one.runway, one.time) != period_from(traffic, one.runway, other.time)
    )


@inline_kernel
def free_time(traffic: Traffic, runways: Records, runway: int, wake: int) -> float:
    """When a landing may follow the last one on each runway. Earlier landings may bind too."""
    last = runways[runway]
    time = last.time + same_runway_gap(traffic.gaps, last.wake, wake)
    for other in range(traffic.runways if traffic.coupled else 0):
        last = runways[other]
        time = max(time, last.time + required_gap(traffic, other, last.wake, runway, wake))
    return time


@inline_kernel
def note_places(plan: Records, first: int, end: int, place_of: Ints) -> None:
    for place in range(first, end):
        place_of[plan[place].aircraft] = place


@inline_kernel
def noted_place(plan: Records, first: int, end: int, place_of: Ints, aircraft: int) -> int:
    """Where `aircraft` lands in ``plan[first:end]``, after `note_places` on that range; or -1."""
    place = place_of[aircraft]
    return place if first <= place < end and plan[place].aircraft == aircraft else -1


@inner_kernel
def copy_plan(source: Records, target: Records) -> None:
    for place in range(len(source)):
        copy_landing(source[place], target[place])


@inner_kernel
def sort_by_time(plan: Records, first: int, end: int) -> None:
    """Insertion sort, since plans are nearly sorted. No landing passes one on its own runway."""
    for start in range(first + 1, end):
        for place in range(start, first, -1):
            leader, follower = plan[place - 1], plan[place]
            if leader.time <= follower.time or leader.runway == follower.runway:
                break
            swap_landings(leader, follower)


@inner_kernel
def retime(traffic: Traffic, plan: Records, work: Workspace) -> float:
    """Time the whole plan exactly and return its cost; or infinity, and leave it as it is."""
    for place in range(len(plan)):
        fill_slot(traffic, work, place, plan[place].aircraft, plan[place].runway)
        work.slots[place].time = plan[place].time
    cost = time_slots(traffic, work, len(plan))
    if cost < np.inf:
        for place in range(len(plan)):
            plan[place].time, plan[place].cost = (work.slots[place].time, work.slots[place].cost)
    return cost


@kernel
def assign_runways(traffic: Traffic, order: Ints, plan: Records) -> None:
    """Fill `plan` with `order`, each aircraft on the runway that has been clear for longest.

    It keeps eligibility, but not the latest times. Each landing asks for the period of its target.
    """
    runway, times = np.zeros(len(order), np.int64), np.zeros(len(order))
    for place in range(len(order)):
        plane, best, best_time = traffic.aircraft[order[place]], 0, np.inf
        for runway_id in range(traffic.runways):
            floor = plane.earliest - traffic.reach
            ready = ready_time(traffic, order, runway, times, place, runway_id, floor)
            opens = next_open(traffic, runway_id, max(ready, plane.earliest))
            ready = opens if opens > plane.earliest else ready
            if ready < best_time and may_use(plane, runway_id):
                best, best_time = runway_id, ready
        runway[order[place]], times[order[place]] = best, max(best_time, plane.earliest)
        plan[place].aircraft, plan[place].runway = order[place], best
        plan[place].time = plane.target
