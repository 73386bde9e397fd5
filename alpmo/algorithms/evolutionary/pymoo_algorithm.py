"""Any pymoo algorithm behind the one interface: seeded, within budget, and with safe results."""

import contextlib
import copy
from abc import abstractmethod
from collections.abc import Collection
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from pymoo.core.population import Population

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.evolutionary.archive import Archive, best_rows
from alpmo.algorithms.evolutionary.batches import Batch, BatchEvaluator
from alpmo.algorithms.evolutionary.particles import OutputKeeper
from alpmo.algorithms.evolutionary.termination import RunTermination
from alpmo.algorithms.run import Run
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.objectives import objective_values
from alpmo.model.rules import RULES
from alpmo.model.schedules import Schedules
from alpmo.problems.base import PAPER_PENALTY, Constraints, LandingProblem
from alpmo.problems.landing_times import LandingTimesProblem
from alpmo.problems.sequence import Decoder, SequenceProblem

MAX_POPULATION = 10_000
_USUAL_RESULT_SIZE = 200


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
    decoder
        With "sequence", how keys become an order: "dispatch" (the default) or "sort". See
        `SequenceProblem`.
    scale_objectives
        Whether the algorithm sees each objective on a scale of about 0 to 1. The first rows that
        it evaluates fix that scale. Results always hold the true values. Switch this off if you
        give the algorithm reference points or limits in the objectives' own units.
    external_archive
        Whether the result is chosen from all schedules that the run evaluated, by hypervolume. It
        has no more points than the algorithm itself can hold, and the search never sees the
        archive. This is the default for "sequence". Without it, the result is what the algorithm
        holds at the end.

    Notes
    -----
    A budget of evaluations is met exactly, even within a generation. A time limit and Ctrl-C act
    between generations. The result is taken from the algorithm's optimum, population and archive,
    and from any part of a generation that the budget still covered. What is unsafe is repaired or
    dropped, and ``details`` counts the ``candidates``, ``repaired`` and ``discarded``. Repairs are
    not charged, and the search never sees them.

    Some algorithms change as the run goes on. pymoo's RVEA, NRBO and adaptive epsilon constraints
    follow both kinds of budget. In your own algorithm, read ``termination.perc`` or
    ``termination.n_max_gen`` again in each generation. The first is the share spent of the nearer
    limit. The second is the number of generations that the run will have. Under a time limit it is
    a forecast, and it is refused before the first evaluation. Do not use
    ``termination.n_max_evals``, which ignores the time limit.

    A ``revision`` that your subclass sets is counted two higher. That keeps its runs apart from
    those that it made on the decoders of alpmo 0.1 and 0.2.
    """

    revision: ClassVar[int] = 4
    _orders_ties: ClassVar[bool] = True
    #: The revision that brought the parameters of `_usual_behaviour`.
    _added_in: ClassVar[int] = 3
    #: True for an algorithm that works alike on any scale of the objectives.
    _is_scale_free: ClassVar[bool] = False
    handled_rules: ClassVar[Collection[str]] = tuple(RULES)

    encoding: Literal["sequence", "times"] = Field(
        default="sequence",
        description="sequence searches for orders, which are then timed exactly. times searches "
        "for the landing times themselves.",
    )
    constraints: Constraints | None = Field(
        default=None,
        description="With feasibility, less violation always wins; this is the default for "
        "sequence. With penalty, violations are added to the objectives; this is the "
        "default for times.",
    )
    penalty: float = Field(
        default=PAPER_PENALTY,
        gt=0,
        description="The factor on the penalties, which the paper calls R.",
    )
    decoder: Decoder | None = Field(
        default=None,
        description="With dispatch, a rule that knows the separations picks each next aircraft; "
        "this is the default for sequence. With sort, the keys alone give the order.",
    )
    scale_objectives: bool | None = Field(
        default=None,
        description="Whether the search sees each objective on a scale of about 0 to 1. Results "
        "hold the true values. It is on by default, except for nsga2 and mopso with "
        "times.",
    )
    external_archive: bool | None = Field(
        default=None,
        description="Whether the result is chosen by hypervolume from all evaluated schedules. It "
        "has no more points than the algorithm can hold. It is on by default for "
        "sequence.",
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """A subclass's own count of revisions cannot know of the changes to this class."""
        super().__pydantic_init_subclass__(**options)
        if "revision" in vars(cls) and "_added_in" not in vars(cls):
            cls._added_in, cls.revision = cls.revision + 1, cls.revision + 2

    @model_validator(mode="before")
    @classmethod
    def _follow_the_encoding(cls, given: Any) -> Any:
        """Settle the default constraint handling, so that results record it."""
        if not isinstance(given, dict):
            return given
        chosen = {name: field.default for name, field in cls.model_fields.items()} | given
        usual = "penalty" if chosen["encoding"] == "times" else "feasibility"
        return given | {"constraints": chosen["constraints"] or usual}

    @model_validator(mode="after")
    def _settle_defaults(self) -> Self:
        """Fill in what was left open, so that results record it. It does not count as given."""
        for name, value in self._usual_behaviour().items():
            if getattr(self, name) is None:
                vars(self)[name] = value
        if self.encoding == "times" and self.decoder == "dispatch":
            raise ValueError("the decoder dispatch needs the encoding sequence")
        return self

    def _usual_behaviour(self) -> dict[str, Any]:
        is_sequence = self.encoding == "sequence"
        return {
            "decoder": "dispatch" if is_sequence else "sort",
            "scale_objectives": is_sequence or not self._is_scale_free,
            "external_archive": is_sequence,
        }

    def parameters_in_revision(self, revision: int) -> dict[str, Any]:
        """Give the parameters as `revision` stored them: without those that came later.

        A config that names one of those matches no run of an earlier revision.
        """
        stored, later = super().parameters_in_revision(revision), self._usual_behaviour()
        if revision >= self._added_in or later.keys() & self.model_fields_set:
            return stored
        return {name: value for name, value in stored.items() if name not in later}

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
        problem = self._problem(run)
        # pymoo's default operators are shared by all its algorithms, and some of them keep state.
        algorithm = copy.deepcopy(self.build(problem, run.rng))
        archive = Archive(self._result_size(algorithm)) if self.external_archive else None
        evaluator = _BudgetedEvaluator(run, archive)
        with contextlib.suppress(_BudgetSpent):
            self._set_up(algorithm, problem, run, evaluator)
            while algorithm.has_next() and not (run.exhausted and run.evaluations):
                algorithm.next()
                if run.snapshot_due:
                    run.record(_true_values(run, _answer(algorithm, problem, evaluator)[0]))
        found, counts = _answer(algorithm, problem, evaluator)
        run.details.update(variables=problem.n_var, **counts)
        return found

    def _problem(self, run: Run) -> LandingProblem:
        given: dict[str, Any] = {"constraints": self.constraints, "penalty": self.penalty}
        problem: LandingProblem
        if self.encoding == "times":
            problem = LandingTimesProblem(run.instance, run.objectives, **given)
        else:
            given["decoder"] = self.decoder
            problem = SequenceProblem(run.instance, run.objectives, **given)
        if self.scale_objectives:
            # The problem's own option would evaluate a sample that the run is not charged for.
            problem._scale_by_next_batch()
        return problem

    def _result_size(self, algorithm: Any) -> int:
        """The most solutions that the pymoo algorithm can hold."""
        return getattr(algorithm, "pop_size", None) or _USUAL_RESULT_SIZE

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


