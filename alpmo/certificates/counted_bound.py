"""The Lagrangian bound for long queues on one runway, from paths that count their landings.

In a long queue the plain dual mixes paths that each land one class only, and so never pays for a
change of class. The paths of `counted_paths` cannot do that. A sweep over all of their states is
too slow for every step of an ascent, so the ascent keeps to a corridor around the paths seen so
far. Only the sweeps over all states between ascents prove bounds, and each widens the corridor.

Its multipliers have another meaning than those of the plain dual, and do not carry over.
"""

import numpy as np

from alpmo.certificates.counted_costs import split_costs
from alpmo.certificates.counted_paths import (
    States,
    cheapest_counted_path,
    new_sweep,
    possible_states,
)
from alpmo.certificates.deadline import Deadline
from alpmo.certificates.lagrangian import Lagrangian
from alpmo.certificates.relaxation import Relaxation
from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves
from alpmo.timing.jit import search_clock

# 16 bytes a label, 16 a cell of a window, and about 16 for each class of a state. Windows that
# take more than `MAX_LABELS` cells do so at the labels' expense.
MAX_LABELS, _MAX_WINDOW_CELLS, _MAX_LISTS = 4_000_000, 6_000_000, 2_000_000
# Splitting the costs takes time and memory for each cell and kink, so more kinks get fewer cells.
_FEW_KINKS = 8
# The corridor holds the states whose counts all lie this near to those of an earlier path.
_RADIUS = 3
# Outside it the slack grows with the square of the distance, up to this distance.
_FAR = 16
# Each overflow doubles the slack outside the corridor, up to this factor.
_MAX_COARSENESS = 1000
_ITERATIONS_PER_CORRIDOR = 75
# The slack within the corridor, as a share of the mean cost of a landing, at first and at last.
_FIRST_SLACK, _LAST_SLACK = 0.6, 0.005


def counted_dual(relaxation: Relaxation, curves: Curves) -> "CountedLagrangian | None":
    """None on several runways, and where the tables would not fit into about 150 MB."""
    if relaxation.runways > 1:
        return None
    grid, _ = relaxation.grid(curves)
    wake, first, last = (grid.flights[name] for name in ("wake", "first", "last"))
    cells, kinks = last - first + 1, curves.offsets.shape[1]
    if cells.sum() * max(kinks / _FEW_KINKS, 1) > _MAX_WINDOW_CELLS:
        return None
    states = possible_states(wake, first, last, _MAX_LISTS // len(grid.gap))
    if states is None or states.landed[-1].sum() < len(wake):
        return None
    return CountedLagrangian(relaxation, curves, states)


class CountedLagrangian(Lagrangian):
    """The dual over counted paths. ``solved`` says that it has converged, or cannot go on."""

    def __init__(self, relaxation: Relaxation, curves: Curves, states: States) -> None:
        super().__init__(relaxation, curves, None)
        self._costs, self._states = split_costs(self._grid), states
        capacity = min(MAX_LABELS, 2 * MAX_LABELS - len(self._costs.flights.cost))
        self._sweep = new_sweep(states, self._grid.cells, max(capacity, MAX_LABELS // 2))
        self._path = np.zeros(len(self._order), np.int64)
        self._largest = sum(
            float(np.abs(rows.cost).max()) for rows in (self._costs.flights, self._costs.turns)
        )
        # Adding a constant to all multipliers changes nothing, and keeps them clear of 0.
        self._multipliers = np.full(len(self._order), self._largest)
        # How far each state lies from the nearest path that a sweep over all states has found.
        self._distance = np.full(len(states.landed), _RADIUS + _FAR, np.int16)
        self._corridor, self._slack, self._coarseness = states, 0.0, 1.0
        self._sweep_seconds = 0.0

    def ascend(
        self, upper: float, target_bound: float, iterations: int, deadline: Deadline
    ) -> None:
        """Alternate between a sweep over all states and an ascent within the corridor."""
        share, promised = _FIRST_SLACK, np.inf
        while not deadline.spent:
            mean = min(upper, max(self.bound, self._typical * len(self._path))) / len(self._path)
            self._slack, before = share * max(mean, 0.0), self.bound
            value = self._prove(self._multipliers, deadline)
            # The last sweep needs time too, and may have to start again with more slack.
            ascent = Deadline(deadline.end - 2.5 * self._sweep_seconds, deadline.stop)
            stalled = self.bound - before < 0.01 * (min(upper, 2 * self.bound) - self.bound)
            self.solved = value == -np.inf or (stalled and share == _LAST_SLACK)
            if self.solved or self.bound >= target_bound or iterations <= 0 or ascent.spent:
                return
            # A finer slack pays only once the corridor holds the paths that matter.
            if promised - value < 2 * self._slack * len(self._path):
                share = max(share / 2, _LAST_SLACK)
            self._corridor = self._states.only(self._distance <= _RADIUS)
            super().ascend(upper, target_bound, min(iterations, _ITERATIONS_PER_CORRIDOR), ascent)
            iterations -= _ITERATIONS_PER_CORRIDOR
            promised, _ = self._evaluate(self._multipliers)

    def close(self, target_bound: float, work: float, deadline: Deadline) -> None:
        """Nothing: the search over landed sets needs the plain dual's table."""

    def _prove(self, multipliers: Floats, deadline: Deadline) -> float:
        """Sweep all states, raise the bound and widen the corridor. Minus infinity if no path."""
        value = np.nan
        while np.isnan(value) and self._coarseness < _MAX_COARSENESS and not deadline.spent:
            # Far from the corridor, paths are dear enough to bear a larger loss.
            outside = (self._distance - _RADIUS).clip(0, _FAR)
            slack = self._slack * (1 + self._coarseness * outside**2)
            started = search_clock()
            value = self._dual_value(self._states, slack, multipliers)
            self._sweep_seconds = search_clock() - started
            self._coarseness *= 2 if np.isnan(value) else 1
        if not np.isfinite(value):
            return -np.inf
        self.bound = max(self.bound, value - self._rounding(multipliers))
        landed = self._states.landed
        steps = np.eye(landed.shape[1], dtype=np.int16)[self._costs.wake[self._path]]
        counts = np.vstack([landed[0], steps]).cumsum(axis=0, dtype=np.int16)
        distance = np.abs(landed - counts[landed.sum(axis=1)]).max(axis=1)
        self._distance = np.minimum(self._distance, distance)
        return value

    def _evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        """The dual value within the corridor, which is no bound, and its subgradient."""
        slack = np.full(len(self._corridor.landed), self._slack)
        value = self._dual_value(self._corridor, slack, multipliers)
        if not np.isfinite(value):
            return -np.inf, np.zeros(len(multipliers))
        return value, 1 - np.bincount(self._path, minlength=len(multipliers)).astype(np.float64)

    def _dual_value(self, states: States, slack: Floats, multipliers: Floats) -> float:
        return float(multipliers.sum()) + cheapest_counted_path(
            self._costs, self._grid.gap, states, slack, self._sweep, multipliers, self._path
        )

    def _rounding(self, multipliers: Floats) -> float:
        """More than the error of splitting the costs and adding up one path in floating point."""
        count = len(multipliers)
        return 1e-15 * (count + 1000) * count * (float(np.abs(multipliers).max()) + self._largest)
