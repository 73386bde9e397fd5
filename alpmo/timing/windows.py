"""Narrowing the windows to the times at which a good schedule can land."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective


class Windows(NamedTuple):
    """The first and the last time at which each aircraft may land."""

    opening: Floats
    latest: Floats


def largest_separation(instance: Instance) -> float:
    across = instance.cross_separation if instance.runways > 1 else 0.0
    return max(float(np.nan_to_num(instance.separations_in_use).max()), across)


def time_unit(instance: Instance, windows: Windows) -> float:
    """A power of two, which scales without rounding, near an eighth of the usual separation."""
    gaps = np.append(instance.separations_in_use, instance.cross_separation)
    gaps = gaps[(gaps > 0) & (gaps <= windows.latest.max() - windows.opening.min())]
    return (
        float(2.0 ** np.round(np.log2(np.quantile(gaps, 0.25, method="lower") / 8)))
        if len(gaps)
        else 1.0
    )


def rounding_margin(instance: Instance) -> float:
    """The rounding error of a time, or 0 where it is too small for the solver to notice.

    On a clock as large as Unix time, the rounding of a fraction exceeds the solver's tolerance.
    The margin is far below that of the safety check.
    """
    windows = Windows(instance.opening, instance.latest)
    spacing = float(np.spacing(np.abs(instance.target).max()))
    if spacing < 1e-9 * time_unit(instance, windows):
        return 0.0
    spans = (
        instance.separation,
        instance.cross_separation,
        instance.early_grace,
        instance.late_grace,
    )
    rounded = any(np.any(times % (1024 * spacing)) for times in (*windows, instance.target, *spans))
    return 2 * spacing if rounded else 0.0


def useful_windows(instance: Instance, objectives: Sequence[Objective]) -> Windows:
    """The windows, cut off where landing any further out is of use to none of the objectives.

    After the last target and opening, closing a gap wider than every separation costs nothing.
    The same holds before the first target, unless an objective rewards landing early.
    """
    opening, latest = instance.opening, instance.latest
    queue = len(instance) * largest_separation(instance)
    if all(goal.curves and not goal.curves(instance).slope.any() for goal in objectives):
        opening = np.maximum(opening, min(latest.min(), instance.target.min()) - queue)
    return Windows(opening, np.minimum(latest, max(opening.max(), instance.target.max()) + queue))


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
    ceiling += 1e-13 * np.abs(ceiling)
    inside, outside = np.array([cheapest, cheapest]), np.array(windows)
    for _ in range(60):
        middle = (inside + outside) / 2
        fits = landing_costs(instance, curves, middle) <= ceiling
        inside, outside = np.where(fits, middle, inside), np.where(fits, outside, middle)
    return Windows(*outside)
