"""What the rest of a plan would cost if the runways came free earlier or later than planned.

The runways are pooled into one queue, and the plan's own order is kept. For each place the cost
is tabulated on a grid of shifts, by a backward pass. The beam search ranks its states with it.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.plan import Scratch
from alpmo.model.arrays import Floats
from alpmo.timing.costs import landing_cost
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.periods import period_start
from alpmo.timing.traffic import Records, Traffic, same_runway_gap

_STEPS_PER_SPACING, _SPACINGS_EARLIER, _SPACINGS_LATER = 4, 6, 8
_ZERO = _STEPS_PER_SPACING * _SPACINGS_EARLIER
SHIFTS = _ZERO + _STEPS_PER_SPACING * _SPACINGS_LATER + 1


class CostToGo(NamedTuple):
    """Row ``k`` of ``cost`` and ``clear`` describes the plan before place ``start + k`` lands.

    By wake class, ``mean_gap`` is the mean separation behind it, and ``length`` the runway time
    that it takes within a batch. An overrun window is charged ``overrun_rate``.
    """

    cost: Floats
    clear: Floats
    mean_gap: Floats
    length: Floats
    overrun_rate: float


@inline_kernel
def soft_cost(traffic: Traffic, cost_to_go: CostToGo, plane: Records, time: float) -> float:
    return landing_cost(traffic.kinks, plane, time) + cost_to_go.overrun_rate * max(
        time - plane.latest, 0.0
    )


@inline_kernel
def clear_time(
    traffic: Traffic, cost_to_go: CostToGo, runway: Records, latest_landing: float
) -> float:
    """When a runway is next of use, given that landings are added in the order of their times."""
    free = runway.time + cost_to_go.mean_gap[runway.wake]
    return max(free, latest_landing + traffic.least_cross_gap)


@inline_kernel
def cost_after(cost_to_go: CostToGo, row: int, shift: float, spacing: float) -> float:
    at = _ZERO + shift * _STEPS_PER_SPACING / spacing
    at = at if at > 0 else 0.0  # NaN too, which is no index
    below = int(min(at, SHIFTS - 2))
    low = cost_to_go.cost[row, below]
    return low + (at - below) * (cost_to_go.cost[row, below + 1] - low)


@inner_kernel
def runways_before(traffic: Traffic, plan: Records, place: int, runways: Records) -> None:
    for runway in range(traffic.runways):
        runways[runway].time, runways[runway].wake = -np.inf, 0
    for before in range(max(place - 8 * traffic.runways, 0), place):
        last = runways[plan[before].runway]
        last.time, last.wake = (plan[before].time, traffic.aircraft[plan[before].aircraft].wake)


@inline_kernel
def look_ahead(
    traffic: Traffic, plan: Records, start: int, cost_to_go: CostToGo, scratch: Scratch
) -> None:
    """Fill the table for as many places from `start` as it has rows."""
    rows, runways, spacing = len(cost_to_go.cost) - 1, scratch.runways, scratch.spacing
    runways_before(traffic, plan, start, runways)
    for row in range(rows):
        landing = plan[start + row]
        last, wake = runways[landing.runway], traffic.aircraft[landing.aircraft].wake
        idle = landing.time - last.time - same_runway_gap(traffic.gaps, last.wake, wake)
        cost_to_go.cost[row, 0] = min(max(idle, 0.0), 1e3 * spacing) / traffic.runways  # for now
        last.time, last.wake = landing.time, wake
        cost_to_go.clear[row + 1] = 0.0
        for runway in range(traffic.runways):
            cost_to_go.clear[row + 1] += clear_time(
                traffic, cost_to_go, runways[runway], landing.time
            )

    step = spacing / _STEPS_PER_SPACING
    for at in range(SHIFTS):
        cost_to_go.cost[rows, at] = 0.0
    for row in range(rows - 1, -1, -1):
        landing, idle, least = plan[start + row], cost_to_go.cost[row, 0], np.inf
        plane = traffic.aircraft[landing.aircraft]
        opens = max(plane.earliest, period_start(traffic, landing.runway, landing.time))
        for at in range(SHIFTS - 1, -1, -1):
            shift = max((at - _ZERO) * step - idle, opens - landing.time)
            for _ in range(1 + (shift < 0)):  # waiting for the planned time is always allowed
                cost = soft_cost(traffic, cost_to_go, plane, landing.time + shift) - landing.cost
                least, shift = (
                    min(least, cost + cost_after(cost_to_go, row + 1, shift, spacing)),
                    0.0,
                )
            cost_to_go.cost[row, at] = least
