"""The evaluator that charges a run, and ends its algorithm at the budget."""

from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from alpmo.algorithms.evolutionary.archive import Archive
from alpmo.algorithms.evolutionary.batches import Batch, BatchEvaluator
from alpmo.algorithms.evolutionary.pacing import Pacer, Stopped
from alpmo.algorithms.evolutionary.particles import OutputKeeper
from alpmo.model.arrays import Floats


class BudgetedEvaluator(BatchEvaluator):
    """Charges the run for each evaluation, and lets none beyond the budget happen.

    ``unseen`` holds the latest batch until the algorithm has taken it in. It is stopped before that
    if ``survival_seconds``, the time that it would need, are no longer left.
    """

    def __init__(self, pacer: Pacer) -> None:
        super().__init__()
        self.pacer, self.run = pacer, pacer.run
        self.archive: Archive | None = None
        self.unseen: list[Batch] = []
        self.survival_seconds = 0.0
        self.evaluated_at = 0.0
        self._objectives: int | None = None

    def eval(
        self,
        problem: Any,
        pop: Any,
        skip_already_evaluated: bool | None = None,
        evaluate_values_of: Any = None,
        count_evals: bool = True,
        **context: Any,
    ) -> Any:
        """pymoo's ``Evaluator.eval``, on whole arrays."""
        members = [pop] if isinstance(pop, Individual) else list(pop)
        skips = skip_already_evaluated
        if self.skip_already_evaluated if skips is None else skips:
            wanted = set(evaluate_values_of or self.evaluate_values_of)
            members = [member for member in members if not wanted <= member.evaluated]
        if members:
            keeper, variables = OutputKeeper(problem, []), np.array([one.X for one in members])
            self._batch(keeper, variables, **context).write_to(members)
            for name, values in keeper.further.items():
                for member, value in zip(members, values, strict=True):
                    member.data[name] = value.copy()  # a view would keep the whole batch in memory
        self.n_eval += len(members) if count_evals else 0
        if self.callback:
            self.callback(Population.create(pop) if isinstance(pop, Individual) else pop)
        return pop

    def _batch(self, problem: Any, variables: Floats, **context: Any) -> Batch:
        affordable = int(min(len(variables), self.run.evaluations_left))
        if len(variables) and not affordable:
            self.unseen = []
            raise Stopped
        evaluated = super()._batch(problem, variables[:affordable], **context)
        self._charge(evaluated)
        is_late = self.run.stop[0] or self.survival_seconds > self.pacer.seconds_left
        if affordable < len(variables) or is_late:
            raise Stopped
        self.evaluated_at = self.run.seconds
        return evaluated

    def keep_part(self, evaluated: Batch) -> None:
        """Take in the part of a batch that the problem evaluated before it stopped."""
        # A wrapper around the problem may have shown the algorithm other objectives.
        if self._objectives in (None, evaluated.F.shape[1]):
            self._charge(evaluated)
        else:
            self.run.spend(len(evaluated.X))

    def _charge(self, evaluated: Batch) -> None:
        self.unseen, self._objectives = [evaluated], evaluated.F.shape[1]
        self.run.spend(len(evaluated.X))
        if self.archive is not None:
            self.archive.add(evaluated)
