"""The states of one layer, grouped so that one that dominates a newcomer is found quickly.

A state dominates another with the same counts if it costs no more and is nowhere later. A group of
equal counts can hold thousands of states, so each state gets a sketch: its times, rounded to small
whole numbers and packed into two words. Rounding keeps order, so a dominating state's sketch is
nowhere greater, and two subtractions test that for all numbers at once.

Invariant: a state is dropped only after the exact comparison. Hashes and sketches just choose whom
it is compared with.
"""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.timing.jit import inline_kernel
from alpmo.timing.traffic import Records

STATE = np.dtype([("cost", "f8"), ("hash", "i8")])
# The states with one hash are the `size` entries from `start` on. `first` is the first of them.
GROUP = np.dtype([("hash", "i8"), ("start", "i4"), ("size", "i4"), ("first", "i8")])
ENTRY = np.dtype([("low", "i8"), ("high", "i8"), ("state", "i8")])
# A word has 8 lanes of 7 bits. The lane's top bit is a guard, which a subtraction clears if the
# number below it is too small.
_LANES, _LANE_BITS, _LARGEST, _MIDDLE = 8, 7, 63, 32
_GUARDS = sum((_LARGEST + 1) << (_LANE_BITS * lane) for lane in range(_LANES))
# Stands in for an infinite time, so that differences are defined.
_NEVER = 1e30


class Layer(NamedTuple):
    """States, with their counts by chain and their times by runway and chain."""

    states: Records
    counts: Ints
    ready: Floats


class Groups(NamedTuple):
    """A hash table of groups. ``used`` is how many of its slots and of the entries are in use."""

    table: Records
    entries: Records
    used: Ints


def new_groups(width: int) -> Groups:
    # A group moves whenever it doubles, which leaves less room behind than it then has.
    table, entries = np.empty(4 * width + 4, GROUP), np.empty(4 * width + 4, ENTRY)
    return Groups(table, entries, np.zeros(2, np.int64))


@inline_kernel
def clear_groups(groups: Groups, most_states: int) -> None:
    slots = 2
    while slots < 2 * most_states:
        slots *= 2
    groups.used[0], groups.used[1] = slots, 0
    for slot in range(slots):
        groups.table[slot].size = 0


@inline_kernel
def _group_of(groups: Groups, key: int) -> Records:
    """The group with this hash, or else an empty slot for it."""
    mask = groups.used[0] - 1
    slot = (key >> 24) & mask
    while groups.table[slot].size and groups.table[slot].hash != key:
        slot = (slot + 1) & mask
    return groups.table[slot]


@inline_kernel
def _sketch(layer: Layer, state: int, first: int, reach: float) -> tuple[int, int]:
    """The times of `state` less those of `first`, from -`reach` to `reach`, in 16 lanes.

    Where there are more times than lanes, neighbours share a lane, which holds their sum.
    """
    runways, chains = layer.ready.shape[1:]
    shared = -(-runways * chains // (2 * _LANES))
    low = high = lane = summed = 0
    total, scale = 0.0, _MIDDLE / (reach * shared)
    for runway in range(runways):
        for chain in range(chains):
            later = min(layer.ready[state, runway, chain], _NEVER)
            later -= min(layer.ready[first, runway, chain], _NEVER)
            total, summed = total + min(max(later, -reach), reach), summed + 1
            if summed == shared:
                number = min(int(_MIDDLE + scale * total), _LARGEST)
                if lane < _LANES:
                    low = low << _LANE_BITS | number
                else:
                    high = high << _LANE_BITS | number
                total, summed, lane = 0.0, 0, lane + 1
    return low, high


@inline_kernel
def _dominates(layer: Layer, one: int, other: int) -> bool:
    if layer.states[one].cost > layer.states[other].cost:
        return False
    no_worse = True
    for runway in range(layer.ready.shape[1]):
        for chain in range(layer.ready.shape[2]):
            no_worse &= layer.ready[one, runway, chain] <= layer.ready[other, runway, chain]
    for chain in range(layer.counts.shape[1]):
        no_worse &= layer.counts[one, chain] == layer.counts[other, chain]
    return no_worse


@inline_kernel
def admit(groups: Groups, layer: Layer, state: int, reach: float) -> bool:
    """Add `state` to its group, unless a member dominates it. `reach` must be above 0."""
    entries, group = groups.entries, _group_of(groups, layer.states[state].hash)
    if not group.size:
        group.hash, group.first, group.start = layer.states[state].hash, state, 0
    low, high = _sketch(layer, state, group.first, reach)
    members = entries[group.start : group.start + group.size]
    for at in range(len(members)):
        rival = members[at]
        guards = ((low | _GUARDS) - rival.low) & ((high | _GUARDS) - rival.high) & _GUARDS
        if guards == _GUARDS and _dominates(layer, rival.state, state):
            return False
    if not group.size & (group.size - 1):  # Its room is a power of two, and is full.
        group.start = groups.used[1]
        groups.used[1] += max(2 * group.size, 1)
        for at in range(len(members)):
            entries[group.start + at] = members[at]
    entry = entries[group.start + group.size]
    entry.low, entry.high, entry.state = low, high, state
    group.size += 1
    return True
