"""One task: improve one stretch of a plan, with settings drawn at random.

No one temperature suits both an idle runway and a long queue, so tasks differ, and splicing keeps
what any of them did well. A pair of numbers below is the range of such a setting.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.annealing import Cooling, anneal, state_cost
from alpmo.algorithms.frontier.kernels.beam import new_beam
from alpmo.algorithms.frontier.kernels.cost_to_go import SHIFTS, CostToGo
from alpmo.algorithms.frontier.kernels.plan import retime
from alpmo.algorithms.frontier.kernels.splicing import splice
from alpmo.algorithms.frontier.plans import Costs, Planner
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.costs import with_soft_windows
from alpmo.timing.random import Stream, new_stream
from alpmo.timing.traffic import Records, Traffic

# Temperatures, as shares of what a delay of one separation typically costs.
_HOT, _COLD = (0.1, 2.0), 0.02
# With fewer moves per landing, there is no time to undo what a hot start does to a good plan.
_SHORT_TASK = 150
_BEAM_SHARE, _MOST_REBUILDS = (0.6, 0.95), 3
# The beam looks this many landings past its stretch, and charges this many times a typical
# delay for overrunning a window.
FORESIGHT, _OVERRUN_FACTOR = 150, (5.0, 100.0)
# The beam's times are rough, so the last small gains come from tasks that only walk.
_WALK_ONLY_SHARE = 0.15
_SOFT_SHARE = 0.3
_POLISHING_HOT = 0.15


class Goal(NamedTuple):
    """A plan, and the costs that it is timed for."""

    costs: Costs
    plan: Records


class Task(NamedTuple):
    """The settings for annealing one stretch of a plan.

    A ``soft`` walk may overrun windows at ``overrun_rate``, which lets it pass between orders that
    tight windows keep apart. ``length`` is the runway time that the beam assumes for each class.
    """

    goal: Goal
    cooling: Cooling
    overrun_rate: float
    soft: bool
    length: Floats
    stream: Stream


def draw_task(
    planner: Planner, goal: Goal, start: int, stop: int, moves: int, rng: np.random.Generator
) -> Task:
    effort, scale = moves / (stop - start), goal.costs.scale
    hot = between(_HOT, rng) * min(1.0, (effort + 1) / _SHORT_TASK)
    states = int(between(_BEAM_SHARE, rng) * effort / state_cost(planner.free.runways))
    states *= rng.random() > _WALK_ONLY_SHARE
    rebuilds = min(_MOST_REBUILDS, (states + 8) // 10)
    width = max(1, states // max(rebuilds, 1))
    cooling = Cooling(start, stop, moves, hot * scale, min(hot, _COLD) * scale, rebuilds, width)
    overrun_rate = between(_OVERRUN_FACTOR, rng) * scale / planner.spacing
    soft = planner.tight and not goal.costs.soft and rng.random() < _SOFT_SHARE
    length = planner.in_batch * rng.uniform(0.85, 1.15, len(planner.in_batch))
    return Task(goal, cooling, overrun_rate, soft, length, new_stream(rng))


def between(ends: tuple[float, float], rng: np.random.Generator) -> float:
    """A draw that is uniform on a logarithmic scale."""
    return float(ends[0] * (ends[1] / ends[0]) ** rng.random())


def perform(planner: Planner, task: Task, halt: Ints) -> tuple[Records, int]:
    """(A better version of the stretch, the moves spent). Safe to call from any thread."""
    traffic, plan = task.goal.costs.traffic, task.goal.plan
    if halt[0]:
        return plan[:0], 0
    guide = with_soft_windows(traffic, task.overrun_rate) if task.soft else traffic
    return _anneal_from(planner, task, guide, plan.copy(), halt)


def polish(
    planner: Planner,
    goal: Goal,
    soft: Traffic,
    part: Records,
    start: int,
    moves: int,
    rng: np.random.Generator,
    halt: Ints,
) -> Records:
    """The stretch from `start`, with whatever is better in `part` or a cool walk away from it.

    `part` is a new sequence for the stretch. It may overrun windows, which `soft` prices.
    """
    traffic, scale, stop = goal.costs.traffic, goal.costs.scale, start + len(part)
    best, walker = goal.plan.copy(), goal.plan.copy()
    work, scratch = planner.workspaces(soft, halt)
    walker[start:stop] = part
    guide = traffic if retime(traffic, walker, work) < np.inf else soft
    if guide is soft and retime(soft, walker, work) == np.inf:
        return part[:0]
    splice(traffic, best, walker, start, stop, work, scratch)
    cooling = Cooling(start, stop, moves, _POLISHING_HOT * scale, _COLD * scale, 0, 1)
    task = Task(Goal(goal.costs, best), cooling, 0.0, False, planner.in_batch, new_stream(rng))
    return _anneal_from(planner, task, guide, walker, halt)[0]


def _anneal_from(
    planner: Planner, task: Task, guide: Traffic, walker: Records, halt: Ints
) -> tuple[Records, int]:
    traffic, best, cooling = task.goal.costs.traffic, task.goal.plan.copy(), task.cooling
    rows = min(len(best), cooling.stop + FORESIGHT) - cooling.start + 1
    cost_to_go = CostToGo(
        np.zeros((rows, SHIFTS)), np.zeros(rows), planner.mean_gap, task.length, task.overrun_rate
    )
    beam = new_beam(traffic, cooling.stop - cooling.start, cooling.width)
    work, scratch = planner.workspaces(guide, halt)
    spent = anneal(
        guide, walker, traffic, best, cooling, cost_to_go, beam, task.stream, work, scratch
    )
    return best[cooling.start : cooling.stop].copy(), spent
