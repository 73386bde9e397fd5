"""Dispatching rules, after Zhang, Zhao, Yang and Hu (2020), doi:10.16356/j.1005-1120.2020.02.003.

A rule builds one sequence. If that misses a window, the run finds nothing feasible.

K1 to K4 come from equations 23 to 26 unless they are set, and the result's ``details`` hold them.
They assume seconds, so other units are converted. They also depend on where the clock starts, so
its 0 is moved to at most one traffic span before the first window opens.

These additions are not in the paper:

- The guard passes over an aircraft if landing it next would make another miss its window, with the
  rest following in order of closing windows. After 16 refusals the most urgent one lands.
- Several runways are allocated as in ``psa``. An aircraft's index is taken on the runway that it
  could use soonest. With ``max_shift``, only aircraft that keep it possible are candidates.
- The ATC rules need a processing time. It is ``occupancy``, 1 second, as the scales of equation 22
  imply. The mean separation is taken once, over all aircraft. The indices ignore graces, but timing
  does not.
- ``fcfs`` keeps every rule of real airports. Under any of them but stepped rates, each aircraft
  takes the allowed runway that is free first.
"""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from alpmo.algorithms.interruptible import interruptible
from alpmo.algorithms.published.allocation import allocate
from alpmo.algorithms.published.weight_spread import WeightSpread
from alpmo.algorithms.published.zhang.dispatching import Line, Rule, dispatch, new_line
from alpmo.algorithms.published.zhang.scales import Scales, formula_scales, inverse, penalty_rates
from alpmo.algorithms.run import Run
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, Objective, convex_curves
from alpmo.model.rules import RULES, rules_in_use
from alpmo.model.schedules import Schedules
from alpmo.timing.costs import with_costs
from alpmo.timing.first_come import serve_in_turn
from alpmo.timing.sequences import time_sequence
from alpmo.timing.traffic import Traffic, pack
from alpmo.timing.workspace import workspace

Timing = Annotated[
    Literal["greedy", "exact"],
    Field(description="greedy: at the target or as soon after as is safe; exact: cheapest times"),
]


def _scale(of: str, equation: int) -> Any:
    description = f"Scale of the {of} term; by default from equation {equation}"
    return Field(None, ge=1e-9, le=1e12, description=description)


def _fill(
    run: Run, traffic: Traffic, rule: Rule, line: Line, guarded: Floats, alpha: float
) -> None:
    interruptible(run, dispatch)(traffic, rule, line, guarded, alpha, run.stop)
    if run.stop[0]:
        run.details["cut_short"] = True


class Dispatching(WeightSpread):
    """A rule that builds one sequence, which then gets its runways and times.

    Greedy times ignore costs, so they give one point, whatever the objectives.
    """

    timing: Timing = "exact"

    @abstractmethod
    def sequence(self, run: Run, traffic: Traffic, curves: Curves) -> Ints:
        """The aircraft in the order that the rule lands them."""

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        if self._follows_costs(objectives):
            super().check(instance, objectives)

    def default_evaluations(
        self, instance: Instance, objectives: Sequence[Objective]
    ) -> int | None:
        return None

    def search(self, run: Run) -> Schedules:
        if self._follows_costs(run.objectives):
            return super().search(run)
        (penalty,) = convex_curves(run.instance, [OBJECTIVES["apron"]], "a dispatching rule")
        return self.minimise(run, penalty)

    def _follows_costs(self, objectives: Sequence[Objective]) -> bool:
        return self.timing == "exact" or (len(objectives) == 1 and bool(objectives[0].curves))

    def minimise(self, run: Run, curves: Curves) -> Schedules:
        traffic, count = with_costs(pack(run.instance), curves), len(run.instance)
        order = self.sequence(run, traffic, curves)
        runway, times = np.zeros(count, np.int64), np.zeros(count)
        fits = allocate(traffic, order, runway, times, True)
        if self.timing == "exact":
            fits = time_sequence(traffic, order, runway, times, workspace(traffic)) < np.inf
        run.spend(1)
        return Schedules(times, runway) if fits else Schedules.none(count)


class Edd(Dispatching):
    """Earliest due date: land in the order of the targets (Zhang et al. 2020)."""

    def sequence(self, run: Run, traffic: Traffic, curves: Curves) -> Ints:
        return run.instance.target_order.copy()


class Fcfs(Edd):
    """First come, first served: land in the order of the targets, and nobody early."""

    revision: ClassVar[int] = 2
    handled_rules: ClassVar[Collection[str]] = tuple(RULES)
    takes_own_costs: ClassVar[bool] = True

    timing: Timing = "greedy"

    def minimise(self, run: Run, curves: Curves) -> Schedules:
        instance = run.instance
        # The published choice of runways takes them all to be alike, and knows no precedence.
        if set(rules_in_use(instance)) <= {"late_steps"}:
            return super().minimise(run, curves)
        traffic = with_costs(pack(instance), curves)
        order, runway, times, keeps_shift = serve_in_turn(instance, traffic)
        fits = bool((times <= instance.latest + traffic.tolerance).all())
        if self.timing == "exact":
            fits = time_sequence(traffic, order, runway, times, workspace(traffic)) < np.inf
        run.spend(1)
        found = Schedules(times, runway)
        return found if fits and keeps_shift else Schedules.none(len(instance))


