"""Cheap plans for many new weightings, put together from the parts of an archive's members.

A long day falls into busy periods that hardly affect each other. For each of them, some member
already has a good order for almost any weighting, so splicing a few members finds it.
"""

import numpy as np

from alpmo.algorithms.frontier.kernels.exploring import ScoredPlans
from alpmo.algorithms.frontier.kernels.plan import Scratch, copy_plan, retime
from alpmo.algorithms.frontier.kernels.retiming import tidy
from alpmo.algorithms.frontier.kernels.splicing import splice
from alpmo.model.arrays import Floats
from alpmo.timing.costs import CostTable, curve_cost, set_weighted_costs
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Traffic
from alpmo.timing.workspace import Workspace


@inline_kernel
def _best_member(points: Floats, weights: Floats) -> int:
    best, least = 0, np.inf
    for row in range(len(points)):
        total = 0.0
        for m in range(len(weights)):
            total += weights[m] * points[row, m]
        if total < least:
            best, least = row, total
    return best


@inner_kernel
def sweep(
    traffic: Traffic,
    costs: CostTable,
    archive: ScoredPlans,
    nearby: Floats,
    found: ScoredPlans,
    work: Workspace,
    scratch: Scratch,
) -> int:
    """Make a plan for each row of ``found.weights``; return how many rows were done.

    It is the best member for those weights, with the better parts of the best members for the
    weights in ``nearby[row]``.
    """
    for row in range(len(nearby)):
        if scratch.halt[0]:
            return row
        plan, weights = found.plans[row], found.weights[row]
        set_weighted_costs(traffic.aircraft, traffic.kinks, costs, weights)
        copy_plan(archive.plans[_best_member(archive.points, weights)], plan)
        for k in range(nearby.shape[1]):
            donor = archive.plans[_best_member(archive.points, nearby[row, k])]
            retime(traffic, plan, work)
            splice(traffic, plan, donor, 0, len(plan), work, scratch)
            tidy(traffic, plan, 0, len(plan))
        retime(traffic, plan, work)
        for m in range(found.points.shape[1]):
            total = 0.0
            for landing in plan:
                target = traffic.aircraft[landing.aircraft].target
                curve = costs.curves[m, landing.aircraft]
                total += curve_cost(curve, costs.kinks[m], target, landing.time)
            found.points[row, m] = total
    return len(nearby)
