"""A multi-objective particle swarm, as a pymoo algorithm for any box-bounded problem."""

import inspect
import numbers
from typing import Any

import numpy as np
import pymoo
from pymoo.core.algorithm import Algorithm
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population
from pymoo.util.display.multi import MultiObjectiveOutput

from alpmo.algorithms.evolutionary.batches import (
    BatchEvaluator,
    dominate,
    evaluations_left,
    new_population,
)
from alpmo.algorithms.evolutionary.budget import BudgetedEvaluator
from alpmo.algorithms.evolutionary.particles import Particles
from alpmo.algorithms.evolutionary.repository import Repository
from alpmo.errors import InputError, unknown
from alpmo.model.arrays import Bools, Floats

# The methods in which a pymoo algorithm is written. Under other names, ours would not be called.
_STEPS = ("_initialize_infill", "_initialize_advance", "_infill", "_advance", "_set_optimum")
_TAKE_ARRAYS = (BatchEvaluator, BudgetedEvaluator)


class MOPSO(Algorithm):
    """The MOPSO of Coello, Pulido and Lechuga (2004).

    Each particle is drawn to its own best position and to a leader from a sparse part of the
    front. Less violation beats more, and only then does dominance decide. ``res.X`` is the
    repository, so it is feasible or None. An ``("n_eval", N)`` budget is met exactly.
    The members of ``pop``, ``off`` and ``opt`` keep every ``out[...]`` value of the problem.

    Each pull has one random factor for all variables, and a particle that hits a bound turns back.
    Leaders come from a roulette over the cells of a grid, in which a cell weighs 1 / its members.
    When the repository is full, the fullest cell loses the member with the largest sum of scaled
    objectives, but the best in each objective stay. Mutation fades with the budget, so a short run
    is not the beginning of a long one. Callbacks, ``save_history``, ``ask`` and ``tell`` work as
    usual.

    Parameters
    ----------
    pop_size
        The number of particles.
    inertia
        The share of its velocity that a particle keeps.
    personal, social
        How strongly a particle is drawn to its own best position, and to its leader.
    mutation
        With a share ``p`` of the run done, ``(1 - p) ** (1 / mutation)`` is both the chance that
        a particle has one variable redrawn and the share of that variable's range it may move.
    repository, divisions
        The most solutions kept, and the grid's cells along each objective.
    sampling
        The first positions: a pymoo sampling, an array or a population. Uniform by default.
    **options
        Those of every pymoo algorithm, such as ``seed`` and ``callback``.
    """

    #: The result is the repository, not the particles' last positions.
    population_is_result = False
    _pop: Population | None
    _off: Population | None
    _opt: Population | None
    _moved: Particles | None = None

    def __init__(
        self,
        pop_size: int = 100,
        *,
        inertia: float = 0.4,
        personal: float = 1.0,
        social: float = 1.5,
        mutation: float = 0.5,
        repository: int = 200,
        divisions: int = 30,
        sampling: Any = None,
        **options: Any,
    ) -> None:
        _check_keywords(options)
        _check_numbers(
            1, numbers.Integral, pop_size=pop_size, repository=repository, divisions=divisions
        )
        _check_numbers(
            0, numbers.Real, inertia=inertia, personal=personal, social=social, mutation=mutation
        )
        super().__init__(
            **{"output": MultiObjectiveOutput(), "evaluator": BatchEvaluator(), **options}
        )
        self.pop_size = pop_size
        self.inertia, self.personal, self.social = inertia, personal, social
        self.mutation = mutation
        self.sampling = sampling
        self.repository = Repository(repository, divisions)

    # pymoo's view of the swarm is built only when something asks for it.

    @property
    def pop(self) -> Population | None:
        """The particles at their present positions."""
        if self._pop is None and self.is_initialized:
            self._pop = self._swarm.population()
        return self._pop

    @pop.setter
    def pop(self, population: Population | None) -> None:
        self._pop = population

    @property
    def off(self) -> Population | None:
        """The particles that moved in the last iteration."""
        if self._off is None and self._moved is not None:
            self._off = self._moved.population()
        return self._off

    @off.setter
    def off(self, population: Population | None) -> None:
        self._off, self._moved = population, None

    @property
    def opt(self) -> Population | None:
        """The repository: the non-dominated solutions that are kept."""
        if self._opt is None and self.is_initialized and self.repository.members:
            self._opt = self.repository.members.population()
        return self._opt

    @opt.setter
    def opt(self, population: Population | None) -> None:
        self._opt = population

    def next(self) -> None:
        """One iteration: on plain arrays, unless something needs individuals as it goes."""
        on_arrays = (
            self.is_initialized
            and self.archive is None
            and hasattr(self, "_post_advance")
            and _inherits(self, MOPSO, "infill", "_infill", "advance", "_advance")
            and any(_inherits(self.evaluator, kind, "eval") for kind in _TAKE_ARRAYS)
            and not self.evaluator.callback
        )
        if not on_arrays:
            super().next()
            return
        self._off, self._moved = None, Particles.evaluated(self._next_positions(), self)
        self._update_bests(self._moved)
        self._post_advance()
        if not self.has_next():
            self.finalize()

    def setup(self, problem: Any, *arguments: Any, **options: Any) -> Any:
        """Prepare for `problem`, as any pymoo algorithm does."""
        if missing := [name for name in _STEPS if not hasattr(Algorithm, name)]:
            raise InputError(
                f"MOPSO cannot run on pymoo {pymoo.__version__}, whose algorithms have no step "
                f"{missing[0]}. Install a newer alpmo or an older pymoo."
            )
        bounds = [problem.xl, problem.xu]
        if not all(isinstance(side, np.ndarray) and np.isfinite(side).all() for side in bounds):
            raise InputError("MOPSO needs a problem with finite bounds on every variable")
        return super().setup(problem, *arguments, **options)

    def _initialize_infill(self) -> Population:
        problem, rng = self.problem, self.random_state
        sampling = self.sampling
        if sampling is None:
            sampling = rng.uniform(problem.xl, problem.xu, (self.pop_size, problem.n_var))
        first = Initialization(sampling).do(problem, self.pop_size, random_state=rng)
        return first[: self._affordable(len(first))]

    def _initialize_advance(self, infills: Population, **_: Any) -> None:
        self._swarm = Particles.of(infills)
        self._best = self._swarm.rows(np.arange(len(infills)))
        self._velocity = np.zeros_like(self._swarm.X)
        self.repository = Repository(self.repository.capacity, self.repository.divisions)
        self.repository.add(self._swarm, self.random_state)

    def _infill(self) -> Population:
        return new_population(self._next_positions())

    def _advance(self, infills: Population, **_: Any) -> None:
        self._update_bests(Particles.of(infills))

    def _set_optimum(self) -> None:
        self.opt = None

    def _affordable(self, count: int) -> int:
        return int(max(1, min(count, evaluations_left(self))))

    def _next_positions(self) -> Floats:
        """The next positions of as many particles as the budget covers."""
        rng, count = self.random_state, len(self._swarm.X)
        pulls = rng.random((2, count, 1))  # one draw for all variables keeps directions
        there = self._flown(slice(None), pulls, self.repository.leaders(count, rng))
        return there[: self._affordable(count)]

    def _flown(self, variables: slice, pulls: Floats, leaders: Particles) -> Floats:
        """Some `variables` of all particles after one flight and its mutation."""
        rng, (lower, upper) = self.random_state, (side[variables] for side in self.problem.bounds())
        here, velocity = self._swarm.X[:, variables], self._velocity[:, variables]
        velocity *= self.inertia
        velocity += self.personal * pulls[0] * (self._best.X[:, variables] - here)
        velocity += self.social * pulls[1] * (leaders.X[:, variables] - here)
        free = here + velocity
        there = np.clip(free, lower, upper)
        velocity[there != free] *= -1
        if self.mutation:
            strength = max(1 - self.termination.perc, 0) ** (1 / self.mutation)
            rows = np.flatnonzero(rng.random(len(there)) < strength)
            columns = rng.integers(there.shape[1], size=len(rows))
            centre, reach = there[rows, columns], strength * (upper - lower)[columns]
            there[rows, columns] = rng.uniform(
                np.maximum(centre - reach, lower[columns]),
                np.minimum(centre + reach, upper[columns]),
            )
        return there

    def _update_bests(self, moved: Particles) -> None:
        """Take in the evaluated positions of the first particles, which is usually all of them."""
        count = len(moved.X)
        best = self._best.rows(slice(count))
        toss = self.random_state.random(count) < 0.5
        replace = _beats(moved, best) | (toss & ~_beats(best, moved))
        for remembered, new in zip(best, moved, strict=True):
            remembered[replace] = new[replace]
        self._swarm = moved.joined(self._swarm.rows(slice(count, None)))
        self.repository.add(moved, self.random_state)
        self.pop = None


def _beats(one: Particles, other: Particles) -> Bools:
    dominates = dominate(one.F, other.F)
    return np.where(one.CV[:, 0] == other.CV[:, 0], dominates, one.CV[:, 0] < other.CV[:, 0])


def _inherits(thing: Any, kind: type, *methods: str) -> bool:
    return isinstance(thing, kind) and all(
        getattr(type(thing), name) is getattr(kind, name) for name in methods
    )


def _check_keywords(options: dict[str, Any]) -> None:
    """pymoo would swallow a misspelt keyword."""
    valid = [
        name
        for kind in (MOPSO, Algorithm)
        for name, parameter in inspect.signature(kind).parameters.items()
        if parameter.kind is not parameter.VAR_KEYWORD
    ]
    for name in options:
        if name not in valid:
            raise InputError(f"MOPSO: {unknown('keyword', name, valid)}", name)


def _check_numbers(least: int, kind: type, **given: Any) -> None:
    noun = "a whole number" if kind is numbers.Integral else "a number"
    for name, value in given.items():
        if not (isinstance(value, kind) and least <= given[name] < np.inf):
            raise InputError(f"MOPSO: {name} must be {noun} from {least} up, not {value!r}", name)
