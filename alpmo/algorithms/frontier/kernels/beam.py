"""Beam search: rebuild a stretch of a plan, landing by landing, keeping the best beginnings.

In a long queue, changing how wake classes are batched takes many moves at once, which a walk
rarely finds. Here two beginnings that have landed the same aircraft and leave the runways alike
are one state, as in dynamic programming. Different states are ranked by their cost so far, plus
that of landing the others in the plan's order at the plan's times, plus the cost-to-go for how much
earlier or later the runways come free. Times are rough: the result is timed exactly afterwards.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.cost_to_go import (
    CostToGo,
    clear_time,
    cost_after,
    runways_before,
    soft_cost,
)
from alpmo.algorithms.frontier.kernels.plan import (
    RUNWAY,
    Scratch,
    free_time,
    note_places,
    noted_place,
)
from alpmo.algorithms.frontier.kernels.selection import EMPTY, keep_unless_duplicate, score_cutoff
from alpmo.model.arrays import Ints
from alpmo.timing.costs import landing_cost
from alpmo.timing.jit import inline_kernel
from alpmo.timing.periods import next_open, next_stop
from alpmo.timing.random import mixed
from alpmo.timing.traffic import Records, Traffic, latest_on, same_runway_gap

# How far down the plan, and how far down its own class, the next landing may come from. The first
# number must stay below the 64 bits of ``landed``.
_FURTHEST, _PER_CLASS, _CANDIDATES = 48, 3, 12
_CHILDREN_PER_STATE = 12

STATE = np.dtype(
    [
        ("waiting", "i8"),  # the first place of the plan whose aircraft has not landed
        ("landed", "i8"),  # bit k: the aircraft of place waiting + k has
        ("value", "f8"),  # the cost so far and of the others at the plan's times, less the plan's
        ("work", "f8"),  # runway time done, beyond what the plan has done by now
        ("score", "f8"),
        ("key", "i8"),
        ("time", "f8"),  # the last landing: when, where, which place of the plan, after which state
        ("runway", "i4"),
        ("place", "i4"),
        ("parent", "i8"),
    ]
)


class Beam(NamedTuple):
    """``states`` is depth × width; ``runways`` holds those of the two latest depths."""

    states: Records
    runways: Records
    children: Records
    table: Ints
    seen: Ints


def new_beam(traffic: Traffic, depth: int, width: int) -> Beam:
    children = width * _CHILDREN_PER_STATE
    return Beam(
        np.zeros((depth + 1, width), STATE),
        np.zeros((2, width, traffic.runways), RUNWAY),
        np.zeros(children + 1, STATE),
        np.zeros(1 << (2 * children).bit_length(), np.int64),
        np.zeros(traffic.gaps.shape[1], np.int64),
    )


@inline_kernel
def _expand(
    traffic: Traffic,
    plan: Records,
    start: int,
    stop: int,
    depth: int,
    parent: int,
    count: int,
    best: float,
    margin: float,
    cost_to_go: CostToGo,
    beam: Beam,
    scratch: Scratch,
) -> tuple[int, float]:
    """Add one state's children that come within `margin` of the best: (count, best score)."""
    state, runways = beam.states[depth, parent], beam.runways[depth & 1, parent]
    now, slot, value = plan[start + depth].time, start + depth, state.value
    planned_work = cost_to_go.length[traffic.aircraft[plan[slot].aircraft].wake]
    classes, tried, spacing = 0, 0, scratch.spacing
    for runway in range(traffic.runways):
        classes += mixed(runways[runway].wake + 1)
    end = min(stop, state.waiting + _FURTHEST)
    for place in range(state.waiting, end):
        beam.seen[traffic.aircraft[plan[place].aircraft].wake] = 0

    for place in range(state.waiting, end):
        if (state.landed >> (place - state.waiting)) & 1:
            continue
        plane = traffic.aircraft[plan[place].aircraft]
        if tried >= _CANDIDATES or (tried and plan[slot].time - now > _FURTHEST * spacing):
            break
        without = value - soft_cost(traffic, cost_to_go, plane, plan[slot].time)
        near = slot == start + depth or plane.earliest < now + 3 * spacing
        near &= beam.seen[plane.wake] < _PER_CLASS and plane.first_place <= start + depth
        for at in range(plane.first_leader, plane.last_leader if near else 0):
            ahead = noted_place(plan, start, stop, scratch.place_of, traffic.leaders[at])
            near &= ahead < state.waiting or (state.landed >> (ahead - state.waiting)) & 1 == 1
        if near:
            beam.seen[plane.wake] += 1
            tried += 1
            landed, waiting = (state.landed | (1 << (place - state.waiting)), state.waiting)
            while landed & 1:
                landed, waiting = landed >> 1, waiting + 1
            work = state.work + cost_to_go.length[plane.wake] - planned_work
            for runway in range(traffic.runways):
                last = runways[runway]
                time = max(
                    plane.earliest, state.time, free_time(traffic, runways, runway, plane.wake)
                )
                time, closes = next_open(traffic, runway, time), latest_on(plane, runway)
                key = mixed(mixed(landed) + waiting) + classes - mixed(last.wake + 1)
                key += mixed(plane.wake + 1)
                wish = min(plane.falls_until, closes)
                if plane.slope >= plane.early_total:
                    wish = -np.inf
                while time <= closes + traffic.tolerance:
                    shift = (
                        time + cost_to_go.mean_gap[plane.wake] - work - cost_to_go.clear[depth + 1]
                    )
                    for other in range(traffic.runways):
                        if other != runway:
                            shift += clear_time(traffic, cost_to_go, runways[other], time)
                    shift /= traffic.runways
                    cost = without + landing_cost(traffic.kinks, plane, time)
                    score = cost + cost_after(cost_to_go, depth + 1, shift, spacing)
                    if score < best + margin:
                        child, best = beam.children[count], min(best, score)
                        child.waiting, child.landed, child.value = waiting, landed, cost
                        child.work, child.score, child.time = work, score, time
                        child.runway, child.place, child.parent = runway, place, parent
                        child.key = mixed(key + int(np.floor(shift * 2 / spacing)))
                        count = keep_unless_duplicate(beam.children, beam.table, count)
                    if time >= wish:
                        break
                    # It may also wait: for the time that the plan has here, or for its target.
                    goal = now if time + 0.1 * spacing < now < wish else wish
                    time = next_stop(traffic, runway, time, goal)
        if plane.last_place <= slot:
            break
        if slot + 1 < stop:
            slot += 1
            value = without + soft_cost(traffic, cost_to_go, plane, plan[slot].time)
    return count, best


