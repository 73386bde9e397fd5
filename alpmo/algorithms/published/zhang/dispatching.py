"""The kernel of the dispatching rules: the highest index lands next (Zhang et al. 2020, §2).

Every rule is a choice of weights in one index. It is kept as a logarithm, since the paper's
product of exponentials underflows. Invariant: ``waiting[place:]`` holds the aircraft that have not
landed, most urgent first, and can always be landed in that order within max_shift.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.published.allocation import land_next, wanted_time
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.sequences import ready_time
from alpmo.timing.traffic import Records, Traffic, same_runway_gap

# Bounds the guard's work where no choice is safe.
_GUARDED_CHOICES = 16


class Rule(NamedTuple):
    """The logarithm of equations 19 to 22, for an aircraft that could land at ``soonest``::

        base - slack * max(target - occupancy - soonest, 0) - setup * separation
        - release * max(earliest - clock, 0) - early * earliness + late * lateness

    ``soonest`` is the runway's clock, plus the separation if ``after_setup``, and within the
    window if ``after_release``. The clock follows each landing: at the start of its window at the
    soonest, or at its target if the rule ``waits``.
    """

    base: Floats
    early: Floats
    late: Floats
    occupancy: float = 0.0
    slack: float = 0.0
    setup: float = 0.0
    release: float = 0.0
    after_setup: bool = False
    after_release: bool = False
    waits: bool = False


class Line(NamedTuple):
    """The sequence being built, with ``greedy`` and ``soonest`` times by aircraft.

    ``near_from`` is the first place for which an aircraft was a close rival, or else its own.
    """

    order: Ints
    runway: Ints
    greedy: Floats
    soonest: Floats
    near_from: Ints
    waiting: Ints
    indices: Floats
    clock: Floats
    last_landed: Ints


def new_line(traffic: Traffic, by_urgency: Ints, start: float) -> Line:
    count = len(by_urgency)
    order, runway = np.zeros((2, count), np.int64)
    greedy, soonest, index = np.zeros((3, count))
    near_from, waiting = np.full(count, count, np.int64), by_urgency.astype(np.int64)
    clock, last_landed = np.full(traffic.runways, start), np.full(traffic.runways, -1, np.int64)
    return Line(order, runway, greedy, soonest, near_from, waiting, index, clock, last_landed)


@inline_kernel
def _setup_time(traffic: Traffic, line: Line, runway_id: int, plane: Records) -> float:
    leader = line.last_landed[runway_id]
    if leader < 0:
        return 0.0
    return same_runway_gap(traffic.gaps, traffic.aircraft[leader].wake, plane.wake)


@inline_kernel
def _index(traffic: Traffic, rule: Rule, line: Line, aircraft: int) -> float:
    """An aircraft's index, on the runway that it could follow soonest."""
    plane, clock, setup = traffic.aircraft[aircraft], np.inf, 0.0
    for runway_id in range(traffic.runways):
        separation = _setup_time(traffic, line, runway_id, plane)
        if line.clock[runway_id] + separation < clock + setup:
            clock, setup = line.clock[runway_id], separation
    soonest = clock + setup if rule.after_setup else clock
    if rule.after_release:
        soonest = max(soonest, plane.earliest)
    return (
        rule.base[aircraft]
        - rule.slack * max(plane.target - rule.occupancy - soonest, 0.0)
        - rule.setup * setup
        - rule.release * max(plane.earliest - clock, 0.0)
        - rule.early[aircraft] * max(plane.target - soonest, 0.0)
        + rule.late[aircraft] * max(soonest - plane.target, 0.0)
    )


@inline_kernel
def _candidates_end(traffic: Traffic, line: Line, place: int) -> int:
    """The end of the waiting aircraft that max_shift lets take `place`."""
    due = len(line.order)  # the last place of those who cannot let another pass
    for k in range(place, len(line.order)):
        plane = traffic.aircraft[line.waiting[k]]
        if plane.first_place > place or plane.last_place > due:
            return k
        if plane.last_place == k:
            due = k
    return len(line.order)


