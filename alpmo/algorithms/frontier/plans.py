"""Making and timing the plans of one instance."""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.plan import (
    LANDING,
    Scratch,
    assign_runways,
    new_scratch,
    retime,
    sort_by_time,
)
from alpmo.algorithms.frontier.kernels.splicing import splice
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves, curves_with
from alpmo.model.instance import Instance
from alpmo.model.schedules import Schedules
from alpmo.model.wake_classes import with_fewest_classes
from alpmo.timing.costs import least_costs, with_costs, with_soft_windows
from alpmo.timing.traffic import Records, Traffic, gap_table, pack, runway_windows
from alpmo.timing.workspace import Workspace, workspace

_TIGHT_WINDOW = 8  # separations
# The typical cost of delay is measured over this many separations.
_TYPICAL_DELAY = 3


class Costs(NamedTuple):
    """One cost to minimise, as the kernels see it in ``traffic``.

    ``scale`` is what a delay of one separation typically costs. ``floor`` is the least that each
    aircraft could cost if it had the airport to itself. With ``soft``, windows may be overrun.
    """

    traffic: Traffic
    scale: float
    floor: Floats
    soft: bool = False


class Planner:
    """Builds, times and splices plans: landings in order, each with its runway and time.

    ``spacing`` is a typical separation. By wake class, ``mean_gap`` is the mean separation behind
    that class, and ``in_batch`` is the separation to another aircraft of the same class.
    ``first_open`` is the first time at which each aircraft finds a runway open.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.free = pack(instance)
        merged = with_fewest_classes(instance)
        share = np.bincount(merged.wake_class, minlength=len(merged.separation)) / len(instance)
        self.mean_gap = (gap_table(self.free) * share).sum(axis=1)
        own = np.diag(merged.separations_in_use)
        self.in_batch = np.where(np.isnan(own), self.mean_gap, own)
        self.spacing = max(float((self.mean_gap * share).sum()), self.free.least_cross_gap) or 1.0
        room = instance.latest - np.maximum(instance.opening, instance.target)
        self.tight = bool(room.min() < _TIGHT_WINDOW * self.spacing)
        opens, _, usable = runway_windows(self.free)
        self.first_open = np.where(usable, opens, instance.latest[:, None]).min(axis=1)
        self._work, self._scratch = self.workspaces(self.free, np.zeros(1, np.int64))

    def workspaces(self, traffic: Traffic, halt: Ints) -> tuple[Workspace, Scratch]:
        return workspace(traffic), new_scratch(traffic, self.spacing, halt)

    def costs(self, curves: Curves) -> Costs:
        traffic, floor = with_costs(self.free, curves), np.empty(len(self.instance))
        least_costs(traffic.aircraft, traffic.kinks, floor)
        return Costs(traffic, self.scale(curves), floor)

    def overrun(self, hurry: float = 0.0) -> Costs:
        """Costs for finding a safe plan: the time by which windows are overrun.

        `hurry` adds a little for every landing time, which rewards making room anywhere.
        """
        traffic, _, floor, _ = self.costs(curves_with(self.instance, slope=hurry))
        return Costs(with_soft_windows(traffic, 1.0), (1 + hurry) * self.spacing, floor, soft=True)

    def scale(self, curves: Curves) -> float:
        """`Costs.scale`, from where a curve begins to rise: its last steps may never be reached."""
        rises_from = np.where(curves.late_rates > 0, curves.offsets, np.inf).min(axis=1)
        horizon = rises_from.clip(0)[:, None] + _TYPICAL_DELAY * self.spacing
        late = curves.slope + (curves.late_rates * (curves.offsets < horizon)).sum(axis=1)
        return float(late.mean() or curves.early_rate.mean() or 1.0) * self.spacing

    def _workspace(self, traffic: Traffic) -> Workspace:
        if len(self._work.kinks) <= len(traffic.aircraft) + len(traffic.kinks):
            self._work = workspace(traffic)
        return self._work

    def plan(self, traffic: Traffic, order: Ints) -> Records:
        plan = np.zeros(len(order), LANDING)
        assign_runways(self.free, order.copy(), plan)
        self.retime(traffic, plan)
        return plan

    def retime(self, traffic: Traffic, plan: Records) -> float:
        cost = retime(traffic, plan, self._workspace(traffic))
        if not traffic.coupled:
            sort_by_time(plan, 0, len(plan))
        return cost

    def fits(self, plan: Records) -> bool:
        return retime(self.free, plan.copy(), self._work) < np.inf

    def splice(self, traffic: Traffic, plan: Records, part: Records, start: int) -> None:
        """Adopt what is better in `part`, another version of the plan from place `start` on."""
        donor, stop = self._scratch.piece, start + len(part)
        donor[start:stop] = part
        splice(traffic, plan, donor, start, stop, self._workspace(traffic), self._scratch)

    def schedules(self, plans: Records) -> Schedules:
        times, runway = np.empty(plans.shape), np.empty(plans.shape, np.int64)
        np.put_along_axis(times, plans["aircraft"], plans["time"], axis=1)
        np.put_along_axis(runway, plans["aircraft"], plans["runway"], axis=1)
        return Schedules(times, runway)
