"""A quick schedule, whose cost lets the exact method narrow its search."""

from collections.abc import Sequence

import numpy as np

from alpmo.model.curves import weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.timing.orders import keep_order_rules
from alpmo.timing.sequences import optimal_times
from alpmo.timing.traffic import Traffic, gap_table, real_runways, runway_windows


def target_order_schedule(
    instance: Instance, traffic: Traffic, objectives: Sequence[Objective]
) -> Schedules:
    """Beasley's heuristic: in target order, each on the runway that is free first; then timed.

    It gives no schedule if that one breaks a rule.
    """
    order = instance.target_order.copy()
    if len(traffic.leaders):
        keep_order_rules(traffic.aircraft, traffic.leaders, order[None])
    opens, closes, usable = runway_windows(traffic)
    times, runway = np.zeros(len(instance)), np.zeros(len(instance), np.int64)
    free_from = np.full((traffic.runways, len(gap_table(traffic))), -np.inf)
    for i in order:
        wake = instance.wake_class[i]
        ready = np.maximum(free_from[:, wake], opens[i]).clip(instance.target[i])
        runway[i] = np.lexsort((ready, ready > closes[i], ~usable[i]))[0]
        times[i] = ready[runway[i]]
        gaps = [gap_table(traffic, runway[i], other)[wake] for other in range(traffic.runways)]
        free_from = np.maximum(free_from, times[i] + np.array(gaps))
    curves = [goal.curves(instance) for goal in objectives if goal.curves]
    if curves:
        timed = optimal_times(instance, weighted_sum(curves, np.ones(len(curves))), order, runway)
        times = times if timed is None else timed
    start = Schedules(times, real_runways(traffic, runway))
    return start[are_safe(instance, start)]
