"""Objectives and constraint violations of many schedules at once.

Each kind of violation gives two numbers: the time by which its rule is missed, and its penalty.
The numbers of the equations are those of Mokhtarimousavi et al. (2014).
"""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.timing.costs import CostTable, curve_cost
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.periods import nearest_open
from alpmo.timing.traffic import Traffic, required_gap, rounding_at

SEPARATION, WINDOW, ORDER = range(3)


class Rules(NamedTuple):
    """What judging a schedule needs beyond `Traffic`.

    ``slack`` is the safety check's tolerance. ``least_denominator`` keeps a penalty finite.
    """

    holding: float
    slack: float
    least_denominator: float


@inner_kernel
def sum_costs(traffic: Traffic, table: CostTable, times: Floats, values: Floats) -> None:
    """Fill `values`, schedules × objectives, with the cost of `times` under each set of curves."""
    for objective in range(len(table.curves)):
        curves, kinks = table.curves[objective], table.kinks[objective]
        for row in range(len(times)):
            total = 0.0
            for i in range(len(traffic.aircraft)):
                total += curve_cost(curves[i], kinks, traffic.aircraft[i].target, times[row, i])
            values[row, objective] = total


@inline_kernel
def _squared_share(excess: float, scale: float, rules: Rules) -> float:
    """One term of the penalty: an `excess` above 0 as a share of `scale`, squared."""
    return (max(excess, 0.0) / max(abs(scale), rules.least_denominator)) ** 2


@inline_kernel
def _window_violations(
    traffic: Traffic, rules: Rules, times: Floats, runway: Ints
) -> tuple[float, float]:
    """Equations 11 and 15 for a late landing, 12 and 14 for an early one.

    A landing in a closure counts the time to the nearest open time in its window.
    """
    total = penalty = 0.0
    for i in range(len(times)):
        plane = traffic.aircraft[i]
        late, early = times[i] - plane.latest, plane.earliest - times[i]
        if late > rules.slack / 2:
            total += late
            penalty += _squared_share(late, plane.latest, rules)
            penalty += _squared_share(late, plane.latest - plane.target, rules)
        if early > rules.slack / 2:
            total += early
            penalty += _squared_share(early, plane.earliest, rules)
            room = plane.target - (plane.earliest - rules.holding)
            penalty += _squared_share(early - rules.holding, room, rules)
        inside = min(max(times[i], plane.earliest), plane.latest)
        closed = abs(
            nearest_open(traffic, runway[i], inside, plane.earliest, plane.latest) - inside
        )
        if closed > rules.slack / 2:
            total += closed
            penalty += _squared_share(closed, times[i], rules)
    return total, penalty


@inline_kernel
def _separation_violations(
    traffic: Traffic, rules: Rules, times: Floats, runway: Ints, order: Ints
) -> tuple[float, float]:
    """Equation 10, for every pair that is closer than the largest separation."""
    total = penalty = 0.0
    for place in range(len(order)):
        leader = order[place]
        for later in range(place + 1, len(order)):
            follower = order[later]
            gap = times[follower] - times[leader]
            if gap >= traffic.reach:
                break
            ahead, behind = traffic.aircraft[leader].wake, traffic.aircraft[follower].wake
            needed = required_gap(traffic, runway[leader], ahead, runway[follower], behind)
            reverse = required_gap(traffic, runway[follower], behind, runway[leader], ahead)
            # Two that land at the same instant may be read in either order.
            slack = max(rules.slack / 2, 4 * rounding_at(traffic, times[follower]))
            if min(needed - gap, reverse + gap) > slack:
                total += needed - gap
                penalty += _squared_share(needed - gap, times[follower], rules)
    return total, penalty


@inline_kernel
def _shift_violations(
    traffic: Traffic, rules: Rules, times: Floats, order: Ints
) -> tuple[float, float]:
    """In place of equation 13: the time from a landing to the nearest place that it may take.

    First puts the landings of each instant in target order, as the safety check reads them.
    """
    start, previous = 0, times[order[0]]
    for place in range(1, len(order)):
        i = order[place]
        if times[i] - previous > rules.slack:
            start = place
        previous, at = times[i], place
        while at > start and traffic.aircraft[order[at - 1]].target > traffic.aircraft[i].target:
            order[at] = order[at - 1]
            at -= 1
        order[at] = i
    total = penalty = 0.0
    for place in range(len(order)):
        i = order[place]
        nearest = min(max(place, traffic.aircraft[i].first_place), traffic.aircraft[i].last_place)
        if nearest != place:
            distance = max(abs(times[order[nearest]] - times[i]), rules.slack)
            total += distance
            penalty += _squared_share(distance, times[i], rules)
    return total, penalty


@inline_kernel
def _precedence_violations(traffic: Traffic, rules: Rules, times: Floats) -> tuple[float, float]:
    """The time by which each aircraft lands before those that must precede it."""
    total = penalty = 0.0
    checked, last = -1, np.inf  # a list of leaders, which others may share, and its last landing
    for i in range(len(times)):
        plane = traffic.aircraft[i]
        if plane.first_leader == plane.last_leader or (
            plane.first_leader == checked and last <= times[i]
        ):
            continue
        checked, last = plane.first_leader, -np.inf
        for at in range(plane.first_leader, plane.last_leader):
            last = max(last, times[traffic.leaders[at]])
            lead = times[traffic.leaders[at]] - times[i]
            if lead > rules.slack / 2:
                total += lead
                penalty += _squared_share(lead, times[i], rules)
    return total, penalty


@inner_kernel
def sum_violations(
    traffic: Traffic,
    rules: Rules,
    times: Floats,
    runway: Ints,
    order: Ints,
    violations: Floats,
    penalties: Floats,
) -> None:
    """Judge each schedule. A row of `order` sorts that row of `times`, and is scratch afterwards.

    `violations` gets the time by which separations, windows with closures, and max_shift with
    precedence are missed. `penalties` gets the sum of squared relative violations of
    Mokhtarimousavi et al. (2014). Only half of the slack is granted, so a schedule with no
    violation passes the safety check, given that each aircraft may use its `runway`.
    """
    for row in range(len(times)):
        close, close_penalty = _separation_violations(
            traffic, rules, times[row], runway[row], order[row]
        )
        outside, outside_penalty = _window_violations(traffic, rules, times[row], runway[row])
        moved, moved_penalty = _shift_violations(traffic, rules, times[row], order[row])
        passed, passed_penalty = _precedence_violations(traffic, rules, times[row])
        violations[row, SEPARATION] = close
        violations[row, WINDOW] = outside
        violations[row, ORDER] = moved + passed
        penalties[row] = close_penalty + outside_penalty + moved_penalty + passed_penalty
