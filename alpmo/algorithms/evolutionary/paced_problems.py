"""The two landing problems as a run evaluates them: in pieces, with the values of a whole batch."""

from typing import Any

import numpy as np

from alpmo.algorithms.evolutionary.batches import Batch
from alpmo.algorithms.evolutionary.pacing import Pacer, Stopped
from alpmo.model.arrays import Floats
from alpmo.model.schedules import Schedules
from alpmo.problems.base import LandingProblem
from alpmo.problems.landing_times import LandingTimesProblem
from alpmo.problems.scaling import Scale
from alpmo.problems.sequence import SequenceProblem

#: Objectives that take less than this on a batch are cheap enough to compute twice.
QUICK_SECONDS = 0.25


class StoppedInBatch(Stopped):
    """Carries the part of a batch that was ``evaluated`` in time."""

    def __init__(self, evaluated: Batch) -> None:
        self.evaluated = evaluated


class PacedProblem(LandingProblem):
    """Raises `Stopped` from an evaluation once its ``pacer`` says that the search must end."""

    pacer: Pacer | None = None
    _scale: Scale | None
    #: The schedules, values and seconds of each piece of the batch in hand.
    _valued: list[tuple[Schedules, Floats, float]] | None = None

    def _values(self, found: Schedules) -> Floats:
        if self.pacer is None or (valued := self._valued) is None:
            return super()._values(found)
        began = self.pacer.run.seconds
        values = super()._values(found)
        valued.append((found, values, seconds := self.pacer.run.seconds - began))
        self.pacer.objective_seconds = seconds / len(found)
        return values

    def _evaluate(self, X: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        pacer = self.pacer
        if pacer is None or not len(X):
            return super()._evaluate(X, out)
        if pacer.needs_whole_batches:
            pacer.check()
            return super()._evaluate(X, out)
        # The scale comes from the whole first batch, so its pieces are left as they are.
        if fixes_scale := self._is_scaled and self._scale is None:
            self._scale = Scale(np.zeros(self.n_obj), np.ones(self.n_obj))
        valued = self._valued = []
        try:
            out |= self._evaluate_pieces(X, pacer)
        finally:
            self._valued = None
            if fixes_scale:
                self._scale = None
        done = len(out["F"])
        if done == len(X) and self._pieces_change_values(valued, pacer):
            pacer.needs_whole_batches = True
            return super()._evaluate(X, out)
        if fixes_scale:
            self._scale = scale = Scale.of(np.vstack([values for _, values, _ in valued]))
            out["F"] = (out["F"] - scale.low) / scale.span
        if done < len(X):
            none = np.empty((done, 0))
            violations = none if out.get("G") is None else out["G"]
            raise StoppedInBatch(Batch.judged(X[:done], out["F"], violations, none))

    def _evaluate_pieces(self, variables: Floats, pacer: Pacer) -> dict[str, Any]:
        """The outputs for as many rows as time allows. A run always gets to evaluate something."""
        parts: list[dict[str, Any]] = []
        for rows in pacer.evaluating.pieces(len(variables)):
            pacer.keep_time_for_answer(evaluated := pacer.run.evaluations + rows.start)
            try:
                if evaluated:
                    pacer.check()
            except Stopped:
                if not parts:
                    raise
                break
            parts.append({})
            super()._evaluate(variables[rows], parts[-1])
        if len(parts) == 1:
            return parts[0]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _pieces_change_values(self, valued: list[Any], pacer: Pacer) -> bool:
        """A matrix product may round a row by its place. The clock must not decide such a run."""
        if len(valued) < 2 or self._convex.all() or pacer.run.time_limit is not None:
            return False
        found, values, seconds = zip(*valued, strict=True)
        if sum(seconds) > QUICK_SECONDS:
            return False
        whole = self._values(Schedules.joined(found, len(self.instance)))
        return not np.array_equal(whole, np.vstack(values))


class PacedSequenceProblem(PacedProblem, SequenceProblem):
    """A `SequenceProblem` within a run."""


class PacedTimesProblem(PacedProblem, LandingTimesProblem):
    """A `LandingTimesProblem` within a run."""
