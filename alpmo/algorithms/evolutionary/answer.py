"""From the solutions that an algorithm holds to the safe schedules that its run returns."""

from typing import Any, NamedTuple

import numpy as np
from pymoo.core.population import Population

from alpmo.algorithms.evolutionary.archive import best_rows
from alpmo.algorithms.evolutionary.budget import BudgetedEvaluator
from alpmo.algorithms.evolutionary.paced_problems import QUICK_SECONDS
from alpmo.algorithms.evolutionary.pacing import Pace
from alpmo.model.arrays import Floats, Ints
from alpmo.model.objectives import objective_values
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.problems.base import LandingProblem, SafeSchedules

# The seconds that an answer may take beyond a time limit.
_OVERTIME = 0.25
# After Ctrl-C it may take a second, or this share of the run: a long run's front is worth a wait.
_INTERRUPTED_SECONDS, _INTERRUPTED_SHARE = 1.0, 0.05
_GOLDEN_RATIO = (5**0.5 - 1) / 2


class Answer(NamedTuple):
    """Safe schedules, and the counts for the run's details."""

    schedules: Schedules
    counts: dict[str, int]


class Answering:
    """Gives one run's answer as it stands."""

    def __init__(
        self, algorithm: Any, problem: LandingProblem, evaluator: BudgetedEvaluator
    ) -> None:
        self.algorithm, self.problem, self.evaluator = algorithm, problem, evaluator
        self.pacer, self.run, self.archive = evaluator.pacer, evaluator.run, evaluator.archive
        self._decoding, self._valuing = Pace(self.run), Pace(self.run)

    def complete(self) -> Answer:
        """The answer from all candidates. Raises `Stopped` if the run's time ends first."""
        self.pacer.check()
        rows = [member.X for member in self._members()]
        rows += [row for batch in self.evaluator.unseen for row in batch.X]
        rows += [] if self.archive is None else self.archive.best()
        rows, parts = _distinct(rows), []
        for piece in self._decoding.pieces(len(rows)):
            self.pacer.check()
            parts.append(self.problem.decode_and_repair(rows[piece]))
        found, counts = self._joined(parts)
        if self.archive is not None:
            found = found[best_rows(self.true_values(found), self._size())]
        return Answer(found, counts)

    def true_values(self, found: Schedules) -> Floats:
        """The objectives of `found`. Raises `Stopped` if the run's time ends first."""
        run, began = self.run, self.run.seconds

        def values(part: Schedules) -> Floats:
            self.pacer.check()
            return objective_values(run.instance, run.objectives, part.times, part.runway)

        if self.pacer.needs_whole_batches or not len(found):
            return values(found)
        parts = [values(found[piece]) for piece in self._valuing.pieces(len(found))]
        # As in the search, the clock must not decide how a row is rounded.
        if len(parts) > 1 and run.time_limit is None and run.seconds - began < QUICK_SECONDS:
            return values(found)
        return np.vstack(parts)

    def in_time(self) -> Answer:
        """The answer of a run that was stopped: the best candidates first, while time allows.

        They are ranked by the values that the search saw, so no objective is computed here. The
        caller checks and values each schedule once more, and that time is allowed for.
        """
        deadline, (front, others) = self._deadline(), self._ranked()
        if self.archive is None:
            return self._decoded(front + others, deadline)
        answer = self._decoded(front, deadline)
        return answer if len(answer.schedules) else self._decoded(others, deadline)

    def _decoded(self, rows: list[Floats], deadline: float) -> Answer:
        run, convex = self.run, [goal for goal in self.run.objectives if goal.curves]
        valuing = 0.0 if len(convex) == len(run.objectives) else self.pacer.objective_seconds
        parts: list[SafeSchedules] = []
        for piece in Pace(run).pieces(len(rows)):
            left = deadline - run.seconds
            if parts and left <= valuing:
                break
            affordable = max(int(left / valuing), 1) if valuing else None
            parts.append(self.problem.decode_and_repair(rows[piece][:affordable]))
            # The time for the caller's check is found by doing it.
            found, began = parts[-1].schedules, run.seconds
            are_safe(run.instance, found)
            objective_values(run.instance, convex, found.times, found.runway)
            deadline -= run.seconds - began + valuing * len(found)
        return self._joined(parts)

    def _deadline(self) -> float:
        run = self.run
        interrupted = run.seconds + max(_INTERRUPTED_SECONDS, _INTERRUPTED_SHARE * run.seconds)
        if run.time_limit is None:
            return interrupted
        timed_out = max(run.time_limit, run.seconds) + _OVERTIME
        return timed_out if self.pacer.seconds_left <= 0 else min(timed_out, interrupted)

    def _ranked(self) -> tuple[list[Floats], list[Floats]]:
        """The candidates on the front, and the others by rising violation."""
        held = [(member.X, member.F, member.CV[0]) for member in self._members()]
        for batch in self.evaluator.unseen:
            held += zip(batch.X, batch.F, batch.CV[:, 0], strict=True)
        if self.archive is not None:
            held += [(row, point, 0.0) for row, point in self.archive.solutions()]
        if not held:
            return [], []
        rows, points, violations = zip(*held, strict=True)
        feasible = np.flatnonzero(np.array(violations) <= 0)
        values = np.array(points)[feasible]
        front = best_rows(values, len(rows) if self.archive is None else self._size())
        front = feasible[front[_extremes_then_evenly(values[front])]]
        ranked = [*front, *np.argsort(violations, kind="stable")]
        distinct = _distinct([rows[row] for row in ranked])
        return distinct[: len(front)], distinct[len(front) :]

    def _members(self) -> list[Any]:
        """The evaluated solutions that the algorithm holds: its answer, and its population."""
        algorithm = self.algorithm
        groups = [algorithm.opt, algorithm.archive]
        if getattr(algorithm, "population_is_result", True):
            groups.append(algorithm.pop)
        held = (group for group in groups if isinstance(group, Population))
        return [member for group in held for member in group if member.evaluated]

    def _size(self) -> int:
        """An algorithm with an archive of its own may hold more than its population."""
        assert self.archive is not None
        return max(self.archive.size, 0 if self.algorithm.opt is None else len(self.algorithm.opt))

    def _joined(self, parts: list[SafeSchedules]) -> Answer:
        found = Schedules.joined((part.schedules for part in parts), len(self.run.instance))
        repaired = sum(part.repaired for part in parts)
        discarded = sum(part.discarded for part in parts)
        counts = {"candidates": len(found) + discarded, "repaired": repaired}
        return Answer(found, counts | {"discarded": discarded})


def _distinct(rows: list[Floats]) -> list[Floats]:
    return list({np.asarray(row, float).tobytes(): row for row in rows}.values())


def _extremes_then_evenly(points: Floats) -> Ints:
    """An order of a sorted front, in which any first few points span all of it."""
    turns = np.arange(len(points)) * _GOLDEN_RATIO % 1
    if len(points):
        turns[points.argmin(axis=0)] = -1
    return np.argsort(turns, kind="stable")
