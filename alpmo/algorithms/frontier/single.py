"""The search for one objective: a sum of convex costs, or a peak such as the makespan."""

import itertools

import numpy as np

from alpmo.algorithms.frontier.annealer import EFFORTS, Annealer, next_level
from alpmo.algorithms.frontier.class_search import NO_SEQUENCE, ClassSearch
from alpmo.algorithms.frontier.first_plan import HURRIES, feasible_plan
from alpmo.algorithms.frontier.peaks import cut_below, excess_curves
from alpmo.algorithms.frontier.queues.search import QueueSearch
from alpmo.model.curves import Curves, curves_with
from alpmo.model.objectives import Peak
from alpmo.timing.traffic import Records

# Where beams over classes apply, annealing gets this share of the evaluations that they get.
_ANNEALING_SHARE = 0.15
# The share of the budget in which beams alone look for a first safe plan.
_FIRST_SHARE = 0.1


def minimise_sum(annealer: Annealer, curves: Curves) -> Records | None:
    """The cheapest plan found, by rounds of annealing and, where they apply, beams over classes."""
    run, planner = annealer.run, annealer.planner
    costs = planner.costs(curves)
    beams = ClassSearch.if_suited(run, planner, curves)
    plan = None
    # A narrow beam that meets a dead end says little, so wider ones get their turn first.
    while plan is None and beams and beams.can_widen and run.share_done < _FIRST_SHARE:
        if run.exhausted:
            return None
        plan = beams.improve(None)
    if plan is None and not (beams and beams.exhaustive):
        plan = feasible_plan(annealer)
    if plan is None:
        if beams and beams.proved:
            run.details["infeasible"] = NO_SEQUENCE
        return None

    least, level = planner.retime(costs.traffic, plan), 0
    queues, annealed = QueueSearch(annealer), 0
    run.record(np.array([least]), always=True)
    while not run.exhausted and not (beams and beams.exhaustive):
        if beams and beams.can_widen and run.evaluations >= (1 + _ANNEALING_SHARE) * beams.spent:
            plan = beams.improve(plan)
            assert plan is not None
        elif not (queues.is_due([plan], annealed) and queues.round([(costs, plan)])):
            before = run.evaluations
            if not annealer.round([(costs, plan)], EFFORTS[level]):
                break
            annealed += run.evaluations - before
            level = next_level(level, least - plan["cost"].sum(), costs.scale, len(plan))
        if (cost := plan["cost"].sum()) < least - 1e-12 * abs(least):
            least = cost
            run.record(np.array([cost]), always=True)
    unhindered = (plan["cost"] <= costs.floor[plan["aircraft"]]).all()
    run.details["optimal"] = bool(unhindered or (beams and beams.proved))
    return plan


def minimise_peak(annealer: Annealer, peak: Peak) -> Records | None:
    """The plan with the lowest peak found.

    Each round minimises by how much landings pass a threshold a little below the best peak so far.
    Landing early never raises a peak, so a sequence is judged by its earliest times.
    """
    run, planner, instance = annealer.run, annealer.planner, annealer.run.instance
    if (plan := feasible_plan(annealer)) is None:
        return None
    soonest = planner.costs(curves_with(instance, slope=1.0)).traffic
    lowest = max(float((planner.first_open - peak.origin).max()), peak.floor)
    best, least, level = plan, np.inf, 0
    for hurry in itertools.cycle(HURRIES):
        plan["time"] = -np.inf  # the first open periods
        planner.retime(soonest, plan)
        value = max(float((plan["time"] - peak.origin[plan["aircraft"]]).max()), peak.floor)
        level = next_level(level, least - value, planner.spacing, 1)
        if value < least - soonest.tolerance:
            run.record(np.array([value]), always=True)
        if value <= least:
            best, least = plan.copy(), value
        if run.exhausted or least <= lowest + soonest.tolerance:
            break
        threshold = max(least - cut_below(planner.spacing, 0.0, run.rng), lowest)
        costs = planner.costs(excess_curves(instance, peak, threshold, hurry))
        plan = best.copy()
        planner.retime(costs.traffic, plan)
        if not annealer.round([(costs, plan)], EFFORTS[level]):
            run.spend(1)
    run.details["optimal"] = least <= lowest + soonest.tolerance
    return best
