"""The gap on one weighted sum: the best bound and the best schedule so far, and what closes it.

Bounds hold in floating-point arithmetic, with a margin for rounding. The margin is the cost of
moving every landing by the safety check's tolerance, about 1e-7 time units, plus HiGHS's tolerance
where the bound is its own. A bound and a value meet if they differ by at most four margins, and by
at most 0.01% of the bound plus 1e-6.

A bound is rounded up only where the data prove a granularity. If all times and separations are
multiples of 1 and all rates are multiples of 0.01, the optimal cost is a multiple of 0.01. The
times of closures, graces and steps count too, and the constant part of a user's cost is set aside
first. With a granularity, a bound and a value must also differ by less than half of it to meet.
"""

import math

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.safety import are_safe, tolerance
from alpmo.model.schedules import Schedules
from alpmo.timing.costs import with_costs
from alpmo.timing.lattice import cost_step
from alpmo.timing.sequences import time_sequence
from alpmo.timing.traffic import Traffic
from alpmo.timing.windows import Windows, constant_error, least_cost
from alpmo.timing.workspace import workspace


class Gap:
    """Between ``lower``, which ``method`` has proved, and ``upper``, which a safe schedule costs.

    ``uncongested`` is the cost if no aircraft were in another's way. ``found`` is the schedule
    behind ``upper``, if the proof came upon it. The gap counts as closed within `slack` of the cost
    that the aircraft cause each other. `tick` is the `time_step`.
    """

    def __init__(
        self,
        instance: Instance,
        traffic: Traffic,
        windows: Windows,
        curves: Curves,
        *,
        tick: float,
        upper: float,
        slack: float,
    ) -> None:
        self._instance, self._traffic, self.curves = instance, traffic, curves
        self._step, self._slack = cost_step(curves, tick), slack
        self._constant = math.fsum(curves.constant)
        self.uncongested = least_cost(instance, curves, windows) - constant_error(curves)
        self.lower, self.method, self._solver_error = self.uncongested, "each aircraft alone", 0.0
        self.upper, self.found = upper, Schedules.none(len(instance))
        self.infeasible = False
        steepest = np.maximum(curves.slope + curves.early_rate, curves.late_slope)
        self._moved = tolerance(instance) * float(steepest.sum()) + 2 * constant_error(curves)

    @property
    def rounding_error(self) -> float:
        """What rounding can change in a cost: every landing moved by the safety tolerance."""
        return self._moved + 1e-14 * abs(self.lower if self.upper == np.inf else self.upper)

    @property
    def target(self) -> float:
        """The bound that would close the gap."""
        target, error = self.upper, self.rounding_error
        if target == np.inf:
            return target
        if self._step > 8 * error:  # Any bound above the multiple before rounds up to `upper`.
            steps = math.floor((self.upper - self._constant + error) / self._step)
            target = self._constant + (steps - 0.5) * self._step
        return target - max(self._slack * (self.upper - self.uncongested), error)

    @property
    def closed(self) -> bool:
        return self.infeasible or self.lower >= self.target - self.rounding_error

    def raise_to(self, bound: float, method: str, solver_error: float = 0.0) -> None:
        """Take note of a bound. An infinite one says that no schedule exists."""
        if bound == np.inf:
            self.infeasible = self.upper == np.inf
        elif bound > self.lower:
            self.lower, self.method, self._solver_error = bound, method, solver_error

    def offer(self, schedules: Schedules) -> None:
        """Keep a schedule that passes the safety check and is cheaper by more than rounding."""
        for row in np.flatnonzero(are_safe(self._instance, schedules)):
            cost = float(landing_costs(self._instance, self.curves, schedules.times[row]).sum())
            if cost < self.upper - self.rounding_error:
                self.upper, self.found = cost, schedules[row]

    def offer_sequence(self, order: Ints, runway: Ints, near: Floats | None = None) -> None:
        """Time a sequence exactly, and `offer` it. The times in `near` choose open periods."""
        traffic = with_costs(self._traffic, self.curves)
        times = np.array(self._instance.target if near is None else near)
        order, runway = np.array(order, np.int64), np.array(runway, np.int64)
        if time_sequence(traffic, order, runway, times, workspace(traffic)) < np.inf:
            self.offer(Schedules(times, runway))

    def proved(self) -> tuple[float, float]:
        """(The bound, clear of rounding errors; how near to it a cost must be to meet it)."""
        error, step = self.rounding_error + self._solver_error, self._step
        proved = max(self.lower - error, self.uncongested)
        if step <= max(8 * self.rounding_error, 2 * error):
            return proved, 4 * error
        # A cost that is a whole step above the bound must never count as meeting it.
        multiple = _next_multiple(self.lower - self._constant - error, step)
        proved = max(self._constant + multiple - constant_error(self.curves), proved)
        return proved, min(4 * error, step / 2)


def _next_multiple(value: float, step: float) -> float:
    """Round up to a multiple of `step`, and write 0.3 for 0.30000000000000004."""
    multiple = math.ceil(value / step) * step
    tidy = float(f"{multiple:.15g}")
    return tidy if abs(tidy - multiple) <= 2 * math.ulp(multiple) else multiple
