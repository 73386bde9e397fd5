"""Narrowing the windows to the times at which a good schedule can land."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.timing.traffic import Traffic


class Windows(NamedTuple):
    """The first and the last time at which each aircraft may land."""

    opening: Floats
    latest: Floats


def separations(traffic: Traffic) -> Floats:
    """Every gap that two landings may need, along or across runways, in no order."""
    return np.append(traffic.gaps, traffic.pairs["gap"])


def given_times(traffic: Traffic, curves: Sequence[Curves], windows: Windows) -> Floats:
    """All times and spans of the data. Each time of a vertex schedule is a signed sum of them."""
    edges = np.append(traffic.periods["opens"], traffic.periods["closes"])
    edges = edges[(edges >= windows.opening.min()) & (edges <= windows.latest.max())]
    kinks = (one.offsets.ravel() for one in curves)
    return np.concatenate(
        [*windows, traffic.aircraft["target"], edges, separations(traffic), *kinks]
    )


def time_unit(traffic: Traffic, windows: Windows) -> float:
    """A power of two, which scales without rounding, near an eighth of the usual separation."""
    gaps = np.append(traffic.gaps, np.unique(traffic.pairs["gap"]))
    gaps = gaps[(gaps > 0) & (gaps <= windows.latest.max() - windows.opening.min())]
    return (
        float(2.0 ** np.round(np.log2(np.quantile(gaps, 0.25, method="lower") / 8)))
        if len(gaps)
        else 1.0
    )


def rounding_margin(traffic: Traffic, curves: Sequence[Curves]) -> float:
    """The rounding error of a time, or 0 where it is too small for the solver to notice.

    On a clock as large as Unix time, the rounding of a fraction exceeds the solver's tolerance.
    The margin is far below that of the safety check.
    """
    windows = Windows(traffic.aircraft["earliest"], traffic.aircraft["latest"])
    spacing = float(np.spacing(np.abs(traffic.aircraft["target"]).max()))
    if spacing < 1e-9 * time_unit(traffic, windows):
        return 0.0
    return 2 * spacing if np.any(given_times(traffic, curves, windows) % (1024 * spacing)) else 0.0


def constant_error(curves: Curves) -> float:
    """The rounding error of a total cost in which the curves' constants cancel other terms."""
    return 4e-15 * float(np.abs(curves.constant).sum())


def useful_windows(
    instance: Instance, traffic: Traffic, objectives: Sequence[Objective]
) -> Windows:
    """The windows, cut off where landing any further out is of use to none of the objectives.

    Once every window is open, no cost falls any more and no closure is near, it costs nothing to
    close a gap that is wider than every separation. That keeps the order, and so precedence. The
    same holds backwards in time, unless an objective always rewards landing early.
    """
    opening, latest, target = instance.opening, instance.latest, instance.target
    queue = len(instance) * traffic.reach
    curves = [goal.curves(instance) for goal in objectives if goal.curves]
    closures = [(start, end) for _, start, end in instance.closures]
    if len(curves) == len(objectives) and not any(one.slope.any() for one in curves):
        rises_from = (target + np.where(c.late_rates > 0, c.offsets, 0).min(axis=1) for c in curves)
        first = np.min([latest, *rises_from])
        mirrored = [(-end, -start) for start, end in closures]
        opening = np.maximum(opening, -_end_of_queue(-first, queue, mirrored))
    last = np.max([opening, target, *(target + one.falls_until for one in curves)])
    return Windows(opening, np.minimum(latest, _end_of_queue(last, queue, closures)))


def _end_of_queue(start: float, length: float, closures: list[tuple[float, float]]) -> float:
    """The end of the first stretch of this `length`, from `start` on, that is free of closures."""
    for begins, ends in sorted(closures):
        if begins < start + length:
            start = max(start, ends)
    return start + length


def cheapest_times(instance: Instance, curves: Curves, windows: Windows) -> Floats:
    """When each aircraft would land if it were alone."""
    knots = np.clip([*(instance.target + curves.offsets.T), windows.opening], *windows)
    best = landing_costs(instance, curves, knots).argmin(axis=0)
    return knots[best, np.arange(len(instance))]


def least_cost(instance: Instance, curves: Curves, windows: Windows) -> float:
    """The cost if no aircraft were in another's way: the plainest lower bound."""
    return float(landing_costs(instance, curves, cheapest_times(instance, curves, windows)).sum())


def affordable(instance: Instance, curves: Curves, windows: Windows, excess: float) -> Windows:
    """Where each landing costs at most `excess` more than at its cheapest time."""
    cheapest = cheapest_times(instance, curves, windows)
    ceiling = landing_costs(instance, curves, cheapest) + max(excess, 0)
    ceiling += 1e-13 * (np.abs(ceiling) + np.abs(curves.constant))
    inside, outside = np.array([cheapest, cheapest]), np.array(windows)
    for _ in range(60):
        middle = (inside + outside) / 2
        fits = landing_costs(instance, curves, middle) <= ceiling
        inside, outside = np.where(fits, middle, inside), np.where(fits, outside, middle)
    return Windows(*outside)
