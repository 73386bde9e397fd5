"""Dynamic programming over the sets of landed aircraft, pruned with the Lagrangian bound.

Layer k holds the ways to land k flights on one runway. A state is the landed set and the class
of the last landing; its labels give the least cost for each cell by which that landing is over,
each cheaper than the one before. A label is kept only if its cost and a bound on the remaining
landings stay below the cutoff.

Invariant: every schedule that is cheaper than the cutoff, and lands like flights in their order,
has a label in each layer that is no later and no dearer than its own beginning. Some optimal
schedule keeps that order, so an empty layer proves the cutoff to be a lower bound. Labels above
the cutoff may survive too, and prove nothing.
Costs here are net of the Lagrange multipliers, as in `landing_paths`.
"""

from typing import NamedTuple

import numpy as np

from alpmo.certificates.landing_paths import Grid, Paths, cell_cost, furthest_below, paths_after
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records

# All flights before `base` have landed, `base` has not, and bit b tells of flight base + b.
STATE = np.dtype([("base", "i4"), ("wake", "i4"), ("landed", "i8"), ("head", "i4"), ("end", "i4")])
LABEL = np.dtype([("cost", "f8"), ("cell", "i4"), ("link", "i4")])
BITS = 62
OVERFLOW = -1


class Layers(NamedTuple):
    """The present layer, and the next one while it is gathered in linked lists.

    ``opens[i]`` is the first cell of any flight from ``i`` on. ``work`` counts the cells tried.
    """

    states: Records
    labels: Records
    new_states: Records
    new_labels: Records
    lookup: Ints
    by_cell: Floats
    opens: Ints
    work: Ints


def first_layer(grid: Grid, capacity: int) -> Layers:
    """Room for `capacity` labels, holding one state in which nothing has landed."""
    states = capacity // 8
    layers = Layers(
        states=np.zeros(states, STATE),
        labels=np.zeros(capacity, LABEL),
        new_states=np.zeros(states, STATE),
        new_labels=np.zeros(capacity, LABEL),
        lookup=np.zeros(1 << (2 * states).bit_length(), np.int64),
        by_cell=np.full(grid.cells, np.inf),
        opens=np.minimum.accumulate(grid.flights["first"][::-1])[::-1].copy(),
        work=np.zeros(1, np.int64),
    )
    layers.states["end"][0], layers.labels["cell"][0] = 1, -grid.gap.max()
    return layers


@inline_kernel
def _has_landed(state: Records, i: int) -> bool:
    bit = i - state.base
    return bit < 0 or (bit < BITS and (state.landed >> bit) & 1 == 1)


@inline_kernel
def _remaining(grid: Grid, paths: Paths, state: Records, j: int, cell: int, place: int) -> float:
    """A bound on what follows if `j` lands next, in `cell`. It never falls as `cell` grows."""
    wake = grid.flights[j].wake
    rest = paths_after(grid, paths, wake, cell)
    total = rest.other_cost if rest.flight == j else rest.cost
    # A waiting flight that can only land after `paying_to` costs at least its multiplier there.
    # No path contains such a landing, so its excess over the multiplier adds to the bound.
    for i in range(state.base, min(state.base + BITS, len(grid.flights))):
        flight = grid.flights[i]
        if i != j and not _has_landed(state, i):
            soonest = cell + grid.gap[wake, flight.wake]
            if soonest > flight.last or flight.last_place <= place:
                return np.inf
            if soonest > flight.paying_to:
                total += max(cell_cost(grid, flight, soonest) - flight.multiplier, 0.0)
            elif soonest < flight.cheapest:
                break
    return total


@inline_kernel
def _slot(layers: Layers, base: int, landed: int, wake: int) -> int:
    """Where a state of the next layer is listed in `lookup`, or else the free slot for it."""
    mask = len(layers.lookup) - 1
    mixed = (landed ^ (landed >> 29) ^ (base << 40) ^ (wake << 33)) * 0x2545F4914F6CDD1D
    slot = (mixed >> 38) & mask
    while layers.lookup[slot]:
        state = layers.new_states[layers.lookup[slot] - 1]
        if state.landed == landed and state.base == base and state.wake == wake:
            break
        slot = (slot + 1) & mask
    return slot


