"""The model of Mokhtarimousavi et al. (2014): the variables are the landing times."""

from collections.abc import Iterable

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import DEFAULT_OBJECTIVES, ObjectiveSpec
from alpmo.model.schedules import Schedules
from alpmo.problems.base import PAPER_PENALTY, Constraints, LandingProblem
from alpmo.timing.sequences import time_sequence


class LandingTimesProblem(LandingProblem):
    """A pymoo problem with one landing time per aircraft, bounded by its window.

    With several runways, a second variable per aircraft is rounded down to its runway.

    Parameters
    ----------
    instance
        The landing problem.
    objectives
        What to minimise: names of built-in objectives, or your own.
    constraints
        "penalty" adds `penalty` × the paper's squared relative violations to every objective, so
        pymoo's ``res.F`` is penalised and ``res.X`` slightly unsafe: take results from
        `schedules` and `objective_values`. "feasibility" gives pymoo three constraints, the
        time by which separations, windows and max_shift are missed.
    penalty
        The factor on the penalties, which the paper calls R.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: ObjectiveSpec | Iterable[ObjectiveSpec] = DEFAULT_OBJECTIVES,
        *,
        constraints: Constraints = "penalty",
        penalty: float = PAPER_PENALTY,
    ) -> None:
        super().__init__(instance, objectives, constraints, penalty)
        first_runway = np.zeros(len(instance) if instance.runways > 1 else 0)
        closing = np.maximum(instance.latest, instance.opening)
        self._declare(
            np.concatenate([instance.opening, first_runway]),
            np.concatenate([closing, first_runway + instance.runways]),
            violations=3,
        )

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` rows uniformly from the windows, as in the paper."""
        return rng.uniform(self.xl, self.xu, (count, self.n_var))

    def _decode(self, variables: Floats) -> tuple[Schedules, None]:
        count, runways = len(self.instance), self.instance.runways
        runway = np.clip(variables[:, count:], 0, runways - 1) if runways > 1 else 0
        return Schedules(variables[:, :count].copy(), runway), None

    def _repaired(self, unsafe: Schedules) -> Floats:
        """Keep the runways and, max_shift allowing, the order; move the times least in total."""
        traffic, work = self._scratch()
        traffic.aircraft["early_rate"] = traffic.aircraft["late_rate"] = 1.0
        mended, runways = unsafe.times.copy(), unsafe.runway.copy()
        for times, order, runway in zip(mended, self._orders(mended), runways, strict=True):
            for kink in ("target", "early_knot", "late_knot"):
                traffic.aircraft[kink] = times
            time_sequence(traffic, order, runway, times, work)
        return mended
