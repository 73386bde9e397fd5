"""The exact method: one mixed-integer programme, or a grid of them for a front."""

import itertools
import logging
from collections.abc import Collection, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.milp.process import Effort, closing_processes
from alpmo.algorithms.milp.programme import MAX_COEFFICIENTS
from alpmo.algorithms.milp.solver import MAX_AIRCRAFT, minimise
from alpmo.algorithms.milp.start import target_order_schedule
from alpmo.algorithms.milp.task import Task
from alpmo.algorithms.milp.tree import meets
from alpmo.algorithms.run import Run
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, Objective, objective_values
from alpmo.model.rules import RULES
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.timing.traffic import pack

_log = logging.getLogger("alpmo")

# The weight of the bounded objectives, which keeps weakly dominated points off the front.
_AUGMENTATION = 1e-3
_MAX_SUBPROBLEMS = 100_000
_UNPROVED = (
    "milp ends without a proof. The times span %.3g, and they or the rates lie too far apart for "
    "HiGHS's tolerances. Shorter windows may help."
)
_TOO_LARGE = (
    f"milp left out a programme of more than {MAX_COEFFICIENTS:,} coefficients, so its schedules "
    "may be far from optimal. Use frontier, and certify its result for a bound."
)


class Milp(Algorithm):
    """HiGHS on Beasley's formulation: proves optima and ε-constraint fronts of small instances.

    It takes up to 1,000 aircraft, but is meant for a few dozen. Without a time limit it runs until
    it has a proof. An evaluation is one node of the search tree. Each answer is timed again with
    its integers fixed, so that the solver's tolerances never shorten a separation. With
    ``strengthen`` and ``warm_start`` both false, it is the textbook model of Beasley,
    Krishnamoorthy, Sharaiha and Abramson (2000).

    Stretches of traffic that cannot meet are solved one by one. Where windows are over about 8,000
    separations long, the long waits are settled before HiGHS sees them, which is slower. A
    programme of over five million coefficients is not built: the run then warns, and returns its
    first schedule.

    In the result's ``details``, ``optimal`` says that every programme was solved. Each point of a
    front is then Pareto optimal, but the front between the levels is not listed. ``lower_bound`` is
    the bound on one objective, or None if there is none. ``lower_bounds`` has those on
    several, and ``subproblems`` counts the programmes.
    """

    revision: ClassVar[int] = 3
    handled_rules: ClassVar[Collection[str]] = tuple(RULES)
    evaluation_unit: ClassVar[str] = "node"

    strengthen: bool = Field(
        True,
        description="Add valid inequalities, order like aircraft, break the runways' symmetry, "
        "and solve separate stretches of traffic one by one",
    )
    warm_start: bool = Field(
        True, description="Start from the target order, and narrow the windows by the best cost"
    )
    levels: int = Field(
        default=6,
        ge=2,
        le=1000,
        description="For a front: the ceilings tried on each objective but the first, evenly "
        "spaced between the front's ends. No ceiling is tried as well",
    )

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        for objective in objectives:
            if objective.curves is None and objective not in OBJECTIVES.values():
                raise InputError(
                    f"milp cannot handle the objective '{objective.name}': it takes "
                    f"{', '.join(OBJECTIVES)}, or an alpmo.convex_cost. nsga2 and mopso take any "
                    "objective.",
                    "objectives",
                )
        if len(instance) > MAX_AIRCRAFT:
            raise InputError(
                f"milp takes at most {MAX_AIRCRAFT:,} aircraft, and {instance.name} has "
                f"{len(instance):,}. Use frontier, and certify its result for a bound."
            )
        if (self.levels + 1) ** (len(objectives) - 1) > _MAX_SUBPROBLEMS:
            raise InputError(
                f"milp: {self.levels} levels on {len(objectives)} objectives make more than "
                f"{_MAX_SUBPROBLEMS:,} programmes; use fewer",
                "levels",
            )

    def default_evaluations(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        return None

    def search(self, run: Run) -> Schedules:
        if len(run.instance) > 50 and not (run.time_limit or run.max_evaluations):
            _log.info("milp may need hours at this size. Ctrl-C or a time limit ends it sooner.")
        with closing_processes():
            return self._search(_Search(self, run))

    def _search(self, search: "_Search") -> Schedules:
        run, count, bounds = search.run, len(search.run.objectives), []
        for k, weights in enumerate(np.eye(count)):
            # A front leaves half of its time to the grid.
            bounds.append(search.solve(weights, None, 1 if count == 1 else 2 * count - k))
            if bounds[-1] == np.inf:
                break
        if count > 1 and len(search.found) and not search.too_large:
            self._fill_front(search)
        if search.is_contradicted:
            _log.warning(_UNPROVED, _span(run.instance))
            search.proved, bounds = False, [-np.inf] * count
        elif bounds[-1] == np.inf:
            run.details["infeasible"] = "HiGHS proved that no order fits the windows and rules"
            return search.found
        elif search.too_large:
            _log.warning("%s", _TOO_LARGE)
        elif not (search.proved or run.time_limit or run.max_evaluations or run.exhausted):
            _log.warning(_UNPROVED, _span(run.instance))
        run.details["optimal"] = search.proved and len(search.found) > 0
        run.details["subproblems"] = search.solved
        known = [float(bound) if np.isfinite(bound) else None for bound in bounds]
        if count == 1:
            run.details["lower_bound"] = known[0]
        else:
            names = (objective.name for objective in run.objectives)
            run.details["lower_bounds"] = dict(zip(names, known, strict=True))
        # The start and the first solves heed one objective, so a schedule may dominate theirs.
        return search.found[search.efficient] if search.proved else search.found

    def _fill_front(self, search: "_Search") -> None:
        """Minimise the first objective under every combination of ceilings on the others."""
        count, ideal = search.points.shape[1], search.points.min(axis=0)
        span = np.ptp(search.points, axis=0)
        scale = 1 / np.where(span > 1e-9 * np.abs(ideal), span, 1.0)
        search.efficient[:] = False
        for k in range(count):  # The ends of the front: the least of each, then of the others.
            ceilings = np.where(np.arange(count) == k, ideal, np.inf)
            search.solve(scale, ceilings, 2 * count - k)
        nadir = search.points[search.efficient].max(axis=0, initial=-np.inf)
        # The front can reach beyond its ends in three objectives, hence the level without limit.
        levels = np.linspace(np.maximum(nadir, ideal), ideal, self.levels).T[1:]
        grid = list(itertools.product([np.inf], *([np.inf, *np.unique(v)[::-1]] for v in levels)))
        weights = scale * np.where(np.arange(count) == 0, 1, _AUGMENTATION)
        if search.run.time_limit or search.run.max_evaluations:  # Spread what the budget reaches.
            grid = list(search.run.rng.permutation(grid))
        settled: list[tuple[Floats, Floats]] = []
        for done, ceilings in enumerate(map(np.array, grid)):
            # Tighter ceilings change nothing while they admit the same answer, or there was none.
            if any((ceilings <= old).all() and (point <= ceilings).all() for old, point in settled):
                continue
            bound = search.solve(weights, ceilings, min(len(grid) - done, 8))
            if search.last_proved:
                row = search.best_row(weights, ceilings)
                settled.append((ceilings, ideal if bound == np.inf else search.points[row]))


class _Search:
    """The schedules found so far, and the solves that add to them."""

    def __init__(self, settings: Milp, run: Run) -> None:
        self.settings, self.run, self.traffic = settings, run, pack(run.instance)
        self.found = Schedules.none(len(run.instance))
        self.points = np.zeros((0, len(run.objectives)))
        self.efficient = np.zeros(0, bool)  # whether a row was the answer to a solve
        self.proved = self.last_proved = True
        self.solved = 0
        self.too_large = False
        self._claims: list[tuple[Floats, Floats, float]] = []  # weights, ceilings and bound
        # Ceilings come from rounded times. Without this room they can exclude their own source.
        none = np.full(len(run.objectives), np.inf)
        self._room = Task(run.instance, self.traffic, run.objectives, none, none, False).errors
        # Without a warm start, this schedule still serves to check the bounds.
        self._start = target_order_schedule(run.instance, self.traffic, run.objectives)
        if settings.warm_start:
            self.keep(self._start)

    @property
    def is_contradicted(self) -> bool:
        """Whether a bound lies above a safe schedule that it should hold for."""
        run, start = self.run, self._start
        first = objective_values(run.instance, run.objectives, start.times, start.runway)
        points = np.vstack([self.points, first])
        points += self._room + 1e-6 + 1e-9 * np.abs(points)
        return any(
            (points[(points <= ceilings).all(axis=1)] @ weights < bound).any()
            for weights, ceilings, bound in self._claims
        )

    def keep(self, schedules: Schedules) -> None:
        run = self.run
        self.found = Schedules.joined([self.found, schedules], len(run.instance))
        self.points = objective_values(
            run.instance, run.objectives, self.found.times, self.found.runway
        )
        self.efficient = np.append(self.efficient, np.zeros(len(schedules), bool))
        if len(schedules):
            run.record(self.points, always=len(run.objectives) == 1)

    def best_row(self, weights: Floats, ceilings: Floats | None) -> int | None:
        rows = np.arange(len(self.points))
        if ceilings is not None:
            most = ceilings + 3 * self._room + 1e-7 + 1e-12 * np.abs(ceilings)
            rows = rows[(self.points <= most).all(axis=1)]
        return int(rows[(self.points[rows] @ weights).argmin()]) if len(rows) else None

    def solve(self, weights: Floats, ceilings: Floats | None, shares: int) -> float:
        """Spend one of `shares` equal parts of the budget that is left; return the bound."""
        run, settings = self.run, self.settings
        if run.exhausted:
            self.proved = self.last_proved = False
            return -np.inf
        row = self.best_row(weights, ceilings) if settings.warm_start else None
        effort = Effort(
            seconds=((run.time_limit or np.inf) - run.seconds) / shares,
            nodes=run.evaluations_left / shares,
            threads=run.threads,
            seed=run.seed,
            stop=run.stop,
        )
        before = run.evaluations

        def improved(incumbent: Schedules, nodes: int) -> None:
            run.spend(max(before + nodes - run.evaluations, 0))
            if len(run.objectives) == 1 and are_safe(run.instance, incumbent).all():
                point = objective_values(
                    run.instance, run.objectives, incumbent.times, incumbent.runway
                )
                run.record(np.vstack([self.points, point]), always=True)

        outcome = minimise(
            run.instance,
            run.objectives,
            weights,
            effort,
            ceilings=None if ceilings is None else ceilings + self._room,
            known=None if row is None else self.found[row],
            strengthen=settings.strengthen,
            traffic=self.traffic,
            improved=improved,
        )
        run.spend(max(before + outcome.nodes - run.evaluations, 0))
        self.keep(outcome.schedules)
        row, value = self.best_row(weights, ceilings), np.inf
        if row is not None:
            self.efficient[row], value = True, float(self.points[row] @ weights)
        self.last_proved = meets(value, outcome.bound, outcome.rounding_error)
        self.too_large |= outcome.too_large
        limits = np.full(len(weights), np.inf) if ceilings is None else ceilings
        self._claims.append((weights, limits, outcome.bound - outcome.rounding_error))
        self.proved &= self.last_proved
        self.solved += 1
        return min(outcome.bound - (0 if self.last_proved else outcome.rounding_error), value)


def _span(instance: Instance) -> float:
    return float(instance.latest.max() - instance.earliest.min())
