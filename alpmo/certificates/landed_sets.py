"""Dynamic programming over the sets of landed aircraft, pruned with the Lagrangian bound.

Layer k holds the ways to land k flights, in the order of time, on independent runways; see
`layers`. A label is kept only if its cost and a bound on the remaining landings stay below the
cutoff. Costs are reduced by the Lagrange multipliers, as in `landing_paths`.

Invariant: every schedule that is cheaper than the cutoff, and keeps the order rules of
`timing.interchangeable`, has a label in each layer that is no dearer than its own beginning and
leaves each runway ready no later. Some optimal schedule keeps those rules, so an empty layer proves
the cutoff to be a lower bound. Labels above the cutoff may survive too, and prove nothing.
"""

import numpy as np

from alpmo.certificates.landing_paths import Grid, Paths, cell_cost, furthest_below
from alpmo.certificates.layers import (
    END,
    SET_BITS,
    WAKE_BITS,
    Layers,
    beats,
    has_landed,
    next_state,
    wake_on,
)
from alpmo.model.arrays import Ints
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records


@inline_kernel
def _draft(
    layers: Layers, wakes: int, cells: Ints, at: int, runway: int, wake: int, cell: int
) -> int:
    """Write the runways after a landing into the first free label, and return their classes.

    Before the landing they have the classes `wakes` and the cells in row `at` of `cells`.
    """
    after, free = layers.next.cells, layers.tally[0].labels
    after[free, 0], new_wakes, listed = cell, wake, 1
    for other in range(cells.shape[1]):
        its_wake = wake_on(wakes, other)
        if other != runway and cells[at, other] + layers.reach[its_wake] > cell:
            after[free, listed] = cells[at, other]
            new_wakes, listed = new_wakes | its_wake << (WAKE_BITS * listed), listed + 1
    for idle in range(listed, cells.shape[1]):
        after[free, idle] = 0
        new_wakes |= (len(layers.gap) - 1) << (WAKE_BITS * idle)
    return new_wakes


@inline_kernel
def _remaining(
    grid: Grid, paths: Paths, layers: Layers, state: Records, j: int, wakes: int, place: int
) -> float:
    """A bound on all that follows the drafted landing of `j`. It holds for later cells too.

    Each runway goes on with a path of the table, which begins with a flight that is still waiting.
    """
    cells, free, total = layers.next.cells, layers.tally[0].labels, 0.0
    now, runways = cells[free, 0], cells.shape[1]
    for runway in range(runways):
        wake, cheapest = wake_on(wakes, runway), 0.0
        for follower in range(len(grid.gap)):
            ready = max(now, cells[free, runway] + layers.gap[wake, follower])
            path = paths.ahead[min(ready, grid.cells), follower]
            gone = path.flight == j or has_landed(state, path.flight)
            cheapest = min(cheapest, path.other_cost if gone else path.cost)
        total += cheapest
    # A waiting flight that can only land after `negative_to` costs at least its multiplier there.
    # No path contains such a landing, so its excess over the multiplier adds to the bound.
    for i in range(state.base, min(state.base + SET_BITS, len(grid.flights))):
        if i == j or has_landed(state, i):
            continue
        flight, ready = grid.flights[i], grid.cells
        for runway in range(runways):
            gap = layers.gap[wake_on(wakes, runway), flight.wake]
            ready = min(ready, max(now, cells[free, runway] + gap))
        if ready > flight.last or flight.last_place <= place:
            return np.inf
        if ready > flight.negative_to:
            total += max(cell_cost(grid, flight, ready) - flight.multiplier, 0.0)
        elif ready < flight.cheapest:
            break
    return total


@inline_kernel
def _next_affordable(grid: Grid, flight: Records, cell: int, allowance: float) -> int:
    """The first cell from `cell` on that costs less than `allowance`, or one beyond the window."""
    if cell >= flight.cheapest:
        return cell if cell_cost(grid, flight, cell) < allowance else flight.last + 1
    return furthest_below(grid, flight, cell, allowance) if allowance > 0 else flight.last + 1


