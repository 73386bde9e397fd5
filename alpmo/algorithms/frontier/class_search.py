"""Ever wider beams over chains of interchangeable aircraft, for traffic that comes in classes."""

from typing import Self

import numpy as np

from alpmo.algorithms.frontier.class_chains import as_chains, sequences_suffice
from alpmo.algorithms.frontier.kernels.class_beam import Chains, new_layers, search_chains
from alpmo.algorithms.frontier.kernels.plan import LANDING
from alpmo.algorithms.frontier.plans import Costs, Planner
from alpmo.algorithms.run import Run
from alpmo.model.curves import Curves
from alpmo.timing.traffic import Records, Traffic

NO_SEQUENCE = "a complete search found no order that fits the windows and rules"
# Narrow beams cost next to nothing, so the width grows quickly at first.
_FIRST_WIDTH, _NARROW, _EARLY_GROWTH, _GROWTH = 8, 1000, 5, 3
# Limits on width × (chains × runways) and on width × aircraft: about 100 MB together.
_MOST_CANDIDATES, _MOST_STEPS = 2_000_000, 4_000_000
# A plan must be cheaper by this share to count as another, and not as the same one rounded.
_ROUNDING = 1e-12


class ClassSearch:
    """The beam searches of one run. ``exhaustive`` says that no sequence beats the last result."""

    def __init__(
        self, run: Run, planner: Planner, costs: Costs, traffic: Traffic, chains: Chains
    ) -> None:
        self._run, self._planner, self._costs = run, planner, costs
        self._traffic, self._chains = traffic, chains
        choices = len(chains.chains) * costs.traffic.runways
        self._widest = max(min(_MOST_CANDIDATES // choices, _MOST_STEPS // len(costs.floor)), 1)
        self._width, self._work_per_width = 0, float(choices * len(costs.floor))
        self.exhaustive, self.spent = False, 0

    @classmethod
    def if_suited(cls, run: Run, planner: Planner, curves: Curves, costs: Costs) -> Self | None:
        """None unless the aircraft form few chains, and none of them gains by waiting."""
        found = as_chains(run.instance, curves, costs)
        return cls(run, planner, costs, *found) if found else None

    @property
    def proved(self) -> bool:
        """Whether no safe schedule beats the last result; or, without one, whether none exists."""
        return self.exhaustive and sequences_suffice(self._run.instance, self._chains)

    @property
    def can_widen(self) -> bool:
        """Whether a wider beam is left that fits into the memory and into the budget."""
        return not self.exhaustive and self._next_width() > 1.5 * self._width

    def improve(self, plan: Records | None) -> Records | None:
        """Search with the next width. Returns a timed plan that is cheaper, or else `plan`."""
        traffic, floor, self._width = self._costs.traffic, self._costs.floor, self._next_width()
        cutoff = np.inf
        if plan is not None:
            self._planner.retime(traffic, plan)
            cutoff = (plan["cost"] - floor[plan["aircraft"]]).sum() * (1 - _ROUNDING)
        found, layers = np.zeros(len(floor), LANDING), new_layers(self._chains, self._width)
        budget = float(self._run.evaluations_left)
        is_found, self.exhaustive, work = search_chains(
            self._traffic, self._chains, layers, float(cutoff), budget, self._run.stop, found
        )
        self._run.spend(int(min(work, budget)))
        self.spent += work
        self._work_per_width = max(work / self._width, 1.0)
        if is_found and self._planner.retime(traffic, found) == np.inf:
            # It misses a window by a rounding error, and would hide the others in any wider beam.
            self.exhaustive, self._widest, is_found = False, 0, False
        return found if is_found else plan

    def _next_width(self) -> int:
        affordable = self._run.evaluations_left / (2 * self._work_per_width)
        growth = _EARLY_GROWTH if self._width < _NARROW else _GROWTH
        return int(min(self._width * growth or _FIRST_WIDTH, self._widest, affordable))
