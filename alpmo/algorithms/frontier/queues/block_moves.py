"""Annealing for one busy runway, with moves that carry whole blocks of aircraft far.

Every aircraft lands as soon as it may. A move turns the blocks ``first, middle, last`` into
``last, middle, first``, which shifts each block and the rest of the queue by one time each. With
running sums of the costs' slopes, the effect of those four shifts is estimated in constant time.
The curves are convex, so in a queue the estimate is too low if anything, and most moves are
refused on it alone.

Most moves put behind an aircraft one of those that can follow it most closely.
"""

import math
from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.timing.costs import landing_cost, left_slope
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.random import Stream, below, uniform
from alpmo.timing.traffic import Records, Traffic, same_runway_gap

CLOSE_FOLLOWERS = 20
_LONGEST_BLOCK, _FURTHEST, _CLOSE_SHARE = 10, 40, 0.8
# Where the ranges of one uniform draw end: two blocks swap; the follower's block moves; and for
# the rest, the leader's block moves.
_SWAP, _FOLLOWER_MOVES = 0.2, 0.6
# A rise of this many temperatures is as good as never accepted.
_HOPELESS = 12.0

# ``cost`` and ``slope`` are sums over the places before this one.
PLACE = np.dtype(
    [("aircraft", "i4"), ("wake", "i4"), ("time", "f8"), ("cost", "f8"), ("slope", "f8")]
)


class Line(NamedTuple):
    """A sequence. Place 0 is the landing before it, and the last place only holds the totals.

    The places from 1 to ``movable`` may change. ``close[row[aircraft]]`` lists the movable
    aircraft that can follow it most closely. ``spare`` is working memory.
    """

    places: Records
    movable: int
    place_of: Ints
    row: Ints
    close: Ints
    spare: Ints


@inner_kernel
def _time_from(traffic: Traffic, line: Line, first: int) -> None:
    places = line.places
    for at in range(first, len(places) - 1):
        before, own, after = places[at - 1], places[at], places[at + 1]
        plane = traffic.aircraft[own.aircraft]
        own.wake, line.place_of[own.aircraft] = plane.wake, at
        own.time = max(plane.earliest, _behind(traffic, before, 0.0, own))
        after.cost = own.cost + landing_cost(traffic.kinks, plane, own.time)
        after.slope = own.slope + left_slope(traffic.kinks, plane, own.time)


@inline_kernel
def _behind(traffic: Traffic, leader: Records, shift: float, follower: Records) -> float:
    """When `follower` can land behind `leader`, if that lands later by `shift`."""
    return leader.time + shift + same_runway_gap(traffic.gaps, leader.wake, follower.wake)


@inline_kernel
def _draw_blocks(line: Line, stream: Stream) -> tuple[int, int, int, int]:
    """Where the first, the middle and the last block begin, and where the last ends."""
    leader, reach = 1 + below(stream, line.movable), uniform(stream) ** 2
    if uniform(stream) < _CLOSE_SHARE:
        close = line.close[line.row[line.places[leader].aircraft]]
        follower = line.place_of[close[int(reach * len(close))]]
    else:
        follower = leader + (1 + int(reach * _FURTHEST)) * (2 * below(stream, 2) - 1)
        leader -= leader == 1 and follower > 2  # Now and then, a block goes to the very front.
        follower = min(max(follower, 1), line.movable + 1)
    kind, size = uniform(stream), 1 + int(_LONGEST_BLOCK * uniform(stream) ** 2)
    if follower <= leader:
        cut = follower + size if kind < _FOLLOWER_MOVES else leader + 1 - size
        cut = min(max(cut, follower + 1), leader)
        return follower, cut, cut, leader + 1
    if kind >= _FOLLOWER_MOVES:
        return max(leader + 1 - size, 1), leader + 1, leader + 1, follower
    middle = follower
    if kind < _SWAP:
        middle = min(leader + 2 + int(_LONGEST_BLOCK * uniform(stream) ** 2), follower)
    return leader + 1, middle, follower, min(follower + size, line.movable + 1)


@inline_kernel
def _bend(traffic: Traffic, places: Records, at: int, time: float, shift: float) -> float:
    """By how much the landing in place `at` costs more at `time` than its slope promised."""
    own, after = places[at], places[at + 1]
    cost = landing_cost(traffic.kinks, traffic.aircraft[own.aircraft], time)
    return cost - (after.cost - own.cost) - shift * (after.slope - own.slope)


@inline_kernel
def _is_accepted(
    traffic: Traffic,
    places: Records,
    blocks: tuple[int, int, int, int],
    temperature: float,
    stream: Stream,
) -> bool:
    """The Metropolis test of one move: on the estimate, and then on each landing in turn."""
    first, middle, last, rest = blocks
    end, leader, shift, estimate = len(places) - 1, places[first - 1], 0.0, 0.0
    new_order = ((last, rest), (middle, last), (first, middle), (rest, end))
    bends = 0.0
    for start, stop in new_order:
        if start < stop:
            shift = _behind(traffic, leader, shift, places[start]) - places[start].time
            estimate += shift * (places[stop].slope - places[start].slope)
            if start in (first, last):
                bends += _bend(traffic, places, start, places[start].time + shift, shift)
            leader = places[stop - 1]
    if estimate + bends > _HOPELESS * temperature:
        return False
    room = -temperature * math.log(1.0 - uniform(stream)) - estimate
    if room < bends:
        return False

    leader, shift, true_shift = places[first - 1], 0.0, 0.0
    for start, stop in new_order:
        for at in range(start, stop):
            own = places[at]
            if at == start:
                shift = _behind(traffic, leader, shift, own) - own.time
            time = _behind(traffic, leader, true_shift, own)
            time = max(time, traffic.aircraft[own.aircraft].earliest)
            room -= _bend(traffic, places, at, time, shift)
            if room < 0:
                return False
            leader, true_shift = own, time - own.time
            if start == rest and true_shift == 0:  # Nothing changes from here on.
                return room + shift * (places[end].slope - places[at + 1].slope) >= 0
    return True


@inner_kernel
def anneal_line(
    traffic: Traffic, line: Line, temperatures: Floats, moves: int, stream: Stream
) -> float:
    """Try `moves` moves at each temperature in turn; return the cost at the end."""
    places, spare = line.places, line.spare
    _time_from(traffic, line, 1)
    for temperature in temperatures:
        for _ in range(moves):
            first, middle, last, rest = blocks = _draw_blocks(line, stream)
            if first >= middle or last >= rest:
                continue
            if _is_accepted(traffic, places, blocks, temperature, stream):
                for at in range(first, rest):
                    spare[at] = places[at].aircraft
                to = first
                for start, stop in ((last, rest), (middle, last), (first, middle)):
                    for at in range(start, stop):
                        places[to].aircraft, to = spare[at], to + 1
                _time_from(traffic, line, first)
    return places[len(places) - 1].cost
