"""Cost curves as kernels see them, and the accessors through which kernels read them.

The kink at the target lies in the aircraft's own record, since most curves have no other. Further
kinks are the records ``first_kink`` to ``last_kink`` of ``traffic.kinks``.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves, weighted_sum
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import CURVE, KINK, Records, Traffic


class CostTable(NamedTuple):
    """The curves of several objectives: objectives × aircraft, and objectives × kinks.

    All objectives have the same kinks, with rates of 0 at those that belong to another.
    """

    curves: Records
    kinks: Records


def pack_curves(target: Floats, curves: Curves) -> tuple[Records, Records]:
    """A `CURVE` record for each aircraft, and the kinks that those records point to."""
    records, further = np.zeros(len(target), CURVE), curves.offsets.shape[1] - 1
    records["constant"], records["slope"] = curves.constant, curves.slope
    records["early_rate"], records["late_rate"] = curves.early_rates[:, 0], curves.late_rates[:, 0]
    records["early_total"], records["late_slope"] = curves.early_rate, curves.late_slope
    records["falls_until"] = target + curves.falls_until
    records["first_kink"] = further * np.arange(len(target))
    records["last_kink"] = records["first_kink"] + further
    kinks = np.zeros(further * len(target), KINK)
    kinks["position"] = (target[:, None] + curves.offsets[:, 1:]).ravel()
    kinks["early_rate"] = curves.early_rates[:, 1:].ravel()
    kinks["late_rate"] = curves.late_rates[:, 1:].ravel()
    return records, kinks


def with_costs(traffic: Traffic, curves: Curves) -> Traffic:
    """A copy of `traffic` in which landings cost what `curves` say."""
    return _with_records(traffic, *pack_curves(traffic.aircraft["target"], curves))


def with_soft_windows(traffic: Traffic, rate: float) -> Traffic:
    """A copy of `traffic` in which the latest times may be passed, at a further cost of `rate`."""
    aircraft, count = traffic.aircraft.copy(), len(traffic.aircraft)
    further = len(traffic.kinks) // count
    kinks = np.zeros((count, further + 1), KINK)
    kinks[:, :-1] = traffic.kinks.reshape(count, further)
    kinks["position"][:, -1], kinks["late_rate"][:, -1] = aircraft["latest"], rate
    aircraft["first_kink"] += np.arange(count)
    aircraft["last_kink"] = aircraft["first_kink"] + further + 1
    aircraft["late_slope"] += rate
    aircraft["latest"] = np.inf
    return traffic._replace(aircraft=aircraft, kinks=kinks.ravel())


def cost_table(traffic: Traffic, curves: Sequence[Curves]) -> CostTable:
    aligned = (weighted_sum(curves, weights) for weights in np.eye(len(curves)))
    packed = [pack_curves(traffic.aircraft["target"], one) for one in aligned]
    return CostTable(*(np.stack(part) for part in zip(*packed, strict=True)))


def for_weighting(traffic: Traffic, table: CostTable) -> Traffic:
    """A copy of `traffic` on which one thread may call `set_weighted_costs`."""
    own = _with_records(traffic, table.curves[0], table.kinks[0].copy())
    own.aircraft["falls_until"] = table.curves["falls_until"].max(axis=0)
    return own


def _with_records(traffic: Traffic, curves: Records, kinks: Records) -> Traffic:
    aircraft = traffic.aircraft.copy()
    for name in curves.dtype.names:
        aircraft[name] = curves[name]
    return traffic._replace(aircraft=aircraft, kinks=kinks)


@inner_kernel
def set_weighted_costs(
    aircraft: Records, kinks: Records, table: CostTable, weights: Floats
) -> None:
    """Give each aircraft of a `for_weighting` traffic the weighted sum of its curves."""
    for i in range(len(aircraft)):
        plane = aircraft[i]
        plane.constant = plane.slope = plane.early_rate = plane.late_rate = 0.0
        for objective in range(len(weights)):
            curve, weight = table.curves[objective, i], weights[objective]
            plane.constant += weight * curve.constant
            plane.slope += weight * curve.slope
            plane.early_rate += weight * curve.early_rate
            plane.late_rate += weight * curve.late_rate
        plane.early_total, plane.late_slope = plane.early_rate, plane.slope + plane.late_rate
        for k in range(plane.first_kink, plane.last_kink):
            kink = kinks[k]
            kink.early_rate = kink.late_rate = 0.0
            for objective in range(len(weights)):
                kink.early_rate += weights[objective] * table.kinks[objective, k].early_rate
                kink.late_rate += weights[objective] * table.kinks[objective, k].late_rate
            plane.early_total += kink.early_rate
            plane.late_slope += kink.late_rate


@inline_kernel
def curve_cost(curve: Records, kinks: Records, target: float, time: float) -> float:
    """The cost of landing at `time` under any `curve`, whose further kinks lie in `kinks`."""
    cost = (
        curve.constant
        + curve.slope * time
        + curve.early_rate * max(target - time, 0.0)
        + curve.late_rate * max(time - target, 0.0)
    )
    for k in range(curve.first_kink, curve.last_kink):
        kink = kinks[k]
        if time > kink.position:
            cost += kink.late_rate * (time - kink.position)
        else:
            cost += kink.early_rate * (kink.position - time)
    return cost


@inline_kernel
def landing_cost(kinks: Records, plane: Records, time: float) -> float:
    return curve_cost(plane, kinks, plane.target, time)


@inline_kernel
def left_slope(kinks: Records, plane: Records, time: float) -> float:
    """The cost per unit of time just before `time`."""
    slope = plane.slope + (plane.late_rate if time > plane.target else -plane.early_rate)
    for k in range(plane.first_kink, plane.last_kink):
        slope += kinks[k].late_rate if time > kinks[k].position else -kinks[k].early_rate
    return slope


@inline_kernel
def kink_before(kinks: Records, plane: Records, time: float) -> float:
    """The position of the last kink before `time`, or minus infinity."""
    found = plane.target if plane.target < time else -np.inf
    for k in range(plane.first_kink, plane.last_kink):
        if found < kinks[k].position < time:
            found = kinks[k].position
    return found
