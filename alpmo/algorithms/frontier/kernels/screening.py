"""A quick estimate of what a change costs, so that only promising ones are timed exactly.

The changed landings are placed greedily. What that does to the queue behind them is priced at
the queue's marginal cost, which is kept per aircraft, so a long queue takes no longer than a
short one. Where the marginal cost has a kink, the estimate takes the hopeful side.
"""

import numpy as np

from alpmo.algorithms.frontier.kernels.plan import LONGEST_QUEUE, Scratch, free_time
from alpmo.timing.costs import landing_cost, left_slope
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.periods import period_start
from alpmo.timing.traffic import Records, Traffic, latest_on, required_gap, same_runway_gap

_NO_LEADER = -1


@inline_kernel
def _binding_leader(traffic: Traffic, plan: Records, place: int) -> int:
    """The aircraft that this landing follows as closely as it may."""
    follower = plan[place]
    own_wake = traffic.aircraft[follower.aircraft].wake
    for before in range(place - 1, max(place - 1 - 4 * traffic.runways, -1), -1):
        leader = plan[before]
        gap = follower.time - leader.time - 1e3 * traffic.tolerance
        if leader.runway == follower.runway:
            wake = traffic.aircraft[leader.aircraft].wake
            if gap <= same_runway_gap(traffic.gaps, wake, own_wake):
                return leader.aircraft
            break
    for before in range(
        place - 1, max(place - traffic.runways, -1) if traffic.coupled else place, -1
    ):
        leader = plan[before]
        wake = traffic.aircraft[leader.aircraft].wake
        gap = required_gap(traffic, leader.runway, wake, follower.runway, own_wake)
        if follower.time - leader.time - 1e3 * traffic.tolerance <= gap:
            return leader.aircraft
    return _NO_LEADER


@inner_kernel
def price_queues(traffic: Traffic, plan: Records, start: int, stop: int, scratch: Scratch) -> None:
    """Set, for each landing from `start`, the cost per unit of time of it and its queue."""
    marginal_costs, end = scratch.marginal_costs, stop
    while end < min(len(plan), stop + LONGEST_QUEUE):
        end += 1
        if plan[end - 1].time - plan[end - 2].time > traffic.reach:
            break
    for place in range(start, end):
        marginal_costs[plan[place].aircraft].least = marginal_costs[plan[place].aircraft].most = 0.0
    for place in range(end - 1, start - 1, -1):
        landing = plan[place]
        plane, marginal = traffic.aircraft[landing.aircraft], marginal_costs[landing.aircraft]
        marginal.least = max(
            marginal.least + left_slope(traffic.kinks, plane, landing.time - traffic.tolerance), 0.0
        )
        marginal.most = max(
            marginal.most + left_slope(traffic.kinks, plane, landing.time + traffic.tolerance), 0.0
        )
        opens = max(plane.earliest, period_start(traffic, landing.runway, landing.time))
        if landing.time <= opens + traffic.tolerance:
            marginal.least = 0.0
        leader = _binding_leader(traffic, plan, place)
        marginal.queued = leader != _NO_LEADER
        if marginal.queued:
            marginal_costs[leader].least += marginal.least
            marginal_costs[leader].most += marginal.most


@inline_kernel
def estimate(
    traffic: Traffic, plan: Records, first: int, end: int, scratch: Scratch
) -> tuple[float, bool]:
    """For ``scratch.piece[first:end]``: (about how the cost rises, whether its queue moves)."""
    piece, runways, sight = scratch.piece, scratch.runways, 4 * traffic.runways - 3
    for runway in range(traffic.runways):
        runways[runway].time, runways[runway].open = -np.inf, True
    for place in range(max(first - sight, 0), first):
        last = runways[plan[place].runway]
        last.time, last.wake = (plan[place].time, traffic.aircraft[plan[place].aircraft].wake)

    rise = 0.0
    for place in range(first, end):
        old, new = plan[place], piece[place]
        plane = traffic.aircraft[new.aircraft]
        time = max(plane.earliest, period_start(traffic, new.runway, min(new.time, plane.latest)))
        time = max(time, free_time(traffic, runways, new.runway, plane.wake))
        # Idle time that the plan has here is probably worth keeping; a queue is worth closing up.
        wish = min(plane.falls_until, old.time)
        if wish - time > scratch.spacing * scratch.marginal_costs[old.aircraft].queued:
            time = wish
        if time > latest_on(plane, new.runway) + 2 * scratch.spacing:
            return np.inf, False
        rise += landing_cost(traffic.kinks, plane, time) - old.cost
        runways[new.runway].time, runways[new.runway].wake = time, plane.wake

    shifts = False
    for place in range(end, min(end + sight, len(plan))):
        follower = plan[place]
        if runways[follower.runway].open:
            runways[follower.runway].open = False
            wake, marginal = (
                traffic.aircraft[follower.aircraft].wake,
                scratch.marginal_costs[follower.aircraft],
            )
            push = free_time(traffic, runways, follower.runway, wake) - follower.time
            if push > 0:
                rise += push * marginal.least
            elif marginal.queued:
                rise += max(push, -traffic.reach) * marginal.most
            shifts |= abs(push) > 1e3 * traffic.tolerance
    return rise, shifts
