"""Rounds that give the long queues of a plan a new order.

Aircraft in a few wake classes get the priced beam, and others on one runway get a population. The
new order is then annealed briefly, and the plan adopts what is better in it. As in `Annealer`, all
is drawn before a round starts, so the number of threads changes only the time taken.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.annealer import Annealer
from alpmo.algorithms.frontier.plans import Costs
from alpmo.algorithms.frontier.queues.population import bred_stretch
from alpmo.algorithms.frontier.queues.rebuilding import rebuilt_stretch
from alpmo.algorithms.frontier.tasks import Goal, polish
from alpmo.timing.costs import with_soft_windows
from alpmo.timing.traffic import Records

# A queue has at least so many landings, with no pause of so many separations.
_SHORTEST, _PAUSE = 20, 3
# Longer queues are cut into stretches of at most this length.
_LONGEST_FOR_BEAM, _LONGEST_FOR_POPULATION = 400, 120
_MOST_CLASSES = 12
_TASKS_PER_ROUND = 4
# A plan's depth is how far its queues move a landing from its target, in separations, on average
# over all landings. At the even depth these rounds get as many evaluations as the rest of the
# search. The odds grow with the square of the depth, up to a limit.
_EVEN_DEPTH, _MOST_ODDS = 3.0, 8.0
# Evaluations per landing in the tasks of the first rounds, and then of a cycle. A front needs many
# weightings more than it needs the very best for each.
_BEAM_EFFORTS = (250, 500, 1000, 2000), (4000, 1500, 8000)
_POPULATION_EFFORTS = (300, 1500, 6000), (20_000, 40_000)
_FRONT_EFFORTS = (300, 500), (800, 1500, 800)
_LEAST_EFFORT = 250
_POLISHING_EFFORT = 60
# Overrunning a window costs as much as delaying this many typical aircraft.
_OVERRUN_FACTOR = 300


class QueueTask(NamedTuple):
    """Spend `effort` evaluations per landing on one stretch of the goal's plan."""

    goal: Goal
    stretch: slice
    effort: int
    rng: np.random.Generator

    @property
    def landings(self) -> int:
        return int(self.stretch.stop - self.stretch.start)


class QueueSearch:
    """The rounds on long queues of one run. ``spent`` counts their evaluations."""

    def __init__(self, annealer: Annealer) -> None:
        self._run, self._planner, self._pool = annealer.run, annealer.planner, annealer.pool
        instance, traffic = self._run.instance, self._planner.free
        self._in_classes = len(np.unique(traffic.aircraft["wake"])) <= _MOST_CLASSES
        one_free_runway = traffic.runways == 1 and not (
            len(traffic.leaders) or traffic.has_closures
        )
        # Under max_shift no aircraft can move far, which leaves nothing for these searches.
        self._applies = instance.max_shift is None and (self._in_classes or one_free_runway)
        efforts = _BEAM_EFFORTS if self._in_classes else _POPULATION_EFFORTS
        first, later = _FRONT_EFFORTS if len(self._run.objectives) > 1 else efforts
        self._efforts = itertools.chain(first, itertools.cycle(later))
        self.spent = 0
        self._effort = next(self._efforts)

    def is_due(self, plans: Sequence[Records], others: int) -> bool:
        """Whether a round on `plans` is due, when all else has had `others` evaluations."""
        if not self._applies:
            return False
        target, moved, queued = self._run.instance.target, 0.0, 0
        for plan in plans:
            for start, stop in self._queues(plan):
                queue, queued = plan[start:stop], queued + stop - start
                moved += np.abs(queue["time"] - target[queue["aircraft"]]).sum()
        depth = moved / (len(plans) * len(target) * self._planner.spacing)
        odds = min((depth / _EVEN_DEPTH) ** 2, _MOST_ODDS)
        return bool(self.spent + self._affordable(queued) * queued < odds * others)

    def round(self, timed: Sequence[tuple[Costs, Records]]) -> bool:
        """Improve each timed plan in place. False if no long queue or too little budget is left."""
        run, planner = self._run, self._planner
        goals = list(itertools.starmap(Goal, timed))
        stretches = [(goal, stretch) for goal in goals for stretch in self._stretches(goal)]
        if not stretches:
            return False
        queued = sum(stretch.stop - stretch.start for _, stretch in stretches)
        copies = math.ceil(_TASKS_PER_ROUND / len(stretches))
        stretches, landings = stretches * copies, queued * copies
        effort = self._affordable(landings)
        if effort < _LEAST_EFFORT:
            return False
        seeds = run.rng.integers(2**63, size=len(stretches))
        tasks = [
            QueueTask(goal, stretch, effort, np.random.default_rng(seed))
            for (goal, stretch), seed in zip(stretches, seeds, strict=True)
        ]
        for task, part in zip(tasks, list(self._pool.map(self._perform, tasks)), strict=True):
            planner.splice(task.goal.costs.traffic, task.goal.plan, part, task.stretch.start)
        for goal in goals:
            planner.retime(goal.costs.traffic, goal.plan)
        run.spend(effort * landings)
        self.spent, self._effort = self.spent + effort * landings, next(self._efforts)
        return True

    def _affordable(self, landings: int) -> int:
        """The next round's effort. Half of the budget that is left stays for what follows."""
        return int(min(self._effort, self._run.evaluations_left / (2 * max(landings, 1))))

    def _queues(self, plan: Records) -> list[tuple[int, int]]:
        pauses = np.flatnonzero(np.diff(plan["time"]) > _PAUSE * self._planner.spacing) + 1
        edges = np.concatenate([[0], pauses, [len(plan)]])
        is_long = np.diff(edges) >= _SHORTEST
        return list(zip(edges[:-1][is_long].tolist(), edges[1:][is_long].tolist(), strict=True))

    def _stretches(self, goal: Goal) -> list[slice]:
        longest = _LONGEST_FOR_BEAM if self._in_classes else _LONGEST_FOR_POPULATION
        stretches: list[slice] = []
        for start, stop in self._queues(goal.plan):
            first_cut = int(start + self._run.rng.integers(_SHORTEST, longest))
            cuts = range(first_cut, stop - _SHORTEST, longest) if stop - start > longest else ()
            stretches += itertools.starmap(slice, itertools.pairwise([start, *cuts, stop]))
        return stretches

    def _perform(self, task: QueueTask) -> Records:
        """A version of the task's stretch that is no worse. Safe to call from any thread."""
        planner, halt, (goal, stretch, effort, rng) = self._planner, self._run.stop, task
        if halt[0]:
            return goal.plan[:0]
        soft = goal.costs.traffic
        if not goal.costs.soft:
            soft = with_soft_windows(soft, _OVERRUN_FACTOR * goal.costs.scale / planner.spacing)
        effort -= _POLISHING_EFFORT
        if self._in_classes:
            part = rebuilt_stretch(planner, goal, soft, stretch, effort, rng, halt)
        else:
            part = bred_stretch(goal, soft, stretch, effort * task.landings, rng, halt)
        if part is None:
            return goal.plan[:0]
        moves = _POLISHING_EFFORT * task.landings
        return polish(planner, goal, soft, part, stretch.start, moves, rng, halt)
