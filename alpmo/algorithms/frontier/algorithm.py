"""`frontier`: an anytime search on exact timing, for one objective or several."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.frontier.annealer import Annealer
from alpmo.algorithms.frontier.pareto import ParetoSearch
from alpmo.algorithms.frontier.plans import Planner
from alpmo.algorithms.frontier.tasks import Goal, draw_task, perform
from alpmo.algorithms.run import Run
from alpmo.model.arrays import Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective, convex_curves
from alpmo.model.schedules import Schedules


class Frontier(Algorithm):
    """Annealing, beam search and Pareto local search on exact timing."""

    evaluation_unit: ClassVar[str] = "move"

    points: int = Field(200, ge=1, le=10_000, description="The most points to return.")

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        convex_curves(instance, objectives, "frontier")

    def default_evaluations(self, instance: Instance, objectives: Sequence[Objective]) -> int:
        # The root term gives a few hundred aircraft in one long queue the extra that they need.
        moves = 30_000 * len(instance) + 300_000 * math.isqrt(len(instance))
        return moves if len(objectives) == 1 else moves * 3 // 2

    def search(self, run: Run) -> Schedules:
        curves = convex_curves(run.instance, run.objectives, "frontier")
        planner = Planner(run.instance)
        with Annealer(run, planner) as annealer:
            plan = annealer.feasible_plan()
            if plan is None:
                return Schedules.none(len(run.instance))
            if len(curves) == 1:
                return planner.schedules(annealer.minimise(curves[0], plan)[None])
            return planner.schedules(ParetoSearch(annealer, curves, self.points).search(plan))


def replan(
    instance: Instance, curves: Curves, order: Ints, rng: np.random.Generator, moves: int
) -> Schedules:
    """One short annealing from `order`, in this thread: for planning again at every step."""
    planner = Planner(instance)
    overrun = planner.overrun(hurry=0.02)
    plan = planner.plan(overrun, np.array(order, np.int64))
    costed = planner.with_costs(curves)
    for traffic in [costed] if planner.fits(plan) else [overrun, costed]:
        if np.isinf(planner.retime(traffic, plan)):
            return Schedules.none(len(instance))
        goal = Goal(traffic, plan, planner.cost_scale(traffic))
        task = draw_task(planner, goal, 0, len(plan), int(moves), rng)
        planner.splice(traffic, plan, perform(planner, task, np.zeros(1, np.int64))[0], 0)
    planner.retime(traffic, plan)
    return planner.schedules(plan[None])
