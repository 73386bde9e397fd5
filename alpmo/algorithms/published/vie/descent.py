"""The kernel of dls: descent by best reinsertion, with restarts (Vié, Zufferey and Leus).

A neighbour moves one aircraft by a few places, to any runway. Each iteration samples a share of
the neighbours and takes the best; a descent ends when none of its sample improves. A sequence that
overruns its windows first descends on the overrun.

Neighbours are timed exactly, yet locally. Where no separation is tight across a place (a *cut*),
both sides are optimal on their own. So the cost of the stretch between two cuts, timed alone,
bounds a neighbour's gain, and equals it if the stretch keeps clear of the landings outside.
Invariant: a feasible sequence is sorted by its optimal times, and its cuts are marked.
"""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.timing.costs import landing_cost
from alpmo.timing.jit import inline_kernel, inner_kernel, kernel
from alpmo.timing.random import Stream, uniform
from alpmo.timing.sequences import earliest_times, fill_slot, ready_time, time_sequence, time_slots
from alpmo.timing.traffic import Traffic, required_gap
from alpmo.timing.workspace import Workspace

# A gain below this share of the cost that it is taken from is rounding.
_RESOLUTION = 1e-11


class Neighbourhood(NamedTuple):
    """How far an aircraft may move, the share of neighbours tried, and how many at the most."""

    places: int
    share: float
    evaluations: int = 2**62


class Landings(NamedTuple):
    """``runway`` and ``times`` are by aircraft; ``cut[k]`` is about the gap before place k."""

    order: Ints
    runway: Ints
    times: Floats
    cut: Bools


class Move(NamedTuple):
    """Take the aircraft at place `source` to place `destination`, on `runway`."""

    source: int
    destination: int
    runway: int


def landings(order: Ints) -> Landings:
    """The aircraft in this order, all on the first runway and not yet timed."""
    count = len(order)
    return Landings(
        np.array(order, np.int64),
        np.zeros(count, np.int64),
        np.zeros(count),
        np.ones(count + 1, bool),
    )


@inner_kernel
def take_first_free_runway(traffic: Traffic, plan: Landings) -> None:
    """Send each aircraft in turn to the runway where it can land soonest from its target on."""
    for place in range(len(plan.order)):
        i = plan.order[place]
        plane = traffic.aircraft[i]
        wanted = max(plane.earliest, min(plane.target, plane.latest))
        plan.times[i] = np.inf
        for runway_id in range(traffic.runways):
            time = ready_time(
                traffic, plan.order, plan.runway, plan.times, place, runway_id, wanted
            )
            if time < plan.times[i]:
                plan.times[i], plan.runway[i] = time, runway_id


@inline_kernel
def _after(order: Ints, move: Move, place: int) -> int:
    """The aircraft that `move` leaves at `place`."""
    if place == move.destination:
        return order[move.source]
    if move.source <= place < move.destination:
        return order[place + 1]
    if move.destination < place <= move.source:
        return order[place - 1]
    return order[place]


@inner_kernel
def _apply(plan: Landings, move: Move) -> Move:
    """Make the move, and return the one that undoes it."""
    moved = plan.order[move.source]
    undo = Move(move.destination, move.source, plan.runway[moved])
    step = 1 if move.destination > move.source else -1
    for place in range(move.source, move.destination, step):
        plan.order[place] = plan.order[place + step]
    plan.order[move.destination], plan.runway[moved] = moved, move.runway
    return undo


@inline_kernel
def _keeps_max_shift(traffic: Traffic, order: Ints, move: Move) -> bool:
    for place in range(min(move.source, move.destination), max(move.source, move.destination) + 1):
        plane = traffic.aircraft[_after(order, move, place)]
        if not plane.first_place <= place <= plane.last_place:
            return False
    return True


@inline_kernel
def _binding_gap(
    traffic: Traffic, leader_runway: int, leader_wake: int, runway: int, wake: int
) -> float:
    """`required_gap`, or minus infinity where not even the order of the two landings binds."""
    if leader_runway != runway and not traffic.coupled:
        return -np.inf
    return required_gap(traffic, leader_runway, leader_wake, runway, wake)


@inner_kernel
def settle(traffic: Traffic, plan: Landings, work: Workspace) -> float:
    """Time the whole sequence and restore the invariant; return the cost, or infinity."""
    order, runway, times, cut = plan
    cost = time_sequence(traffic, order, runway, times, work)
    if cost == np.inf:
        return cost
    # Independent runways are timed apart, which may leave them out of step.
    for place in range(len(order) if traffic.runways > 1 and not traffic.coupled else 0):
        back = place
        while back and times[order[back - 1]] > times[order[back]] + traffic.tolerance:
            order[back - 1], order[back] = order[back], order[back - 1]
            back -= 1
    slack = 100 * traffic.tolerance
    for place in range(len(order)):
        cut[place] = True
        follower = order[place]
        for before in range(place - 1, -1, -1):
            leader = order[before]
            gap = times[follower] - times[leader] - slack
            if gap > traffic.reach:
                break
            wakes = traffic.aircraft[leader].wake, traffic.aircraft[follower].wake
            if gap <= _binding_gap(traffic, runway[leader], wakes[0], runway[follower], wakes[1]):
                for crossed in range(before + 1, place + 1):
                    cut[crossed] = False
    return cost


