"""From genes to a schedule: keys, a landing order, max_shift, runways, then exact timing.

An aircraft is *due* at the time when it would like to land. Its *key* is that time, moved by its
gene, and sorting the keys gives the order. Each row of an array belongs to one solution.
"""

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.timing.costs import CostTable, set_weighted_costs
from alpmo.timing.jit import inline_kernel, inner_kernel, kernel
from alpmo.timing.periods import nearest_open, next_open
from alpmo.timing.sequences import earliest_times, hasten, ready_behind, time_sequence
from alpmo.timing.traffic import Records, Traffic, latest_on
from alpmo.timing.workspace import Workspace

# A spacing is the mean time between two landings in a queue. Most of a gene's range moves its key
# by a few of them. Only its very ends reach the ends of the window, and a little beyond.
_NEAR_SPACINGS = 4.0
_SPACINGS_BEYOND = 0.5


@inline_kernel
def _hurry(curves: Records, weights: Floats, aircraft: int) -> float:
    """How far an aircraft is due ahead of its target: 0 not at all, 1 when its window opens.

    Alone it would go all the way if landing sooner saves more than being early costs, and else
    not at all. In a queue it gets something in between, so that step is smoothed.
    """
    saving = early_cost = 0.0
    for objective in range(len(weights)):
        curve = curves[objective, aircraft]
        saving += weights[objective] * curve.slope
        early_cost += weights[objective] * curve.early_total
    return saving**2 / max(saving**2 + early_cost**2, 1e-300)


@inline_kernel
def _nearest_open(traffic: Traffic, plane: Records, time: float) -> float:
    """The time nearest to `time` at which some runway takes `plane`."""
    nearest, least = time, np.inf
    for runway in range(traffic.runways):
        moved = nearest_open(traffic, runway, time, plane.earliest, plane.latest)
        if moved <= latest_on(plane, runway) and abs(moved - time) < least:
            nearest, least = moved, abs(moved - time)
    return nearest


@inner_kernel
def due_times(
    traffic: Traffic, curves: Records, weights: Floats, haste: Floats, due: Floats
) -> None:
    """Write when each aircraft is `due`: between its target and the opening of its window.

    Since the due times follow the weights, their order is a fair one all over the front.
    """
    for row in range(len(due)):
        for i in range(due.shape[1]):
            plane = traffic.aircraft[i]
            target = min(max(plane.target, plane.earliest), plane.latest)
            hurry = (1 - haste[row]) * _hurry(curves, weights[row], i) + haste[row]
            time = target + hurry * (plane.earliest - target)
            due[row, i] = _nearest_open(traffic, plane, time) if traffic.has_closures else time


@inline_kernel
def _neutral_key(plane: Records, due: float, wait: float) -> float:
    """The key of a gene of 0.5: the due time, put off by the aircraft's `wait`."""
    return min(due + wait, plane.latest) if wait > 0 else due


@inline_kernel
def _key_reach(plane: Records, neutral: float, ahead: bool, spacing: float) -> float:
    """How far a key can move from `neutral`, ahead or back."""
    room = neutral - plane.earliest if ahead else plane.latest - neutral
    return max(room, 0.0) + _SPACINGS_BEYOND * spacing


@inner_kernel
def keys_of_genes(
    traffic: Traffic,
    genes: Floats,
    due: Floats,
    waits: Floats,
    spacing: float,
    invertible: bool,
    keys: Floats,
) -> None:
    """Write each aircraft's key: a time that its gene moves ahead (below 0.5) or back.

    The move grows ever faster towards the ends of the gene's range. If `invertible`, it does so
    along the curve that `genes_of_keys` undoes.
    """
    for row in range(len(keys)):
        for i in range(keys.shape[1]):
            neutral = _neutral_key(traffic.aircraft[i], due[row, i], waits[i])
            push = 2 * genes[row, i] - 1
            far = _key_reach(traffic.aircraft[i], neutral, push < 0, spacing)
            if invertible:
                near = min(far, _NEAR_SPACINGS / 2 * spacing)
                keys[row, i] = neutral + push * near / (1 - abs(push) + abs(push) * near / far)
            else:
                near = min(far, _NEAR_SPACINGS * spacing)
                keys[row, i] = neutral + push * (near + (far - near) * push**16)


@inner_kernel
def genes_of_keys(
    traffic: Traffic, keys: Floats, due: Floats, waits: Floats, spacing: float, genes: Floats
) -> None:
    """Write the genes that give these `keys`, or the nearest keys within reach."""
    for row in range(len(keys)):
        for i in range(keys.shape[1]):
            neutral = _neutral_key(traffic.aircraft[i], due[row, i], waits[i])
            move = keys[row, i] - neutral
            far = _key_reach(traffic.aircraft[i], neutral, move < 0, spacing)
            near = min(far, _NEAR_SPACINGS / 2 * spacing)
            push = move / (near + abs(move) * (1 - near / far))
            genes[row, i] = min(max(0.5 + push / 2, 0.0), 1.0)


