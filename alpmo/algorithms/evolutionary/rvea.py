"""RVEA, from pymoo."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import Field
from pymoo.algorithms.moo.rvea import RVEA, APDSurvival
from pymoo.core.population import Population

from alpmo.algorithms.evolutionary.genetic import GeneticAlgorithm
from alpmo.algorithms.evolutionary.nsga3 import check_directions, lattice
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.problems.base import LandingProblem


class Rvea(GeneticAlgorithm):
    """RVEA (Cheng, Jin, Olhofer and Sendhoff 2016): one survivor for each reference vector.

    It needs two objectives or more.
    """

    revision: ClassVar[int] = 2
    _added_in: ClassVar[int] = 1

    alpha: float = Field(
        default=2.0,
        ge=0,
        le=100,
        description="A higher value starts the penalty on angles later in the run.",
    )
    adaptation: float = Field(
        default=0.1,
        gt=0,
        le=1,
        description="The share of the run between two adaptations of the reference vectors.",
    )

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        if len(objectives) < 2:
            raise InputError(
                "rvea ranks by angles, which need two objectives or more", "objectives"
            )
        check_directions("rvea", self.population, len(objectives))

    def build(self, problem: LandingProblem, rng: np.random.Generator) -> RVEA:
        vectors = lattice(problem.n_obj, self.population)
        return RVEA(
            vectors,
            adapt_freq=self.adaptation,
            survival=SteadySurvival(vectors, self.alpha),
            **self.operators(problem, rng),
        )


class SteadySurvival(APDSurvival):
    """pymoo's survival, which here also takes a front that has no range in some objective."""

    def __init__(self, vectors: Floats, alpha: float) -> None:
        # The angles between all vectors wait for the first survival, which a run may never reach.
        self._waiting: tuple[Floats, float] | None = vectors, alpha
        self.nadir: Floats | None = None

    def adapt(self) -> None:
        nadir = self.nadir
        if nadir is not None and (nadir > self.ideal).all():
            with np.errstate(invalid="ignore"):
                super().adapt()
            self.gamma: Floats = np.nan_to_num(self.gamma, nan=1e-64)

    def do(self, *arguments: Any, **options: Any) -> Population:
        if self._waiting:
            super().__init__(*self._waiting)
            self._waiting = None
        # A cosine that rounds to above 1 gives NaN, which then counts as the least angle.
        with np.errstate(invalid="ignore"):
            return super().do(*arguments, **options)
