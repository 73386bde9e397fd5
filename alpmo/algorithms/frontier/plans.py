"""Making and timing the plans of one instance."""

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
from alpmo.model.curves import Curves, curves_with, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.schedules import Schedules
from alpmo.timing.traffic import Records, Traffic, pack, set_curves
from alpmo.timing.workspace import Workspace, workspace

_TIGHT_WINDOW = 8  # separations


class Planner:
    """Builds, times and splices plans: landings in order, each with its runway and time.

    ``spacing`` is a typical separation. By wake class, ``mean_gap`` is the mean separation behind
    that class, and ``in_batch`` is the separation to another aircraft of the same class.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.free = pack(instance)
        share = np.bincount(instance.wake_class, minlength=len(instance.separation)) / len(instance)
        self.mean_gap = (self.free.separation * share).sum(axis=1)
        own = np.diag(instance.separations_in_use)
        self.in_batch = np.where(np.isnan(own), self.mean_gap, own)
        self.spacing = max(float((self.mean_gap * share).sum()), self.free.cross_separation) or 1.0
        room = instance.latest - np.maximum(instance.opening, instance.target)
        self.tight = bool(room.min() < _TIGHT_WINDOW * self.spacing)
        self.work, self.scratch = self.workspaces()

    def workspaces(self) -> tuple[Workspace, Scratch]:
        return workspace(self.free), new_scratch(self.free, self.spacing)

    def with_costs(self, curves: Curves) -> Traffic:
        aircraft = self.free.aircraft.copy()
        set_curves(aircraft, curves)
        return self.free._replace(aircraft=aircraft)

    def softened(self, traffic: Traffic, rate: float) -> Traffic:
        """Windows that may be overrun at `rate`. The late grace gives up its kink for that."""
        aircraft = traffic.aircraft.copy()
        aircraft["late_rate"] += aircraft["graced_late_rate"]
        for knot in ("target", "early_knot"):
            aircraft[knot] = np.minimum(aircraft[knot], aircraft["latest"])
        aircraft["late_knot"], aircraft["graced_late_rate"] = aircraft["latest"], rate
        aircraft["latest"] = np.inf
        return traffic._replace(aircraft=aircraft)

    @staticmethod
    def is_soft(traffic: Traffic) -> bool:
        return bool(np.isinf(traffic.aircraft["latest"][0]))

    def overrun(self, hurry: float = 0.0) -> Traffic:
        """Costs for finding a safe plan: the time by which windows are overrun.

        `hurry` adds a little for every landing time, which rewards making room anywhere.
        """
        return self.softened(self.with_costs(curves_with(self.instance, slope=hurry)), 1.0)

    def cost_scale(self, traffic: Traffic) -> float:
        """What a delay of one separation typically costs."""
        aircraft = traffic.aircraft
        late = aircraft["slope"] + aircraft["late_rate"] + aircraft["graced_late_rate"]
        early = aircraft["early_rate"] + aircraft["graced_early_rate"]
        return float(late.mean() or early.mean() or 1.0) * self.spacing

    def floor(self, traffic: Traffic) -> Floats:
        """The least that each aircraft could cost if it had the runway to itself."""
        aircraft = traffic.aircraft
        curves = curves_with(self.instance, **{name: aircraft[name] for name in Curves._fields})
        corners = np.array([aircraft[name] for name in ("earliest", "early_knot", "target")])
        corners = np.clip(corners, aircraft["earliest"], aircraft["latest"])
        return landing_costs(self.instance, curves, corners).min(axis=0)

    def plan(self, traffic: Traffic, order: Ints) -> Records:
        plan = np.zeros(len(order), LANDING)
        assign_runways(self.free, order.copy(), plan)
        self.retime(traffic, plan)
        return plan

    def retime(self, traffic: Traffic, plan: Records) -> float:
        cost = retime(traffic, plan, self.work)
        if not traffic.coupled:
            sort_by_time(plan, 0, len(plan))
        return cost

    def fits(self, plan: Records) -> bool:
        return retime(self.free, plan.copy(), self.work) < np.inf

    def splice(self, traffic: Traffic, plan: Records, part: Records, start: int) -> None:
        """Adopt what is better in `part`, another version of the plan from place `start` on."""
        donor, stop = self.scratch.piece, start + len(part)
        donor[start:stop] = part
        splice(traffic, plan, donor, start, stop, self.work, self.scratch)

    def schedules(self, plans: Records) -> Schedules:
        times, runway = np.empty(plans.shape), np.empty(plans.shape, np.int64)
        np.put_along_axis(times, plans["aircraft"], plans["time"], axis=1)
        np.put_along_axis(runway, plans["aircraft"], plans["runway"], axis=1)
        return Schedules(times, runway)
