"""Crossover and mutation on the schedules behind a `SequenceProblem`'s variables."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.problems.moves import FREE_FIRST, MOVE, STAYS_WITH_AIRCRAFT, move_in_queues
from alpmo.problems.sequence import SequenceProblem
from alpmo.problems.splicing import splice
from alpmo.timing.traffic import open_hours

# The share of crossings that take a stretch at random. They serve objectives that timing does not
# know, and queues so long that two parents never fit together.
_BLIND = 0.1
# The most moves of one mutation, for each aircraft. The next crossing sorts out the good ones.
_MOST_MOVES = 0.15
# The chance that a group of moving aircraft ends after each further one.
_GROUP_ENDS = 0.4
# The share of mutants that get a new order from a random dispatching rule.
_FRESH = 0.1
# The share of mutants in which a landing changes its side of a closure.
_CROSSING = 0.3


class Drafts(NamedTuple):
    """Solutions while they are changed, one per row.

    ``times`` only stand for an order here: the decoder times it again. Under closures they
    also choose the open periods. ``timing`` holds the genes of weights, haste and blend.
    """

    times: Floats
    runway: Ints
    timing: Floats


class LocalVariation:
    """Changes solutions within stretches of the day. It needs the decoder "dispatch"."""

    def __init__(self, problem: SequenceProblem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self._by_target = np.argsort(problem.instance.target, kind="stable")
        self._hours = open_hours(problem._traffic)

    def drafts(self, variables: Floats, outputs: Iterable[Mapping[str, Any]]) -> Drafts:
        """Evaluated solutions, from their variables and what the problem gave out for each."""
        times, runway = zip(*((out["times"], out["runway"]) for out in outputs), strict=True)
        timing = variables[:, self.problem._timing_columns].copy()
        return Drafts(np.array(times), np.array(runway, np.int64), timing)

    def crossed(self, one: Drafts, other: Drafts, chosen: Bools) -> Drafts:
        """`one`, whose `chosen` rows take the stretches of `other` that suit their own weights."""
        problem, taken = self.problem, np.empty(one.times.shape, bool)
        times = np.stack([one.times, other.times], axis=1)
        runway = np.stack([one.runway, other.runway], axis=1)
        weights = problem._weights_with_haste(one.timing)
        splice(problem._traffic, problem._guides, weights, self._by_target, times, runway, taken)
        blind = self.rng.random(len(taken)) < _BLIND
        taken[blind] = self._random_stretches(int(blind.sum()))
        taken[~chosen] = False
        return Drafts(
            np.where(taken, other.times, one.times),
            np.where(taken, other.runway, one.runway),
            one.timing,
        )

    def variables(self, drafts: Drafts, mutate: Bools, rate: float | None = None) -> Floats:
        """The variables of `drafts`, after a mutation of the order in the rows to `mutate`.

        `rate` is the chance that a move starts at an aircraft. By default it varies from row to
        row, so that most mutants have one move or two, and some have many.
        """
        times, runway, moves = drafts.times.copy(), drafts.runway.copy(), self._moves(mutate, rate)
        if self.problem.instance.closures:
            self._cross_closures(times, runway, mutate & (self.rng.random(len(times)) < _CROSSING))
        move_in_queues(self._by_target, times, runway, moves, 1e-6 * self.problem._spacing)
        genes = self.problem._encode(times, runway, drafts.timing)
        fresh = mutate & (self.rng.random(len(genes)) < _FRESH)
        genes[fresh] = self.problem._dispatched(drafts.timing[fresh], self.rng)
        return genes

    def _cross_closures(self, times: Floats, runway: Ints, chosen: Bools) -> None:
        """In each `chosen` row, take a landing next to a closure over to its other side."""
        for row in np.flatnonzero(chosen):
            aircraft, later = self.rng.integers(times.shape[1]), int(self.rng.integers(2))
            (opens, closes), own = self._hours[runway[row, aircraft]], times[row]
            closure = np.searchsorted(opens, own[aircraft], "right") - 2 + later
            if 0 <= closure < len(opens) - 1:
                ends = closes[closure], opens[closure + 1]
                distance = np.abs(own - ends[1 - later])
                nearest = np.where(runway[row] == runway[row, aircraft], distance, np.inf).argmin()
                own[nearest] = ends[later]

    def _moves(self, mutate: Bools, rate: float | None) -> Any:
        """Random `MOVE` records, by rising row."""
        rng, aircraft, runways = self.rng, len(self._by_target), self.problem._traffic.runways
        rows = np.flatnonzero(mutate)
        if rate is None:
            counts = (max(_MOST_MOVES * aircraft, 3) ** (rng.random(len(rows)) ** 2)).astype(int)
        else:
            counts = np.maximum(rng.binomial(aircraft, rate, len(rows)), 1)
        moves = np.zeros(counts.sum(), MOVE)
        moves["row"], moves["runway"] = np.repeat(rows, counts), STAYS_WITH_AIRCRAFT
        moves["length"] = np.minimum(rng.geometric(_GROUP_ENDS, len(moves)) + 1, aircraft)
        if runways > 1:
            moves["runway"] = rng.integers(STAYS_WITH_AIRCRAFT, FREE_FIRST + 2, len(moves))
            diverted = moves["runway"] > FREE_FIRST
            moves["runway"][diverted] = rng.integers(runways, size=diverted.sum())
            moves["length"][diverted] = 1
            moves["followers"] = 2 * runways * (rng.geometric(_GROUP_ENDS, len(moves)) - 1)
        moves["first"] = rng.integers(aircraft - moves["length"] + 1)
        moves["turn"] = rng.integers(moves["length"])
        return moves

    def _random_stretches(self, count: int) -> Bools:
        """Rows that each mark some aircraft with adjacent targets: few as often as many."""
        rank = np.argsort(self._by_target)
        length = 2 * (len(rank) / 2) ** self.rng.random((count, 1))
        start = self.rng.uniform(-length, len(rank) - 1)
        return (start <= rank) & (rank < start + length)
