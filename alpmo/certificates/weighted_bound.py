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
from alpmo.timing.traffic import pack
from alpmo.timing.windows import constant_error, least_cost, useful_windows

# Up to this many aircraft, HiGHS has a chance within a proof's time.
SMALL = 60
METHODS = RELAXATION, LANDED_SETS, HIGHS = "Lagrangian relaxation", "dynamic programming", "HiGHS"


class BoundEffort(NamedTuple):
    """The work for one weighted sum: rounds of (ascent iterations, landings to try per aircraft).

    Work ends once the gap is within `slack` of the cost that the aircraft cause each other.
    """

    rounds: tuple[tuple[int, float], ...]
    slack: float = 0.0


class Bound(NamedTuple):
    """A lower bound, which a cost within `tolerance` of `value` meets.

    `multipliers` holds each relaxation's Lagrange multipliers, to start a similar problem from.
    """

    value: float
    tolerance: float
    method: str
    multipliers: list[Floats]


class BoundProver:
    """Proves lower bounds on weighted sums of one instance's objectives.

    `points` are objective values that safe schedules reach. Only the given `methods` are used.
    Tests try them one at a time, since the best bound hides the others.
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
        self.traffic = traffic = pack(instance)
        self._windows = useful_windows(instance, traffic, objectives)
        self._tick = time_step(traffic, self.curves, self._windows)
        on_grid = RELAXATION in methods or LANDED_SETS in methods
        self._relaxations = (
            relaxations(instance, traffic, self._windows, self._tick) if on_grid else []
        )

    def bound(
        self,
        weights: Floats,
        effort: BoundEffort,
        deadline: Deadline,
        multipliers: Sequence[Floats] = (),
    ) -> Bound:
        curves = weighted_sum(self.curves, weights)
        uncongested = least_cost(self.instance, curves, self._windows) - constant_error(curves)
        upper = float((self.points @ weights).min(initial=np.inf))
        rounding_error = self._rounding_error(curves, uncongested if upper == np.inf else upper)
        step = cost_step(curves, self._tick)
        step = step if step > 8 * rounding_error else 0.0
        constant, target_bound = math.fsum(curves.constant), upper
        if upper < np.inf:
            if step:  # Any bound above the multiple before rounds up to the known cost.
                steps = math.floor((upper - constant + rounding_error) / step)
                target_bound = constant + (steps - 0.5) * step
            target_bound -= max(effort.slack * (upper - uncongested), rounding_error)

        value, method = uncongested, "each aircraft alone"
        reached = list(multipliers)
        relaxed = deadline.part(0.5) if self.small else deadline
        for k, relaxation in enumerate(self._relaxations):
            share = relaxed.part(1 / (len(self._relaxations) - k))
            dual = Lagrangian(relaxation, curves, multipliers[k] if multipliers else None)
            for iterations, landings in effort.rounds:
                if value >= target_bound or dual.solved:
                    break
                if RELAXATION in self._methods:
                    dual.ascend(
                        upper - uncongested, target_bound - uncongested, iterations, share.part(0.8)
                    )
                if uncongested + dual.bound > value:
                    value, method = uncongested + dual.bound, RELAXATION
                if LANDED_SETS in self._methods:
                    dual.close(target_bound - uncongested, landings * len(self.instance), share)
                if uncongested + dual.bound > value:
                    value, method = uncongested + dual.bound, LANDED_SETS
            reached[k : k + 1] = [dual.multipliers]
            del dual  # Its table goes before the next one is made.

        if self.small and value < target_bound - rounding_error and not deadline.spent:
            outcome = self.solve_milp(weights, None, target_bound, deadline)
            if value < outcome.bound < np.inf:
                value, method = outcome.bound, HIGHS
                rounding_error += outcome.rounding_error
        proved = max(value - rounding_error, uncongested)
        if step <= 2 * rounding_error:
            return Bound(proved, 4 * rounding_error, method, reached)
        # A cost that is a whole step above the bound must never count as meeting it.
        multiple = _next_multiple(value - constant - rounding_error, step)
        proved = max(constant + multiple - constant_error(curves), proved)
        return Bound(proved, min(4 * rounding_error, step / 2), method, reached)

    def solve_milp(
        self, weights: Floats, ceilings: Floats | None, cutoff: float, deadline: Deadline
    ) -> MilpOutcome:
        effort = Effort(seconds=deadline.seconds, stop=deadline.stop)
        try:
            return minimise(
                self.instance,
                self.objectives,
                weights,
                effort,
                ceilings=ceilings,
                cutoff=cutoff,
                traffic=self.traffic,
            )
        except InputError:  # HiGHS refuses the numbers; the other bounds stand.
            return MilpOutcome(Schedules.none(len(self.instance)), -np.inf, 0.0, 0)

    def _rounding_error(self, curves: Curves, size: float) -> float:
        """What rounding can change in a cost: every landing moved by the safety tolerance."""
        steepest = np.maximum(curves.slope + curves.early_rate, curves.late_slope)
        moved = tolerance(self.instance) * float(steepest.sum())
        return moved + 1e-14 * abs(size) + 2 * constant_error(curves)


def _next_multiple(value: float, step: float) -> float:
    """Round up to a multiple of `step`, and write 0.3 for 0.30000000000000004."""
    multiple = math.ceil(value / step) * step
    tidy = float(f"{multiple:.15g}")
    return tidy if abs(tidy - multiple) <= 2 * math.ulp(multiple) else multiple
