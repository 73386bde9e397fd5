"""What pymoo's genetic algorithms share here: their parameters, and breeding on whole arrays."""

from collections.abc import Callable
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from alpmo.algorithms.evolutionary.batches import dominate, evaluations_left, new_population
from alpmo.algorithms.evolutionary.pymoo_algorithm import MAX_POPULATION, PymooAlgorithm
from alpmo.algorithms.run import Run
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.schedules import Schedules
from alpmo.problems.base import LandingProblem

#: Given a population and two arrays of its rows: where the first beats the second.
Preference = Callable[[Population, Ints, Ints], Bools]

_ATTEMPTS = 20


class Genetic(PymooAlgorithm):
    """Binary tournaments, simulated binary crossover and polynomial mutation."""

    revision: ClassVar[int] = 1

    population: int = Field(200, ge=4, le=MAX_POPULATION, description="individuals")
    crossover: float = Field(0.9, ge=0, le=1, description="share of offspring that are crossed")
    mutation: float = Field(0.9, ge=0, le=1, description="share of offspring that are mutated")
    gene_rate: float | None = Field(
        None, gt=0, le=1, description="chance that a mutant's gene changes; by default 1 / genes"
    )
    breeding: Literal["chained", "separate"] = Field(
        "chained",
        description="chained: cross, then mutate; separate: children and mutants are two broods, "
        "sized by their shares of the population",
    )
    crossover_eta: float = Field(15, ge=0, le=1000, description="higher keeps children closer")
    mutation_eta: float = Field(5, ge=0, le=1000, description="higher keeps mutants closer")

    @model_validator(mode="after")
    def _breeds_something(self) -> Self:
        if not (
            any(self.offspring_counts)
            if self.breeding == "separate"
            else self.crossover + self.mutation
        ):
            raise ValueError("crossover and mutation are too small to give any offspring")
        return self

    @property
    def offspring_counts(self) -> tuple[int, int]:
        """The children and mutants of a generation of separate breeding. Halves round up."""
        pairs, mutants = self.crossover * self.population / 2, self.mutation * self.population
        return 2 * int(pairs + 0.5 + 1e-9), int(mutants + 0.5 + 1e-9)

    def search(self, run: Run) -> Schedules:
        found = super().search(run)
        run.details["gene_rate"] = self.gene_rate or 1 / run.details["variables"]
        return found

    def operators(
        self, problem: LandingProblem, rng: np.random.Generator, prefer: Preference | None
    ) -> dict[str, Any]:
        """The keywords of a pymoo genetic algorithm. Without `prefer`, feasible rivals tie."""
        return {
            "pop_size": self.population,
            "n_offsprings": sum(self.offspring_counts)
            if self.breeding == "separate"
            else self.population,
            "sampling": problem.sample(self.population, rng),
            "mating": Breeding(self, prefer),
            "eliminate_duplicates": False,  # Breeding does it, by hashing
        }


def dominates(population: Population, one: Ints, other: Ints) -> Bools:
    values = np.array([member.F for member in population.tolist()])
    return dominate(values[one], values[other])


def attribute(population: Population, name: str) -> Floats:
    """What survival has noted on each member; NaN for the infeasible ones, which it skips."""
    return np.array([member.data.get(name, np.nan) for member in population.tolist()], float)


class Breeding(InfillCriterion):
    """pymoo's mating without its loops over individuals, and never beyond the budget."""

    def __init__(self, settings: Genetic, prefer: Preference | None) -> None:
        super().__init__()
        self.settings = settings
        self.prefer = prefer

    def do(
        self, problem: Any, pop: Population, n_offsprings: int, *, algorithm: Any, **_: Any
    ) -> Population:
        rng, settings = algorithm.random_state, self.settings
        genes = np.array([member.X for member in pop.tolist()])
        seen = {row.tobytes() for row in genes}

        def parents(count: int) -> Floats:
            return genes[self.tournaments(pop, count, rng)]

        def children(count: int, share: float = 1.0) -> Floats:
            return self._crossed(problem, parents(count + count % 2), share, rng)[:count]

        def mutants(count: int) -> Floats:
            return self._mutated(problem, parents(count), 1.0, rng)

        def mutated_children(count: int) -> Floats:
            crossed = children(count, settings.crossover)
            return self._mutated(problem, crossed, settings.mutation, rng)

        if settings.breeding == "separate":
            offspring = _distinct_offspring(children, settings.offspring_counts[0], seen)
            offspring += _distinct_offspring(mutants, settings.offspring_counts[1], seen)
        else:
            offspring = _distinct_offspring(mutated_children, n_offsprings, seen)
        count = int(min(len(offspring), evaluations_left(algorithm)))
        return new_population(np.array(offspring[:count]))

    def tournaments(self, population: Population, count: int, rng: np.random.Generator) -> Ints:
        """The winners: by less violation, then by preference. The draw itself breaks ties."""
        rounds = -(-2 * count // len(population))
        entrants = np.concatenate([rng.permutation(len(population)) for _ in range(rounds)])
        one, other = entrants[0 : 2 * count : 2], entrants[1 : 2 * count : 2]
        violation = np.array([member.CV[0] for member in population.tolist()])
        wins = violation[one] < violation[other]
        if self.prefer:
            feasible = (violation[one] == 0) & (violation[other] == 0)
            wins |= feasible & self.prefer(population, one, other)
        return np.where(wins, one, other)

    def _crossed(
        self, problem: Any, genes: Floats, share: float, rng: np.random.Generator
    ) -> Floats:
        couples = genes.reshape(2, -1, problem.n_var)
        half = np.full((couples.shape[1], 1), 0.5)
        per_gene = half * (rng.random(half.shape) < share)
        eta = np.full(half.shape, self.settings.crossover_eta)
        crossed = cross_sbx(couples, problem.xl, problem.xu, eta, per_gene, half, random_state=rng)
        return crossed.reshape(genes.shape)

    def _mutated(
        self, problem: Any, genes: Floats, share: float, rng: np.random.Generator
    ) -> Floats:
        rows = np.flatnonzero(rng.random(len(genes)) < share)
        if len(rows):
            eta = np.full(len(rows), self.settings.mutation_eta)
            rate = np.full(len(rows), self.settings.gene_rate or 1 / problem.n_var)
            genes[rows] = mut_pm(
                genes[rows], problem.xl, problem.xu, eta, rate, True, random_state=rng
            )
        return genes


def _distinct_offspring(
    breed: Callable[[int], Floats], count: int, seen: set[bytes]
) -> list[Floats]:
    """`count` offspring that repeat nothing in `seen`, or fewer if breeding brings nothing new."""
    kept: list[Floats] = []
    for _ in range(_ATTEMPTS):
        if len(kept) == count:
            break
        # A few spare ones are cheaper than another round.
        for row in breed(count - len(kept) + 8):
            if len(kept) < count and (key := row.tobytes()) not in seen:
                seen.add(key)
                kept.append(row)
    return kept
