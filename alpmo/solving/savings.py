"""What a schedule saves: its costs beside those of first come, first served."""

from typing import TYPE_CHECKING

import numpy as np

from alpmo.errors import InputError
from alpmo.instances.fleet import CO2_PER_FUEL
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, convex_curves
from alpmo.model.safety import tolerance
from alpmo.model.schedules import Schedules
from alpmo.solving.retiming import FixedOrder
from alpmo.timing.first_come import serve_in_turn
from alpmo.timing.traffic import pack

if TYPE_CHECKING:
    import pandas as pd

    from alpmo.solving.result import Result

OVERRUNS = "Landings after their window closes"
SPLIT_MEANING = (
    "The saving by order is what the new order and runways gain over those of first come, first "
    "served, when both are timed as well as possible for that measure. The saving by timing is "
    "the rest. It is negative where the schedule's times serve another objective."
)


def first_come_first_served(instance: Instance) -> Schedules:
    """Target order, precedence allowing; each lands at its target or as soon after as it may.

    Latest times are not kept, so this is a baseline and not a solution.
    """
    served = serve_in_turn(instance, pack(instance))
    return Schedules(served.times, served.runway)


def savings(result: "Result", solution: int) -> "pd.DataFrame":
    """One row per measure: first come, first served, the solution, and the difference in two parts.

    `SPLIT_MEANING` defines the parts. So a schedule that keeps the order saves nothing by order,
    wherever it lies on the front, and the schedule that is best for a measure saves by timing all
    that can be saved without resequencing.

    Where first come, first served overruns windows, a last row counts those landings.
    """
    import pandas as pd

    if solution not in range(1, len(result.points) + 1):
        raise InputError(f"no solution {solution}: the front has {len(result.points)}")
    instance = result.instance
    both = (first_come_first_served(instance), result.schedules[int(solution) - 1])
    orders = [FixedOrder(instance, one.times[0], one.runway[0]) for one in both]
    # The two schedules as they are, and then their two orders at their best.
    given = [one.times[0] for one in both]
    soonest = np.array([*given, *(order.earliest for order in orders)])

    def cost(name: str) -> Floats:
        [curves] = convex_curves(instance, [OBJECTIVES[name]], "the savings")
        times = np.array([*given, *(order.cheapest(curves) for order in orders)])
        return OBJECTIVES[name].values(instance, times)

    minutes = (instance.seconds_per_unit or 60) / 60
    unit = " (min)" if instance.seconds_per_unit else ""
    rows = {
        f"Total delay{unit}": OBJECTIVES["delay"].values(instance, soonest) * minutes,
        f"Largest delay{unit}": OBJECTIVES["max_delay"].values(instance, soonest) * minutes,
        f"Mean landing time less target{unit}": (soonest - instance.target).mean(axis=1) * minutes,
        OBJECTIVES["apron"].label(instance): cost("apron"),
    }
    fuel = cost("fuel")
    if instance.fuel_unit == "kg":
        rows |= {"Extra fuel (kg)": fuel, "Extra CO₂ (kg)": fuel * CO2_PER_FUEL}
    else:
        rows[OBJECTIVES["fuel"].label(instance)] = fuel
    if (overruns := (soonest > instance.latest + tolerance(instance)).sum(axis=1)).any():
        rows[OVERRUNS] = overruns.astype(np.float64)
    baseline, own, baseline_at_best, own_at_best = np.array(list(rows.values())).T
    by_order = baseline_at_best - own_at_best
    columns = {
        "first come, first served": baseline,
        f"solution {solution}": own,
        "saved": baseline - own,
        "by timing": baseline - own - by_order,
        "by order": by_order,
    }
    return pd.DataFrame(columns, pd.Index(list(rows), name="measure"))
