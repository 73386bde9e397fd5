"""The search for a front: annealing on weighted sums, in turns with Pareto local search.

A round's annealing grows with the instance and its local search does not. So small instances,
whose fronts are far from convex, get mostly local search, and large ones mostly annealing.
"""

import itertools
from collections.abc import Iterable

import numpy as np

from alpmo.algorithms.frontier.annealer import TASKS_PER_ROUND, Annealer
from alpmo.algorithms.frontier.archive import merged
from alpmo.algorithms.frontier.class_search import ClassSearch
from alpmo.algorithms.frontier.kernels.exploring import (
    NO_PEAK,
    PEAK,
    VISIT_COST,
    Explorer,
    ObjectiveSpace,
    ScoredPlans,
    explore,
)
from alpmo.algorithms.frontier.kernels.plan import LANDING
from alpmo.algorithms.frontier.kernels.sweeping import sweep
from alpmo.algorithms.frontier.peaks import cut_below, excess_curves
from alpmo.algorithms.frontier.plans import Costs
from alpmo.algorithms.frontier.queues.search import QueueSearch
from alpmo.algorithms.frontier.tasks import Goal
from alpmo.algorithms.frontier.weightings import TIE_BREAK, Weightings
from alpmo.algorithms.subset import MOST_BY_VOLUME, spread
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import weighted_sum
from alpmo.model.objectives import objective_values
from alpmo.timing.costs import cost_table, for_weighting
from alpmo.timing.random import Stream, new_stream
from alpmo.timing.traffic import Records

_FIRST_EFFORTS, _LATER_EFFORTS = (10, 20), (40, 40, 100, 40, 40, 300)
# While a round moves the front by this share of its range, many short rounds pay best, and there
# is little point in filling a front that will soon be passed.
_ADVANCE, _ADVANCING_EFFORT, _ADVANCING_THRIFT = 0.002, 20, 5
# Local search may time this many landings for each move per landing that annealing gets.
_EXPLORED_LANDINGS = 250
_MOST_MEMBERS, _MOST_STORED_LANDINGS = 2400, 400_000
_MOST_LACKING = 200
# A sweep makes so many plans, each from the best members for so many nearby weightings. Those
# differ from its own by factors whose logarithms have this spread.
_SWEPT, _DONORS, _DONOR_SPREAD, _SWEEP_TASKS = 96, 3, 1.0, 4
# It takes at most this share of the budget that is left, and needs so many aircraft to pay.
_SWEEP_SHARE, _FEWEST_SWEPT = 0.25, 40
# The share of the weightings for long queues that aims at gaps in the front.
_QUEUES_IN_GAPS = 0.5
# Beams over classes get up to this share of the evaluations.
_BEAM_SHARE = 0.4
# Of timings with the same peak, this small slope prefers the earliest.
_HURRY = 1e-4
# About what the last merge and the final choice of points take, for each member.
_SECONDS_PER_CHOICE, _SECONDS_PER_LANDING = 5e-8, 3e-8


