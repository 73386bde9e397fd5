"""A quick schedule, whose cost lets the exact method narrow its search."""

from collections.abc import Sequence

import numpy as np

from alpmo.model.curves import weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.timing.first_come import serve_in_turn
from alpmo.timing.sequences import optimal_times
from alpmo.timing.traffic import Traffic


def target_order_schedule(
    instance: Instance, traffic: Traffic, objectives: Sequence[Objective]
) -> Schedules:
    """Beasley's heuristic: in target order, each on the runway that is free first; then timed.

    It gives no schedule if that one breaks a rule.
    """
    order, runway, times, _ = serve_in_turn(instance, traffic)
    curves = [goal.curves(instance) for goal in objectives if goal.curves]
    if curves:
        total = weighted_sum(curves, np.ones(len(curves)))
        timed = optimal_times(instance, total, order, runway, near=times)
        times = times if timed is None else timed
    start = Schedules(times, runway)
    return start[are_safe(instance, start)]
