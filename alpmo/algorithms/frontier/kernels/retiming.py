"""Judge a change to a plan by timing only its surroundings.

The window grows on each side until it holds some idle time, which can absorb what the change
displaces. Landings outside it keep their times and bound those inside, so the plan stays safe.
"""

import numpy as np

from alpmo.algorithms.frontier.kernels.plan import (
    LONGEST_QUEUE,
    Scratch,
    landings_differ,
    note_places,
    noted_place,
    sort_by_time,
)
from alpmo.model.arrays import Ints
from alpmo.timing.jit import inline_kernel, inner_kernel, wrapper_kernel
from alpmo.timing.sequences import fill_slot, time_members
from alpmo.timing.traffic import Records, Traffic, required_gap, same_runway_gap
from alpmo.timing.workspace import Workspace

_IDLE_WANTED = 0.7  # of a typical separation
# A queue is pinned at its head, so a change seldom moves what is far before it.
_MOST_BEFORE = 24


@inline_kernel
def _in_lane(traffic: Traffic, landing: Records, lane: int) -> bool:
    """A lane is what is timed together: one runway, or all of them if they are coupled."""
    return traffic.coupled or landing.runway == lane


@inline_kernel
def _grow(
    traffic: Traffic, plan: Records, lane: int, start: int, step: int, most: int, spacing: float
) -> tuple[int, int]:
    """Walk outwards from `start`: (the last place in the window, the first fixed place)."""
    edge, taken, idle, place = start - step, 0, 0.0, start
    while 0 <= place < len(plan):
        if _in_lane(traffic, plan[place], lane):
            if taken:
                leader, follower = plan[min(edge, place)], plan[max(edge, place)]
                wakes = (
                    traffic.aircraft[leader.aircraft].wake,
                    traffic.aircraft[follower.aircraft].wake,
                )
                gap = same_runway_gap(traffic.gaps, wakes[0], wakes[1])
                if not traffic.chained:  # others than the neighbour may bind
                    gap = max(gap, spacing, traffic.least_cross_gap)
                idle += max(follower.time - leader.time - gap, 0.0)
                if idle >= _IDLE_WANTED * spacing or taken >= most:
                    break
            edge, taken = place, taken + 1
        place += step
    return edge, place


@inline_kernel
def _fence(
    traffic: Traffic, plan: Records, work: Workspace, count: int, lane: int, start: int, step: int
) -> None:
    """Keep the members clear of the fixed landings from `start` outwards."""
    place = start
    while 0 <= place < len(plan):
        fixed = plan[place]
        place += step
        if not _in_lane(traffic, fixed, lane):
            continue
        if abs(fixed.time - plan[start].time) > traffic.reach:
            return
        wake = traffic.aircraft[fixed.aircraft].wake
        for k in range(min(count, 1) if traffic.chained else count):
            slot = work.slots[work.members[k if step < 0 else count - 1 - k]]
            if step < 0:
                gap = required_gap(traffic, fixed.runway, wake, slot.runway, slot.wake)
                slot.low = max(slot.low, fixed.time + gap)
            else:
                gap = required_gap(traffic, slot.runway, slot.wake, fixed.runway, wake)
                slot.high = min(slot.high, fixed.time - gap)
        if traffic.chained:
            return


@inline_kernel
def _overtakes(traffic: Traffic, piece: Records, first: int, end: int, place_of: Ints) -> bool:
    """Whether ``piece[first:end]`` lands an aircraft before one that has precedence over it."""
    note_places(piece, first, end, place_of)
    checked = -1
    for place in range(first, end):
        plane = traffic.aircraft[piece[place].aircraft]
        # Of the aircraft that share a list of leaders, only the first to land needs checking.
        if plane.first_leader == checked or plane.last_leader <= plane.first_leader:
            continue
        checked = plane.first_leader
        for at in range(plane.first_leader, plane.last_leader):
            if noted_place(piece, first, end, place_of, traffic.leaders[at]) > place:
                return True
    return False


@inline_kernel
def try_piece(
    traffic: Traffic,
    plan: Records,
    piece: Records,
    first: int,
    end: int,
    sight: int,
    allowance: float,
    work: Workspace,
    scratch: Scratch,
) -> bool:
    """Put ``piece[first:end]`` in place of the same aircraft in `plan`, if that is safe and
    raises the cost by at most `allowance`. At most `sight` landings behind it are moved."""
    if scratch.halt[0]:
        return False
    lanes = 0  # a bit for each runway, of which there are at most 64
    for place in range(first, end):
        old, new = plan[place], piece[place]
        plane = traffic.aircraft[new.aircraft]
        if not plane.first_place <= place <= plane.last_place:
            return False
        if landings_differ(traffic, old, new):
            lanes |= 1 if traffic.coupled else (1 << old.runway) | (1 << new.runway)
    if len(traffic.leaders) and _overtakes(traffic, piece, first, end, scratch.place_of):
        return False
    return lanes != 0 and _retime_lanes(
        traffic, plan, piece, first, end, sight, allowance, lanes, work, scratch
    )


@wrapper_kernel
def settle(
    traffic: Traffic, plan: Records, first: int, end: int, work: Workspace, scratch: Scratch
) -> None:
    """Time a whole stretch at once, which small windows can only approach."""
    lanes = 1 if traffic.coupled else -1
    _retime_lanes(traffic, plan, plan, first, end, LONGEST_QUEUE, np.inf, lanes, work, scratch)
    tidy(traffic, plan, first, end)


@inner_kernel
def _retime_lanes(
    traffic: Traffic,
    plan: Records,
    piece: Records,
    first: int,
    end: int,
    sight: int,
    allowance: float,
    lanes: int,
    work: Workspace,
    scratch: Scratch,
) -> bool:
    rise, retimed = 0.0, 0
    for lane in range(traffic.runways):
        if not (lanes >> lane) & 1:
            continue
        head, fixed_before = _grow(
            traffic, plan, lane, first - 1, -1, min(sight, _MOST_BEFORE), scratch.spacing
        )
        tail, fixed_after = _grow(traffic, plan, lane, end, 1, sight, scratch.spacing)
        count = 0
        for place in range(head, tail + 1):
            if _in_lane(traffic, plan[place], lane):
                rise -= plan[place].cost
            landing = piece[place] if first <= place < end else plan[place]
            if _in_lane(traffic, landing, lane):
                fill_slot(traffic, work, place, landing.aircraft, landing.runway)
                work.slots[place].time = landing.time
                work.members[count] = scratch.places[retimed + count] = place
                count += 1
        _fence(traffic, plan, work, count, lane, fixed_before, -1)
        _fence(traffic, plan, work, count, lane, fixed_after, 1)
        rise += time_members(traffic, work, count)
        retimed += count
        if rise == np.inf:
            return False
    if rise > allowance:
        return False
    for k in range(retimed):
        landing, slot = plan[scratch.places[k]], work.slots[scratch.places[k]]
        landing.aircraft, landing.runway = slot.aircraft, slot.runway
        landing.time, landing.cost = slot.time, slot.cost
    return True


@inline_kernel
def tidy(traffic: Traffic, plan: Records, first: int, end: int) -> None:
    """Restore the order across independent runways."""
    if traffic.runways > 1 and not traffic.coupled:
        sort_by_time(plan, first, end)
