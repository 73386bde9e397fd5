"""Rounds of tasks, spread over threads.

A round's tasks, their random streams and the order in which their results are merged are all
fixed before any of them starts. The number of threads therefore changes only the time taken.
"""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self

import numpy as np

from alpmo.algorithms.frontier.plans import Planner
from alpmo.algorithms.frontier.tasks import FORESIGHT, Goal, draw_task, perform
from alpmo.algorithms.run import Run
from alpmo.model.curves import Curves
from alpmo.timing.traffic import Records, Traffic

TASKS_PER_ROUND = 8
_SHORTEST_STRETCH, _LONGEST_STRETCH = 35, 200  # landings
# Moves per landing in a task.
_EFFORTS = (10, 20, 40, 100, 300, 100, 600, 200, 1500)
_GOOD_GAIN = 0.01  # per landing, as a share of what a delay of one separation costs
# Weights on landing early, tried in turn while no safe plan is known; see `Planner.overrun`.
_HURRIES = (0.02, 0.1, 0.003, 0.0)


class Annealer:
    """Improves plans by rounds of annealing tasks, which it runs on a pool of threads."""

    def __init__(self, run: Run, planner: Planner) -> None:
        self.run, self.planner = run, planner
        self.pool = ThreadPoolExecutor(run.threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure:
            self.run.stop[0] = 1
        self.pool.shutdown(cancel_futures=True)

    def feasible_plan(self) -> Records | None:
        """A plan that keeps every window: in target order if that does, else by search."""
        planner, instance = self.planner, self.run.instance
        orders = [np.lexsort((instance.latest, instance.target))]
        if instance.max_shift is None:
            orders.append(np.lexsort((instance.opening, instance.latest)))
        plans = (planner.plan(planner.overrun(), order) for order in orders)
        plan = min(plans, key=lambda plan: plan["cost"].sum())
        self.run.spend(1)
        level = 0
        for hurry in itertools.cycle(_HURRIES):
            if planner.fits(plan):
                return plan
            traffic = planner.overrun(hurry)
            before = planner.retime(traffic, plan)
            if self.run.exhausted or not self.round([(traffic, plan)], _EFFORTS[level]):
                break
            level = _next_level(
                level, before - plan["cost"].sum(), planner.cost_scale(traffic), len(plan)
            )
        return None

    def minimise(self, curves: Curves, plan: Records) -> Records:
        traffic, level = self.planner.with_costs(curves), 0
        least, cost_scale = self.planner.retime(traffic, plan), self.planner.cost_scale(traffic)
        self.run.record(np.array([least]), always=True)
        while not self.run.exhausted and self.round([(traffic, plan)], _EFFORTS[level]):
            cost = plan["cost"].sum()
            level = _next_level(level, least - cost, cost_scale, len(plan))
            if cost < least - 1e-12 * abs(least):
                least = cost
                self.run.record(np.array([cost]), always=True)
        return plan

    def round(self, timed: Sequence[tuple[Traffic, Records]], effort: int) -> bool:
        """Improve each timed plan in place. False if all are optimal, so that nothing is tried."""
        planner, run = self.planner, self.run
        goals = [Goal(traffic, plan, planner.cost_scale(traffic)) for traffic, plan in timed]
        stretches = [(goal, *stretch) for goal in goals for stretch in self._stretches(goal)]
        if not stretches:
            return False
        stretches *= math.ceil(TASKS_PER_ROUND / len(stretches))
        landings = sum(stop - start for _, start, stop in stretches)
        left = int(min(run.evaluations_left, effort * landings))
        tasks = []
        for goal, start, stop in stretches:
            moves = left * (stop - start) // landings
            left, landings = left - moves, landings - (stop - start)
            tasks.append(draw_task(planner, goal, start, stop, moves, run.rng))
        outcomes = list(self.pool.map(lambda task: perform(planner, task, run.stop), tasks))
        for (goal, start, _), (part, _) in zip(stretches, outcomes, strict=True):
            planner.splice(goal.traffic, goal.plan, part, start)
        for goal in goals:
            planner.retime(goal.traffic, goal.plan)
        run.spend(sum(spent for _, spent in outcomes))
        return True

    def _stretches(self, goal: Goal) -> list[tuple[int, int]]:
        """Cut the plan at random, and leave out stretches where nothing is to be gained."""
        traffic, plan, _ = goal
        length = int(self.run.rng.integers(_SHORTEST_STRETCH, _LONGEST_STRETCH))
        cuts = range(int(self.run.rng.integers(10, 10 + length)), len(plan) - 10, length)
        # A stretch that has nothing to gain itself can still make room for what follows.
        if self.planner.is_soft(traffic):
            improvable = plan["time"] > self.run.instance.latest[plan["aircraft"]]
            look_ahead = FORESIGHT
        else:
            floor = self.planner.floor(traffic)[plan["aircraft"]]
            improvable = plan["cost"] > floor + 1e-13 * np.abs(floor)
            look_ahead = _SHORTEST_STRETCH
        edges = [0, *(cuts if len(plan) > length else ()), len(plan)]
        return [
            (a, b) for a, b in itertools.pairwise(edges) if improvable[a : b + look_ahead].any()
        ]


def _next_level(level: int, gain: float, cost_scale: float, landings: int) -> int:
    """Short tasks for as long as they gain much, and then cycles of ever longer ones."""
    if gain > _GOOD_GAIN * cost_scale * landings:
        return max(level - 1, 0)
    return level + 1 if level + 1 < len(_EFFORTS) else 2
