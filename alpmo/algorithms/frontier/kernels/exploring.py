"""Pareto local search: find the parts of a front that no weighted sum reaches.

A front is a union of convex patches, one for each sequence. Exact timing gives a patch's
corners, and any blend of two timings of one sequence is safe, which fills it. New sequences come
from short walks that start at the archive, and from splicing its members.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.plan import Scratch, copy_plan, retime
from alpmo.algorithms.frontier.kernels.retiming import tidy
from alpmo.algorithms.frontier.kernels.splicing import splice
from alpmo.algorithms.frontier.kernels.walking import walk
from alpmo.model.arrays import Floats
from alpmo.timing.costs import CostTable, curve_cost, set_weighted_costs
from alpmo.timing.jit import inline_kernel, inner_kernel, wrapper_kernel
from alpmo.timing.random import Stream, below, uniform
from alpmo.timing.traffic import Records, Traffic
from alpmo.timing.workspace import Workspace

# The share of the thresholds on a peak that lie below the visited value.
_BELOW_SHARE = 0.6
_WALKS, _MOVES_PER_WALK, _WALKED = 5, 6, 20
#: The evaluations that one visit to a member is charged: its moves, splice and whole timings.
VISIT_COST = 40
# For an objective that is a maximum: which of an aircraft's further kinks lies at the origin that
# its landing is measured from, and the least value. A sum has the kink `NO_PEAK`.
PEAK = np.dtype([("kink", "i8"), ("floor", "f8")])
NO_PEAK = -1


class ScoredPlans(NamedTuple):
    """Plans by row, with their objective values and the weights that they were timed for."""

    plans: Records
    points: Floats
    weights: Floats


class ObjectiveSpace(NamedTuple):
    """The objectives' curves, and their scales as the archive shows them.

    ``cost_scale`` is what a delay of one separation typically adds to each objective. A point
    within ``resolution`` × ``span`` of a member is not worth keeping.
    ``peaks`` has a `PEAK` record for each objective.
    """

    costs: CostTable
    peaks: Records
    ideal: Floats
    span: Floats
    cost_scale: Floats
    resolution: float


class Explorer(NamedTuple):
    """What one task writes to: its own traffic, two plans, two weightings and the plans found."""

    traffic: Traffic
    plan: Records
    other: Records
    weights: Floats
    other_weights: Floats
    found: ScoredPlans


@inline_kernel
def _draw_weights(
    space: ObjectiveSpace, near: Floats, pull: float, out: Floats, stream: Stream
) -> None:
    """Random weights, moved towards `near` by `pull`. Cubes favour the edges of the simplex."""
    total, near_total = 0.0, 0.0
    for m in range(len(out)):
        out[m] = uniform(stream) ** 3 + 1e-6
        total += out[m]
        near_total += near[m] * space.span[m]
    for m in range(len(out)):
        out[m] = pull * near[m] / near_total + (1 - pull) * out[m] / total / space.span[m]


@inline_kernel
def _covered(
    space: ObjectiveSpace, points: Floats, count: int, point: Floats, margin: float
) -> bool:
    """Whether a member is as good as `point` within the margin, without being beaten by it."""
    for row in range(count - 1, -1, -1):
        lead, lag = -np.inf, np.inf
        for m in range(len(point)):
            difference = (points[row, m] - point[m]) * (1 / space.span[m])
            lead, lag = max(lead, difference), min(lag, difference)
        if lead <= 1e-10 or (lead <= margin and lag < -1e-10):
            return True
    return False


@inner_kernel
def _offer(
    space: ObjectiveSpace,
    archive: Floats,
    own: Explorer,
    plan: Records,
    weights: Floats,
    count: int,
) -> int:
    """Add `plan` to the finds if it is new to the front; return their number."""
    if count == len(own.found.points):
        return count
    point, margin = own.found.points[count], space.resolution
    for m in range(len(point)):
        peak, kinks = space.peaks[m], space.costs.kinks[m]
        total = 0.0 if peak.kink == NO_PEAK else peak.floor
        for landing in plan:
            plane = own.traffic.aircraft[landing.aircraft]
            if peak.kink == NO_PEAK:
                curve = space.costs.curves[m, landing.aircraft]
                total += curve_cost(curve, kinks, plane.target, landing.time)
            else:
                total = max(total, landing.time - kinks[plane.first_kink + peak.kink].position)
        point[m], own.found.weights[count, m] = total, weights[m]
        if total < space.ideal[m] - 1e-10 * space.span[m]:
            margin = 0.0
    if _covered(space, archive, len(archive), point, margin):
        return count
    if _covered(space, own.found.points, count, point, margin):
        return count
    copy_plan(plan, own.found.plans[count])
    tidy(own.traffic, own.found.plans[count], 0, len(plan))
    return count + 1


@inline_kernel
def _blend(plan: Records, other: Records, share: float) -> None:
    """Move the times of `other` towards those of `plan`, which has the same sequence."""
    for place in range(len(plan)):
        other[place].time += share * (plan[place].time - other[place].time)


@wrapper_kernel
def _time_for(
    space: ObjectiveSpace,
    own: Explorer,
    plan: Records,
    weights: Floats,
    near: Floats,
    stream: Stream,
    work: Workspace,
) -> None:
    """Time `plan` for `weights`. Each peak gets a threshold around its value in `near`."""
    aircraft, kinks = own.traffic.aircraft, own.traffic.kinks
    set_weighted_costs(aircraft, kinks, space.costs, weights)
    for m in range(len(weights)):
        if space.peaks[m].kink != NO_PEAK:
            threshold = near[m] + (uniform(stream) - _BELOW_SHARE) ** 3 * space.span[m]
            for i in range(len(aircraft)):
                k = aircraft[i].first_kink + space.peaks[m].kink
                kinks[k].position = space.costs.kinks[m, k].position + threshold
    retime(own.traffic, plan, work)


@inner_kernel
def explore(
    space: ObjectiveSpace,
    archive: ScoredPlans,
    own: Explorer,
    visits: int,
    stream: Stream,
    work: Workspace,
    scratch: Scratch,
) -> tuple[int, int]:
    """Visit random members, earlier finds included: (visits made, plans put in ``own.found``)."""
    traffic, plan, other, size = own.traffic, own.plan, own.other, len(archive.points)
    count = 0
    for visit in range(visits):
        if scratch.halt[0] or count == len(own.found.points):
            return visit, count
        row = below(stream, size + count)
        home, row = (archive, row) if row < size else (own.found, row - size)
        copy_plan(home.plans[row], plan)
        copy_plan(plan, other)

        # The same sequence at another corner of its patch, and the way there.
        _draw_weights(space, home.weights[row], uniform(stream) ** 0.3, own.weights, stream)
        _time_for(space, own, plan, own.weights, home.points[row], stream, work)
        count = _offer(space, archive.points, own, plan, own.weights, count)
        _blend(plan, other, uniform(stream))
        count = _offer(space, archive.points, own, other, own.weights, count)

        if uniform(stream) < 0.5:
            splice(traffic, plan, archive.plans[below(stream, size)], 0, len(plan), work, scratch)
            tidy(traffic, plan, 0, len(plan))
            count = _offer(space, archive.points, own, plan, own.weights, count)

        temperature = 0.0
        for m in range(len(own.weights)):
            temperature += own.weights[m] * space.cost_scale[m]
        temperature *= uniform(stream) ** 2
        start = below(stream, max(len(plan) - _WALKED // 2, 1))
        start, end = max(start - _WALKED // 2, 0), min(start + _WALKED, len(plan))
        for _ in range(_WALKS):
            if walk(traffic, plan, start, end, _MOVES_PER_WALK, temperature, stream, work, scratch):
                count = _offer(space, archive.points, own, plan, own.weights, count)

        # A patch may show only between its corners.
        copy_plan(plan, other)
        _draw_weights(space, own.weights, uniform(stream), own.other_weights, stream)
        _time_for(space, own, other, own.other_weights, home.points[row], stream, work)
        count = _offer(space, archive.points, own, other, own.other_weights, count)
        _blend(plan, other, uniform(stream))
        count = _offer(space, archive.points, own, other, own.other_weights, count)
    return visits, count
