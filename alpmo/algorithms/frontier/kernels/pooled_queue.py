"""A lower bound on the cost to come, from one queue of all the aircraft that wait for a runway.

Shorten every separation to the least one. Then no order gives a set of aircraft less delay in all
than first come, first served. Cut the rates into levels: an aircraft with rate 5 pays 1 for being
among those of rate 1 or more, and 4 for being among those of rate 5 or more. Each level pays at
least for the delay that its aircraft would suffer on a runway of their own.

This is nearly exact where the separations are nearly equal, and of little use elsewhere.
"""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.timing.jit import inline_kernel
from alpmo.timing.traffic import Records

# An aircraft, which is number `rank` of its chain and belongs to the lowest `levels` levels.
# ``tail`` is what it and all later ones pay if the queues begin with the first aircraft of all.
TURN = np.dtype(
    [("opens", "f8"), ("tail", "f8"), ("chain", "i2"), ("levels", "i2"), ("rank", "i4")]
)


class Pool(NamedTuple):
    """The aircraft as their windows open, the rate that each level adds, and the least gap."""

    turns: Records
    rises: Floats
    gap: float


def no_pool() -> Pool:
    return Pool(np.zeros(0, TURN), np.zeros(0), 0.0)


def new_pool(opens: Floats, chain: Ints, rank: Ints, rates: Floats, gap: float) -> Pool:
    """The pool of these aircraft, in the order of `opens`. Delay costs at least their `rates`."""
    levels, level = np.unique(rates, return_inverse=True)
    turns, rises, paid = (
        np.zeros(len(opens), TURN),
        np.diff(levels, prepend=0),
        np.zeros(len(opens)),
    )
    for k, rise in enumerate(rises):
        own = level >= k
        start = opens[own] - gap * np.arange(own.sum())
        paid[own] += rise * (np.maximum.accumulate(start) - start)
    turns["opens"], turns["tail"] = opens, paid[::-1].cumsum()[::-1]
    turns["chain"], turns["levels"], turns["rank"] = chain, level + 1, rank
    return Pool(turns, rises, gap)


@inline_kernel
def pooled_cost(
    pool: Pool, counts: Ints, first: int, start: float, free_at: Floats
) -> tuple[float, int]:
    """(The bound if nobody lands before `start`, the aircraft that it has looked at).

    All turns before `first` have landed. Once the queue of all aircraft is empty, so are those
    behind ``tail``, which were served no slower; the rest is then known.
    """
    total = 0.0
    for level in range(len(pool.rises)):
        free_at[level] = start
    for at in range(first, len(pool.turns)):
        turn = pool.turns[at]
        if turn.opens > free_at[0]:
            return total + turn.tail, at - first
        for level in range(turn.levels if counts[turn.chain] <= turn.rank else 0):
            time = max(free_at[level], turn.opens)
            total += pool.rises[level] * (time - turn.opens)
            free_at[level] = time + pool.gap
    return total, len(pool.turns) - first
