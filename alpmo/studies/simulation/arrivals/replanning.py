"""One step of the `frontier` policy: annealing a weighted cost, under a soft cap on delay."""

import numpy as np
from pydantic import Field

from alpmo.algorithms.frontier.algorithm import replan
from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves, curves_with, landing_costs, weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import convex_curves, resolve_objectives
from alpmo.studies.simulation.arrivals.queue import LandingPlan, Queue
from alpmo.studies.simulation.arrivals.scenario import Settings
from alpmo.timing.sequences import optimal_times

# Runway time is worth something to the flights that are not in the window yet. So landing any
# flight a second later costs this share of what a second's delay typically does.
_RUNWAY_TIME_SHARE = 0.01
# Seconds that count as rounding.
_ROUNDING = 1e-9


class CostWeights(Settings):
    """Weights in the objectives' own units. One that is left out is 0."""

    delay: float = Field(default=0.0, ge=0, le=1e9, description="Per second of delay.")
    apron: float = Field(default=0.0, ge=0, le=1e9, description="Per unit of apron cost.")
    fuel: float = Field(
        default=0.0, ge=0, le=1e9, description="Per unit of fuel burnt while holding."
    )


def plan_by_annealing(
    queue: Queue, weights: CostWeights, cap: float | None, moves: int, rng: np.random.Generator
) -> LandingPlan:
    """Re-plan the queue. Its order changes only for a lower cost, or to keep the delay `cap`."""
    start = queue.unchanged
    if not weights.apron and (start.times <= queue.opening).all():
        return start
    latest = None
    if cap is not None:
        start = _nearest_to_cap(queue, cap, moves, rng)
        latest = np.maximum(queue.due + cap, start.times)
    instance = queue.instance(latest)
    curves = _weighted_curves(instance, weights)
    kept = optimal_times(instance, curves, start.order)
    best = start if kept is None else LandingPlan(start.order, kept)
    for times in replan(instance, curves, start.order, rng, moves).times:
        cost, to_beat = landing_costs(instance, curves, np.array([times, best.times])).sum(axis=1)
        if cost < to_beat - 1e-12 * abs(to_beat):
            best = _break_ties(instance, curves, times)
    return best


def _weighted_curves(instance: Instance, weights: CostWeights) -> Curves:
    delay, apron = convex_curves(instance, resolve_objectives("delay,apron"), "frontier")
    # Every second by which a landing is put off is flown in the holding stack, early or late.
    holding = curves_with(instance, slope=instance.fuel_late_rate)
    curves = weighted_sum([delay, apron, holding], [weights.delay, weights.apron, weights.fuel])
    typical = curves.late_slope.mean() or 1.0
    return curves._replace(slope=curves.slope + _RUNWAY_TIME_SHARE * typical)


def _nearest_to_cap(queue: Queue, cap: float, moves: int, rng: np.random.Generator) -> LandingPlan:
    """A plan that keeps the cap; failing that, one with little excess, and no new worst flight.

    Minimising the total excess alone would put it all on one flight.
    """
    limit = queue.due + cap
    if (queue.unchanged.times <= np.maximum(limit, queue.opening) + _ROUNDING).all():
        return queue.unchanged
    by_due = queue.soonest(np.argsort(queue.due, kind="stable"))
    start = min(queue.unchanged, by_due, key=lambda plan: (plan.times - limit).max())
    worst = max((start.times - limit).max(), 0.0)
    if worst == 0:
        return start
    # Excess costs 1 a second, and beyond half of the worst ten times that.
    instance = queue.instance(np.maximum(limit + worst, start.times)).replace(target=limit)
    excess = curves_with(instance, late_rate=1.0).with_kink(worst / 2, late_rate=9.0)
    for times in replan(instance, excess, start.order, rng, moves).times:
        cost, to_beat = landing_costs(instance, excess, np.array([times, start.times])).sum(axis=1)
        if cost < to_beat - 1e-6:
            return queue.soonest(_break_ties(instance, excess, times).order)
    return start


def _break_ties(instance: Instance, curves: Curves, times: Floats) -> LandingPlan:
    """Reassign the same landing times, so that at equal cost the flight due first lands first.

    Two late flights of one class cost the same in either order; annealing leaves that to chance.
    This solves an assignment problem within each wake class, which keeps all separations.
    """
    from scipy.optimize import linear_sum_assignment

    slot, wake = times[:, None], instance.wake_class
    costs = landing_costs(instance, curves, slot)
    costs -= costs.diagonal()
    spread = np.square(slot - instance.target)
    costs += 1e-7 * (np.abs(costs).max() or 1.0) * spread / (spread.max() or 1.0)
    fits = (wake[:, None] == wake) & (instance.opening <= slot) & (slot <= instance.latest)
    np.fill_diagonal(fits, True)
    flight_of_slot = linear_sum_assignment(np.where(fits, costs, np.inf))[1]
    assigned = np.empty_like(times)
    assigned[flight_of_slot] = times
    return LandingPlan(np.argsort(assigned, kind="stable"), assigned)
