"""MOEA/D, a generation at a time and with constraints, which pymoo's refuses."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import Field
from pymoo.algorithms.base.genetic import GeneticAlgorithm as PymooGenetic
from pymoo.core.population import Population
from scipy.spatial.distance import cdist

from alpmo.algorithms.evolutionary.breeding import Breeding
from alpmo.algorithms.evolutionary.genetic import GeneticAlgorithm
from alpmo.algorithms.evolutionary.nsga3 import check_directions, lattice
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.problems.base import LandingProblem

# No objective has a weight of 0, or its subproblem would accept dominated points.
_LEAST_WEIGHT = 1e-3


class Moead(GeneticAlgorithm):
    """MOEA/D (Zhang and Li 2007): a Tchebycheff subproblem for each weight vector."""

    revision: ClassVar[int] = 2
    _added_in: ClassVar[int] = 1

    # It keeps a table of all pairs of subproblems.
    population: int = Field(
        default=200, ge=4, le=2_000, description="The most subproblems, each with its own weights."
    )
    neighbours: int = Field(
        default=20, ge=2, description="How many similar subproblems mate and share their offspring."
    )
    neighbour_mating: float = Field(
        default=0.9, ge=0, le=1, description="The chance that a mate comes from the neighbourhood."
    )
    replacements: int = Field(
        default=2, ge=1, description="The most subproblems that one offspring takes over."
    )

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        check_directions("moead", self.population, len(objectives))

    def build(self, problem: LandingProblem, rng: np.random.Generator) -> PymooGenetic:
        if problem.n_obj == 1:
            weights = np.ones((self.population, 1))
        else:
            weights = lattice(problem.n_obj, self.population)
        sized = {"pop_size": len(weights), "sampling": problem.sample(len(weights), rng)}
        operators: dict[str, Any] = self.operators(problem, rng) | sized
        steps = Decomposition(self, weights, operators.pop("mating"))
        return PymooGenetic(mating=_Step(steps.mate), survival=_Step(steps.survive), **operators)


class _Step:
    """A function as pymoo's mating or survival."""

    def __init__(self, do: Callable[..., Population]) -> None:
        self.do = do


class Decomposition:
    """Member k of the population is the best solution so far for row k of the weights.

    As in Li and Zhang (2009), an offspring takes over only a few subproblems. Less violation
    beats more, as in Jain and Deb (2014).
    """

    def __init__(self, settings: Moead, weights: Floats, breeding: Breeding) -> None:
        self.settings, self.breeding = settings, breeding
        self.weights = np.maximum(weights, _LEAST_WEIGHT)
        # Equal weights, as with one objective, are neighbours by their number.
        numbers = np.arange(len(weights))
        apart = cdist(weights, weights) + 1e-12 * np.abs(numbers - numbers[:, None])
        self.neighbours = np.argsort(apart, axis=1, kind="stable")[:, : settings.neighbours]
        self.ideal = np.full(weights.shape[1], np.inf)

    def mate(
        self, problem: Any, pop: Population, count: int, *, algorithm: Any, **_: Any
    ) -> Population:
        rng, size = algorithm.random_state, len(pop)
        homes = rng.permutation(max(size, count)) % size
        near = self.neighbours[homes, rng.integers(self.neighbours.shape[1], size=len(homes))]
        is_near = rng.random(len(homes)) < self.settings.neighbour_mating
        mates = np.where(is_near, near, rng.integers(size, size=len(homes)))
        couples = np.column_stack([homes, mates])
        return self.breeding.do(problem, pop, count, parents=couples, algorithm=algorithm)

    def survive(self, problem: Any, pool: Population, **_: Any) -> Population:
        """The next population, from a `pool` of the present one and then its offspring."""
        values = np.array([member.F for member in pool.tolist()])
        violation = np.array([member.CV[0] for member in pool.tolist()])
        if (feasible := violation <= 0).any():
            self.ideal = np.minimum(self.ideal, values[feasible].min(axis=0))
        excess = values - np.where(np.isfinite(self.ideal), self.ideal, values.min(axis=0))
        cost = (excess[:, None] * self.weights).max(axis=2)  # solutions × subproblems
        # An offspring competes around the subproblem that it suits best (Wang et al. 2016).
        suits = (cost / self.weights.prod(axis=1) ** (1 / problem.n_obj)).argmin(axis=1)
        holder = np.arange(len(self.weights))
        for child in range(len(holder), len(pool)):
            near = self.neighbours[suits[child] if problem.n_obj > 1 else child % len(holder)]
            rival = holder[near]
            wins = np.where(
                violation[child] == violation[rival],
                cost[child, near] < cost[rival, near],
                violation[child] < violation[rival],
            )
            holder[near[wins][: self.settings.replacements]] = child
        return pool[holder]