def _answer(
    algorithm: Any, problem: LandingProblem, evaluator: "_BudgetedEvaluator"
) -> tuple[Schedules, dict[str, int]]:
    """The safe schedules that the run would return now, and the counts for its details."""
    archive = evaluator.archive
    archived = [] if archive is None else archive.best()
    solutions = _solutions(algorithm, problem, *evaluator.last_partial_batch, *archived)
    found, repaired, discarded = problem.decode_and_repair(solutions)
    if archive is not None:
        # An algorithm with an archive of its own may hold more than its population.
        size = max(archive.size, len(algorithm.opt) if algorithm.opt is not None else 0)
        found = found[best_rows(_true_values(evaluator.run, found), size)]
    return found, {"candidates": len(solutions), "repaired": repaired, "discarded": discarded}


def _true_values(run: Run, found: Schedules) -> Floats:
    return objective_values(run.instance, run.objectives, found.times, found.runway)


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

    def __init__(self, run: Run, archive: Archive | None) -> None:
        super().__init__()
        self.run = run
        self.archive = archive
        self.last_partial_batch: list[Floats] = []

    def _eval(self, problem: Any, population: Population, _: Any, **context: Any) -> None:
        variables = np.array([member.X for member in population])
        keeper = OutputKeeper(problem, [])
        self._batch(keeper, variables, **context).write_to(population)
        for name, values in keeper.further.items():
            for member, value in zip(population.tolist(), values, strict=True):
                member.data[name] = value.copy()  # a view would keep the whole batch in memory

    def _batch(self, problem: Any, variables: Floats, **context: Any) -> Batch:
        affordable = int(min(len(variables), self.run.evaluations_left))
        self.run.spend(affordable)
        if len(variables) and not affordable:
            raise _BudgetSpent
        evaluated = super()._batch(problem, variables[:affordable], **context)
        if self.archive is not None:
            self.archive.add(evaluated)
        if affordable < len(variables):
            self.last_partial_batch.append(evaluated.X)
            raise _BudgetSpent
        return evaluated
