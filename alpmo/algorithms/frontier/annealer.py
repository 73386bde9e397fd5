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

from alpmo.algorithms.frontier.plans import Costs, Planner
from alpmo.algorithms.frontier.tasks import FORESIGHT, Goal, draw_task, perform
from alpmo.algorithms.run import Run
from alpmo.timing.orders import keep_order_rules
from alpmo.timing.traffic import Records

TASKS_PER_ROUND = 8
_SHORTEST_STRETCH, _LONGEST_STRETCH = 35, 200  # landings
# Moves per landing in a task.
EFFORTS = (10, 20, 40, 100, 300, 100, 600, 200, 1500)
_GOOD_GAIN = 0.01  # per landing, as a share of what a delay of one separation costs
# Weights on landing early, tried in turn while no safe plan is known; see `Planner.overrun`.
HURRIES = (0.02, 0.1, 0.003, 0.0)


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
        due = (
            np.maximum(instance.target, planner.first_open)
            if instance.closures
            else instance.target
        )
        orders = np.array(
            [np.lexsort((instance.latest, due)), np.lexsort((instance.opening, instance.latest))]
        )
        free = planner.free
        if len(free.leaders) or (instance.closures and instance.max_shift is not None):
            if not keep_order_rules(free.aircraft, free.leaders, orders):
                return None
        elif instance.max_shift is not None:
            orders = orders[:1]
        plans = (planner.plan(planner.overrun().traffic, order) for order in orders)
        plan = min(plans, key=lambda plan: plan["cost"].sum())
        self.run.spend(1)
        level = 0
        for hurry in itertools.cycle(HURRIES):
            if planner.fits(plan):
                return plan
            costs = planner.overrun(hurry)
            before = planner.retime(costs.traffic, plan)
            if self.run.exhausted or not self.round([(costs, plan)], EFFORTS[level]):
                break
            level = next_level(level, before - plan["cost"].sum(), costs.scale, len(plan))
        return None

    def round(self, timed: Sequence[tuple[Costs, Records]], effort: int) -> bool:
        """Improve each timed plan in place. False if all are optimal, so that nothing is tried."""
        planner, run = self.planner, self.run
        goals = list(itertools.starmap(Goal, timed))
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
            planner.splice(goal.costs.traffic, goal.plan, part, start)
        for goal in goals:
            planner.retime(goal.costs.traffic, goal.plan)
        run.spend(sum(spent for _, spent in outcomes))
        return True

    def _stretches(self, goal: Goal) -> list[tuple[int, int]]:
        """Cut the plan at random, and leave out stretches where nothing is to be gained."""
        costs, plan = goal
        length = int(self.run.rng.integers(_SHORTEST_STRETCH, _LONGEST_STRETCH))
        cuts = range(int(self.run.rng.integers(10, 10 + length)), len(plan) - 10, length)
        # A stretch that has nothing to gain itself can still make room for what follows.
        if costs.soft:
            improvable = plan["time"] > self.run.instance.latest[plan["aircraft"]]
            look_ahead = FORESIGHT
        else:
            floor = costs.floor[plan["aircraft"]]
            improvable = plan["cost"] > floor + 1e-13 * np.abs(floor)
            look_ahead = _SHORTEST_STRETCH
        edges = [0, *(cuts if len(plan) > length else ()), len(plan)]
        return [
            (a, b) for a, b in itertools.pairwise(edges) if improvable[a : b + look_ahead].any()
        ]


def next_level(level: int, gain: float, cost_scale: float, landings: int) -> int:
    """Short tasks for as long as they gain much, and then cycles of ever longer ones."""
    if gain > _GOOD_GAIN * cost_scale * landings:
        return max(level - 1, 0)
    return level + 1 if level + 1 < len(EFFORTS) else 2
