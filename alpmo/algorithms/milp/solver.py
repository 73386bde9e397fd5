"""One mixed-integer solve: a weighted sum of objectives, under ceilings on each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alpmo.algorithms.milp.branch import WIDEST, roomy
from alpmo.algorithms.milp.process import Effort
from alpmo.algorithms.milp.stretches import stretches, task_of
from alpmo.algorithms.milp.task import Task
from alpmo.algorithms.milp.tree import Improved, MilpOutcome, solve_task
from alpmo.model.arrays import Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.timing.jit import search_clock
from alpmo.timing.lattice import time_step
from alpmo.timing.traffic import Traffic, pack
from alpmo.timing.windows import Windows, power_of_two, time_unit, useful_windows

# The model has a variable for every pair of aircraft.
MAX_AIRCRAFT = 1_000
# In a unit of more than so many of the data's steps, the solver's tolerances could hide a step.
# Steps below the second number count as that long.
_STEPS_PER_UNIT, _SHORTEST_STEP = 128, 1 / 8


def minimise(
    instance: Instance,
    objectives: Sequence[Objective],
    weights: Floats,
    effort: Effort,
    *,
    ceilings: Floats | None = None,
    cutoff: float = np.inf,
    known: Schedules | None = None,
    strengthen: bool = True,
    traffic: Traffic | None = None,
    improved: Improved | None = None,
) -> MilpOutcome:
    """Search below `cutoff` only, so the bound never exceeds it.

    `known` is a safe schedule within the ceilings, whose cost is then the cutoff. `improved` is
    given each of the solver's incumbents, not yet re-timed, and the nodes so far. `traffic` saves
    packing the instance again.
    """
    ceilings = np.full(len(objectives), np.inf) if ceilings is None else ceilings
    task = Task(instance, traffic or pack(instance), objectives, weights, ceilings, strengthen)
    windows = useful_windows(instance, task.traffic, objectives)
    return _minimise(task, windows, effort, cutoff, known, improved)


def _minimise(
    task: Task,
    wide: Windows,
    effort: Effort,
    cutoff: float,
    known: Schedules | None,
    improved: Improved | None,
) -> MilpOutcome:
    cutoff = float(task.values(known)[0]) if known else cutoff
    narrow = task.affordable(wide, cutoff)
    unit = time_unit(task.traffic, narrow)
    windows = roomy(narrow, wide, unit)
    if task.strengthen and len(parts := stretches(task, windows)) > 1:
        return _in_stretches(task, parts, windows, effort, cutoff, known)
    fine = _fine_unit(task, wide, unit)
    if fine == unit or (narrow.latest - narrow.opening).max() < WIDEST / 2 * fine:
        return solve_task(task, roomy(narrow, wide, fine), fine, effort, cutoff, improved)

    # The usual unit is quick to find a good schedule, but only the fine one proves anything exact.
    first = solve_task(task, windows, unit, effort, cutoff, improved)
    cutoff = min(cutoff, float(task.values(first.schedules).min(initial=np.inf)))
    windows = roomy(task.affordable(wide, cutoff), wide, fine)
    left = replace(effort, nodes=effort.nodes - first.nodes)
    second = solve_task(task, windows, fine, left, cutoff, None)
    found = Schedules.joined([first.schedules, second.schedules], len(task.instance))
    values, rough = task.values(found), first.bound - 2 * first.rounding_error
    if second.bound < rough < values.min(initial=cutoff):
        second = second._replace(bound=rough, rounding_error=0.0)
    return second._replace(schedules=found[values.argsort()[:1]], nodes=first.nodes + second.nodes)


def _fine_unit(task: Task, windows: Windows, unit: float) -> float:
    """`unit`, or a smaller one in which the solver's tolerances hide no step of the data."""
    if unit <= _STEPS_PER_UNIT * _SHORTEST_STEP:
        return unit
    tick = time_step(task.traffic, [*task.curves.values()], windows)
    return power_of_two(min(unit, _STEPS_PER_UNIT * max(tick, _SHORTEST_STEP)))


def _in_stretches(
    task: Task,
    parts: list[Ints],
    windows: Windows,
    effort: Effort,
    cutoff: float,
    known: Schedules | None,
) -> MilpOutcome:
    """Solve each stretch alone. The short ones go first, and pass on the budget that they leave."""
    count = waiting = len(task.instance)
    times = known.times[0].copy() if known else np.full(count, np.nan)
    runway = known.runway[0].copy() if known else np.zeros(count, np.int64)
    assert task.convex_part
    least = task.convex_part.least_costs(windows)
    gained, error, nodes, too_large = 0.0, float(task.errors @ task.weights), 0, False
    for members in sorted(parts, key=len):
        if effort.seconds_left <= 0 or nodes >= effort.nodes or gained == np.inf:
            break
        share, waiting = min(2 * len(members) / waiting, 1.0), waiting - len(members)
        own_effort = replace(
            effort,
            seconds=share * effort.seconds_left,
            nodes=share * (effort.nodes - nodes),
            since=search_clock(),
        )
        own = Windows(*(edge[members] for edge in windows))
        start = Schedules(times[members], runway[members]) if known else None
        outcome = _minimise(task_of(task, members), own, own_effort, np.inf, start, None)
        if outcome.schedules:
            times[members], runway[members] = outcome.schedules.times, outcome.schedules.runway
        gained += outcome.bound - least[members].sum()
        error, nodes = error + outcome.rounding_error, nodes + outcome.nodes
        too_large |= outcome.too_large
    found = Schedules(times, runway)
    found = found[np.isfinite(found.times).all(axis=1)]
    bound = min(float(least.sum() + gained), cutoff)
    error += 1e-14 * float(np.abs(least).sum())
    return MilpOutcome(
        found[are_safe(task.instance, found)], bound, error, max(nodes, 1), too_large
    )
