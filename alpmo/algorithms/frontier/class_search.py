"""Ever wider beams over chains of interchangeable aircraft, for traffic that comes in classes."""

from typing import Self

import numpy as np

from alpmo.algorithms.frontier.class_chains import Model, chain_models
from alpmo.algorithms.frontier.kernels.class_beam import new_layers, search_chains
from alpmo.algorithms.frontier.kernels.plan import LANDING
from alpmo.algorithms.frontier.plans import Costs, Planner
from alpmo.algorithms.frontier.simultaneous import sequences_suffice
from alpmo.algorithms.interruptible import interruptible
from alpmo.algorithms.run import Run
from alpmo.model.curves import Curves
from alpmo.timing.traffic import Records

NO_SEQUENCE = "a complete search found no order that fits the windows and rules"
# Narrow beams cost next to nothing, so the width grows quickly at first.
_FIRST_WIDTH, _NARROW, _EARLY_GROWTH, _GROWTH = 8, 1000, 5, 3
# Limits on width × (chains × runways) and on width × aircraft: about 100 MB together.
_MOST_CANDIDATES, _MOST_STEPS = 2_000_000, 4_000_000
# A plan must be cheaper by this share to count as another, and not as the same one rounded.
_ROUNDING = 1e-12


class ClassSearch:
    """The beam searches of one run.

    ``exhaustive`` says that no sequence beats the last result or cutoff. No sequence costs less
    than ``bound`` beyond what its aircraft would cost alone.
    """

    def __init__(self, run: Run, planner: Planner, costs: Costs, models: list[Model]) -> None:
        self._run, self._planner, self._costs, self._models = run, planner, costs, models
        choices = len(models[0].chains.chains) * costs.traffic.runways
        self._widest = max(min(_MOST_CANDIDATES // choices, _MOST_STEPS // len(costs.floor)), 1)
        self._width, self._work_per_width = 0, float(choices * len(costs.floor))
        self.exhaustive, self.bound, self.spent = False, 0.0, 0

    @classmethod
    def if_suited(cls, run: Run, planner: Planner, curves: Curves) -> Self | None:
        """None unless the aircraft form few chains, and none of them gains by waiting."""
        models = [] if run.stop[0] else chain_models(run.instance, planner.free, curves)
        return cls(run, planner, planner.costs(curves), models) if models else None

    @property
    def proved(self) -> bool:
        """Whether no safe schedule beats the last result; or, without one, whether none exists."""
        return self.exhaustive and sequences_suffice(self._run.instance, self._planner.free)

    @property
    def can_widen(self) -> bool:
        """Whether a wider beam is left that fits into the memory and into the budget."""
        return not self.exhaustive and self._next_width() > 1.5 * self._width

    def improve(self, plan: Records | None) -> Records | None:
        """Search with the next width. Returns a timed plan that is cheaper, or else `plan`."""
        cutoff = np.inf
        if plan is not None:
            self._planner.retime(self._costs.traffic, plan)
            cutoff = (plan["cost"] - self._costs.floor[plan["aircraft"]]).sum() * (1 - _ROUNDING)
        found = self.search(cutoff)
        return plan if found is None else found

    def search(self, cutoff: float, *, widest: bool = False) -> Records | None:
        """A timed plan below `cutoff`, counted like ``bound``, from the next or widest beam."""
        self._width = max(self._widest, 1) if widest else self._next_width()
        while True:
            found, cost = self._beam(cutoff)
            if cost >= cutoff:
                return None
            if self._costs_no_more(found, cost):
                return found
            self.exhaustive = False
            if len(self._models) == 1:
                # It misses a window or a closure's start by a rounding error, and a wider beam
                # would find it again.
                self._widest = 0
                return None
            del self._models[0]

    def _costs_no_more(self, plan: Records, cost: float) -> bool:
        """Time the beam's `plan` exactly. The beam is more lenient, and may have paid less."""
        traffic, total = self._costs.traffic, self._planner.retime(self._costs.traffic, plan)
        rounding = self._models[0].traffic.tolerance * traffic.aircraft["late_slope"].sum()
        return bool(total - self._costs.floor.sum() <= cost + rounding + 1e-9 * abs(total) < np.inf)

    def _beam(self, cutoff: float) -> tuple[Records, float]:
        (traffic, chains), run = self._models[0], self._run
        found, layers = np.zeros(len(run.instance), LANDING), new_layers(chains, self._width)
        found["time"] = -np.inf  # Nobody waits, so each takes the first open period that it can.
        budget = float(run.evaluations_left)
        cost, bound, work = interruptible(run, search_chains)(
            traffic, chains, layers, float(cutoff), budget, run.stop, found
        )
        run.spend(int(min(work, budget)))
        self.exhaustive, self.bound = bound >= cost, max(self.bound, bound)
        self.spent += work
        self._work_per_width = max(work / self._width, 1.0)
        return found, cost

    def _next_width(self) -> int:
        affordable = self._run.evaluations_left / (2 * self._work_per_width)
        growth = _EARLY_GROWTH if self._width < _NARROW else _GROWTH
        return int(min(self._width * growth or _FIRST_WIDTH, self._widest, affordable))
