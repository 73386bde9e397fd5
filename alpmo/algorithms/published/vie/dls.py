"""The descent with restarts of Vié, Zufferey and Leus, on a static instance."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from alpmo.algorithms.interruptible import interruptible
from alpmo.algorithms.published.vie.descent import (
    Neighbourhood,
    landings,
    reinsert_best,
    settle,
    take_first_free_runway,
)
from alpmo.algorithms.published.weight_spread import WeightSpread
from alpmo.algorithms.run import Run
from alpmo.model.curves import Curves
from alpmo.model.instance import MAX_AIRCRAFT, Instance
from alpmo.model.objectives import Objective, objective_values
from alpmo.model.schedules import Schedules
from alpmo.timing.costs import with_costs
from alpmo.timing.random import new_stream
from alpmo.timing.traffic import pack
from alpmo.timing.workspace import workspace

_ITERATIONS_PER_AIRCRAFT = 10


class Dls(WeightSpread):
    """Descent by best reinsertion, with restarts (Vié, Zufferey and Leus).

    Every descent starts from first come, first served, until the budget is spent. Sequences are
    timed exactly, which for total delay is the paper's rule of landing as soon as possible.

    A move may take an aircraft to another runway, and keeps ``max_shift``. If the starting order
    overruns a window, the search first descends on the overrun.
    """

    revision: ClassVar[int] = 2
    evaluation_unit: ClassVar[str] = "move"
    _orders_ties: ClassVar[bool] = True

    places: int = Field(
        5, ge=1, le=MAX_AIRCRAFT, description="The most places that one move shifts an aircraft"
    )
    share: float = Field(
        0.5, gt=0, le=1, description="The share of the neighbours that each iteration samples"
    )

    def default_evaluations(self, instance: Instance, objectives: Sequence[Objective]) -> int:
        count = len(instance)
        neighbours = count * min(2 * self.places, count) * instance.runways * self.share
        each = min(max(neighbours * count * _ITERATIONS_PER_AIRCRAFT, 1e5), 1e7)
        return int(each) * (self.weights if len(objectives) > 1 else 1)

    def minimise(self, run: Run, curves: Curves) -> Schedules:
        traffic = with_costs(pack(run.instance), curves)
        work, stream = workspace(traffic), new_stream(run.rng)
        best, least, descents = Schedules.none(len(run.instance)), np.inf, 0
        iterate = interruptible(run, reinsert_best)
        while not (descents and run.exhausted):
            descents += 1
            plan = landings(run.instance.target_order)
            take_first_free_runway(traffic, plan)
            improved, cost = True, settle(traffic, plan, work)
            run.spend(1)
            while improved:
                if cost < least:
                    best, least = Schedules(plan.times.copy(), plan.runway.copy()), cost
                    if run.snapshot_due:
                        run.record(
                            objective_values(run.instance, run.objectives, best.times, best.runway)
                        )
                if run.exhausted:
                    break
                near = Neighbourhood(self.places, self.share, int(min(run.evaluations_left, 2**62)))
                improved, cost, tried = iterate(traffic, plan, cost, near, stream, run.stop, work)
                run.spend(tried)
        run.details["descents"] = descents
        return best