@inline_kernel
def rebuild(
    traffic: Traffic, plan: Records, start: int, cost_to_go: CostToGo, beam: Beam, scratch: Scratch
) -> bool:
    """Write the best sequence found for the stretch from `start` to ``scratch.piece``."""
    depths, width = beam.states.shape[0] - 1, beam.states.shape[1]
    root, size, margin = beam.states[0, 0], 1, np.inf
    root.waiting, root.time = start, plan[start - 1].time if start else -np.inf
    root.runway = plan[start - 1].runway if start else 0
    note_places(plan, start, start + depths, scratch.place_of)
    runways_before(traffic, plan, start, beam.runways[0, 0])
    for depth in range(depths):
        for at in range(len(beam.table)):
            beam.table[at] = EMPTY
        count, best = 0, np.inf
        for parent in range(size):
            count, best = _expand(
                traffic, plan, start, start + depths, depth, parent, count, best, margin,
                cost_to_go, beam, scratch,
            )  # fmt: skip
        if scratch.halt[0] or not count:
            return False
        cutoff, size = score_cutoff(beam.children[:count], width), 0
        margin = 1.5 * (cutoff - best) if count > width and cutoff > best else np.inf
        # The best go first, so that the next depth soon knows which children to leave out.
        for leading in (True, False):
            for c in range(count):
                child = beam.children[c]
                if child.score <= cutoff and (child.score == best) == leading and size < width:
                    beam.states[depth + 1, size] = child
                    runways = beam.runways[1 - (depth & 1), size]
                    for runway in range(traffic.runways):
                        runways[runway] = beam.runways[depth & 1, child.parent, runway]
                    runways[child.runway].time = child.time
                    runways[child.runway].wake = traffic.aircraft[plan[child.place].aircraft].wake
                    size += 1

    chosen, least, stop = 0, np.inf, start + depths
    for s in range(size):
        score = beam.states[depths, s].score
        if traffic.runways == 1 and stop < len(plan):  # who follows is known here
            last, wake = (
                beam.runways[depths & 1, s, 0],
                traffic.aircraft[plan[stop].aircraft].wake,
            )
            planned = traffic.aircraft[plan[stop - 1].aircraft].wake
            shift = last.time + same_runway_gap(traffic.gaps, last.wake, wake) - plan[stop - 1].time
            shift -= same_runway_gap(traffic.gaps, planned, wake)
            score = beam.states[depths, s].value
            score += cost_after(cost_to_go, depths, shift, scratch.spacing)
        if score < least:
            chosen, least = s, score
    for depth in range(depths, 0, -1):
        state, landing = beam.states[depth, chosen], scratch.piece[start + depth - 1]
        landing.aircraft, landing.runway = plan[state.place].aircraft, state.runway
        landing.time, chosen = state.time, state.parent
    return True
