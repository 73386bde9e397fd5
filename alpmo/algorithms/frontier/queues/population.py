"""A memetic search for a queue on one runway in which nearly every pair has its own separation.

There are no classes to batch here. As in a travelling salesman's tour, good sequences share most
of their pairs of neighbours, so a population is crossed, and each child is annealed briefly.
"""

import numpy as np

from alpmo.algorithms.frontier.queues.block_moves import CLOSE_FOLLOWERS, PLACE, Line, anneal_line
from alpmo.algorithms.frontier.tasks import FORESIGHT, Goal, between
from alpmo.model.arrays import Ints
from alpmo.timing.random import new_stream
from alpmo.timing.traffic import Records, Traffic, gap_table

# A block move takes about this share of the time of a move on exact timing.
_MOVES_PER_EVALUATION = 4
_MOVES_PER_LANDING, _STAGES = 400, 6
_CHILDREN_PER_MEMBER, _MOST_MEMBERS = 16, 30
# Temperatures, as shares of what a delay of one separation typically costs.
_FOUNDER_HOT, _CHILD_HOT, _COLD = (1.5, 4.0), (0.2, 1.2), 0.08
# A child that differs from a member in fewer of its pairs of neighbours competes only with it.
_TOO_ALIKE = 0.25


def bred_stretch(
    goal: Goal,
    soft: Traffic,
    stretch: slice,
    evaluations: int,
    rng: np.random.Generator,
    halt: Ints,
) -> Records:
    """A new, untimed sequence for the stretch. `soft` has the goal's costs and soft windows."""
    landings, line = goal.plan[stretch].copy(), _line(soft, goal.plan, stretch)
    moves, stream = evaluations * _MOVES_PER_EVALUATION, new_stream(rng)
    runs = max(moves // (_MOVES_PER_LANDING * len(landings)), 1)
    size = min(max(runs // _CHILDREN_PER_MEMBER, 2), _MOST_MEMBERS, runs)
    orders, costs = np.tile(landings["aircraft"], (size, 1)), np.full(size, np.inf)
    order = line.places["aircraft"][1 : 1 + len(landings)]
    for turn in range(runs):
        if halt[0]:
            break
        is_founder = turn < size
        order[:] = orders[turn] if is_founder else _crossed(orders, rng)
        hot = between(_FOUNDER_HOT if is_founder else _CHILD_HOT, rng)
        temperatures = hot * (_COLD / hot) ** (np.arange(_STAGES) / (_STAGES - 2))
        temperatures[-1] = 0.0
        temperatures *= goal.costs.scale
        cost = anneal_line(soft, line, temperatures, moves // (runs * _STAGES), stream)
        rival = turn
        if not is_founder:
            unlike = (np.diff(line.place_of[orders], axis=1) != 1).mean(axis=1)
            rival = int(unlike.argmin() if unlike.min() < _TOO_ALIKE else costs.argmax())
        if cost < costs[rival]:
            orders[rival], costs[rival] = order, cost
    landings["aircraft"] = orders[costs.argmin()]
    return landings


def _line(traffic: Traffic, plan: Records, stretch: slice) -> Line:
    """The stretch, with the landing before it and, for their costs, some of those behind it."""
    aircraft, movable = plan["aircraft"][stretch.start : stretch.stop + FORESIGHT], plan[stretch]
    places = np.zeros(len(aircraft) + 2, PLACE)
    places["aircraft"][1:-1] = aircraft
    places["time"][0] = traffic.aircraft["earliest"][aircraft].min() - traffic.reach
    if stretch.start:
        before = plan[stretch.start - 1]
        places["time"][0] = before["time"]
        places["wake"][0] = traffic.aircraft["wake"][before["aircraft"]]
    wake = traffic.aircraft["wake"][movable["aircraft"]]
    gaps = gap_table(traffic)[np.ix_(wake, wake)]
    # A follower that needs a long separation behind anyone must still come somewhere.
    gaps = gaps - np.median(gaps, axis=0)
    np.fill_diagonal(gaps, np.inf)
    close = np.argsort(gaps, axis=1, kind="stable")[:, : min(CLOSE_FOLLOWERS, len(wake) - 1)]
    place_of, row = np.zeros((2, len(plan)), np.int64)
    row[movable["aircraft"]] = np.arange(len(movable))
    close = np.ascontiguousarray(movable["aircraft"][close], np.int64)
    return Line(places, len(movable), place_of, row, close, np.zeros(len(places), np.int64))


def _crossed(orders: Ints, rng: np.random.Generator) -> Ints:
    """Order crossover: a run of one parent keeps its places, and the rest come as in another."""
    one, other = orders[rng.permutation(len(orders))[:2]]
    # Cuts beyond the ends make runs that begin or end the sequence more likely.
    margin = len(one) // 4
    start, stop = sorted(rng.integers(-margin, len(one) + margin, 2).clip(0, len(one)))
    rest = other[~np.isin(other, one[start:stop])]
    return np.concatenate([rest[:start], one[start:stop], rest[start:]])
