"""SMS-EMOA, from pymoo."""

from collections.abc import Sequence
from typing import Any, ClassVar

import moocore
import numpy as np
from pymoo.algorithms.moo.sms import SMSEMOA, LeastHypervolumeContributionSurvival
from pymoo.core.population import Population
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pymoo.util.normalization import normalize

from alpmo.algorithms.evolutionary.genetic import GeneticAlgorithm, dominates
from alpmo.algorithms.evolutionary.pacing import check_clock
from alpmo.errors import InputError
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.problems.base import LandingProblem


class SmsEmoa(GeneticAlgorithm):
    """SMS-EMOA (Beume, Naujoks and Emmerich 2007): survival by hypervolume contribution.

    It breeds a whole generation at a time, as in pymoo. It needs two objectives or more, and is
    slow beyond three.
    """

    _pair_seconds: ClassVar[float] = 0.0

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        if len(objectives) < 2:
            raise InputError(
                "smsemoa ranks by hypervolume, which needs two objectives or more", "objectives"
            )

    def build(self, problem: LandingProblem, rng: np.random.Generator) -> SMSEMOA:
        # Scaled over parents and offspring together: over the parents alone, which is pymoo's
        # default, a better offspring can fall outside the reference point and be lost.
        operators = self.operators(problem, rng, dominates)
        return SMSEMOA(normalize=False, survival=PacedSurvival(), **operators)


class PacedSurvival(LeastHypervolumeContributionSurvival):
    """pymoo's survival and its survivors, with a look at the clock before each removal.

    If pymoo no longer calls ``_do``, its own method gives the same survivors.
    """

    def _do(self, problem: Any, pop: Population, *_: Any, n_survive: int, **__: Any) -> Population:
        values, reference = pop.get("F"), np.full(problem.n_obj, 1.0 + self.eps)
        fronts = NonDominatedSorting().do(values, n_stop_if_ranked=n_survive)
        points = normalize(values[fronts[-1]], values.min(axis=0), values.max(axis=0))
        for rank, front in enumerate(fronts):
            pop[front].set("rank", rank)
        for _removal in range(sum(map(len, fronts)) - n_survive):
            check_clock(problem)
            least = moocore.hv_contributions(points, ref=reference).argmin()
            points, fronts[-1] = np.delete(points, least, axis=0), np.delete(fronts[-1], least)
        return pop[np.concatenate(fronts)]
