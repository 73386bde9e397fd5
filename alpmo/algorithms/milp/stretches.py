"""Cutting a task into stretches of time whose aircraft cannot be in each other's way."""

import numpy as np

from alpmo.algorithms.milp.task import Task
from alpmo.model.arrays import Ints
from alpmo.model.part import cost_of_part, part_of
from alpmo.timing.traffic import pack
from alpmo.timing.windows import Windows, separable


def stretches(task: Task, windows: Windows) -> list[Ints]:
    """The aircraft of each stretch. A ceiling or a maximum ties them all into one."""
    instance, order = task.instance, np.argsort(windows.opening, kind="stable")
    weighed = [goal for goal, weight in zip(task.objectives, task.weights, strict=True) if weight]
    if np.isfinite(task.ceilings).any() or not all(goal.curves for goal in weighed):
        return [order]
    clear = np.maximum.accumulate(windows.latest[order]) + task.traffic.reach + task.slack
    cuts = (clear[:-1] < windows.opening[order[1:]]) & separable(instance, order)
    return [np.sort(part) for part in np.split(order, np.flatnonzero(cuts) + 1)]


def task_of(task: Task, members: Ints) -> Task:
    """The task for these aircraft alone."""
    assert task.convex_part
    instance, cost = part_of(task.instance, members), cost_of_part(task.convex_part.curves, members)
    return Task(instance, pack(instance), [cost], np.ones(1), np.full(1, np.inf), task.strengthen)