class ParetoSearch:
    """The search for a front: it anneals weighted sums and explores around an archive of plans."""

    def __init__(self, annealer: Annealer, points: int) -> None:
        self.annealer, self.run, self.planner = annealer, annealer.run, annealer.planner
        instance, objectives, self.points = self.run.instance, self.run.objectives, points
        self.peaks = {m: one.peak(instance) for m, one in enumerate(objectives) if one.peak}
        self.curves = [
            one.curves(instance)
            if one.curves
            else excess_curves(instance, self.peaks[m], 0.0, _HURRY)
            for m, one in enumerate(objectives)
        ]
        # A peak's kink is the last of its curve. The search moves it, so it comes last of all.
        last_kinks = np.cumsum([curves.offsets.shape[1] - 1 for curves in self.curves]) - 1
        self.table = cost_table(
            self.planner.free, self.curves, last_kinks[list(self.peaks)].tolist()
        )
        self.peak_kinks = np.array([(NO_PEAK, 0.0)] * len(objectives), PEAK)
        for kink, (m, peak) in enumerate(self.peaks.items(), last_kinks[-1] + 1 - len(self.peaks)):
            self.peak_kinks[m] = kink, peak.floor
        self.cost_scale = np.array([self.planner.scale(curves) for curves in self.curves])
        self.count = len(self.run.instance)
        self.capacity = max(2 * points, 8, min(_MOST_MEMBERS, _MOST_STORED_LANDINGS // self.count))
        self.resolution = min(0.02, 2 / points)
        self.archive, self.queues = self._empty(0), QueueSearch(annealer)
        self.weightings = Weightings(len(objectives), self.run.rng)
        self.queue_weightings = Weightings(len(objectives), self.run.rng, _QUEUES_IN_GAPS)

    def search(self, plan: Records) -> Records:
        """The plans of the front, from one that is safe."""
        extremes = np.eye(len(self.curves)) + TIE_BREAK
        self._improve([(weights / self.cost_scale, plan.copy()) for weights in extremes], effort=0)
        efforts = itertools.chain(_FIRST_EFFORTS, itertools.cycle(_LATER_EFFORTS))
        spent, advancing, beams = -1, False, self._beams(extremes / self.cost_scale)
        for turn in itertools.count():
            if self.run.exhausted or self.run.evaluations == spent:
                break
            spent = self.run.evaluations
            self._widen(beams)
            effort = (
                _ADVANCING_EFFORT if advancing and turn >= len(_FIRST_EFFORTS) else next(efforts)
            )
            self._reorder_queues()
            weightings = self.weightings.next_round(self.archive.points, self._span())
            before = self._least(weightings)
            self._improve([(weights, self._best_for(weights)) for weights in weightings], effort)
            advancing = (before - self._least(weightings)).mean() > _ADVANCE
            self._sweep()
            landings = _EXPLORED_LANDINGS * effort // (_ADVANCING_THRIFT if advancing else 1)
            # However large the instance, fill the front up to the points asked for.
            lacking = min(self.points - len(self.archive.points), _MOST_LACKING)
            self._explore(max(landings // self.count, lacking // TASKS_PER_ROUND) + 1)
            self._record()
        return self.archive.plans[spread(self.archive.points, self.points)]

    def _reorder_queues(self) -> None:
        """Give long queues their share of the evaluations."""
        while not self.run.exhausted:
            # An order that is not the best for its weights may still fill a gap in the front. From
            # a random member it is kept, while the best member would refuse it.
            rows = self.run.rng.integers(len(self.archive.plans), size=self.weightings.per_round)
            plans = self.archive.plans[rows]
            if not self.queues.is_due(plans, self.run.evaluations - self.queues.spent):
                return
            weightings = self.queue_weightings.next_round(self.archive.points, self._span())
            goals = self._timed(zip(weightings, plans, strict=True))
            if not self.queues.round(goals):
                return
            self._offer(goals, weightings)

    def _beams(self, extremes: Floats) -> list[tuple[Floats, ClassSearch]]:
        """A beam over classes for each sum among the objectives, if that suits all of them."""
        beams = []
        for m in np.setdiff1d(np.arange(len(extremes)), list(self.peaks)):
            beam = ClassSearch.if_suited(self.run, self.planner, self.curves[m])
            if beam is None:
                return []
            beams.append((extremes[m], beam))
        return beams

    def _widen(self, beams: list[tuple[Floats, ClassSearch]]) -> None:
        """Let the beams try their next width for the ends of the front, if it is their turn."""
        if sum(beam.spent for _, beam in beams) <= _BEAM_SHARE * self.run.evaluations:
            for weights, beam in beams:
                if beam.can_widen and not self.run.exhausted:
                    plan = beam.improve(self._best_for(weights))
                    assert plan is not None
                    self._improve([(weights, plan)], effort=0)

    def _span(self) -> Floats:
        """Each objective's range on the front, kept above 0 for a front of one point."""
        return np.maximum(np.ptp(self.archive.points, axis=0), 1e-2 * self.cost_scale)

    def _least(self, weightings: Floats) -> Floats:
        return (self.archive.points[:, None] * weightings).sum(axis=2).min(axis=0)

    def _best_for(self, weights: Floats) -> Records:
        return self.archive.plans[np.argmin((self.archive.points * weights).sum(axis=1))].copy()

    def _costs(self, weights: Floats, plan: Records) -> Costs:
        """The weighted sum, in which each peak counts from somewhat below its value in `plan`."""
        curves, instance = list(self.curves), self.run.instance
        for m, peak in self.peaks.items():
            value = (plan["time"] - peak.origin[plan["aircraft"]]).max()
            span = self._span()[m] if len(self.archive.points) else 0.0
            threshold = max(value - cut_below(self.planner.spacing, span, self.run.rng), peak.floor)
            curves[m] = excess_curves(instance, peak, threshold, _HURRY)
        return self.planner.costs(weighted_sum(curves, weights))

    def _timed(self, starts: Iterable[tuple[Floats, Records]]) -> list[Goal]:
        """The goals for which there is time, and one at least. Long curves take long to weigh."""
        goals: list[Goal] = []
        for weights, plan in starts:
            if goals and self.run.stop[0]:
                break
            goals.append(Goal(self._costs(weights, plan), plan))
            self.planner.retime(goals[-1].costs.traffic, plan)
        return goals

    def _improve(self, starts: list[tuple[Floats, Records]], effort: int) -> None:
        goals = self._timed(starts)
        if effort:
            self.annealer.round(goals, effort)
        self._offer(goals, np.array([weights for weights, _ in starts]))

    def _offer(self, goals: list[Goal], weightings: Floats) -> None:
        plans = np.stack([plan for _, plan in goals])
        times = self.planner.schedules(plans).times
        points = objective_values(self.run.instance, self.run.objectives, times)
        self._merge([ScoredPlans(plans, points, weightings[: len(goals)])])

    def _sweep(self) -> None:
        """Fill the convex part of the front. Each plan is charged one evaluation per landing."""
        count = int(min(_SWEPT, _SWEEP_SHARE * self.run.evaluations_left / self.count))
        if self.peaks or self.count < _FEWEST_SWEPT or self.run.exhausted or count < _SWEEP_TASKS:
            return
        weights = self.weightings.at_random(count) / self._span()
        factors = self.run.rng.lognormal(0, _DONOR_SPREAD, (count, _DONORS, len(self.curves)))

        def work(rows: Ints) -> ScoredPlans:
            traffic, found = for_weighting(self.planner.free, self.table), self._empty(len(rows))
            found.weights[:], nearby = weights[rows], weights[rows, None] * factors[rows]
            spaces = self.planner.workspaces(traffic, self.run.stop)
            done = sweep(traffic, self.table, self.archive, nearby, found, *spaces)
            return ScoredPlans(*(column[:done] for column in found))

        parts = list(self.annealer.pool.map(work, np.array_split(np.arange(count), _SWEEP_TASKS)))
        self.run.spend(self.count * sum(len(part.points) for part in parts))
        self._merge(parts)

    def _explore(self, visits: int) -> None:
        visits = int(min(visits, self.run.evaluations_left / (VISIT_COST * TASKS_PER_ROUND)))
        if self.run.exhausted or not visits:
            return
        ideal = self.archive.points.min(axis=0)
        space = ObjectiveSpace(
            self.table, self.peak_kinks, ideal, self._span(), self.cost_scale, self.resolution
        )
        streams = [new_stream(self.run.rng) for _ in range(TASKS_PER_ROUND)]
        outcomes = list(self.annealer.pool.map(lambda s: self._visit(space, visits, s), streams))
        self.run.spend(VISIT_COST * sum(made for made, _ in outcomes))
        self._merge([found for _, found in outcomes])
        crowded = len(self.archive.points) > 0.6 * self.capacity
        self.resolution = min(0.05, self.resolution * (1.15 if crowded else 0.7) + 1e-6)

    def _visit(self, space: ObjectiveSpace, visits: int, stream: Stream) -> tuple[int, ScoredPlans]:
        if self.run.stop[0]:
            return 0, self._empty(0)
        traffic = for_weighting(self.planner.free, self.table)
        spare, found = self._empty(2), self._empty(self.capacity // TASKS_PER_ROUND)
        (plan, other), (weights, other_weights) = spare.plans, spare.weights
        own = Explorer(traffic, plan, other, weights, other_weights, found)
        spaces = self.planner.workspaces(traffic, self.run.stop)
        made, count = explore(space, self.archive, own, visits, stream, *spaces)
        return made, ScoredPlans(*(column[:count] for column in found))

    def _empty(self, rows: int) -> ScoredPlans:
        points, weights = np.zeros((2, rows, len(self.curves)))
        return ScoredPlans(np.empty((rows, self.count), LANDING), points, weights)

    def _merge(self, parts: list[ScoredPlans]) -> None:
        self.archive = merged([self.archive, *parts], self.capacity)
        members = len(self.archive.points)
        choosing = _SECONDS_PER_CHOICE * min(self.points, MOST_BY_VOLUME)
        self.run.wrap_up = members * (choosing + self.count * _SECONDS_PER_LANDING)

    def _record(self) -> None:
        """The trace shows what would have been returned, not the larger archive."""
        if self.run.snapshot_due and not self.run.exhausted:
            self.run.record(self.archive.points[spread(self.archive.points, self.points)])
