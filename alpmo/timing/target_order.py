"""Letting interchangeable aircraft land in the order of their targets.

In a queue, two late aircraft with the same rates cost the same in either order. A search cannot
tell those orders apart, yet one of them can keep an aircraft waiting for hours. Exchanging their
times and runways keeps every rule and raises no objective, as `interchangeable` shows.
"""

from collections.abc import Sequence

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import curves_with
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.schedules import Schedules
from alpmo.timing.costs import CostTable, cost_table, curve_cost
from alpmo.timing.interchangeable import kinds
from alpmo.timing.jit import inline_kernel, kernel
from alpmo.timing.traffic import Records, pack


def in_target_order(
    instance: Instance, objectives: Sequence[Objective], found: Schedules, *, may_gain: bool
) -> Schedules:
    """The schedules after every such exchange that changes no objective.

    With `may_gain`, those that lower one are made too. With an objective of which neither is known,
    the schedules stay as they are.
    """
    if not all(goal.curves or (goal.peak and may_gain) for goal in objectives):
        return found
    curves = [goal.curves(instance) for goal in objectives if goal.curves]
    kind = kinds(instance, curves)
    members = np.lexsort((instance.target, kind))
    if not (np.diff(found.times[:, members])[:, np.diff(kind[members]) == 0] < 0).any():
        return found
    traffic, times, runway = pack(instance), found.times.copy(), found.runway.copy()
    # A cost of nothing always ties.
    table = cost_table(traffic, [curves_with(instance)] if may_gain else curves)
    ends = np.searchsorted(kind[members], kind[members], "right")
    is_new = np.diff(instance.target[members], prepend=np.nan) != 0
    group = np.cumsum(is_new | (np.diff(kind[members], prepend=-1) != 0))
    due_later = np.searchsorted(group, group, "right")
    exchange_overtakers(traffic.aircraft, table, members, due_later, ends, times, runway)
    return Schedules(times, runway)


@inline_kernel
def _may_exchange(aircraft: Records, table: CostTable, i: int, j: int, times: Floats) -> bool:
    """Whether `i`, which is due first, and `j` can exchange their times at the same cost."""
    one, other = aircraft[i], aircraft[j]
    fits = one.earliest <= times[j] < times[i] <= other.latest
    for objective in range(len(table.curves) if fits else 0):
        change = size = 0.0
        for k, new in ((i, times[j]), (j, times[i])):
            curve, kinks = table.curves[objective, k], table.kinks[objective]
            before = curve_cost(curve, kinks, aircraft[k].target, times[k])
            change += curve_cost(curve, kinks, aircraft[k].target, new) - before
            size += abs(before) + abs(curve.constant) + curve.late_slope * abs(new)
        fits &= abs(change) <= 1e-15 * size
    return fits


@kernel
def exchange_overtakers(
    aircraft: Records,
    table: CostTable,
    members: Ints,
    due_later: Ints,
    ends: Ints,
    times: Floats,
    runway: Ints,
) -> None:
    """`members` lists each kind of aircraft by target.

    For each of them, those of its kind with a later target lie from `due_later` up to `ends`.
    Every exchange leaves fewer pairs out of order, so the passes come to an end.
    """
    soonest = np.empty(len(members))  # no member of the kind from here on lands before this
    for row in range(len(times)):
        time, used, changed = times[row], runway[row], True
        while changed:
            changed = False
            for at in range(len(members) - 1, -1, -1):
                soonest[at] = min(
                    time[members[at]], soonest[at + 1] if at + 1 < ends[at] else np.inf
                )
            for at in range(len(members)):
                i = members[at]
                for later in range(due_later[at], ends[at]):
                    j = members[later]
                    if soonest[later] >= time[i]:
                        break
                    if _may_exchange(aircraft, table, i, j, time):
                        time[i], time[j], used[i], used[j] = time[j], time[i], used[j], used[i]
                        changed = True