@inner_kernel
def _land(
    grid: Grid,
    paths: Paths,
    layers: Layers,
    state: Records,
    j: int,
    place: int,
    cutoff: float,
    size: int,
) -> int:
    """Append the labels for landing `j` after `state`; return their new number, or OVERFLOW."""
    flight, labels = grid.flights[j], layers.labels
    gap, at, final = grid.gap[state.wake, flight.wake], state.head, labels[state.end - 1]
    cell, best = max(flight.first, labels[at].cell + gap), np.inf
    while cell <= min(flight.last, max(flight.cheapest, final.cell + gap)):
        layers.work[0] += 1
        while at + 1 < state.end and labels[at + 1].cell + gap <= cell:
            at += 1
        own = cell_cost(grid, flight, cell)
        cost = labels[at].cost + own - flight.multiplier
        if cost < best:
            best = cost
            room = cutoff - _remaining(grid, paths, state, j, cell, place)
            allowance = room - final.cost + flight.multiplier
            if cost < room:
                if size == len(layers.new_labels):
                    return OVERFLOW
                label = layers.new_labels[size]
                label.cost, label.cell, label.link = cost, cell, size - 1
                size += 1
            elif own >= allowance:  # Too dear even after the state's cheapest label.
                if cell >= flight.cheapest or allowance <= 0:
                    break
                cell = max(cell, furthest_below(grid, flight, cell, allowance) - 1)
        cell += 1
    return size


@inner_kernel
def _gather(layers: Layers, count: int) -> None:
    """Make the next layer the present one, without the labels that an earlier one beats."""
    size = 0
    for s in range(count):
        new = layers.new_states[s]
        low, high, at = len(layers.by_cell), 0, new.head
        while at >= 0:
            label = layers.new_labels[at]
            layers.by_cell[label.cell] = min(layers.by_cell[label.cell], label.cost)
            low, high, at = min(low, label.cell), max(high, label.cell), label.link
        layers.lookup[new.end] = 0
        layers.states[s] = new
        layers.states[s].head, best = size, np.inf
        for cell in range(low, high + 1):
            if layers.by_cell[cell] < best:
                best = layers.by_cell[cell]
                layers.labels[size].cost, layers.labels[size].cell = best, cell
                size += 1
            layers.by_cell[cell] = np.inf
        layers.states[s].end = size


@inner_kernel
def next_layer(
    grid: Grid, paths: Paths, layers: Layers, count: int, place: int, cutoff: float
) -> int:
    """Extend the `count` states by the landing in `place`; return how many result, or OVERFLOW."""
    flights, new_count, size = grid.flights, 0, 0
    for s in range(count):
        state = layers.states[s]
        for j in range(state.base, len(flights)):
            if layers.opens[j] > flights[state.base].last:
                break
            if (
                _has_landed(state, j)
                or not flights[j].first_place <= place <= flights[j].last_place
            ):
                continue
            if not _has_landed(state, flights[j].follows):  # NOBODY lies before every base.
                continue
            before = size
            size = _land(grid, paths, layers, state, j, place, cutoff, size)
            if size == before:
                continue
            if size == OVERFLOW or j - state.base >= BITS or new_count == len(layers.new_states):
                return OVERFLOW
            base, landed = state.base, state.landed | (1 << (j - state.base))
            while landed & 1:
                base, landed = base + 1, landed >> 1
            slot = _slot(layers, base, landed, flights[j].wake)
            if not layers.lookup[slot]:
                new = layers.new_states[new_count]
                new.base, new.landed, new.wake = base, landed, flights[j].wake
                new.head, new.end = -1, slot  # `end` keeps the slot until `_gather` frees it
                new_count += 1
                layers.lookup[slot] = new_count
            new = layers.new_states[layers.lookup[slot] - 1]
            layers.new_labels[before].link, new.head = new.head, size - 1
    _gather(layers, new_count)
    return new_count
