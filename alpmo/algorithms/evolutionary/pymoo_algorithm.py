"""Any pymoo algorithm behind the one interface: seeded, within budget, and with safe results."""

import copy
from abc import abstractmethod
from collections.abc import Collection
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.evolutionary.answer import Answering
from alpmo.algorithms.evolutionary.archive import Archive
from alpmo.algorithms.evolutionary.budget import BudgetedEvaluator
from alpmo.algorithms.evolutionary.paced_problems import (
    PacedProblem,
    PacedSequenceProblem,
    PacedTimesProblem,
    StoppedInBatch,
)
from alpmo.algorithms.evolutionary.pacing import Pacer, Stopped
from alpmo.algorithms.evolutionary.termination import RunTermination
from alpmo.algorithms.run import Run
from alpmo.errors import InputError
from alpmo.model.rules import RULES
from alpmo.model.schedules import Schedules
from alpmo.problems.base import PAPER_PENALTY, Constraints, LandingProblem
from alpmo.problems.sequence import Decoder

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
    A budget of evaluations is met exactly, even within a generation. The result is taken from the
    algorithm's optimum, population and archive, and from any part of a generation that the budget
    still covered. What is unsafe is repaired or dropped, and ``details`` counts the ``candidates``,
    ``repaired`` and ``discarded``. Repairs are not charged, and the search never sees them.

    A time limit and Ctrl-C act within a generation too: the problem evaluates it in pieces, and
    ends the search by an exception that your algorithm must let pass. Up to a third of a time limit
    is kept for the result. If that is too little, the result has fewer points, spread over the
    front. A survival is not begun if the time left seems too short for it.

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
    #: A guess at a survival's seconds for each pair of members, until one has been timed. Many
    #: compare all pairs, and cannot be stopped meanwhile.
    _pair_seconds: ClassVar[float] = 2e-7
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
        problem, pacer = self._problem(run), Pacer(run)
        # pymoo's default operators are shared by all its algorithms, and some of them keep state.
        algorithm = copy.deepcopy(self.build(problem, run.rng))
        size, evaluator = self._result_size(algorithm), BudgetedEvaluator(pacer)
        evaluator.archive = Archive(size) if self.external_archive else None
        evaluator.survival_seconds = self._pair_seconds * size**2
        problem.pacer, pacer.result_size = pacer, size if problem.n_obj > 1 else 1
        answering = Answering(algorithm, problem, evaluator)
        try:
            self._set_up(algorithm, problem, run, evaluator)
            _evolve(algorithm, evaluator, answering)
        except StoppedInBatch as stopped:
            evaluator.keep_part(stopped.evaluated)
        except Stopped:
            pass
        try:
            found, counts = answering.complete()
        except Stopped:
            found, counts = answering.in_time()
        pacer.is_searching = False
        run.details.update(variables=problem.n_var, **counts)
        return found

    def _problem(self, run: Run) -> PacedProblem:
        given: dict[str, Any] = {"constraints": self.constraints, "penalty": self.penalty}
        problem: PacedProblem
        if self.encoding == "times":
            problem = PacedTimesProblem(run.instance, run.objectives, **given)
        else:
            given["decoder"] = self.decoder
            problem = PacedSequenceProblem(run.instance, run.objectives, **given)
        if self.scale_objectives:
            # The problem's own option would evaluate a sample that the run is not charged for.
            problem._scale_by_next_batch()
        return problem

    def _result_size(self, algorithm: Any) -> int:
        """The most solutions that the pymoo algorithm can hold."""
        return getattr(algorithm, "pop_size", None) or _USUAL_RESULT_SIZE

    def _set_up(
        self, algorithm: Any, problem: LandingProblem, run: Run, evaluator: BudgetedEvaluator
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


def _evolve(algorithm: Any, evaluator: BudgetedEvaluator, answering: Answering) -> None:
    run, guess = evaluator.run, evaluator.survival_seconds
    while algorithm.has_next() and not (run.exhausted and run.evaluations):
        is_first, evaluator.evaluated_at = not run.evaluations, run.seconds
        algorithm.next()
        took = run.seconds - evaluator.evaluated_at
        # Offspring will double the members, but the first survival also has costs of its own.
        forecast = min(max(4 * took, guess), 10 * guess) if is_first else took
        evaluator.unseen, evaluator.survival_seconds = [], forecast
        if run.snapshot_due:
            run.record(answering.true_values(answering.complete().schedules))
