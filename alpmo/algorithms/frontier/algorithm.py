"""`frontier`: an anytime search on exact timing, for one objective or several."""

import math
from collections.abc import Collection, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.frontier.annealer import Annealer
from alpmo.algorithms.frontier.first_plan import feasible_plan
from alpmo.algorithms.frontier.pareto import ParetoSearch
from alpmo.algorithms.frontier.plans import Planner
from alpmo.algorithms.frontier.simultaneous import (
    keeping_a_share,
    sequences_suffice,
    with_simultaneous_landings,
)
from alpmo.algorithms.frontier.single import minimise_peak, minimise_sum
from alpmo.algorithms.frontier.tasks import Goal, draw_task, perform
from alpmo.algorithms.run import Run
from alpmo.algorithms.subset import spread
from alpmo.errors import InputError
from alpmo.model.arrays import Ints
from alpmo.model.curves import Curves
from alpmo.model.front import nondominated
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, Objective, objective_values
from alpmo.model.rules import RULES
from alpmo.model.schedules import Schedules


class Frontier(Algorithm):
    """Annealing, beam search and Pareto local search on exact timing.

    The default budget for n aircraft is 30,000 n + 300,000 ⌊√n⌋ moves, and half as much again for a
    front. Other work is charged as the moves that take about as long. A time limit replaces that
    budget. Without one, a seed gives the same result on any number of threads. A round has at least
    4 tasks, and more for long plans and for fronts; their number limits the cores that it can use.

    It returns the extremes of the front, and then the points that add the most hypervolume. With
    more than 500 points or more than four objectives, it returns evenly spaced ones.

    With one objective it stops once it has proved its answer, and ``details["optimal"]`` is true.
    If that is false, as it always is for a front, the schedule may still be the best.

    Under ``max_shift`` there are no rounds on long queues. Queues of more than 400 landings are
    improved in parts, so aircraft move through them slowly. A cross separation, and precedence or
    ``max_shift`` on several runways, make moves several times slower. Closures slow them a little.

    Two rules can order two aircraft both ways, such as a precedence against a separation of 0. They
    may then land at the same instant, which no order expresses. Where that can happen, the last
    quarter of the budget goes to solving stretches of 8 landings with ``milp``, or the whole
    instance if it has up to 12 aircraft. A complete search of the orders then proves nothing.
    """

    revision: ClassVar[int] = 3
    handled_rules: ClassVar[Collection[str]] = tuple(RULES)
    evaluation_unit: ClassVar[str] = "move"

    points: int = Field(200, ge=1, le=10_000, description="The most points to return.")

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        for objective in objectives:
            if objective.curves:
                objective.curves(instance)  # A user's cost says here what is wrong with it.
            elif not objective.peak:
                known = ", ".join(
                    name for name, one in OBJECTIVES.items() if one.curves or one.peak
                )
                raise InputError(
                    f"frontier cannot handle the objective '{objective.name}': it takes {known}, "
                    "and any alpmo.convex_cost. nsga2 and mopso take any objective.",
                    "objectives",
                )

    def default_evaluations(self, instance: Instance, objectives: Sequence[Objective]) -> int:
        # The root term gives a few hundred aircraft in one long queue the extra that they need.
        moves = 30_000 * len(instance) + 300_000 * math.isqrt(len(instance))
        return moves if len(objectives) == 1 else moves * 3 // 2

    def search(self, run: Run) -> Schedules:
        planner = Planner(run.instance)
        if sequences_suffice(run.instance, planner.free):
            return self._in_sequence(run, planner)
        with keeping_a_share(run):
            found = self._in_sequence(run, planner)
        if run.details.get("optimal"):
            return found
        found = with_simultaneous_landings(run, planner.free, found)
        points = objective_values(run.instance, run.objectives, found.times)
        rows = nondominated(points)
        return found[rows[spread(points[rows], self.points)]]

    def _in_sequence(self, run: Run, planner: Planner) -> Schedules:
        """The best schedules found among those that a sequence can express."""
        instance, first = run.instance, run.objectives[0]
        with Annealer(run, planner) as annealer:
            if len(run.objectives) > 1:
                plan = feasible_plan(annealer)
                plans = plan if plan is None else ParetoSearch(annealer, self.points).search(plan)
            elif first.curves:
                plans = minimise_sum(annealer, first.curves(instance))
            else:
                assert first.peak
                plans = minimise_peak(annealer, first.peak(instance))
        if plans is None:
            return Schedules.none(len(instance))
        return planner.schedules(np.atleast_2d(plans))


def replan(
    instance: Instance, curves: Curves, order: Ints, rng: np.random.Generator, moves: int
) -> Schedules:
    """One short annealing from `order`, in this thread: for planning again at every step."""
    planner = Planner(instance)
    overrun = planner.overrun(hurry=0.02)
    plan = planner.plan(overrun.traffic, np.array(order, np.int64))
    wanted = planner.costs(curves)
    for costs in [wanted] if planner.fits(plan) else [overrun, wanted]:
        if np.isinf(planner.retime(costs.traffic, plan)):
            return Schedules.none(len(instance))
        task = draw_task(planner, Goal(costs, plan), 0, len(plan), int(moves), rng)
        planner.splice(costs.traffic, plan, perform(planner, task, np.zeros(1, np.int64))[0], 0)
    planner.retime(wanted.traffic, plan)
    return planner.schedules(plan[None])
