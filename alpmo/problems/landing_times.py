"""The model of Mokhtarimousavi et al. (2014): the variables are the landing times."""

from collections.abc import Iterable

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.curves import curves_with
from alpmo.model.instance import Instance
from alpmo.model.objectives import DEFAULT_OBJECTIVES, ObjectiveSpec
from alpmo.model.schedules import Schedules
from alpmo.problems.base import PAPER_PENALTY, Constraints, LandingProblem
from alpmo.timing.costs import with_costs
from alpmo.timing.sequences import time_sequence


class LandingTimesProblem(LandingProblem):
    """A pymoo problem with one landing time per aircraft, bounded by its window.

    With several runways, a second variable per aircraft is rounded down to its runway. If the
    aircraft may not use that one, or it is closed for its whole window, the nearest other serves.

    The penalty follows Mokhtarimousavi et al. (2014). It is a sum of squared terms, each of which
    counts only where it is positive. Below, t is a landing time, T the target, E and L the ends of
    the window, and H the holding time.

    - Equation 10: (separation + t of the leader - t) / t, for every pair on a runway.
    - Equations 11 and 15: (t - L) / L and (t - L) / (L - T).
    - Equations 12 and 14: (E + H - t) / (E + H) and (E - t) / (T - E).
    - In place of equation 13: the time to the nearest place that ``max_shift`` allows, divided by
      t.
    - Not in the paper: the time out of a closure, and the time by which precedence or a route is
      missed, each divided by t.

    The terms are relative to the time of day, so they weaken as times grow. To repair an unsafe
    schedule, `schedules` keeps its runways and its order, as far as precedence, routes and
    ``max_shift`` allow, and moves its times as little as possible in total. Each landing stays on
    the nearer side of a closure, as far as the order allows. A schedule whose order does not fit
    the windows is dropped.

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
        time by which these are missed: separations; windows and closures; max_shift, precedence
        and routes.
    penalty
        The factor on the penalties, which the paper calls R.
    scale_objectives
        Give pymoo each objective on a scale of about 0 to 1. Algorithms that add objectives or
        measure angles between them, such as MOEA/D, need this. The scale comes from a fixed sample
        of 100 schedules, which the problem evaluates when it is made. ``res.F`` is then scaled
        too: `objective_values` gives the true values.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: ObjectiveSpec | Iterable[ObjectiveSpec] = DEFAULT_OBJECTIVES,
        *,
        constraints: Constraints = "penalty",
        penalty: float = PAPER_PENALTY,
        scale_objectives: bool = False,
    ) -> None:
        super().__init__(instance, objectives, constraints, penalty)
        distance = curves_with(instance, early_rate=1.0, late_rate=1.0)
        self._traffic = with_costs(self._traffic, distance)
        runways = np.arange(instance.runways)
        # Aircraft × runways: the runway that the aircraft takes when its variable names this one.
        apart = (np.where(self._usable, abs(runways - named), np.inf) for named in runways)
        self._taken = np.column_stack([steps.argmin(axis=1) for steps in apart])
        first_runway = np.zeros(len(instance) if instance.runways > 1 else 0)
        closing = np.maximum(instance.latest, instance.opening)
        self._declare(
            np.concatenate([instance.opening, first_runway]),
            np.concatenate([closing, first_runway + instance.runways]),
            violations=3,
            scaled=scale_objectives,
        )

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` rows uniformly from the windows, as in the paper."""
        return rng.uniform(self.xl, self.xu, (count, self.n_var))

    def _decode(self, variables: Floats) -> tuple[Schedules, None]:
        count, runways = len(self.instance), self.instance.runways
        named = np.clip(variables[:, count:], 0, runways - 1).astype(np.int64) if runways > 1 else 0
        return Schedules(variables[:, :count].copy(), self._taken[np.arange(count), named]), None

    def _repaired(self, unsafe: Schedules) -> Floats:
        """Keep the runways and, where the rules allow, the order; move the times least in total.

        Each landing stays on the nearer side of a closure, unless the order does not fit that way.
        """
        traffic, work = self._scratch()
        mended = unsafe.times.copy()
        rows = zip(mended, self._orders(mended), unsafe.runway.copy(), strict=True)
        for times, order, runway in rows:
            traffic.aircraft["target"] = traffic.aircraft["falls_until"] = times
            time_sequence(traffic, order, runway, times, work)
        return mended
