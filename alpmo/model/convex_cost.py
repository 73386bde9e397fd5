"""A user's own convex piecewise-linear cost, as an objective that the exact methods can take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves, curves_with, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective, check_name

MAX_BREAKPOINTS = 1000


def convex_cost(name: str, deviations: Any, costs: Any) -> Objective:
    """An objective that sums, over the aircraft, a convex cost of the deviation from the target.

    The cost runs in straight lines between the given points, and goes on straight beyond the first
    and the last. `frontier`, `milp`, `fcfs`, the evolutionary algorithms and certificates take it.

    Parameters
    ----------
    name
        The objective's name in tables and figures.
    deviations
        Two or more rising values of landing time less target, in the instance's time unit.
    costs
        The cost at each deviation: one row for all aircraft, or a row for each. It may be a
        function ``costs(instance, deviations)`` that returns these.

    Returns
    -------
    Objective
        For the ``objectives`` of `solve` or of a dict. A YAML file names it by its import path.

    Examples
    --------
    >>> squared = alpmo.convex_cost("squared", np.arange(-300, 1801, 30), lambda _, d: d**2)
    """
    check_name(name)
    points = _numbers(name, "deviations", deviations)
    if points.ndim != 1 or not 2 <= len(points) <= MAX_BREAKPOINTS or (np.diff(points) <= 0).any():
        cause = f"deviations must be 2 to {MAX_BREAKPOINTS:,} rising numbers"
        raise InputError(f"objective '{name}': {cause}", "objectives")
    cost = _Cost(name, points, costs)
    return Objective(name, name, cost.values, cost.curves)


@dataclass(frozen=True, eq=False)
class _Cost:
    name: str
    deviations: Floats
    costs: Callable[[Instance, Floats], Any] | Any

    def values(self, instance: Instance, times: Floats) -> Floats:
        """Computed from the user's points, and not from `curves`, so that each checks the other."""
        return self._each(instance, times).sum(axis=-1)

    def curves(self, instance: Instance) -> Curves:
        """Where the cost falls, its kinks are early ones, and where it rises they are late ones."""
        slopes = self._table(instance)[1]
        falling, rising = np.minimum(slopes, 0), np.maximum(slopes, 0)
        curves = curves_with(instance, slope=rising[:, 0])
        early, late = (np.diff(part).clip(0).T for part in (falling, rising))
        bends = early.any(axis=1) | late.any(axis=1)
        curves = curves.with_kink(self.deviations[1:-1][bends, None], early[bends], late[bends])
        if falling[:, -1].any():  # It never stops falling, so the window's end stands in for that.
            curves = curves.with_kink(instance.latest - instance.target, -falling[:, -1])
        anchor = np.clip(instance.target, instance.earliest, instance.latest)
        missing = self._each(instance, anchor) - landing_costs(instance, curves, anchor)
        return curves._replace(constant=missing)

    def _each(self, instance: Instance, times: Floats) -> Floats:
        costs, slopes = self._table(instance)
        deviation, aircraft = times - instance.target, np.arange(len(instance))
        piece = np.searchsorted(self.deviations[1:-1], deviation, "right")
        beyond = deviation - self.deviations[piece]
        return costs[aircraft, piece] + slopes[aircraft, piece] * beyond

    def _table(self, instance: Instance) -> tuple[Floats, Floats]:
        """Aircraft × points of costs, and aircraft × pieces of slopes."""
        given = self.costs(instance, self.deviations.copy()) if callable(self.costs) else self.costs
        costs, shape = _numbers(self.name, "costs", given), (len(instance), len(self.deviations))
        if costs.shape not in (shape, shape[1:]):
            cause = f"costs must have the shape {shape[1:]} or {shape}, not {costs.shape}"
            raise InputError(f"objective '{self.name}': {cause}", "objectives")
        costs = np.broadcast_to(costs, shape)
        slopes = np.diff(costs) / np.diff(self.deviations)
        rounding = 8 * np.spacing(np.abs(costs).max(axis=1)) / np.diff(self.deviations).min()
        for i, k in np.argwhere(np.diff(slopes) < -rounding[:, None]):
            raise InputError(
                f"objective '{self.name}' is not convex: for aircraft {instance.aircraft[i]}, its "
                f"slope falls from {slopes[i, k]:g} to {slopes[i, k + 1]:g} at the deviation "
                f"{self.deviations[k + 1]:g}",
                "objectives",
            )
        return costs, slopes


def _numbers(name: str, what: str, given: Any) -> Floats:
    try:
        if np.isfinite(values := np.array(given, np.float64)).all():
            return values
    except (TypeError, ValueError):
        pass
    raise InputError(f"objective '{name}': {what} must be finite numbers", "objectives")
