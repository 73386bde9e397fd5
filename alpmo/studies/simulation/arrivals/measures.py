"""What a simulated period cost, flight by flight and in all."""

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES
from alpmo.studies.simulation.arrivals.rolling import Arrivals


def flight_measures(flights: Instance, arrivals: Arrivals) -> dict[str, Floats]:
    """Columns with a value for each flight. ``shift`` is places behind first come, first served."""
    holding = np.maximum(arrivals.landing - arrivals.unimpeded, 0)
    landed = np.lexsort((flights.target, arrivals.landing)).argsort()
    return {
        "due": flights.target,
        "unimpeded": arrivals.unimpeded,
        "landing_time": arrivals.landing,
        "delay": np.maximum(arrivals.landing - flights.target, 0),
        "holding": holding,
        "holding_fuel": holding * flights.fuel_late_rate,
        "resequenced": arrivals.resequenced,
        "shift": landed - flights.target_order.argsort(),
    }


def run_measures(flights: Instance, arrivals: Arrivals) -> dict[str, float]:
    """The measures of a whole period. Means are per flight."""
    each = flight_measures(flights, arrivals)
    return {
        "flights": len(flights),
        "largest_queue": arrivals.largest_queue,
        "mean_delay": each["delay"].mean(),
        "max_delay": each["delay"].max(),
        "mean_holding": each["holding"].mean(),
        "max_holding": each["holding"].max(),
        "mean_holding_fuel": each["holding_fuel"].mean(),
        "mean_apron": float(OBJECTIVES["apron"].values(flights, arrivals.landing)) / len(flights),
        "mean_resequenced": each["resequenced"].mean(),
        "mean_shift": np.abs(each["shift"]).mean(),
        "max_shift": np.abs(each["shift"]).max(),
    }
