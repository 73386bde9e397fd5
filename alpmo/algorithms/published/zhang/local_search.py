"""The kernel of mpds_mha: the local search of Zhang et al. (2020): lines 16 to 26 of Algorithm 2.

The sequence is cut into neighbourhood structures. A random change within the current structure is
kept if it lowers the cost, and the search then returns to the first structure. It ends when every
structure in turn has failed. Invariant: an aircraft never leaves its structure.
"""

from typing import NamedTuple

from alpmo.algorithms.published.stretches import TimingBuffers, rounding, save, try_change
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.random import Stream, below, uniform
from alpmo.timing.traffic import Records, Traffic


class Structures(NamedTuple):
    """Each structure's places and the failed ``tries`` that end its turn.

    ``wheel`` holds the cumulative chances of inserting and reversing; the rest is swapping.
    ``cursor`` holds the current structure and its failures so far.
    """

    start: Ints
    end: Ints
    tries: Ints
    wheel: Floats
    cursor: Ints


@inline_kernel
def _reverse(order: Ints, first: int, last: int) -> None:
    for k in range((last - first + 1) // 2):
        order[first + k], order[last - k] = order[last - k], order[first + k]


@inline_kernel
def _change(order: Ints, mover: int, other: int, wheel: Floats, stream: Stream) -> None:
    spin = uniform(stream)
    if spin < wheel[0]:
        step = 1 if other > mover else -1
        for place in range(mover, other, step):
            order[place], order[place + step] = order[place + step], order[place]
    elif spin < wheel[1]:
        _reverse(order, min(mover, other), max(mover, other))
    else:
        order[mover], order[other] = order[other], order[mover]


@inner_kernel
def descend(
    traffic: Traffic,
    buffers: TimingBuffers,
    order: Ints,
    landings: Records,
    scores: Records,
    structures: Structures,
    moves: int,
    stream: Stream,
    stop: Ints,
) -> int:
    """Continue for up to `moves` changes; return how many were tried. `scores` has one entry."""
    score, cursor = scores[0], structures.cursor
    for move in range(moves):
        current = cursor[0]
        if stop[0] or current == len(structures.start):
            return move
        start = structures.start[current]
        size = structures.end[current] - start
        offset = below(stream, size)
        mover, other = start + offset, start + (offset + 1 + below(stream, size - 1)) % size
        first, last = min(mover, other), max(mover, other)
        save(buffers, order, first, last)
        _change(order, mover, other, structures.wheel, stream)
        if try_change(traffic, buffers, order, landings, score, first, last, -rounding(score)):
            cursor[0] = cursor[1] = 0
        elif cursor[1] + 1 < structures.tries[current]:
            cursor[1] += 1
        else:
            cursor[0], cursor[1] = current + 1, 0
    return moves
