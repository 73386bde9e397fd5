"""Raising the Lagrangian bound: first by moving the multipliers, then by searching landed sets."""

import functools
import math

import numpy as np

from alpmo.certificates.deadline import Deadline
from alpmo.certificates.landed_sets import extend
from alpmo.certificates.landing_paths import cheapest_path, new_paths
from alpmo.certificates.layers import MAX_RUNWAYS, first_layer, gather
from alpmo.certificates.relaxation import Relaxation
from alpmo.certificates.trail import Trail
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves
from alpmo.timing.traffic import Records

# The labels in a layer on one runway; more runways get fewer. With the states and the trail that
# is about 250 MB, touched only as far as needed.
MAX_LABELS = 2_000_000
# The clock is read between layers, so one layer's work must stay within a second or two.
_MAX_WORK_PER_LAYER = 10_000_000
_PATIENCE = 100
# The cutoff first rises by this part of the gap, and each rise is within a factor of the last.
_FIRST_RISE, _RISE_GROWTH = 0.05, 2.0
_WORK_GROWTH, _MAX_PASSES = 4.0, 40


def _capped(cheapest_survivor: float, cutoff: float) -> float:
    """What a finished search proves.

    The pruning is optimistic, so a schedule above the cutoff can survive while a cheaper one,
    also above the cutoff, is dropped. Only a survivor below the cutoff is known to be the best.
    """
    return min(cheapest_survivor, cutoff)


