"""What one solve minimises, and what a schedule in hand says about the windows."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alpmo.algorithms.milp.pairs import placements
from alpmo.model.arrays import Bools, Floats
from alpmo.model.curves import Curves, weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective, airline_shares, objective_values
from alpmo.model.safety import tolerance
from alpmo.model.schedules import Schedules
from alpmo.timing.traffic import Traffic
from alpmo.timing.windows import Slopes, Windows, constant_error, rounding_margin


@dataclass(frozen=True, eq=False)
class Task:
    """A weighted sum of objectives, under ceilings on each."""

    instance: Instance
    traffic: Traffic
    objectives: Sequence[Objective]
    weights: Floats
    ceilings: Floats
    strengthen: bool

    @functools.cached_property
    def curves(self) -> dict[Objective, Curves]:
        return {goal: goal.curves(self.instance) for goal in self.objectives if goal.curves}

    @functools.cached_property
    def convex_part(self) -> Slopes | None:
        """The weighted sum of the objectives that have curves and a weight."""
        weight = dict(zip(self.objectives, self.weights, strict=True))
        goals = [goal for goal in self.curves if weight[goal]]
        parts = [self.curves[goal] for goal in goals]
        shares = [weight[goal] for goal in goals]
        return Slopes(self.instance, weighted_sum(parts, shares)) if goals else None

    @functools.cached_property
    def rates(self) -> Floats:
        """Roughly what it costs each aircraft to land one unit of time later."""
        convex = self.convex_part
        return convex.curves.late_slope if convex else np.ones(len(self.instance))

    @functools.cached_property
    def placements(self) -> list[Bools]:
        return placements(self.traffic)

    @functools.cached_property
    def margin(self) -> float:
        """By how much windows are widened, so that rounding forbids no order that just fits."""
        return rounding_margin(self.traffic, [*self.curves.values()])

    @functools.cached_property
    def slack(self) -> float:
        """By how much an order may seem not to fit, and still be tried."""
        return tolerance(self.instance) + 2 * self.margin

    @functools.cached_property
    def errors(self) -> Floats:
        """How far rounding can move each objective's value."""
        curves = (self.curves.get(goal) for goal in self.objectives)
        margin = self.margin
        return np.array(
            [margin * c.total_rate.sum() + constant_error(c) if c else margin for c in curves]
        )

    def values(self, schedules: Schedules) -> Floats:
        points = objective_values(self.instance, self.objectives, schedules.times, schedules.runway)
        return points @ self.weights

    def least(self, windows: Windows) -> float:
        """The weighted sum if no aircraft were in another's way."""
        convex = self.convex_part.least_costs(windows).sum() if self.convex_part else 0.0
        weighed = zip(self.objectives, self.weights, strict=True)
        peaks = (w * self._least_peak(goal, windows) for goal, w in weighed if not goal.curves)
        return float(convex + sum(peaks))

    def _least_peak(self, goal: Objective, windows: Windows) -> float:
        return float(goal.values(self.instance, windows.opening[None])[0])

    @functools.cached_property
    def _limited(self) -> dict[Objective, Slopes]:
        limited = itertools.compress(self.objectives, self.ceilings < np.inf)
        return {goal: Slopes(self.instance, self.curves[goal]) for goal in limited if goal.curves}

    def affordable(self, windows: Windows, cutoff: float) -> Windows:
        """The windows without the times at which one landing alone would exceed a limit."""
        instance, limits, left = self.instance, [windows], np.inf
        if cutoff < np.inf:
            left = _ample(cutoff, self.least(windows), float(self.errors @ self.weights))
            limits += [self.convex_part.affordable(windows, left)] if self.convex_part else []
        for goal, weight, ceiling, error in zip(
            self.objectives, self.weights, self.ceilings, self.errors, strict=True
        ):
            if slopes := self._limited.get(goal):
                excess = _ample(ceiling, slopes.least_costs(windows).sum(), error)
                limits.append(slopes.affordable(windows, excess))
            elif not goal.curves:
                most = self._least_peak(goal, windows)
                most += min(_ample(ceiling, most, error), left / weight if weight else np.inf)
                if goal.peak:
                    latest = goal.peak(instance).origin + most
                else:
                    share, never = airline_shares(instance).max(axis=0), np.inf + instance.target
                    latest = instance.target + np.divide(most, share, out=never, where=share > 0)
                limits.append(Windows(windows.opening, latest))
        opening, latest = np.swapaxes(limits, 0, 1)
        return Windows(opening.max(axis=0), latest.min(axis=0))


def _ample(limit: float, least: float, error: float) -> float:
    """What is left of a limit. The margin keeps the solver from meeting a new edge by tolerance."""
    return float(max(limit - least + error, 0) * 1.001 + 1e-12 * abs(limit))
