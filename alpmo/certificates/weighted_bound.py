"""A lower bound on one weighted sum of the objectives, by each method in turn until it is met."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.programme import Effort
from alpmo.algorithms.milp.solver import MilpOutcome, minimise
from alpmo.certificates.deadline import Deadline
from alpmo.certificates.lagrangian import Lagrangian
from alpmo.certificates.lattice import cost_step, time_step
from alpmo.certificates.relaxation import relaxations
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves, weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective, convex_curves
from alpmo.model.safety import tolerance
from alpmo.model.schedules import Schedules
from alpmo.timing.windows import least_cost, useful_windows

# Up to this many aircraft, HiGHS has a chance within a proof's time.
SMALL = 60
METHODS = RELAXATION, LANDED_SETS, HIGHS = "Lagrangian relaxation", "dynamic programming", "HiGHS"


class BoundEffort(NamedTuple):
    """The work for one weighted sum: rounds of (price iterations, landings to try per aircraft).

    Work ends once the gap is within `slack` of the cost that the aircraft cause each other.
    """

    rounds: tuple[tuple[int, float], ...]
    slack: float = 0.0


class Bound(NamedTuple):
    """A cost within `tolerance` of `value` meets it. `prices` can start a similar problem."""

    value: float
    tolerance: float
    method: str
    prices: list[Floats]


class Bounder:
    """Bounds for one instance. `points` are objective values that safe schedules reach.

    Only the given `methods` are used. Tests try each alone, since the best bound hides the others.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[Objective],
        points: Floats,
        methods: Collection[str] = METHODS,
    ) -> None:
        self.instance, self.objectives, self.points = instance, objectives, points
        self.curves = convex_curves(instance, objectives, "a certificate")
        self.small = len(instance) <= SMALL and HIGHS in methods
        self._methods = methods
        self._windows = useful_windows(instance, objectives)
        self._tick = time_step(instance, self._windows)
        on_grid = RELAXATION in methods or LANDED_SETS in methods
        self._relaxations = relaxations(instance, self._windows, self._tick) if on_grid else []

    def bound(
        self, weights: Floats, plan: BoundEffort, budget: Deadline, prices: Sequence[Floats] = ()
    ) -> Bound:
        curves = weighted_sum(self.curves, weights)
        alone = least_cost(self.instance, curves, self._windows)
        upper = float((self.points @ weights).min(initial=np.inf))
        blur = self._blur(curves, alone if upper == np.inf else upper)
        step = cost_step(curves, self._tick)
        step = step if step > 8 * blur else 0.0
        enough = upper
        if upper < np.inf:
            if step:  # Any bound above the multiple before rounds up to the known cost.
                enough = (math.floor((upper + blur) / step) - 0.5) * step
            enough -= max(plan.slack * (upper - alone), blur)

        value, method = alone, "each aircraft alone"
        reached = list(prices)
        relaxed = budget.part(0.5) if self.small else budget
        for k, relaxation in enumerate(self._relaxations):
            share = relaxed.part(1 / (len(self._relaxations) - k))
            dual = Lagrangian(relaxation, curves, prices[k] if prices else None)
            for iterations, landings in plan.rounds:
                if value >= enough or dual.solved:
                    break
                if RELAXATION in self._methods:
                    dual.ascend(upper - alone, enough - alone, iterations, share.part(0.8))
                if alone + dual.bound > value:
                    value, method = alone + dual.bound, RELAXATION
                if LANDED_SETS in self._methods:
                    dual.close(enough - alone, landings * len(self.instance), share)
                if alone + dual.bound > value:
                    value, method = alone + dual.bound, LANDED_SETS
            reached[k : k + 1] = [dual.prices]
            del dual  # Its table goes before the next one is made.

        if self.small and value < enough - blur and not budget.spent:
            outcome = self.exactly(weights, None, enough, budget)
            if value < outcome.bound < np.inf:
                value, method, blur = outcome.bound, HIGHS, blur + outcome.blur
        proved = max(value - blur, alone)
        if step <= 2 * blur:
            return Bound(proved, 4 * blur, method, reached)
        # A cost that is a whole step above the bound must never count as meeting it.
        proved = max(_next_multiple(value - blur, step), proved)
        return Bound(proved, min(4 * blur, step / 2), method, reached)

    def exactly(
        self, weights: Floats, ceilings: Floats | None, cutoff: float, budget: Deadline
    ) -> MilpOutcome:
        effort = Effort(seconds=budget.seconds, stop=budget.stop)
        try:
            return minimise(
                self.instance, self.objectives, weights, effort, ceilings=ceilings, cutoff=cutoff
            )
        except InputError:  # HiGHS refuses the numbers; the other bounds stand.
            return MilpOutcome(Schedules.none(len(self.instance)), -np.inf, 0.0, 0)

    def _blur(self, curves: Curves, size: float) -> float:
        """What rounding can change in a cost: every landing moved by the safety tolerance."""
        steepest = curves.slope + np.maximum(
            curves.early_rate + curves.graced_early_rate, curves.late_rate + curves.graced_late_rate
        )
        return tolerance(self.instance) * float(steepest.sum()) + 1e-14 * abs(size)


def _next_multiple(value: float, step: float) -> float:
    """Round up to a multiple of `step`, and write 0.3 for 0.30000000000000004."""
    multiple = math.ceil(value / step) * step
    tidy = float(f"{multiple:.15g}")
    return tidy if abs(tidy - multiple) <= 2 * math.ulp(multiple) else multiple