@kernel
def limit_shifts(orders: Ints, earlier_targets: Ints, max_shift: int) -> None:
    """Change each order so that it keeps `max_shift`. One that already does stays as it is.

    ``earlier_targets[i]`` counts the aircraft due before ``i``. Each aircraft gets a home place
    in target order, ties as wished. A place then goes to the aircraft whose last chance it is,
    or else to the most wished-for of those within reach.
    """
    count = orders.shape[1]
    wished = np.empty(count, np.int64)  # the order as it was given
    tied = np.empty(count, np.int64)  # by first home place: how many with that target have a home
    rank = np.empty(count, np.int64)  # by home place: the wished place, or `count` once landed
    for row in range(len(orders)):
        for place in range(count):
            wished[place], tied[place] = orders[row, place], 0
        for place in range(count):
            first = earlier_targets[wished[place]]
            rank[first + tied[first]] = place
            tied[first] += 1
        for place in range(count):
            chosen = max(place - max_shift, 0)
            if place < max_shift or rank[chosen] == count:
                for home in range(chosen + 1, min(place + max_shift + 1, count)):
                    if rank[home] < rank[chosen]:
                        chosen = home
            orders[row, place], rank[chosen] = wished[rank[chosen]], count


@inline_kernel
def first_landing(
    traffic: Traffic,
    order: Ints,
    runway: Ints,
    times: Floats,
    last_place: Ints,
    place: int,
    aircraft: int,
    runway_id: int,
) -> float:
    """The first time at which `aircraft` can take `place` on `runway_id`, its latest time aside.

    `last_place` has the place of each runway's last landing so far, or -1. It spares independent
    runways the search for it.
    """
    plane, last = (
        traffic.aircraft[aircraft],
        place - 1 if traffic.coupled else last_place[runway_id],
    )
    ready = ready_behind(traffic, order, runway, times, last, plane.wake, runway_id, plane.earliest)
    return next_open(traffic, runway_id, ready)


@kernel
def assign_runways(
    traffic: Traffic,
    usable: Bools,
    orders: Ints,
    due: Floats,
    keys: Floats,
    detour: Ints,
    runway: Ints,
    near: Floats,
) -> None:
    """Give each aircraft in turn the best of its `usable` runways, or the `detour`-th after it.

    The best one fits the aircraft if any does, lands it nearest to when it is `due`, and is free
    first. A `detour` below 0 names a runway instead: -1 the first, -2 the second, and so on.
    Leaders are taken to land as soon as they may, but not before they are `due`.

    `near` gets the times that choose the open periods: those landing times, or the `keys` of the
    aircraft with a detour.
    """
    times, last_place = np.empty(orders.shape[1]), np.empty(traffic.runways, np.int64)
    ready, landing = np.empty(traffic.runways), np.empty(traffic.runways)
    for row in range(len(orders)):
        order, assigned = orders[row], runway[row]
        for runway_id in range(traffic.runways):
            last_place[runway_id] = -1
        for place in range(len(order)):
            i = order[place]
            plane, steps = traffic.aircraft[i], detour[row, i]
            wish = keys[row, i] if steps and traffic.has_closures else due[row, i]
            is_named = steps < 0 and usable[i, -1 - steps]
            chosen, least = -1 - steps if is_named else 0, (np.inf, np.inf, np.inf)
            for k in range(chosen, chosen + 1 if is_named else traffic.runways):
                if usable[i, k]:
                    ready[k] = first_landing(
                        traffic, order, assigned, times, last_place, place, i, k
                    )
                    landing[k] = nearest_open(traffic, k, wish, ready[k], plane.latest)
                    miss = abs(min(landing[k], plane.latest) - wish)
                    rank = max(ready[k] - plane.latest, 0.0), miss, ready[k]
                    if rank < least:
                        chosen, least = k, rank
            while steps > 0:
                chosen = (chosen + 1) % traffic.runways
                steps -= usable[i, chosen]
            assigned[i], times[i], last_place[chosen] = chosen, landing[chosen], place
            near[row, i] = wish if detour[row, i] else times[i]


@kernel
def time_orders(
    traffic: Traffic,
    work: Workspace,
    table: CostTable,
    weights: Floats,
    haste: Floats,
    orders: Ints,
    runway: Ints,
    near: Floats,
    times: Floats,
    overrun: Floats,
) -> None:
    """Time each sequence for its `weights`, then move it a share `haste` towards the earliest.

    The times in `near` choose the open periods. Within those, the constraints of one sequence are
    linear, so a blend of two safe timings is safe. A sequence that has no safe timing gets its
    earliest one, and an `overrun` above 0. Alters `traffic`.
    """
    cheapest = np.empty(orders.shape[1])
    for row in range(len(orders)):
        overrun[row] = earliest_times(traffic, orders[row], runway[row], times[row])
        if overrun[row] > 0 or (haste[row] == 1 and not traffic.has_closures):
            continue
        set_weighted_costs(traffic.aircraft, traffic.kinks, table, weights[row])
        for i in range(len(cheapest)):
            cheapest[i] = near[row, i]
        if time_sequence(traffic, orders[row], runway[row], cheapest, work) < np.inf:
            if traffic.has_closures:
                for i in range(len(cheapest)):
                    times[row, i] = cheapest[i]
                hasten(traffic, orders[row], runway[row], times[row])
            for i in range(len(cheapest)):
                times[row, i] = cheapest[i] + haste[row] * (times[row, i] - cheapest[i])
