"""Exact timing under any pairwise gaps: a broken triangle inequality, or coupled runways.

This is the primal-dual method for the dual of a minimum-cost flow. Landings are added in order.
One that would rather be earlier pushes on its leaders along tight arcs. A landing can absorb push
while it sits on a kink of its curve, and any amount at its lowest time. Where none within reach
can, they all move earlier together, up to the next kink or the next arc that becomes tight.

Invariant: the landings added so far are optimally timed, because each one's ``force`` (push given
less push received) lies between its curve's left and right slope, and only tight arcs carry push.
"""

import numpy as np

from alpmo.timing.costs import kink_before, landing_cost, left_slope
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records, Traffic, required_gap, rounding_at, same_runway_gap
from alpmo.timing.workspace import Workspace

_UNREACHED, _SOURCE, _NO_ARC = -1, -2, -1
# A step passes a kink, or fills or empties an arc, so a landing needs a few for each of these at
# most. The limit only ends a loop in which rounding has stopped all progress. The times stay safe.
_STEPS_PER_EVENT = 20


@inner_kernel
def _link(traffic: Traffic, work: Workspace, count: int) -> bool:
    """List the arcs that no others imply, and narrow each window to what the order leaves."""
    slots, arcs, size = work.slots, work.arcs, 0
    for k in range(count):
        follower = slots[work.members[k]]
        follower.first_arc, follower.outgoing, follower.reached_by = size, _NO_ARC, _UNREACHED
        for runway in range(traffic.runways):
            work.behind[runway] = -np.inf
        implied, later = -np.inf, follower  # a lower bound on the time from `later` to `follower`
        for j in range(k - 1, -1, -1):
            leader = slots[work.members[j]]
            implied += required_gap(traffic, leader.runway, leader.wake, later.runway, later.wake)
            along = same_runway_gap(traffic.gaps, leader.wake, work.behind_wake[leader.runway])
            implied = max(implied, work.behind[leader.runway] + along)
            if implied >= traffic.reach:
                break
            gap = required_gap(traffic, leader.runway, leader.wake, follower.runway, follower.wake)
            if gap > implied:
                arc = arcs[size]
                arc.leader, arc.follower = work.members[j], work.members[k]
                arc.gap, arc.push, arc.next_out = gap, 0.0, leader.outgoing
                leader.outgoing, size, implied = size, size + 1, gap
                follower.low = max(follower.low, leader.low + gap)
            work.behind[leader.runway], work.behind_wake[leader.runway] = implied, leader.wake
            later = leader
        follower.last_arc = size
        if follower.low > follower.high + rounding_at(traffic, follower.low):
            return False
    for a in range(size - 1, -1, -1):
        leader = slots[arcs[a].leader]
        leader.high = min(leader.high, slots[arcs[a].follower].high - arcs[a].gap)
    return True


@inline_kernel
def _spare(traffic: Traffic, slot: Records) -> float:
    """How much more push a landing can take without moving; negative if it has some to give."""
    time = slot.time - rounding_at(traffic, slot.time)
    if time <= slot.low:
        return np.inf
    return slot.force - left_slope(traffic.kinks, traffic.aircraft[slot.aircraft], time)


@inline_kernel
def _reach(traffic: Traffic, work: Workspace, source: int, faint: float) -> tuple[int, int]:
    """Search outwards for a landing that can absorb push: (it or -1, how many were queued)."""
    slots, arcs, queue = work.slots, work.arcs, work.queue
    queue[0], slots[source].reached_by = source, _SOURCE
    done, queued = 0, 1
    while done < queued:
        slot = slots[queue[done]]
        if _spare(traffic, slot) > faint:
            return queue[done], queued
        done += 1
        for a in range(slot.first_arc, slot.last_arc):
            leader = slots[arcs[a].leader]
            rounding = rounding_at(traffic, max(slot.time, -leader.time, arcs[a].gap))
            tight = slot.time - leader.time - arcs[a].gap <= rounding
            if tight and leader.reached_by == _UNREACHED:
                leader.reached_by, queue[queued] = a, arcs[a].leader
                queued += 1
        out = slot.outgoing
        while out != _NO_ARC:
            follower = slots[arcs[out].follower]
            if arcs[out].push > faint and follower.reached_by == _UNREACHED:
                follower.reached_by, queue[queued] = out, arcs[out].follower
                queued += 1
            out = arcs[out].next_out
    return -1, queued


@inline_kernel
def _pass_on(work: Workspace, source: int, absorber: int, amount: float) -> None:
    """Send up to `amount` of push along the path that `_reach` found."""
    at = absorber
    while at != source:
        arc = work.arcs[work.slots[at].reached_by]
        if arc.follower == at:
            amount = min(amount, arc.push)
        at = arc.leader + arc.follower - at
    at = absorber
    while at != source:
        arc = work.arcs[work.slots[at].reached_by]
        arc.push += amount if arc.leader == at else -amount
        at = arc.leader + arc.follower - at
    work.slots[source].force += amount
    work.slots[absorber].force -= amount


@inline_kernel
def _advance(traffic: Traffic, work: Workspace, queued: int) -> None:
    """Move all queued landings earlier, as far as nothing changes on the way."""
    step = np.inf
    for q in range(queued):
        slot = work.slots[work.queue[q]]
        before = slot.time - rounding_at(traffic, slot.time)
        kink = kink_before(traffic.kinks, traffic.aircraft[slot.aircraft], before)
        step = min(step, slot.time - max(kink, slot.low))
        for a in range(slot.first_arc, slot.last_arc):
            leader = work.slots[work.arcs[a].leader]
            if leader.reached_by == _UNREACHED:
                step = min(step, slot.time - leader.time - work.arcs[a].gap)
    for q in range(queued):
        work.slots[work.queue[q]].time -= step


@inner_kernel
def time_network(traffic: Traffic, work: Workspace, count: int) -> float:
    """Time the first `count` members; return their cost, or infinity if they do not fit."""
    if not _link(traffic, work, count):
        return np.inf
    slots, faint, kinks = work.slots, 0.0, 0
    for k in range(count):
        source = work.members[k]
        slot = slots[source]
        plane = traffic.aircraft[slot.aircraft]
        slot.time, slot.force = max(slot.low, min(plane.falls_until, slot.high)), 0.0
        for a in range(slot.first_arc, slot.last_arc):
            slot.time = max(slot.time, slots[work.arcs[a].leader].time + work.arcs[a].gap)
        # Push below this is rounding error.
        faint = max(faint, 1e-13 * plane.late_slope)
        kinks += 1 + plane.last_kink - plane.first_kink
        for _ in range(_STEPS_PER_EVENT * (kinks + slot.last_arc)):
            if not _spare(traffic, slot) < -faint:
                break
            absorber, queued = _reach(traffic, work, source, faint)
            if absorber < 0:
                _advance(traffic, work, queued)
            else:
                amount = min(-_spare(traffic, slot), _spare(traffic, slots[absorber]))
                _pass_on(work, source, absorber, amount)
            for q in range(queued):
                slots[work.queue[q]].reached_by = _UNREACHED

    total = 0.0
    for k in range(count):
        slot = slots[work.members[k]]
        plane = traffic.aircraft[slot.aircraft]
        slot.time = min(max(slot.time, plane.earliest), plane.latest)
        slot.cost = landing_cost(traffic.kinks, plane, slot.time)
        total += slot.cost
    return total
