"""Any pymoo algorithm behind the one interface: seeded, within budget, and with safe results."""

import contextlib
import copy
from abc import abstractmethod
from collections.abc import Collection
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, model_validator
from pymoo.core.population import Population

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.evolutionary.batches import Batch, BatchEvaluator
from alpmo.algorithms.evolutionary.termination import RunTermination
from alpmo.algorithms.run import Run
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.objectives import objective_values
from alpmo.model.rules import RULES
from alpmo.model.schedules import Schedules
from alpmo.problems.base import PAPER_PENALTY, Constraints, LandingProblem
from alpmo.problems.landing_times import LandingTimesProblem
from alpmo.problems.sequence import SequenceProblem

MAX_POPULATION = 10_000


class PymooAlgorithm(Algorithm):
    """A pymoo algorithm on either encoding. Subclass it, add fields, and write `build`.

    Parameters
    ----------
    encoding
        "sequence" searches a `SequenceProblem`, and "times" a `LandingTimesProblem`.
    constraints
        "feasibility" (the default for "sequence") or "penalty" (the default for "times").
    penalty
        The factor on the penalties, with ``constraints="penalty"``.
    """

    revision: ClassVar[int] = 2
    handled_rules: ClassVar[Collection[str]] = tuple(RULES)

    encoding: Literal["sequence", "times"] = Field(
        "sequence", description="sequence: keys decoded by exact timing; times: landing times"
    )
    constraints: Constraints | None = Field(
        None,
        description="feasibility (pymoo's constraints; the default for sequence) or penalty "
        "(the paper's; the default for times)",
    )
    penalty: float = Field(PAPER_PENALTY, gt=0, description="R, the factor on the penalties")

    @model_validator(mode="before")
    @classmethod
    def _follow_the_encoding(cls, given: Any) -> Any:
        """Settle the default constraint handling, so that results record it."""
        if not isinstance(given, dict):
            return given
        chosen = {name: field.default for name, field in cls.model_fields.items()} | given
        usual = "penalty" if chosen["encoding"] == "times" else "feasibility"
        return given | {"constraints": chosen["constraints"] or usual}

    @abstractmethod
    def build(self, problem: LandingProblem, rng: np.random.Generator) -> Any:
        """Make the pymoo algorithm for one run.

        Parameters
        ----------
        problem
            The pymoo problem. ``problem.sample(count, rng)`` makes a good first population, for
            pymoo's ``sampling``.
        rng
            The run's random generator.

        Returns
        -------
        pymoo.core.algorithm.Algorithm
            A new algorithm, with no seed or termination of its own.
        """

    def search(self, run: Run) -> Schedules:
        """Run what `build` makes within the budget of `run`, and return its safe schedules."""
        assert self.constraints is not None
        kind = SequenceProblem if self.encoding == "sequence" else LandingTimesProblem
        problem = kind(
            run.instance, run.objectives, constraints=self.constraints, penalty=self.penalty
        )
        # pymoo's default operators are shared by all its algorithms, and some of them keep state.
        algorithm = copy.deepcopy(self.build(problem, run.rng))
        evaluator = _BudgetedEvaluator(run)
        with contextlib.suppress(_BudgetSpent):
            self._set_up(algorithm, problem, run, evaluator)
            while algorithm.has_next() and not (run.exhausted and run.evaluations):
                algorithm.next()
                if run.snapshot_due:
                    held = problem.decode_and_repair(_solutions(algorithm, problem)).schedules
                    run.record(
                        objective_values(run.instance, run.objectives, held.times, held.runway)
                    )
        solutions = _solutions(algorithm, problem, *evaluator.last_partial_batch)
        found, repaired, discarded = problem.decode_and_repair(solutions)
        run.details.update(
            variables=problem.n_var,
            candidates=len(solutions),
            repaired=repaired,
            discarded=discarded,
        )
        return found

    def _set_up(
        self, algorithm: Any, problem: LandingProblem, run: Run, evaluator: "_BudgetedEvaluator"
    ) -> None:
        if not all(hasattr(algorithm, method) for method in ("setup", "has_next", "next")):
            raise InputError(f"{type(self).__name__}.build must return a pymoo algorithm")
        seed = int(run.rng.integers(2**31))
        termination = RunTermination(run, algorithm)
        try:
            algorithm.setup(problem, termination=termination, evaluator=evaluator, seed=seed)
        except AssertionError as refusal:
            if not (problem.has_constraints() and "constraint" in str(refusal)):
                raise
            raise InputError(
                f"{type(algorithm).__name__} takes no constraints: set constraints to penalty",
                "constraints",
            ) from refusal
        termination.take_over(algorithm)


def _solutions(algorithm: Any, problem: LandingProblem, *more: Floats) -> Floats:
    """The distinct solutions that an algorithm holds: its answer, and its population."""
    groups = [algorithm.opt, algorithm.archive]
    if getattr(algorithm, "population_is_result", True):
        groups.append(algorithm.pop)
    rows = [
        member.X
        for group in groups
        if isinstance(group, Population)
        for member in group
        if member.evaluated
    ]
    every = np.vstack([np.empty((0, problem.n_var)), *rows, *more])
    distinct = {row.tobytes(): row for row in every}
    return np.array(list(distinct.values())).reshape(-1, problem.n_var)


class _BudgetSpent(Exception):
    """Stops an algorithm in the middle of a generation."""


class _BudgetedEvaluator(BatchEvaluator):
    """Charges the run for each evaluation, and lets none beyond the budget happen.

    The part of a generation that the budget still covers is kept in ``last_partial_batch``.
    """

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run
        self.last_partial_batch: list[Floats] = []

    def _eval(self, problem: Any, population: Population, _: Any, **context: Any) -> None:
        variables = np.array([member.X for member in population])
        self._batch(problem, variables, **context).write_to(population)

    def _batch(self, problem: Any, variables: Floats, **context: Any) -> Batch:
        affordable = int(min(len(variables), self.run.evaluations_left))
        self.run.spend(affordable)
        if affordable == len(variables):
            return super()._batch(problem, variables, **context)
        if affordable:
            self.last_partial_batch.append(
                super()._batch(problem, variables[:affordable], **context).X
            )
        raise _BudgetSpent
