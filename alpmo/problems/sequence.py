"""Keys that decode to a landing order, which exact timing turns into a schedule."""

from collections.abc import Iterable
from typing import Literal, get_args

import numpy as np

from alpmo.errors import InputError, unknown
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.model.objectives import DEFAULT_OBJECTIVES, OBJECTIVES, ObjectiveSpec
from alpmo.model.schedules import Schedules
from alpmo.problems.base import PAPER_PENALTY, Constraints, LandingProblem
from alpmo.problems.decoding import (
    assign_runways,
    due_times,
    genes_of_keys,
    keys_of_genes,
    time_orders,
)
from alpmo.problems.dispatching import RULE_GENES, Dispatcher, dispatch, rules_of
from alpmo.timing.costs import cost_table, for_weighting
from alpmo.timing.first_come import serve_in_turn
from alpmo.timing.traffic import gap_table

Decoder = Literal["dispatch", "sort"]

# Both exact timings need a fair share of the haste gene's range, since fronts lie on them.
_HASTE_RAMP = (0.7, 0.95)
# Half of the blend gene's range leaves the timing as it is, for the same reason.
_BLEND_RAMP = (0.5, 1.0)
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

    Every safe sequence can be expressed. Separations, eligibility, closures, precedence and
    max_shift always hold, so the one constraint is the time by which windows are overrun.

    A key of 0.5 leaves an aircraft at the time when it is due. That time lies between its target
    and the opening of its window. It is nearer the opening if the weight on ``throughput``
    outweighs the aircraft's own cost of being early. Most of a key's range moves it by up to four
    mean separations, and the very ends reach the ends of its window. Where aircraft are tied to
    runways that depend on each other, and none closes, a key also allows for the aircraft's wait
    under first come, first served.

    A runway gene from 0.15 to 0.85 takes the runway that is free first, and the side of a closure
    that is nearer to when the aircraft is due. Any other value takes the side nearer to its key.

    A haste up to 0.7 gives the cheapest times for the weights, and one from 0.95 gives the earliest
    times. In between, the two are blended. With an objective that is not convex, the three default
    costs get weights too. No other timings can be reached, and neither can two landings at one
    instant that keep the rules only because they can be read in either order. `LandingTimesProblem`
    can express these.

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
    scale_objectives
        Give pymoo each objective on a scale of about 0 to 1. Algorithms that add objectives or
        measure angles between them, such as MOEA/D, need this. The scale comes from a fixed sample
        of 100 schedules, which the problem evaluates when it is made. ``res.F`` is then scaled
        too: `objective_values` gives the true values.
    decoder
        "sort" lands the aircraft in the order of their keys. "dispatch", which the built-in
        algorithms use, gives far better fronts. It picks each next aircraft from the first few in
        that order, by a rule that avoids an idle runway and long separations. It adds variables
        after those above: if there are weights, a second set of them, and how far the timing moves
        towards the best one for that set; then the five terms of the rule. With these five at 0,
        the keys alone give the order. A runway gene below 0.15 or above 0.85 names its runway.
        Each evaluation also gives out its schedule, as ``times`` and ``runway``.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: ObjectiveSpec | Iterable[ObjectiveSpec] = DEFAULT_OBJECTIVES,
        *,
        constraints: Constraints = "feasibility",
        penalty: float = PAPER_PENALTY,
        scale_objectives: bool = False,
        decoder: Decoder = "sort",
    ) -> None:
        super().__init__(instance, objectives, constraints, penalty)
        if decoder not in get_args(Decoder):
            raise InputError(unknown("decoder", decoder, get_args(Decoder)), "decoder")
        self.decoder = decoder
        # Timing cannot minimise other objectives, but the default costs give it room to try.
        stand_ins = () if self._convex.all() else map(OBJECTIVES.__getitem__, DEFAULT_OBJECTIVES)
        guides = dict.fromkeys(goal.curves for goal in (*self.objectives, *stand_ins))
        levelled = [_levelled(curves(instance)) for curves in guides if curves]
        self._guides = cost_table(self._traffic, levelled)
        self._traffic = traffic = for_weighting(self._traffic, self._guides)
        share = np.bincount(traffic.aircraft["wake"], minlength=len(gap_table(traffic))) / len(
            instance
        )
        spacing = float(share @ gap_table(traffic) @ share) / instance.runways
        self._spacing = max(spacing, traffic.least_cross_gap) or self._rules.least_denominator
        # One order holds for all runways here, so target order would make every runway wait for
        # the longest queue. Keys that allow for each aircraft's own queue start from a better one.
        # A wait for a closure is a poor guide, since landing early often avoids it.
        self._waits = np.zeros(len(instance))
        if traffic.restricted and traffic.coupled and not instance.closures:
            self._waits = serve_in_turn(instance, traffic).times - instance.target
        self._has_choices = len(traffic.periods) > 1  # of runways, or of sides of a closure
        self._sequence_genes = len(instance) * (2 if self._has_choices else 1)
        self._timing_genes = len(levelled) + 1 if len(levelled) > 1 else 0
        count = self._sequence_genes + self._timing_genes
        if decoder == "dispatch":
            self._dispatcher = Dispatcher.of(traffic, self._usable, self._guides, self._spacing)
            self._gives_landings = True
            self._timing_columns = slice(self._sequence_genes, count + self._timing_genes)
            count += self._timing_genes + RULE_GENES
        self._declare(np.zeros(count), np.ones(count), violations=1, scaled=scale_objectives)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` rows with random weights, and keys that lie ever further from 0.5.

        The first row is first come, first served. The second is in order of latest times, which
        often fits tight windows when the first does not.
        """
        genes, split = rng.random((count, self.n_var)), self._sequence_genes
        scatter = np.linspace(0, _SCATTER, count)[:, None]
        genes[:, :split] = 0.5 + scatter * (genes[:, :split] - 0.5)
        genes[1:2, : len(self.instance)] = 1.0
        end = split + self._timing_genes
        genes[:2, end:] = 0.0
        if self._timing_genes:
            genes[:1, split:end] = [*~self._guides.curves["slope"].any(axis=1), 0.0]
        return genes

    def _decode(self, variables: Floats) -> tuple[Schedules, Floats]:
        genes, count = np.clip(variables, 0, 1), len(self.instance)
        ends = np.cumsum([self._sequence_genes, self._timing_genes, self._timing_genes])
        _, timing, second_timing, rule = np.split(genes, ends, axis=1)
        weights, haste = _weights_and_share(timing, _HASTE_RAMP)
        due = self._due(weights, haste)
        orders, keys = self._landing_orders(genes, rule, weights, due)
        runway, near = self._runways(genes[:, count : self._sequence_genes], orders, due, keys)
        times, overrun = self._timed(orders, runway, near, weights, haste)
        # Where a front is flat, its inner points are blends of two timings that are both optimal.
        other_weights, blend = _weights_and_share(second_timing, _BLEND_RAMP)
        if len(rows := np.flatnonzero(blend)):
            sequences = orders[rows], runway[rows], near[rows]
            other, _ = self._timed(*sequences, other_weights[rows], haste[rows])
            times[rows] += blend[rows, None] * (other - times[rows])
        found = Schedules(times, runway)
        # Precedence may leave no order within max_shift, and then the overrun is not the violation.
        if self.instance.max_shift is not None and len(self._traffic.leaders):
            overrun = self._judge(found)[0].sum(axis=1)
        return found, overrun[:, None]

    def _landing_orders(
        self, genes: Floats, rule: Floats, weights: Floats, due: Floats
    ) -> tuple[Ints, Floats]:
        """Each row's order and keys. Dispatching brings `due` forward, for choosing runways."""
        keys, spacing, dispatches = np.empty(due.shape), self._spacing, self.decoder == "dispatch"
        keys_of_genes(self._traffic, genes, due, self._waits, spacing, dispatches, keys)
        orders = np.argsort(keys, axis=1, kind="stable")
        if dispatches:
            rules = rules_of(rule, spacing)
            dispatch(self._traffic, self._dispatcher, weights, rules, genes, keys, due, orders)
        return self._keeping_order_rules(orders), keys

    def _encode(self, times: Floats, runway: Ints, timing: Floats) -> Floats:
        """Variables of the decoder "dispatch" that land the aircraft in the order of `times`.

        Each lands on its `runway`, or on the one that is free first if that is -1.
        """
        genes, count = np.zeros((len(times), self.n_var)), len(self.instance)
        genes[:, self._timing_columns] = timing
        if self._has_choices:
            named = _GREEDY + (1 - _GREEDY) * (runway + 0.5) / self._traffic.runways
            genes[:, count : 2 * count] = np.where(runway < 0, 0.5, 0.5 + named / 2)
        due = self._due(*_weights_and_share(timing[:, : self._timing_genes], _HASTE_RAMP))
        genes_of_keys(self._traffic, times, due, self._waits, self._spacing, genes)
        return genes

    def _dispatched(self, timing: Floats, rng: np.random.Generator) -> Floats:
        """Variables with these timing genes, which leave the order to a random rule."""
        neutral = np.full((len(timing), self._sequence_genes), 0.5)
        return np.hstack([neutral, timing, rng.random((len(timing), RULE_GENES))])

    def _weights_with_haste(self, timing: Floats) -> Floats:
        """What these timing genes aim at: a weight on each cost, and a last one on time itself."""
        weights, haste = _weights_and_share(timing[:, : self._timing_genes], _HASTE_RAMP)
        return np.column_stack([weights * (1 - haste[:, None]), haste])

    def _due(self, weights: Floats, haste: Floats) -> Floats:
        due = np.empty((len(weights), len(self.instance)))
        due_times(self._traffic, self._guides.curves, weights, haste, due)
        return due

    def _timed(
        self, orders: Ints, runway: Ints, near: Floats, weights: Floats, haste: Floats
    ) -> tuple[Floats, Floats]:
        """The landing times of each sequence, and the time by which it overruns its windows."""
        times, overrun = np.empty(orders.shape), np.empty(len(orders))
        traffic, work = self._scratch()
        time_orders(
            traffic, work, self._guides, weights, haste, orders, runway, near, times, overrun
        )
        return times, overrun

    def _runways(
        self, genes: Floats, orders: Ints, due: Floats, keys: Floats
    ) -> tuple[Ints, Floats]:
        """Each landing's runway, and the time that chooses its open period."""
        runway, near = np.zeros(orders.shape, np.int64), due.copy()
        if self._has_choices:
            beyond = np.interp(np.abs(2 * genes - 1), (_GREEDY, 1.0), (0.0, 1.0))
            # "dispatch" names the runway, so that a landing keeps it when those before it change.
            if self.decoder == "dispatch":
                detour = -np.ceil(beyond * self._traffic.runways).astype(np.int64)
            else:
                # A detour around all runways changes only the side of a closure.
                detours = self._usable.sum(axis=1) - 1 + self._traffic.has_closures
                detour = np.ceil(beyond * detours).astype(np.int64)
            assign_runways(self._traffic, self._usable, orders, due, keys, detour, runway, near)
        return runway, near


def _weights_and_share(genes: Floats, ramp: tuple[float, float]) -> tuple[Floats, Floats]:
    """Weights whose largest is 1, and the last gene as a share that rises along `ramp`."""
    if not genes.shape[1]:
        return np.ones((len(genes), 1)), np.zeros(len(genes))
    weights = genes[:, :-1].copy()
    weights[~weights.any(axis=1)] = 1.0
    weights /= weights.max(axis=1, keepdims=True)
    return weights, np.interp(genes[:, -1], ramp, (0.0, 1.0))


def _levelled(curves: Curves) -> Curves:
    """Scaled to a mean steepness of 1, so that a weight means the same whatever the unit."""
    steepness = float((curves.slope + curves.total_rate).mean()) / 2
    return curves.divided(steepness or 1.0)
