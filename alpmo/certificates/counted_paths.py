"""The cheapest path that lands as many aircraft of each class as there are, on one runway.

A state counts the landings so far of each class. It has a list of labels for each class that may
have landed last: later and later cells, each at a lower cost. A landing pays for its turn (see
`counted_costs`), and for the flight of its class that is cheapest in its cell, net of that
flight's Lagrange multiplier. So a path may land one flight twice, but it cannot land more of a
class than have arrived, and must bear the queue of every class. For any multipliers::

    cost of a schedule >= sum of multipliers + cheapest path

This is a state-space relaxation in the sense of Christofides, Mingozzi and Toth (1981), onto the
states of the dynamic programme over classes of aircraft.

Invariant: each beginning of a schedule that stays within the given states has a label that is no
later and no dearer. Labels whose costs differ by less than their state's `slack` merge into one
with the earlier cell and the lower cost, which keeps the invariant and loses at most that slack.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alpmo.certificates.counted_costs import SplitCosts
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records

LABEL = np.dtype([("cost", "f8"), ("cell", "i4"), ("parent", "i4")])
NO_STATE, OVERFLOW, NEVER = -1, -1, 1 << 30


class States(NamedTuple):
    """States × classes, by rising number of landings, from none to all.

    ``source`` is the state with one landing fewer of that class, or NO_STATE.
    """

    landed: NDArray[np.int16]
    source: NDArray[np.int32]

    def only(self, kept: Bools) -> "States":
        index = np.append(np.where(kept, np.cumsum(kept) - 1, NO_STATE), NO_STATE)
        return States(self.landed[kept], index[self.source[kept]].astype(np.int32))


class Sweep(NamedTuple):
    """Working memory. List ``state * classes + class`` has the labels from its ``head`` on.

    ``price[class, cell]`` is the least cost of a flight net of its multiplier, and ``next_lower``
    the next cell with a lower price. ``cursor`` holds a place in each list of one state.
    ``path_cell`` and ``path_wake`` describe the landings of the cheapest path.
    """

    price: Floats
    next_lower: NDArray[np.int32]
    labels: Records
    head: NDArray[np.int32]
    cursor: Ints
    path_cell: Ints
    path_wake: Ints


def new_sweep(states: States, cells: int, capacity: int) -> Sweep:
    classes, flights = states.landed.shape[1], int(states.landed[-1].sum())
    return Sweep(
        price=np.zeros((classes, cells)),
        next_lower=np.zeros((classes, cells), np.int32),
        labels=np.zeros(capacity, LABEL),
        head=np.zeros(states.landed.size + 1, np.int32),
        cursor=np.zeros(classes, np.int64),
        path_cell=np.zeros(flights, np.int64),
        path_wake=np.zeros(flights, np.int64),
    )


def possible_states(wake: Ints, first: Ints, last: Ints, most: int) -> States | None:
    """The counts at which no turn was missed before another opened; None if over `most`."""
    sizes = np.bincount(wake)
    if np.log2(sizes + 1).sum() > 62 or sizes.max() >= np.iinfo(np.int16).max:
        return None
    # By class and count: when the last turn taken opened, and when the next one closes.
    opened, closes = np.full((2, len(sizes), sizes.max() + 2), NEVER)
    for group, size in enumerate(sizes):
        opened[group, : size + 1] = np.append(0, np.sort(first[wake == group]))
        closes[group, :size] = np.sort(last[wake == group])
    classes, digit = np.arange(len(sizes)), np.cumprod(np.append(1, sizes[:-1] + 1))
    # A state's code has one digit for each class, so that sorting finds equal states.
    codes, counts = np.zeros(1, np.int64), np.zeros((1, len(sizes)), np.int16)
    landed, source, total = [counts], [np.full(counts.shape, NO_STATE, np.int32)], 1
    for _ in wake:
        before, start = codes, total - len(codes)
        codes = np.unique((before[:, None] + digit)[counts < sizes])
        if total + len(codes) > most:
            return None
        counts = (codes[:, None] // digit % (sizes + 1)).astype(np.int16)
        in_time = opened[classes, counts].max(axis=1) <= closes[classes, counts].min(axis=1)
        codes, counts = codes[in_time], counts[in_time]
        total, fewer = total + len(codes), codes[:, None] - digit
        at = np.searchsorted(before, fewer).clip(max=len(before) - 1)
        known = (counts > 0) & (before[at] == fewer)
        landed.append(counts)
        source.append(np.where(known, start + at, NO_STATE).astype(np.int32))
    return States(np.concatenate(landed), np.concatenate(source))


@inner_kernel
def _set_prices(costs: SplitCosts, sweep: Sweep, multipliers: Floats) -> None:
    classes, cells = sweep.price.shape
    for wake in range(classes):
        for cell in range(cells):
            sweep.price[wake, cell] = np.inf
    rows = costs.flights
    for i in range(len(multipliers)):
        price = sweep.price[costs.wake[i]][rows.first[i] : rows.last[i] + 1]
        cost, multiplier = rows.cost[rows.origin[i] + rows.first[i] :], multipliers[i]
        for k in range(len(price)):
            net = cost[k] - multiplier
            price[k] = net if net < price[k] else price[k]
    for wake in range(classes):
        for cell in range(cells - 1, -1, -1):
            lower = cell + 1
            while lower < cells and sweep.price[wake, lower] >= sweep.price[wake, cell]:
                lower = sweep.next_lower[wake, lower]
            sweep.next_lower[wake, cell] = lower


@inline_kernel
def _last_cell(costs: SplitCosts, gap: Ints, states: States, state: int, wake: int) -> int:
    """The last cell in which a landing of `wake` can lead to `state` and leave time for all."""
    last = costs.turns.last[costs.first_turn[wake] + states.landed[state, wake] - 1]
    for other in range(len(gap)):
        turn = costs.first_turn[other] + states.landed[state, other]
        if turn < costs.first_turn[other + 1]:
            last = min(last, costs.turns.last[turn] - gap[wake, other])
    return last


@inline_kernel
def _next_leader(gap: Ints, sweep: Sweep, source: int, wake: int, below: float) -> tuple[int, int]:
    """Of the labels of `source` that cost less than `below`: the one that `wake` can follow first.

    Returns that label, and the cell from which `wake` can follow it or NEVER.
    """
    leader, ready = 0, NEVER
    for other in range(len(gap)):
        at, end = sweep.cursor[other], sweep.head[source * len(gap) + other + 1]
        while at < end and sweep.labels[at].cost >= below:
            at += 1
        sweep.cursor[other] = at
        if at < end and sweep.labels[at].cell + gap[other, wake] < ready:
            leader, ready = at, sweep.labels[at].cell + gap[other, wake]
    return leader, ready


@inline_kernel
def _land(
    costs: SplitCosts,
    gap: Ints,
    states: States,
    sweep: Sweep,
    state: int,
    wake: int,
    slack: float,
    size: int,
) -> int:
    """Append the labels that reach `state` by landing `wake`; return the new size, or OVERFLOW."""
    source, labels = states.source[state, wake], sweep.labels
    turn = costs.first_turn[wake] + states.landed[state, wake] - 1
    origin, falls_until = costs.turns.origin[turn], costs.falls_until[turn]
    last = _last_cell(costs, gap, states, state, wake)
    for other in range(len(gap)):
        sweep.cursor[other] = sweep.head[source * len(gap) + other]
    best = unmerged = np.inf
    leader, ready = _next_leader(gap, sweep, source, wake, np.inf)
    while ready <= last:
        parent, so_far, cell = leader, labels[leader].cost, max(ready, costs.turns.first[turn])
        leader, ready = _next_leader(gap, sweep, source, wake, so_far)
        while cell < ready and cell <= last:
            cost = so_far + sweep.price[wake, cell] + costs.turns.cost[origin + cell]
            if cost < best:
                if cost < unmerged - slack:
                    if size == len(labels):
                        return OVERFLOW
                    labels[size].cell, unmerged, size = cell, cost, size + 1
                labels[size - 1].cost, labels[size - 1].parent, best = cost, parent, cost
            cell = cell + 1 if cell < falls_until else sweep.next_lower[wake, cell]
    return size


@inline_kernel
def _name_flights(costs: SplitCosts, sweep: Sweep, multipliers: Floats, path: Ints) -> None:
    """For each landing of the path, a flight that sets the price in its cell."""
    rows, place = costs.flights, 0
    for i in range(len(multipliers)):
        while place > 0 and sweep.path_cell[place - 1] >= rows.first[i]:
            place -= 1
        for later in range(place, len(path)):
            cell, wake = sweep.path_cell[later], sweep.path_wake[later]
            if cell > rows.last[i]:
                break
            if cell < rows.first[i]:
                place = later + 1
            elif wake == costs.wake[i]:
                net = rows.cost[rows.origin[i] + cell] - multipliers[i]
                path[later] = i if net <= sweep.price[wake, cell] else path[later]


@inner_kernel
def cheapest_counted_path(
    costs: SplitCosts,
    gap: Ints,
    states: States,
    slack: Floats,
    sweep: Sweep,
    multipliers: Floats,
    path: Ints,
) -> float:
    """The cheapest path's cost: infinity if there is none, and NaN if the labels overflow.

    `path` receives the flight of each landing in order. The last state must have landed everyone.
    """
    _set_prices(costs, sweep, multipliers)
    classes, labels, head = len(gap), sweep.labels, sweep.head
    labels[0].cost, labels[0].cell, size = 0.0, -NEVER, 1
    for wake in range(classes):
        head[wake + 1] = size
    for state in range(1, len(slack)):
        for wake in range(classes):
            if states.source[state, wake] != NO_STATE:
                size = _land(costs, gap, states, sweep, state, wake, slack[state], size)
                if size == OVERFLOW:
                    return np.nan
            head[state * classes + wake + 1] = size

    state, at, total = len(slack) - 1, 0, np.inf
    for label in range(head[state * classes], size):
        if labels[label].cost < total:
            at, total = label, labels[label].cost
    if total == np.inf:
        return total
    for place in range(len(path) - 1, -1, -1):
        wake = 0
        while head[state * classes + wake + 1] <= at:
            wake += 1
        sweep.path_cell[place], sweep.path_wake[place] = labels[at].cell, wake
        state, at = states.source[state, wake], labels[at].parent
    _name_flights(costs, sweep, multipliers, path)
    return total
