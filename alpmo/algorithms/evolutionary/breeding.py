"""How a genetic algorithm makes offspring: on whole arrays, and never beyond the budget."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from scipy.spatial import KDTree

from alpmo.algorithms.evolutionary.batches import evaluations_left, new_population
from alpmo.algorithms.evolutionary.operators import crossed, mutated
from alpmo.algorithms.evolutionary.pacing import brood_sizes, check_clock
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.choice import normalised
from alpmo.problems.local_variation import Drafts, LocalVariation

#: Given a population and two arrays of its rows: where the first beats the second.
Preference = Callable[[Population, Ints, Ints], Bools]

_ATTEMPTS = 20
# A mate is one of this many nearest members, whose stretches suit much the same weights.
_NEIGHBOURS = 10
# The shares of local crossings and mutations that change the timing genes.
_TIMING_CROSSED = 0.2
_TIMING_MUTATED = 0.5


class Settings(Protocol):
    """What breeding reads of a `GeneticAlgorithm`."""

    crossover: float
    mutation: float
    gene_rate: float | None
    crossover_eta: float
    mutation_eta: float

    @property
    def broods(self) -> list["Brood"]: ...


class Brood(NamedTuple):
    """A number of offspring, and the chance of each step. None leaves a step out."""

    size: int
    crossover: float | None
    mutation: float | None


class Breeding(InfillCriterion):
    """Binary tournaments, simulated binary crossover and polynomial mutation, as in pymoo."""

    def __init__(self, settings: Settings, prefer: Preference | None) -> None:
        super().__init__()
        self.settings = settings
        self.prefer = prefer
        self.crossover = Crossover(2, 1)  # pymoo's MOEA/D reads the number of parents here

    def do(
        self,
        problem: Any,
        pop: Population,
        n_offsprings: int,
        *,
        parents: Any = None,
        algorithm: Any = None,
        random_state: np.random.Generator | None = None,
        **_: Any,
    ) -> Population:
        """Breed. An algorithm that picks its own `parents` gives a couple for each offspring."""
        if isinstance(parents, np.ndarray) and parents.dtype == object:  # members, not their rows
            rows = {id(member): row for row, member in enumerate(pop.tolist())}
            parents = np.array([[rows[id(one)] for one in couple] for couple in parents.tolist()])
        rng = random_state or algorithm.random_state
        wanted = n_offsprings if parents is None else min(n_offsprings, len(parents))
        seen = {member.X.tobytes() for member in pop.tolist()}
        offspring: list[Floats] = []
        broods = _resized(self.settings.broods, int(wanted), rng)
        for brood, size in ((one, n) for one in broods for n in brood_sizes(problem, one.size)):
            goal = len(offspring) + size
            for _attempt in range(_ATTEMPTS):
                if len(offspring) == goal:
                    break
                check_clock(problem)
                # A few spare ones are cheaper than another round.
                batch = brood._replace(size=goal - len(offspring) + 8)
                couples = None if parents is None else np.roll(parents, -len(offspring), axis=0)
                for row in self._offspring(problem, pop, batch, couples, rng):
                    if len(offspring) < goal and (key := row.tobytes()) not in seen:
                        seen.add(key)
                        offspring.append(row)
        if algorithm is not None:
            offspring = offspring[: int(min(len(offspring), evaluations_left(algorithm)))]
        return new_population(np.array(offspring))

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

    def _offspring(
        self,
        problem: Any,
        pop: Population,
        brood: Brood,
        couples: Ints | None,
        rng: np.random.Generator,
    ) -> Floats:
        """The variables of a brood. They may repeat each other or their parents."""
        count = brood.size
        if couples is not None:
            parents = np.resize(couples, (count, 2)).T.ravel()
        else:
            parents = self.tournaments(pop, count + count % 2 * (brood.crossover is not None), rng)
        genes = _variables(pop[parents])
        if brood.crossover is not None:
            pairs = genes.reshape(2, -1, problem.n_var)
            genes = self._crossed(pairs, problem.bounds(), brood.crossover, rng)
        genes = genes[:count]
        if brood.mutation is not None:
            rate = self.settings.gene_rate or 1 / problem.n_var
            self._mutate(genes, problem.bounds(), rng.random(count) < brood.mutation, rate, rng)
        return genes

    def _crossed(
        self, couples: Floats, bounds: Any, chance: Any, rng: np.random.Generator
    ) -> Floats:
        """The first child of each couple, then the second ones."""
        chosen = rng.random(couples.shape[1]) < chance
        return np.vstack(list(crossed(couples, bounds, chosen, self.settings.crossover_eta, rng)))

    def _mutate(
        self, genes: Floats, bounds: Any, chosen: Bools, rate: float, rng: np.random.Generator
    ) -> None:
        if chosen.any():
            genes[chosen] = mutated(genes[chosen], bounds, rate, self.settings.mutation_eta, rng)


class LocalBreeding(Breeding):
    """A tournament's winner mates with a neighbour on the front, stretch by stretch.

    The usual operators act on the timing genes alone. A mutation changes these or the order.
    """

    def _offspring(
        self,
        problem: Any,
        pop: Population,
        brood: Brood,
        couples: Ints | None,
        rng: np.random.Generator,
    ) -> Floats:
        count, variation = brood.size, LocalVariation(problem, rng)
        if couples is not None:
            first, second = np.resize(couples, (count, 2)).T
        else:
            first = self.tournaments(pop, count, rng)
            second = _neighbours(pop, first, rng)
        child, mate = _drafts(variation, pop[first]), _drafts(variation, pop[second])
        is_crossed = rng.random(count) < (brood.crossover or 0)
        is_mutant = rng.random(count) < (brood.mutation or 0)
        if genes := child.timing.shape[1]:
            bounds, both = (np.zeros(genes), np.ones(genes)), np.stack([child.timing, mate.timing])
            timing = self._crossed(both, bounds, _TIMING_CROSSED * is_crossed, rng)[:count]
            is_retimed = is_mutant & (rng.random(count) < _TIMING_MUTATED)
            self._mutate(timing, bounds, is_retimed, 1 / genes, rng)
            child, is_mutant = child._replace(timing=timing), is_mutant & ~is_retimed
        check_clock(problem)
        child = variation.crossed(child, mate, is_crossed)
        check_clock(problem)
        return variation.variables(child, is_mutant, self.settings.gene_rate)


def _resized(broods: list[Brood], total: int, rng: np.random.Generator) -> list[Brood]:
    """The broods in their proportions, for an algorithm that asks for another `total`."""
    sizes = np.array([brood.size for brood in broods])
    if sizes.sum() != total:
        sizes = rng.multinomial(total, sizes / sizes.sum())
    return [brood._replace(size=int(size)) for brood, size in zip(broods, sizes, strict=True)]


def _variables(members: Population) -> Floats:
    return np.array([member.X for member in members.tolist()])


def _drafts(variation: LocalVariation, members: Population) -> Drafts:
    return variation.drafts(_variables(members), (member.data for member in members.tolist()))


def _neighbours(pop: Population, rows: Ints, rng: np.random.Generator) -> Ints:
    """For each of the `rows`, one of the other members whose objectives are nearest to its own."""
    points = normalised(np.array([member.F for member in pop.tolist()]))
    count = min(_NEIGHBOURS, len(pop) - 1)
    if not count:
        return rows
    _, nearest = KDTree(points).query(points[rows], count + 1)
    return nearest[np.arange(len(rows)), rng.integers(1, count + 1, len(rows))]