@inner_kernel
def _clashes(
    traffic: Traffic, plan: Landings, work: Workspace, count: int, outside: int, side: int
) -> bool:
    """Whether the timed slots come too close to the landings from place `outside` outwards."""
    for place in range(outside, len(plan.order) if side > 0 else -1, side):
        other = plan.order[place]
        runway, wake, near = plan.runway[other], traffic.aircraft[other].wake, False
        for index in range(count):
            slot = work.slots[index]
            gap = side * (plan.times[other] - slot.time) + traffic.tolerance
            if gap < traffic.reach:
                near = True
                if side > 0:
                    needed = _binding_gap(traffic, slot.runway, slot.wake, runway, wake)
                else:
                    needed = _binding_gap(traffic, runway, wake, slot.runway, slot.wake)
                if gap < needed:
                    return True
        if not near:
            break
    return False


@inner_kernel
def gain_of(traffic: Traffic, plan: Landings, move: Move, to_beat: float, work: Workspace) -> float:
    """What `move` saves, exactly; or 0 as soon as that is known to be no more than `to_beat`."""
    low, high = min(move.source, move.destination), max(move.source, move.destination) + 1
    while True:
        while not plan.cut[low]:
            low -= 1
        while not plan.cut[high]:
            high += 1
        present = 0.0
        for place in range(low, high):
            i = _after(plan.order, move, place)
            runway_id = move.runway if place == move.destination else plan.runway[i]
            fill_slot(traffic, work, place - low, i, runway_id)
            present += landing_cost(traffic.kinks, traffic.aircraft[i], plan.times[i])
        gain = present - time_slots(traffic, work, high - low)
        if gain <= to_beat + _RESOLUTION * (1 + abs(present)):
            return 0.0
        ahead = _clashes(traffic, plan, work, high - low, low - 1, -1)
        behind = _clashes(traffic, plan, work, high - low, high, 1)
        if not (ahead or behind):
            return gain
        low, high = low - ahead, high + behind


@inner_kernel
def _relief_of(traffic: Traffic, plan: Landings, move: Move, overrun: float) -> float:
    """By how much `move` lessens the overrun of the windows."""
    undo = _apply(plan, move)
    relief = overrun - earliest_times(traffic, plan.order, plan.runway, plan.times)
    _apply(plan, undo)
    return relief if relief > traffic.tolerance else 0.0


@inner_kernel
def reinsert_best(
    traffic: Traffic,
    plan: Landings,
    cost: float,
    near: Neighbourhood,
    stream: Stream,
    stop: Ints,
    work: Workspace,
) -> tuple[bool, float, int]:
    """One iteration on a settled plan: whether it improved, its cost, and the neighbours tried."""
    count, tried, overrun = len(plan.order), 0, 0.0
    if cost == np.inf:
        overrun = earliest_times(traffic, plan.order, plan.runway, plan.times)
    best, best_gain = Move(0, 0, 0), 0.0
    for source in range(count):
        for place in range(max(source - near.places, 0), min(source + near.places + 1, count)):
            if stop[0] or tried >= near.evaluations:
                break
            for runway_id in range(traffic.runways):
                move = Move(source, place, runway_id)
                stays = place == source and runway_id == plan.runway[plan.order[source]]
                if stays or tried >= near.evaluations or uniform(stream) >= near.share:
                    continue
                if not _keeps_max_shift(traffic, plan.order, move):
                    continue
                tried += 1
                if cost == np.inf:
                    gain = _relief_of(traffic, plan, move, overrun)
                else:
                    gain = gain_of(traffic, plan, move, best_gain, work)
                if gain > best_gain:
                    best, best_gain = move, gain
    if best_gain == 0:
        return False, cost, tried
    _apply(plan, best)
    return True, settle(traffic, plan, work), tried


@kernel
def best_of_descents(
    traffic: Traffic, near: Neighbourhood, descents: int, stream: Stream, work: Workspace
) -> Ints:
    """The best order that so many descents reach on one runway, each from the aircraft's own."""
    count = len(traffic.aircraft)
    best, least, stop = np.arange(count), np.inf, np.zeros(1, np.int64)
    runway, times, cut = np.zeros(count, np.int64), np.zeros(count), np.ones(count + 1, np.bool_)
    for _descent in range(descents):
        plan = Landings(np.arange(count), runway, times, cut)
        cost = settle(traffic, plan, work)
        # Far more iterations than a descent takes, unless rounding makes its gains go in a circle.
        for _iteration in range(10 * count * count):
            improved, cost, _ = reinsert_best(traffic, plan, cost, near, stream, stop, work)
            if not improved:
                break
        if cost + _RESOLUTION * (1 + abs(cost)) < least:
            best, least = plan.order, cost
    return best
