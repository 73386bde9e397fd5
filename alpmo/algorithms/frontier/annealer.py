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
from alpmo.timing.traffic import Records

TASKS_PER_ROUND = 8
_SHORTEST_STRETCH, _LONGEST_STRETCH = 35, 200  # landings
# Moves per landing in a task.
EFFORTS = (10, 20, 40, 100, 300, 100, 600, 200, 1500)
_GOOD_GAIN = 0.01  # per landing, as a share of what a delay of one separation costs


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