@inline_kernel
def _last_cell(grid: Grid, layers: Layers, state: Records, j: int, place: int) -> int:
    """The last cell in which `j` need be tried as the next landing, or -1 if there is none.

    The order rules only forbid late cells, so an earlier label may do all that a later one may.
    """
    flight = grid.flights[j]
    if has_landed(state, j) or not flight.first_place <= place <= flight.last_place:
        return -1
    if not has_landed(state, flight.follows):  # NOBODY lies before every base.
        return -1
    last = flight.last
    for k in range(layers.leaders.shape[1]):
        leader = layers.leaders[j, k]
        if leader.cell <= last and not has_landed(state, leader.flight):
            last = leader.cell - 1
    return last


@inline_kernel
def _land(
    grid: Grid,
    paths: Paths,
    layers: Layers,
    state: Records,
    least_cost: float,
    j: int,
    last_cell: int,
    runway: int,
    place: int,
    cutoff: float,
) -> bool:
    """Add the labels for landing `j` on `runway` after `state`. False if there is no room.

    `least_cost` and ``layers.soonest`` are the least cost and cells among the state's labels.
    """
    flight, present, new, tally = grid.flights[j], layers.present, layers.next, layers.tally[0]
    gap = layers.gap[wake_on(state.wakes, runway), flight.wake]
    cutoff += flight.multiplier

    # What is too dear even with the best of all the state's labels need not be tried for each.
    first = max(flight.first, layers.soonest[0, 0], layers.soonest[0, runway] + gap)
    while True:
        if first > last_cell:
            return True
        tally.work += 1
        wakes = _draft(layers, state.wakes, layers.soonest, 0, runway, flight.wake, first)
        least_rest = _remaining(grid, paths, layers, state, j, wakes, place)
        affordable = _next_affordable(grid, flight, first, cutoff - least_rest - least_cost)
        if affordable == first:
            break
        first = affordable

    target, target_wakes = END, -1
    for at in range(state.head, state.end):
        before, rest = present.labels[at].cost, least_rest
        cell = max(first, present.cells[at, 0], present.cells[at, runway] + gap)
        # Waiting beyond the cheapest cell gains nothing, and from `until` on another label serves.
        last = min(max(cell, flight.cheapest), last_cell, present.until[at, runway] + gap - 1)
        while cell <= last:
            tally.work += 1
            cost = before + cell_cost(grid, flight, cell)
            if cost + rest >= cutoff:
                if cell == last:
                    break
                cell = _next_affordable(grid, flight, cell + 1, cutoff - rest - before)
                continue
            label = new.labels[tally.labels]
            label.cost = cost - flight.multiplier
            wakes = _draft(layers, state.wakes, present.cells, at, runway, flight.wake, cell)
            cell += 1
            # Asking the label before is far cheaper than bounding the rest.
            if wakes == target_wakes and beats(new, tally.labels - 1, tally.labels, END):
                continue
            rest = _remaining(grid, paths, layers, state, j, wakes, place)
            if cost + rest >= cutoff:
                continue
            if wakes != target_wakes:
                target, target_wakes = next_state(layers, state, j, wakes), wakes
            if target == END or tally.labels + 1 == len(new.labels):
                return False
            label.parent, label.flight, label.runway = at, j, runway
            label.link, new.states[target].head = new.states[target].head, tally.labels
            tally.labels += 1
    return True


@inner_kernel
def extend(grid: Grid, paths: Paths, layers: Layers, count: int, place: int, cutoff: float) -> bool:
    """Fill the next layer from the `count` present states, by the landing in `place`.

    Returns False if the room or the work runs out.
    """
    flights, present, tally = grid.flights, layers.present, layers.tally[0]
    runways, idle = present.cells.shape[1], len(grid.gap)
    tally.states = tally.labels = 0
    for s in range(count):
        state, least_cost = present.states[s], np.inf
        for runway in range(runways):
            layers.soonest[0, runway] = grid.cells
        for at in range(state.head, state.end):
            least_cost = min(least_cost, present.labels[at].cost)
            for runway in range(runways):
                layers.soonest[0, runway] = min(
                    layers.soonest[0, runway], present.cells[at, runway]
                )
        for j in range(state.base, len(flights)):
            if layers.opens[j] > flights[state.base].last:
                break
            last = _last_cell(grid, layers, state, j, place)
            if last < flights[j].first:
                continue
            for runway in range(runways):
                if not _land(
                    grid, paths, layers, state, least_cost, j, last, runway, place, cutoff
                ):
                    return False
                if wake_on(state.wakes, runway) == idle:  # The others are idle too.
                    break
        if tally.work > tally.work_limit:
            return False
    return True
