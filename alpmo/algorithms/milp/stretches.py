"""Cutting a task into stretches of time whose aircraft cannot be in each other's way."""

import numpy as np

from alpmo.algorithms.milp.task import Task
from alpmo.model.arrays import Ints
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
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


def task_of(task: Task, members: Ints, windows: Windows) -> Task:
    """The task for these aircraft alone, which keep to these `windows`."""
    assert task.convex_part
    curves = Curves._make(part[members] for part in task.convex_part.curves)
    instance = _instance_of(task.instance, members, windows)
    cost = Objective(
        "cost",
        "cost",
        lambda own, times: landing_costs(own, curves, times).sum(axis=-1),
        lambda _: curves,
    )
    return Task(instance, pack(instance), [cost], np.ones(1), np.full(1, np.inf), task.strengthen)


def _instance_of(instance: Instance, members: Ints, windows: Windows) -> Instance:
    """Only the times and rules of these aircraft, without their costs."""
    classes, wake = np.unique(instance.wake_class[members], return_inverse=True)
    names, across = [instance.aircraft[i] for i in members], instance.cross_separation
    among, known = np.ix_(classes, classes), set(names)
    first, last = windows.opening.min(), windows.latest.max()
    return Instance(
        earliest=instance.earliest[members],
        target=instance.target[members],
        latest=instance.latest[members],
        separation=instance.separation[among],
        wake_class=wake,
        runways=instance.runways,
        allowed_runways=tuple(
            instance.allowed_runways[i] for i in members if instance.allowed_runways
        ),
        cross_separation=tuple(
            pair._replace(separation=np.asarray(pair.separation)[among])
            if np.ndim(pair.separation)
            else pair
            for pair in across
        )
        if isinstance(across, tuple)
        else across,
        closures=tuple(c for c in instance.closures if c[1] < last and first < c[2]),
        precedence=tuple(pair for pair in instance.precedence if known.issuperset(pair)),
        route=tuple(instance.route[i] for i in members if instance.route),
        holding=instance.holding,
        max_shift=instance.max_shift,
        aircraft=tuple(names),
    )
