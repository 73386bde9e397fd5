"""Schedules that beat a reference value, kept under `results/best_schedules/`.

A file lists the landings in order: the aircraft's place in its instance and its runway, both
from 1, and its time. It holds nothing else of the instance.
"""

import numpy as np
import pandas as pd

from alpmo.model.arrays import Floats, Ints
from experiments.cases import ROUNDING, Case
from experiments.common import ROOT, results_folder

NAME = "best_schedules"


def best_seen(case: Case) -> float:
    """The reference value or the stored schedule's checked cost, whichever is less; or NaN."""
    path = ROOT / "results" / NAME / f"{case.name}.csv"
    if not path.exists():
        return case.reference
    stored = pd.read_csv(path).sort_values("aircraft")
    cost = case.checked_schedule(stored["time"].to_numpy(), stored["runway"].to_numpy())
    return float(np.fmin(case.reference, cost))


def keep_if_best(case: Case, times: Floats, runway: Ints, quick: bool) -> None:
    """Store a schedule that beats the best seen. Its runways count from 1."""
    # Small cases without a reference value are solved again in a moment.
    if not case.origin and case.set != "hours":
        return
    if case.checked_schedule(times, runway) >= best_seen(case) - ROUNDING:
        return
    landings = {"aircraft": range(1, len(times) + 1), "runway": runway, "time": times}
    table = pd.DataFrame(landings).sort_values(["time", "runway"])
    table.to_csv(results_folder(NAME, quick) / f"{case.name}.csv", index=False)
