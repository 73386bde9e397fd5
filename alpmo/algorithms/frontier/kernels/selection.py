"""Choosing the best children of a beam's layer without sorting them.

A child is any record with a ``score``, where less is better, and a hash ``key``.
"""

import numpy as np

from alpmo.model.arrays import Ints
from alpmo.timing.jit import inline_kernel
from alpmo.timing.traffic import Records

EMPTY = -1
_BISECTIONS, _FULL_ENOUGH = 30, 0.9


@inline_kernel
def keep_unless_duplicate(children: Records, lookup: Ints, count: int) -> int:
    """Of ``children[count]`` and an earlier one with its key, keep the better.

    Returns the new count. `lookup` is the hash table of the children, whose size is a power of two.
    """
    child, mask = children[count], len(lookup) - 1
    slot = child.key & mask
    while lookup[slot] != EMPTY:
        if children[lookup[slot]].key == child.key:
            if child.score < children[lookup[slot]].score:
                children[lookup[slot]] = child
            return count
        slot = (slot + 1) & mask
    if count + 1 == len(children):
        return count
    lookup[slot] = count
    return count + 1


@inline_kernel
def score_cutoff(children: Records, width: int) -> float:
    """A score that the best child reaches, and at most about `width` in all; by bisection."""
    low, high = np.inf, -np.inf
    for child in children:
        low, high = min(low, child.score), max(high, child.score)
    if len(children) <= width:
        return high
    for _ in range(_BISECTIONS):
        middle, kept = (low + high) / 2, 0
        for child in children:
            kept += child.score <= middle
        if _FULL_ENOUGH * width <= kept <= width:
            return middle
        low, high = (middle, high) if kept < width else (low, middle)
    return high  # Many children tie at this score.