class Erd(Dispatching):
    """Earliest release date: land in the order that the windows open (Zhang et al. 2020)."""

    def sequence(self, run: Run, traffic: Traffic, curves: Curves) -> Ints:
        instance = run.instance
        order = np.argsort(instance.opening, kind="stable")
        if instance.max_shift is None:
            return order
        rank, none = np.argsort(order).astype(np.float64), np.zeros(len(instance))
        line = new_line(traffic, instance.target_order, 0.0)
        _fill(run, traffic, Rule(-rank, none, none), line, np.zeros(0), 0.0)
        return line.order


class Composite(Dispatching):
    """A rule that ranks the waiting aircraft anew for every place."""

    guard: bool = Field(
        True, description="Pass over a choice that would make another aircraft miss its window"
    )
    k1: float | None = _scale("slack", 23)

    @abstractmethod
    def rule(self, instance: Instance, curves: Curves, scales: Scales) -> Rule:
        """The weights of the index, per unit of the instance's time."""

    def scales(self, instance: Instance, curves: Curves) -> Scales:
        """What the formulas give."""
        return formula_scales(instance, curves)

    def sequence(self, run: Run, traffic: Traffic, curves: Curves) -> Ints:
        return self.line_up(run, traffic, curves, 0.0).order

    def line_up(self, run: Run, traffic: Traffic, curves: Curves, alpha: float) -> Line:
        instance = run.instance
        own = {name: getattr(self, name) for name in Scales._fields if hasattr(self, name)}
        given = {name: value for name, value in own.items() if value is not None}
        scales = self.scales(instance, curves)._replace(**given)
        run.details.update({name: getattr(scales, name) for name in own})
        urgency = instance.latest if instance.max_shift is None else instance.target
        line = new_line(
            traffic, np.lexsort((instance.latest, instance.target, urgency)), scales.origin
        )
        times = line.soonest if self.timing == "exact" else line.greedy
        guarded = times if self.guard else np.zeros(0)
        _fill(run, traffic, self.rule(instance, curves, scales), line, guarded, alpha)
        return line


class Atc(Composite):
    """Apparent tardiness cost: late rate against slack (Zhang et al. 2020, equation 19)."""

    occupancy: float = Field(
        1.0, ge=1e-9, le=1e12, description="Processing time in seconds, the same for every aircraft"
    )

    def rule(self, instance: Instance, curves: Curves, scales: Scales) -> Rule:
        occupancy, none = self.occupancy * scales.second, np.zeros(len(instance))
        base = np.log(np.maximum(penalty_rates(curves)[1], 1e-100))
        slack = inverse(scales.k1 * occupancy)
        return Rule(base, none, none, occupancy, slack)


class Atcs(Atc):
    """ATC that also prefers short separations (Zhang et al. 2020, equation 20)."""

    k2: float | None = _scale("separation", 24)

    def rule(self, instance: Instance, curves: Curves, scales: Scales) -> Rule:
        setup = inverse(scales.k2 * scales.mean_separation * scales.second)
        return super().rule(instance, curves, scales)._replace(setup=setup)


class Atcsr(Atcs):
    """ATCS that also prefers open windows (Zhang et al. 2020, equation 21)."""

    k3: float | None = _scale("release", 25)

    def rule(self, instance: Instance, curves: Curves, scales: Scales) -> Rule:
        release = inverse(scales.k3 * scales.second)
        return super().rule(instance, curves, scales)._replace(release=release)


class Mpds(Composite):
    """Minimised penalty with due dates and set-ups (Zhang et al. 2020, equation 22).

    ``reading=fitted`` differs from ``reading=printed`` in five ways:

    - Earliness and lateness are measured at t + s, and not at max(r, t + s).
    - Lateness raises the index, and does not lower it.
    - The clock t moves to at least the target, and not the start of the window.
    - The separation term is divided by K2 times the square of the mean separation, and not by K2
      times the mean.
    - K4 is by default n times that of equation 26.
    """

    k2: float | None = _scale("separation", 24)
    k3: float | None = _scale("release", 25)
    k4: float | None = _scale("penalty", 26)
    reading: Literal["fitted", "printed"] = Field(
        "fitted", description="fitted: the reading nearest the paper's results; printed: its text"
    )

    def scales(self, instance: Instance, curves: Curves) -> Scales:
        scales = formula_scales(instance, curves)
        return scales._replace(k4=scales.k4 * (len(instance) if self.reading == "fitted" else 1))

    def rule(self, instance: Instance, curves: Curves, scales: Scales) -> Rule:
        fitted, none = self.reading == "fitted", np.zeros(len(instance))
        early, late = (rate * inverse(scales.k4) for rate in penalty_rates(curves))
        setup_scale = scales.k2 * scales.mean_separation ** (2 if fitted else 1)
        return Rule(
            base=none,
            early=early,
            late=late if fitted else -late,
            slack=inverse(scales.k1 * scales.second),
            setup=inverse(setup_scale * scales.second),
            release=inverse(scales.k3 * scales.second),
            after_setup=True,
            after_release=not fitted,
            waits=fitted,
        )