class Lagrangian:
    """The Lagrangian dual of one relaxation under one cost.

    Values count from the cost that the aircraft would have if none were in another's way.
    ``bound`` is valid at every moment, and ``solved`` says that more work cannot help.
    `multipliers` has one Lagrange multiplier for each member of the relaxation.
    ``found`` is the best complete sequence that `close` reached: the landing order, and each
    aircraft's runway. It may break the rules that the relaxation leaves out.
    """

    def __init__(self, relaxation: Relaxation, curves: Curves, multipliers: Floats | None) -> None:
        self._relaxation, self._curves, self._runways = relaxation, curves, relaxation.runways
        self._grid, self._order = relaxation.grid(curves)
        self._paths = new_paths(self._grid)
        rate = float(np.mean(curves.late_slope)) or float(np.mean(curves.early_rate))
        self._typical = rate * float(self._grid.gap.mean()) * self._grid.step / self._runways
        self._multipliers = np.full(len(self._order), self._typical)
        if multipliers is not None:
            self._multipliers = multipliers[self._order]
        self.bound, self.solved = 0.0, False
        self.found: tuple[Ints, Ints] | None = None
        self._found_cost, self._rise, self._last_work = np.inf, 0.0, np.inf

    @property
    def multipliers(self) -> Floats:
        return self._multipliers[np.argsort(self._order)]

    @functools.cached_property
    def _leaders(self) -> Records:
        return self._relaxation.leaders(self._curves, self._order)

    def ascend(
        self, upper: float, target_bound: float, iterations: int, deadline: Deadline
    ) -> None:
        """The volume algorithm of Barahona and Anbil: step along averaged subgradients.

        `upper` is the cost of a known schedule, or infinity. The ascent ends at `target_bound`.
        """
        best, shortfall = self._evaluate(self._multipliers)
        direction = 0.3 * shortfall.clip(-1, 1)  # One path alone must not steer for long.
        ceiling = upper if upper < np.inf else 10 * self._typical * len(direction)
        pace, blend, misses, earlier = 0.1, 0.1, 0, best
        for iteration in range(1, iterations):
            length = float(direction @ direction)
            if self.bound >= target_bound or length < 1e-12 or deadline.spent:
                break
            distance = max(ceiling - best, 0.02 * ceiling)
            trial = np.maximum(self._multipliers + pace * distance / length * direction, 0)
            value, shortfall = self._evaluate(trial)
            change = shortfall - direction
            shortest = -float(direction @ change) / max(float(change @ change), 1e-12)
            if value > best:
                pace *= 1.1 if shortfall @ direction < 0 else 1.5
                best, self._multipliers, misses = value, trial, 0
            elif (misses := misses + 1) % 5 == 0:
                pace *= 0.66
            pace = min(max(pace, 1e-4), 2.0)
            direction = direction + min(max(shortest, blend / 2), blend) * change
            if iteration % _PATIENCE == 0:
                stalled = best - earlier < 0.003 * min(ceiling - best, 0.1 * abs(best))
                if stalled and iteration > 2 * _PATIENCE:
                    break
                blend, pace, earlier = max(blend * 0.6, 0.01), max(pace, 0.02), best

    def close(self, target_bound: float, work: float, deadline: Deadline) -> None:
        """Prove ever higher cutoffs up to `target_bound`, trying at most about `work` landings.

        A pass that is cut short proves nothing, and work grows exponentially with the cutoff. So
        each rise is chosen to make the next pass only `_WORK_GROWTH` times as long as the last.
        """
        if self._runways > MAX_RUNWAYS or self.bound >= target_bound or deadline.spent:
            return
        # The table must belong to the best multipliers.
        start, _ = self._evaluate(self._multipliers)
        if start >= target_bound:
            return
        self._rise = self._rise or min(_FIRST_RISE * (target_bound - start), self._typical)
        reached = max(start, self.bound)
        for _ in range(_MAX_PASSES if self._rise > 0 else 0):
            cutoff = min(reached + self._rise, target_bound)
            proved, tried = self._search(cutoff, work, deadline)
            if proved is None:
                return
            self.bound = max(self.bound, proved - self._rounding(self._multipliers))
            self.solved = proved < cutoff or cutoff == target_bound
            if self.solved:
                return
            growth = math.log(max(tried / self._last_work, 1.01), _WORK_GROWTH)
            self._rise *= min(max(1 / growth, 1 / _RISE_GROWTH), _RISE_GROWTH)
            work, reached, self._last_work = work - tried, cutoff, tried + 1

    def _search(self, cutoff: float, work: float, deadline: Deadline) -> tuple[float | None, int]:
        """The relaxation's optimum or `cutoff`, whichever is less, or None; and the work done."""
        grid, multiplier_sum = self._grid, float(self._multipliers.sum())
        layers = first_layer(
            grid, self._leaders, self._runways, 2 * MAX_LABELS // (self._runways + 1)
        )
        trail, tally, count, size = Trail(2 * MAX_LABELS), layers.tally[0], 1, 1
        for place in range(len(grid.flights)):
            tally["work_limit"] = min(work, tally["work"] + _MAX_WORK_PER_LAYER)
            fits = extend(grid, self._paths, layers, count, place, cutoff - multiplier_sum)
            if fits and tally["states"] == 0:
                return cutoff, int(tally["work"])
            if not fits or not gather(layers) or deadline.spent:
                return None, int(tally["work"])
            count = int(tally["states"])
            size = int(layers.present.states["end"][count - 1])
            trail.add(layers.present, size)
        costs = multiplier_sum + layers.present.labels["cost"][:size]
        if len(grid.flights) == len(self._relaxation.instance) and costs.min() < self._found_cost:
            flights, runway = trail.sequence(int(costs.argmin()), grid, self._runways)
            order = self._order[flights]
            self.found, self._found_cost = (order, runway[np.argsort(order)]), costs.min()
        return _capped(float(costs.min()), cutoff), int(tally["work"])

    def _evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        """The dual value, and its subgradient: 1 minus the number of landings of each flight."""
        landings = np.empty(len(multipliers))
        path = cheapest_path(self._grid, self._paths, multipliers, landings)
        value = float(multipliers.sum()) + self._runways * path
        self.bound = max(self.bound, value - self._rounding(multipliers))
        return value, 1 - self._runways * landings

    def _rounding(self, multipliers: Floats) -> float:
        """More than the error of adding up one path in floating point."""
        return 1e-15 * (len(multipliers) + 1000) * float(multipliers.sum())
