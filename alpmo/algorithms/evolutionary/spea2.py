"""SPEA2, from pymoo."""

from typing import Any

import moocore
import numpy as np
from pydantic import Field
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.core.population import Population
from scipy.spatial.distance import cdist

from alpmo.algorithms.evolutionary.genetic import GeneticAlgorithm, attribute
from alpmo.algorithms.evolutionary.normalisation import SteadyNormalisation
from alpmo.algorithms.evolutionary.pacing import check_clock
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.problems.base import LandingProblem


class Spea2(GeneticAlgorithm):
    """SPEA2 (Zitzler, Laumanns and Thiele 2001): dominance strength and nearest neighbours."""

    # Survival keeps several tables of all pairs.
    population: int = Field(
        default=200,
        ge=4,
        le=2_000,
        description="The number of solutions that survive each generation.",
    )

    def build(self, problem: LandingProblem, rng: np.random.Generator) -> SPEA2:
        survival = QuickSurvival(problem.n_obj)
        return SPEA2(survival=survival, **self.operators(problem, rng, _fitter))


def _fitter(population: Population, one: Ints, other: Ints) -> Bools:
    fitness = attribute(population, "SPEA_F")
    return fitness[one] < fitness[other]


class QuickSurvival(SPEA2Survival):
    """pymoo's survival and its survivors, without sorting all distances for each removal.

    If pymoo no longer calls ``_do``, its own slower method gives the same survivors.
    """

    def __init__(self, objectives: int) -> None:
        super().__init__(normalize=True)
        self.norm = SteadyNormalisation(objectives)

    def _do(self, problem: Any, pop: Population, *_: Any, n_survive: int, **__: Any) -> Population:
        front = int(moocore.is_nondominated(pop.get("F"), keep_weakly=True).sum())
        kept = super()._do(problem, pop, n_survive=max(n_survive, front))
        check_clock(problem)
        ideal, nadir = self.norm.ideal_point, self.norm.nadir_point
        return kept[_truncated((kept.get("F") - ideal) / (nadir - ideal), n_survive)]


def _truncated(points: Floats, count: int) -> Bools:
    """Drop the point with the nearest neighbour until `count` are left; ties go by the next."""
    distances = cdist(points, points)
    np.fill_diagonal(distances, np.inf)
    nearest, kept = distances.min(axis=1), np.ones(len(points), bool)
    for _ in range(len(points) - count):
        tied = np.flatnonzero(nearest == nearest.min())
        # Distances are not negative, so their big-endian bytes sort as they do.
        rows = np.sort(distances[tied], axis=1).astype(">f8")
        _, gone = min(zip(map(np.ndarray.tobytes, rows), tied, strict=True))
        lost_nearest = kept & (distances[:, gone] == nearest)
        distances[:, gone] = distances[gone] = np.inf
        nearest[lost_nearest] = distances[lost_nearest].min(axis=1)
        nearest[gone], kept[gone] = np.inf, False
    return kept
