"""Keys that decode to a landing order, which exact timing turns into a schedule."""

from collections.abc import Iterable

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.model.objectives import DEFAULT_OBJECTIVES, OBJECTIVES, ObjectiveSpec
from alpmo.model.schedules import Schedules
from alpmo.problems.base import PAPER_PENALTY, Constraints, LandingProblem
from alpmo.problems.decoding import assign_runways, spread_keys, time_orders
from alpmo.timing.costs import cost_table, for_weighting
from alpmo.timing.first_come import serve_in_turn
from alpmo.timing.traffic import gap_table, real_runways

# Both exact timings need a fair share of the haste gene's range, since fronts lie on them.
_HASTE_RAMP = (0.7, 0.95)
# The share of a runway gene's range, around its middle, that takes the runway free first.
_GREEDY = 0.7
# The widest scatter of keys in a first population, as a share of their range.
_SCATTER = 0.3


class SequenceProblem(LandingProblem):
    """A pymoo problem whose variables, all from 0 to 1, decode to a well-timed sequence.

    They are, in this order:

    - a key per aircraft, which moves it ahead (below 0.5) or back in the landing order;
    - with several runways, or a closure that aircraft can land on either side of, a gene per
      aircraft that overrides the runway that is free first, and the side of the closure;
    - unless the one objective is convex, a weight per cost that exact timing minimises, and a
      haste that blends this timing with the earliest one.

    Every safe sequence can be expressed. Separations, eligibility, precedence and max_shift always
    hold, so the one constraint is the time by which windows are overrun and closures are entered.

    Parameters
    ----------
    instance
        The landing problem.
    objectives
        What to minimise: names of built-in objectives, or your own.
    constraints
        "feasibility" gives pymoo that constraint. "penalty", for algorithms that take no
        constraints, penalises an overrun as `LandingTimesProblem` does.
    penalty
        The factor on the penalties.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: ObjectiveSpec | Iterable[ObjectiveSpec] = DEFAULT_OBJECTIVES,
        *,
        constraints: Constraints = "feasibility",
        penalty: float = PAPER_PENALTY,
    ) -> None:
        super().__init__(instance, objectives, constraints, penalty)
        # Timing cannot minimise other objectives, but the default costs give it room to try.
        stand_ins = () if self._convex.all() else map(OBJECTIVES.__getitem__, DEFAULT_OBJECTIVES)
        guides = dict.fromkeys(goal.curves for goal in (*self.objectives, *stand_ins))
        levelled = [_levelled(curves(instance)) for curves in guides if curves]
        self._guides = cost_table(self._traffic, levelled)
        self._traffic = traffic = for_weighting(self._traffic, self._guides)
        share = np.bincount(instance.wake_class, minlength=len(gap_table(traffic))) / len(instance)
        spacing = float(share @ gap_table(traffic) @ share) / instance.runways
        self._spacing = max(spacing, traffic.least_cross_gap) or self._rules.guard
        # One order holds for all runways here, so target order would make every runway wait for
        # the longest queue. Keys that allow for each aircraft's own queue start from a better one.
        # A wait for a closure is a poor guide, since landing early often avoids it.
        self._waits = np.zeros(len(instance))
        if traffic.restricted and traffic.coupled and not instance.closures:
            self._waits = serve_in_turn(instance, traffic).times - instance.target
        self._sequence_genes = len(instance) * (2 if traffic.runways > 1 else 1)
        count = self._sequence_genes + (len(levelled) + 1 if len(levelled) > 1 else 0)
        self._declare(np.zeros(count), np.ones(count), violations=1)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` rows with random weights, and keys that lie ever further from 0.5.

        The first row is first come, first served. The second is in order of latest times, which
        often fits tight windows when the first does not.
        """
        genes, split = rng.random((count, self.n_var)), self._sequence_genes
        scatter = np.linspace(0, _SCATTER, count)[:, None]
        genes[:, :split] = 0.5 + scatter * (genes[:, :split] - 0.5)
        genes[1:2, : len(self.instance)] = 1.0
        if self.n_var > split:
            genes[:1, split:] = [*~self._guides.curves["slope"].any(axis=1), 0.0]
        return genes

    def _decode(self, variables: Floats) -> tuple[Schedules, Floats]:
        genes, count = np.clip(variables, 0, 1), len(self.instance)
        weights, haste = self._preferences(genes[:, self._sequence_genes :])
        due, keys = np.empty((2, len(genes), count))
        curves, spacing = self._guides.curves, self._spacing
        spread_keys(self._traffic, curves, weights, haste, genes, spacing, self._waits, due, keys)
        orders = self._orders(keys)
        runway = self._runways(genes[:, count : self._sequence_genes], orders, due)
        times, overrun = np.empty(orders.shape), np.empty(len(orders))
        time_orders(*self._scratch(), self._guides, weights, haste, orders, runway, times, overrun)
        found = Schedules(times, real_runways(self._traffic, runway))
        # The overrun of a period may end beyond the closure, where it is safe. And precedence may
        # leave no order within max_shift. In both cases the overrun is not the violation.
        shifts = self.instance.max_shift is not None and len(self._traffic.leaders)
        if self.instance.closures or shifts:
            overrun = self._judge(found)[0].sum(axis=1)
        return found, overrun[:, None]

    def _preferences(self, genes: Floats) -> tuple[Floats, Floats]:
        if not genes.shape[1]:
            return np.ones((len(genes), 1)), np.zeros(len(genes))
        weights = genes[:, :-1].copy()
        weights[~weights.any(axis=1)] = 1.0
        weights /= weights.max(axis=1, keepdims=True)
        return weights, np.interp(genes[:, -1], _HASTE_RAMP, (0.0, 1.0))

    def _runways(self, genes: Floats, orders: Ints, due: Floats) -> Ints:
        runway = np.zeros(orders.shape, np.int64)
        if self._traffic.runways > 1:
            beyond = np.interp(np.abs(2 * genes - 1), (_GREEDY, 1.0), (0.0, 1.0))
            detour = np.ceil(beyond * (self._usable.sum(axis=1) - 1)).astype(np.int64)
            assign_runways(self._traffic, self._usable, orders, due, detour, runway)
        return runway


def _levelled(curves: Curves) -> Curves:
    """Scaled to a mean steepness of 1, so that a weight means the same whatever the unit."""
    steepness = float((curves.slope + curves.total_rate).mean()) / 2
    return curves.divided(steepness or 1.0)
