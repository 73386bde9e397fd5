"""NSGA-II, from pymoo."""

from typing import ClassVar

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population

from alpmo.algorithms.evolutionary.genetic import GeneticAlgorithm, attribute, dominates
from alpmo.model.arrays import Bools, Ints
from alpmo.problems.base import LandingProblem


class Nsga2(GeneticAlgorithm):
    """NSGA-II (Deb et al. 2002): non-dominated sorting and crowding distance."""

    _is_scale_free: ClassVar[bool] = True
    _pair_seconds: ClassVar[float] = 0.0

    def build(self, problem: LandingProblem, rng: np.random.Generator) -> NSGA2:
        return NSGA2(**self.operators(problem, rng, by_dominance_then_crowding))


def by_dominance_then_crowding(population: Population, one: Ints, other: Ints) -> Bools:
    crowding = attribute(population, "crowding")
    less_crowded = crowding[one] > crowding[other]
    return dominates(population, one, other) | (less_crowded & ~dominates(population, other, one))
