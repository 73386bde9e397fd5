"""What a schedule saves: its costs beside those of first come, first served."""

from typing import TYPE_CHECKING

import numpy as np

from alpmo.errors import InputError
from alpmo.instances.fleet import CO2_PER_FUEL
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES
from alpmo.model.safety import tolerance
from alpmo.model.schedules import Schedules
from alpmo.solving.result import Result
from alpmo.timing.first_come import serve_in_turn
from alpmo.timing.traffic import pack, real_runways

if TYPE_CHECKING:
    import pandas as pd

OVERRUNS = "Landings after their window closes"


def first_come_first_served(instance: Instance) -> Schedules:
    """Target order, precedence allowing; each lands at its target or as soon after as it may.

    Latest times are not kept, so this is a baseline and not a solution.
    """
    traffic = pack(instance)
    served = serve_in_turn(instance, traffic)
    return Schedules(served.times, real_runways(traffic, served.runway))


def savings(result: Result, solution: int) -> "pd.DataFrame":
    """One row per measure: first come, first served, the solution, and the difference.

    Where first come, first served overruns windows, a last row counts those landings.
    """
    import pandas as pd

    if solution not in range(1, len(result.points) + 1):
        raise InputError(f"no solution {solution}: the front has {len(result.points)}")
    instance = result.instance
    baseline = first_come_first_served(instance).times[0]
    times = np.array([baseline, result.schedules.times[int(solution) - 1]])

    def value(objective: str) -> Floats:
        return OBJECTIVES[objective].values(instance, times)

    minutes = (instance.seconds_per_unit or 60) / 60
    unit = " (min)" if instance.seconds_per_unit else ""
    rows = {
        f"Total delay{unit}": value("delay") * minutes,
        f"Largest delay{unit}": value("max_delay") * minutes,
        f"Mean landing time less target{unit}": (times - instance.target).mean(axis=1) * minutes,
        OBJECTIVES["apron"].label(instance): value("apron"),
    }
    if instance.fuel_unit == "kg":
        rows |= {"Extra fuel (kg)": value("fuel"), "Extra CO₂ (kg)": value("fuel") * CO2_PER_FUEL}
    else:
        rows[OBJECTIVES["fuel"].label(instance)] = value("fuel")
    if (overruns := (times > instance.latest + tolerance(instance)).sum(axis=1)).any():
        rows[OVERRUNS] = overruns.astype(np.float64)
    columns = ["first come, first served", f"solution {solution}"]
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="measure"), columns)
    table["saved"] = table[columns[0]] - table[columns[1]]
    return table
