"""The particle swarm behind the one interface."""

from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from alpmo.algorithms.evolutionary.local_swarm import LocalSwarm
from alpmo.algorithms.evolutionary.pymoo_algorithm import MAX_POPULATION
from alpmo.algorithms.evolutionary.swarm import MOPSO
from alpmo.algorithms.evolutionary.varying import VaryingAlgorithm
from alpmo.problems.base import LandingProblem


class Mopso(VaryingAlgorithm):
    """MOPSO (Coello, Pulido and Lechuga 2004): a swarm led from a repository on a grid."""

    _is_scale_free: ClassVar[bool] = True
    _pair_seconds: ClassVar[float] = 0.0

    population: int = Field(
        default=100, ge=1, le=MAX_POPULATION, description="The number of particles."
    )
    inertia: float = Field(
        default=0.4, ge=0, le=1, description="The share of its velocity that a particle keeps."
    )
    personal: float = Field(
        default=1.0,
        ge=0,
        le=10,
        description="How strongly a particle is drawn to its own best position.",
    )
    social: float = Field(
        default=1.5, ge=0, le=10, description="How strongly a particle is drawn to its leader."
    )
    mutation: float = Field(
        default=0.5,
        ge=0,
        le=10,
        description="Mutation fades as (share of the budget left) ^ (1 / mutation), and 0 "
        "switches it off. With variation local, the mutation of the order does not "
        "fade.",
    )
    repository: int = Field(
        default=200,
        ge=1,
        le=MAX_POPULATION,
        description="The most solutions that are kept as leaders and as the result.",
    )
    divisions: int = Field(
        default=30, ge=1, le=1000, description="The number of grid cells along each objective."
    )

    def _result_size(self, algorithm: Any) -> int:
        return self.repository

    def build(self, problem: LandingProblem, rng: np.random.Generator) -> MOPSO:
        return (LocalSwarm if self.variation == "local" else MOPSO)(
            pop_size=self.population,
            inertia=self.inertia,
            personal=self.personal,
            social=self.social,
            mutation=self.mutation,
            repository=self.repository,
            divisions=self.divisions,
            sampling=problem.sample(self.population, rng),
        )
