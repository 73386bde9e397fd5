"""The kernel of psa: the annealer of Awasthi, Kramer and Lässig (2013), section 8.

In one iteration each member of an ensemble shuffles a few aircraft and keeps the result by the
Metropolis rule, or else with a constant probability. Then the best sequence so far replaces the
worst members, and the temperature falls. Invariant: the last row is the best sequence so far.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.published.stretches import TimingBuffers, rounding, save, try_change
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.random import Stream, below, uniform
from alpmo.timing.traffic import Records, Traffic


class Ensemble(NamedTuple):
    """A row for each member and one for the best.

    ``picks`` and ``picked`` are scratch: one move's places, and the aircraft that held them.
    """

    orders: Ints
    landings: Records
    scores: Records
    picks: Ints
    picked: Ints


class Annealing(NamedTuple):
    """The settings. The search ends early at the cost ``floor``, which nothing can beat."""

    cooling: float
    acceptance: float
    elite: int
    adjacent: bool
    floor: float


@inline_kernel
def _better(one: Records, other: Records) -> bool:
    if one.overrun > 0 or other.overrun > 0:
        return one.overrun < other.overrun
    return one.cost < other.cost - rounding(other)


@inner_kernel
def _copy(ensemble: Ensemble, source: int, row: int) -> None:
    orders, landings = ensemble.orders, ensemble.landings
    for place in range(orders.shape[1]):
        orders[row, place] = orders[source, place]
    for place in range(orders.shape[1]):
        landings[row, place] = landings[source, place]
    ensemble.scores[row] = ensemble.scores[source]


@inline_kernel
def _pick(picks: Ints, count: int, adjacent: bool, stream: Stream) -> None:
    """Distinct places in rising order: a run of neighbours, or any."""
    if adjacent:
        first = below(stream, count - len(picks) + 1)
        for k in range(len(picks)):
            picks[k] = first + k
        return
    for taken in range(len(picks)):
        place, k = below(stream, count - taken), 0
        while k < taken and picks[k] <= place:
            place, k = place + 1, k + 1
        for later in range(taken, k, -1):
            picks[later] = picks[later - 1]
        picks[k] = place


@inline_kernel
def _can_precede(traffic: Traffic, order: Ints, place: int) -> bool:
    """Whether the windows let the aircraft in `place` land before the next.

    On several runways the order also decides who gets which, so it is given some leeway.
    """
    if not 0 <= place < len(order) - 1:
        return True
    leader, follower = traffic.aircraft[order[place]], traffic.aircraft[order[place + 1]]
    return leader.earliest <= follower.latest + (traffic.reach if traffic.runways > 1 else 0.0)


@inline_kernel
def _shuffle(
    traffic: Traffic, ensemble: Ensemble, order: Ints, screen: bool, stream: Stream
) -> tuple[int, int]:
    """Permute the picked aircraft; return the first and last place changed, or (0, -1) if none is.

    On long sequences nearly every move puts an aircraft far outside its window. To `screen` is to
    undo such a move at once, which spares timing it.
    """
    picks, picked = ensemble.picks, ensemble.picked
    for k in range(len(picks)):
        picked[k] = order[picks[k]]
    for k in range(len(picks) - 1, 0, -1):
        here, there = picks[k], picks[below(stream, k + 1)]
        order[here], order[there] = order[there], order[here]
    first, last = 0, -1
    for k in range(len(picks)):
        place = picks[k]
        if order[place] == picked[k]:
            continue
        if screen and not (
            _can_precede(traffic, order, place - 1) and _can_precede(traffic, order, place)
        ):
            for undone in range(len(picks)):
                order[picks[undone]] = picked[undone]
            return 0, -1
        first, last = place if last < 0 else first, place
    return first, last


@inline_kernel
def _move(
    traffic: Traffic,
    buffers: TimingBuffers,
    ensemble: Ensemble,
    member: int,
    settings: Annealing,
    temperature: float,
    stream: Stream,
) -> None:
    order, score = ensemble.orders[member], ensemble.scores[member]
    _pick(ensemble.picks, len(order), settings.adjacent, stream)
    first, last = _shuffle(traffic, ensemble, order, score.overrun == 0, stream)
    if last < 0:
        return
    save(buffers, order, first, last)
    for k in range(len(ensemble.picks)):
        buffers.saved[ensemble.picks[k]] = ensemble.picked[k]
    # The Metropolis rule as a limit on the rise, drawn beforehand. A tie always passes.
    allowance = rounding(score) - temperature * np.log(1 - uniform(stream))
    if uniform(stream) < settings.acceptance:
        allowance = np.inf
    landings, best = ensemble.landings[member], len(ensemble.scores) - 1
    kept = try_change(traffic, buffers, order, landings, score, first, last, allowance)
    if kept and _better(score, ensemble.scores[best]):
        _copy(ensemble, member, best)


@inner_kernel
def anneal(
    traffic: Traffic,
    buffers: TimingBuffers,
    ensemble: Ensemble,
    settings: Annealing,
    temperature: float,
    moves_before: int,
    costs: Floats,
    stream: Stream,
    stop: Ints,
) -> int:
    """Make a move for each entry of `costs`, which takes its member's cost; return how many.

    `temperature` is the starting one, so a search may be continued after `moves_before` moves.
    """
    scores, members = ensemble.scores, len(ensemble.scores) - 1
    temperature *= settings.cooling ** float(moves_before // members)
    member = moves_before % members
    for move in range(len(costs)):
        if stop[0] or scores[members].cost <= settings.floor:
            return move
        _move(traffic, buffers, ensemble, member, settings, temperature, stream)
        costs[move] = scores[member].cost
        member += 1
        if member == members:
            member, temperature = 0, temperature * settings.cooling
            for _ in range(settings.elite):
                worst = int(np.int64(0))
                for row in range(1, members):
                    if _better(scores[worst], scores[row]):
                        worst = row
                if _better(scores[members], scores[worst]):
                    _copy(ensemble, members, worst)
    return len(costs)
