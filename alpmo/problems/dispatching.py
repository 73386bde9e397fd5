"""A dispatching rule that turns the order of the keys into one that suits the separations.

Like a controller, it picks the next aircraft from the first few that wait, and never goes back.
It compares priorities, not schedules. The terms of the priority are weighted by genes, so the
search finds the rule that suits the traffic and each part of the front.
"""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.problems.decoding import first_landing
from alpmo.timing.costs import CostTable
from alpmo.timing.jit import inline_kernel, kernel
from alpmo.timing.periods import nearest_open
from alpmo.timing.traffic import Records, Traffic, gap_table

# How many of the next aircraft the rule chooses from: a few, or more if they are all overdue.
_CANDIDATES = 6
_CANDIDATES_IN_QUEUE = 30

RULE = np.dtype(
    [
        ("lead", "f8"),  # how long before it is due an aircraft may be picked to land
        ("start", "f8"),  # the weight on the time at which it could land
        ("mismatch", "f8"),  # on the avoidable separation behind the last landing
        ("wake", "f8"),  # on the separation that it imposes on any follower
        ("urgency", "f8"),  # on what it costs to put it off
    ]
)
# The largest value of each term. Those of lead and urgency count mean spacings.
_MOST = (8, 20, 20, 16, 20)
RULE_GENES = len(_MOST)


class Dispatcher(NamedTuple):
    """What the rule knows of an instance.

    Attributes
    ----------
    usable, curves
        The runways that each aircraft may use, and its cost curve for each objective.
    spacing
        The mean time between two landings in a queue.
    least_behind
        For each wake class, the least separation behind it.
    avoidable
        For a leader's and a follower's class, the separation beyond what both need with their
        best partners.
    """

    usable: Bools
    curves: Records
    spacing: float
    least_behind: Floats
    avoidable: Floats

    @classmethod
    def of(cls, traffic: Traffic, usable: Bools, costs: CostTable, spacing: float) -> "Dispatcher":
        # A pair that cannot occur, such as a class of one aircraft behind itself, has a gap of 0.
        gaps = gap_table(traffic)
        behind = np.where(gaps > 0, gaps, gaps.max(axis=1, keepdims=True)).min(axis=1)
        rest = gaps - behind[:, None]
        ahead = np.nan_to_num(np.where(gaps > 0, rest, np.inf).min(axis=0), posinf=0.0)
        return cls(usable, costs.curves, spacing, behind, np.maximum(rest - ahead, 0.0))


def rules_of(genes: Floats, spacing: float) -> Records:
    """A `RULE` for each row of genes. Squaring gives weak terms a fair share of the range."""
    rules = (genes**2 * _MOST).view(RULE)[:, 0]
    rules["lead"] *= spacing
    rules["urgency"] *= spacing
    return rules


@inline_kernel
def _soonest_landing(
    traffic: Traffic,
    usable: Bools,
    order: Ints,
    runway: Ints,
    times: Floats,
    last_place: Ints,
    place: int,
    aircraft: int,
    release: float,
) -> tuple[float, int]:
    """When and where `aircraft` can first take `place`, from `release`: in its window if it can."""
    plane, best, least = traffic.aircraft[aircraft], 0, (np.inf, np.inf)
    for runway_id in range(traffic.runways):
        if usable[runway_id]:
            ready = first_landing(
                traffic, order, runway, times, last_place, place, aircraft, runway_id
            )
            ready = nearest_open(traffic, runway_id, release, ready, plane.latest)
            rank = max(ready - plane.latest, 0.0), ready
            if rank < least:
                best, least = runway_id, rank
    return least[1], best


@inline_kernel
def _weighted_rates(curves: Records, weights: Floats, early: Floats, late: Floats) -> None:
    """Write each aircraft's rates for landing early and late, scaled to a mean sum of 1."""
    total = 0.0
    for i in range(len(early)):
        early[i] = late[i] = 0.0
        for objective in range(len(weights)):
            curve = curves[objective, i]
            early[i] += weights[objective] * curve.early_total
            late[i] += weights[objective] * (curve.late_slope - curve.slope)
        total += early[i] + late[i]
    factor = len(early) / total if total > 0 else 0.0
    for i in range(len(early)):
        early[i] *= factor
        late[i] *= factor


@kernel
def dispatch(
    traffic: Traffic,
    dispatcher: Dispatcher,
    weights: Floats,
    rules: Records,
    genes: Floats,
    keys: Floats,
    due: Floats,
    orders: Ints,
) -> None:
    """Reorder each row of `orders`, which sorts its `keys`. Bring `due` forward by the lead.

    The candidate with the least priority lands next. Its priority is its key plus the terms of the
    rule. The landing times in here only guide the choice: exact timing comes afterwards.
    """
    count, spacing = orders.shape[1], dispatcher.spacing
    times, early, late = np.empty(count), np.empty(count), np.empty(count)
    runway, last_place = np.empty(count, np.int64), np.empty(traffic.runways, np.int64)
    for row in range(len(orders)):
        order, rule, clock = orders[row], rules[row], -np.inf
        if rule.lead + rule.start + rule.mismatch + rule.wake + rule.urgency == 0:
            continue  # the keys alone decide
        _weighted_rates(dispatcher.curves, weights[row], early, late)
        for i in range(count):
            due[row, i] = max(due[row, i] - rule.lead, traffic.aircraft[i].earliest)
        for runway_id in range(traffic.runways):
            last_place[runway_id] = -1
        for place in range(count):
            chosen, least = place, np.inf
            now = max(clock + spacing, due[row, order[place]])
            for waiting in range(place, min(place + _CANDIDATES_IN_QUEUE, count)):
                i = order[waiting]
                if waiting >= place + _CANDIDATES and due[row, i] + rule.lead > now:
                    break
                plane, usable = traffic.aircraft[i], dispatcher.usable[i]
                times[i], runway[i] = _soonest_landing(
                    traffic, usable, order, runway, times, last_place, place, i, due[row, i]
                )
                # Putting it off saves its early rate before its target, and costs its late rate
                # after it. The step between the two is smoothed over a spacing on each side.
                overdue = min(max(0.5 + 0.5 * (now - plane.target) / spacing, 0.0), 1.0)
                urgency = overdue * late[i] - (1 - overdue) * early[i]
                priority = keys[row, i] + rule.start * times[i] - rule.urgency * urgency
                priority += rule.wake * dispatcher.least_behind[plane.wake]
                # A gene must keep its say when the rule is strong.
                priority += rule.start * spacing * (2 * genes[row, i] - 1)
                if last_place[runway[i]] >= 0:
                    leader = traffic.aircraft[order[last_place[runway[i]]]].wake
                    priority += rule.mismatch * dispatcher.avoidable[leader, plane.wake]
                if priority < least:
                    chosen, least = waiting, priority
            picked = order[chosen]
            for waiting in range(chosen, place, -1):
                order[waiting] = order[waiting - 1]
            order[place], clock = picked, times[picked]
            last_place[runway[picked]] = place
