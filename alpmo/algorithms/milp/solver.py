"""One mixed-integer solve: a weighted sum of objectives, under ceilings on each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alpmo.algorithms.milp.branch import roomy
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
from alpmo.timing.windows import Windows, power_of_two, separations, time_unit, useful_windows

# The model has a variable for every pair of aircraft.
MAX_AIRCRAFT = 1_000
# A unit of more than the first number of the data's steps is too coarse to tell neighbouring
# times apart. A second search then has a unit of the second number.
_COARSE, _FINE = 2**14, 16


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
    outcome = solve_task(task, windows, unit, effort, cutoff, improved)
    if outcome.too_large or (finer := _finer_unit(task, wide, unit)) is None:
        return outcome
    cutoff = min(cutoff, float(task.values(outcome.schedules).min(initial=np.inf)))
    windows = roomy(task.affordable(wide, cutoff), wide, finer)
    left = effort.nodes - outcome.nodes
    again = solve_task(task, windows, finer, replace(effort, nodes=left), cutoff, None)
    cutoff = min(cutoff, float(task.values(again.schedules).min(initial=np.inf)))
    # The first search proves no optimum and no infeasibility, but its bound may be the higher one.
    rough = outcome.bound - outcome.rounding_error
    if again.bound < rough < cutoff:
        again = again._replace(bound=rough, rounding_error=0.0)
    return again._replace(
        schedules=again.schedules or outcome.schedules, nodes=outcome.nodes + again.nodes
    )


def _finer_unit(task: Task, windows: Windows, unit: float) -> float | None:
    """A unit in which the solver's tolerances hide no step of the data, if `unit` is not one."""
    gaps = separations(task.traffic)
    step = gaps.min(initial=np.inf, where=gaps > task.slack)
    if unit > _COARSE:
        step = min(step, max(time_step(task.traffic, [*task.curves.values()], windows), 1.0))
    return power_of_two(_FINE * step) if unit > _COARSE * step else None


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