@inner_kernel
def _land(traffic: Traffic, line: Line, aircraft: int, place: int, used: int) -> int:
    order, runway = line.order, line.runway
    order[place] = aircraft
    used = land_next(traffic, order, runway, line.greedy, place, used, place < traffic.runways)
    earliest = traffic.aircraft[aircraft].earliest
    line.soonest[aircraft] = ready_time(
        traffic, order, runway, line.soonest, place, runway[aircraft], earliest
    )
    return used


@inline_kernel
def _leaves_room(
    traffic: Traffic, line: Line, place: int, chosen: int, used: int, times: Floats
) -> bool:
    """Whether all windows hold if `chosen` lands next and the others follow by urgency.

    It looks ahead only until the runways have caught up.
    """
    unhindered = 0
    for ahead in range(place, len(line.order)):
        aircraft = line.waiting[chosen if ahead == place else ahead - (ahead <= chosen)]
        used = _land(traffic, line, aircraft, ahead, used)
        plane = traffic.aircraft[aircraft]
        if times[aircraft] > plane.latest + traffic.tolerance:
            return False
        on_time = ahead > place and line.soonest[aircraft] <= plane.earliest
        unhindered = unhindered + 1 if on_time and line.greedy[aircraft] <= plane.target else 0
        if unhindered > traffic.runways:
            break
    return True


@inline_kernel
def _highest(index: Floats, start: int, end: int) -> int:
    best = start
    for k in range(start + 1, end):
        if index[k] > index[best]:
            best = k
    return best


@inline_kernel
def _mark_rivals(line: Line, place: int, end: int, alpha: float) -> None:
    """Line 8 of Algorithm 2: a rival's index is at least `alpha` times the mean."""
    top, total = line.indices[_highest(line.indices, place, end)], 0.0
    for k in range(place, end):
        if line.indices[k] - top > -40:
            total += np.exp(line.indices[k] - top)
    least = top + np.log(alpha * total / (len(line.order) - place))
    for k in range(place, end):
        if line.indices[k] >= least:
            line.near_from[line.waiting[k]] = min(line.near_from[line.waiting[k]], place)


@inner_kernel
def dispatch(
    traffic: Traffic, rule: Rule, line: Line, guarded: Floats, alpha: float, stop: Ints
) -> None:
    """Fill ``line.order``. When told to `stop`, the rest land by urgency.

    `guarded` is ``line.greedy`` or ``line.soonest``, whichever times must keep the windows, or is
    empty for no guard. Rivals are marked if `alpha` is above 0.
    """
    waiting, index, used = line.waiting, line.indices, int(np.int64(0))
    for place in range(len(line.order)):
        end = place + 1 if stop[0] else _candidates_end(traffic, line, place)
        for k in range(place, end):
            index[k] = _index(traffic, rule, line, waiting[k])
        if alpha > 0:
            _mark_rivals(line, place, end, alpha)
        chosen = _highest(index, place, end)
        for refused in range(_GUARDED_CHOICES if len(guarded) and end > place + 1 else 0):
            if _leaves_room(traffic, line, place, chosen, used, guarded):
                break
            index[chosen] = -np.inf
            chosen = _highest(index, place, end) if refused + 1 < _GUARDED_CHOICES else place

        aircraft = waiting[chosen]
        for k in range(chosen, place, -1):
            waiting[k] = waiting[k - 1]
        used = _land(traffic, line, aircraft, place, used)
        plane, runway_id = traffic.aircraft[aircraft], line.runway[aircraft]
        floor = wanted_time(plane) if rule.waits or place == 0 else plane.earliest
        line.clock[runway_id] = max(
            floor, line.clock[runway_id] + _setup_time(traffic, line, runway_id, plane)
        )
        line.last_landed[runway_id] = aircraft
        line.near_from[aircraft] = min(line.near_from[aircraft], place)
