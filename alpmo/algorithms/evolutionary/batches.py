"""Moving whole arrays in and out of pymoo's populations.

pymoo keeps an object per solution and reaches its fields one by one, which costs several times
as much as decoding and timing a schedule.
"""

from typing import Any, NamedTuple

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population

from alpmo.model.arrays import Bools, Floats

_EQUALITY_TOLERANCE = default_config()["cv_eq"]["eps"]


class Batch(NamedTuple):
    """Evaluated solutions, one per row, under pymoo's names."""

    X: Floats
    F: Floats
    G: Floats
    H: Floats
    CV: Floats

    @classmethod
    def of(cls, population: Population) -> "Batch":
        return cls(*(np.asarray(part, float) for part in population.get(*cls._fields)))

    @classmethod
    def judged(cls, X: Floats, F: Floats, G: Floats, H: Floats) -> "Batch":
        """With the violations that pymoo would compute."""
        excess = np.hstack([G, np.abs(H) - _EQUALITY_TOLERANCE])
        return cls(X, F, G, H, np.maximum(excess, 0).sum(axis=1, keepdims=True))

    def rows(self, chosen: Any) -> "Batch":
        return Batch(*(part[chosen] for part in self))

    def joined(self, other: "Batch") -> "Batch":
        return Batch(*map(np.concatenate, zip(self, other, strict=True)))

    def population(self) -> Population:
        population = new_population(self.X)
        self.write_to(population.tolist())
        return population

    def write_to(self, members: list[Individual]) -> None:
        for member, F, G, H, CV in zip(members, *self[1:], strict=True):
            member.F, member.G, member.H, member.CV = F, G, H, CV
            member.evaluated.update("FGH")


def new_population(variables: Floats) -> Population:
    """As ``Population.new(X=variables)``, with one default configuration for all members."""
    members, config = np.empty(len(variables), object), default_config()
    for k, row in enumerate(variables):
        members[k] = member = Individual(config=config)
        member.X = row.copy()
    return members.view(Population)


class BatchEvaluator(Evaluator):
    """An evaluator that also takes plain arrays."""

    def batch(self, problem: Any, variables: Floats, **context: Any) -> Batch:
        """Evaluate and count rows of variables."""
        evaluated = self._batch(problem, variables, **context)
        self.n_eval += len(variables)
        return evaluated

    def _batch(self, problem: Any, variables: Floats, **context: Any) -> Batch:
        F, G, H = problem.evaluate(variables, return_values_of=["F", "G", "H"], **context)
        return Batch.judged(variables, F, G, H)


def dominate(ones: Floats, others: Floats) -> Bools:
    """Whether each row of objectives dominates the same row of `others`."""
    return np.asarray((ones <= others).all(axis=1) & (ones < others).any(axis=1))


def evaluations_left(algorithm: Any) -> float:
    """What remains of a pymoo algorithm's evaluation budget; infinity if it has none."""
    budget = getattr(algorithm.termination, "n_max_evals", None) or np.inf
    return budget - algorithm.evaluator.n_eval
