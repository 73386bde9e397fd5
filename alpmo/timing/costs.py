"""Cost curves as kernels see them, and the accessors through which kernels read them.

The kink at the target lies in the aircraft's own record, since most curves have no other. Further
kinks are the records ``first_kink`` to ``last_kink`` of ``traffic.kinks``.

A few kinks are all *loose*: in any order, and read one by one. Of many, those before
``first_loose_kink`` are sorted and found by bisection. Each of these holds the ``cost`` and the
``slope_before`` of all the sorted ones together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.curves import FEW_KINKS, Curves, sorted_kinks, weighted_sum
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import CURVE, KINK, Records, Traffic

# So many take 4 GB, and can be numbered in 32 bits.
_MOST_KINKS = 100_000_000


class CostTable(NamedTuple):
    """The curves of several objectives: objectives × aircraft, and objectives × kinks.

    All objectives have the same kinks, with rates of 0 at those that belong to another.
    """

    curves: Records
    kinks: Records


def pack_curves(
    target: Floats, curves: Curves, movable: Sequence[int] = ()
) -> tuple[Records, Records]:
    """A `CURVE` record for each aircraft, and the kinks that those records point to.

    The further kinks whose numbers, from 0, are in `movable` come last, and stay loose.
    """
    records, further = np.zeros(len(target), CURVE), curves.offsets.shape[1] - 1
    if further * len(target) > _MOST_KINKS:
        raise InputError(
            f"{len(target):,} aircraft with {further:,} steps of cost each are too many: their "
            f"product may be {_MOST_KINKS:,} at most"
        )
    records["constant"], records["slope"] = curves.constant, curves.slope
    records["early_rate"], records["late_rate"] = curves.early_rates[:, 0], curves.late_rates[:, 0]
    records["early_total"], records["late_slope"] = curves.early_rate, curves.late_slope
    records["falls_until"] = target + curves.falls_until
    records["first_kink"] = further * np.arange(len(target))
    records["last_kink"] = records["first_kink"] + further
    fixed = np.delete(np.arange(further), movable)
    columns = 1 + np.append(fixed, movable).astype(np.int64)
    parts = [np.take(part, columns, axis=1) for part in curves[2:]]
    kinks, in_order = np.zeros(parts[0].shape, KINK), len(fixed) if len(fixed) > FEW_KINKS else 0
    if in_order:
        *ordered, costs, slopes = sorted_kinks(*(part[:, :in_order] for part in parts))
        for part, values in zip(parts, ordered, strict=True):
            part[:, :in_order] = values
        kinks["cost"][:, :in_order], kinks["slope_before"][:, :in_order] = costs, slopes[:, :-1]
    records["first_loose_kink"] = records["first_kink"] + in_order
    kinks["position"] = target[:, None] + parts[0]
    kinks["early_rate"], kinks["late_rate"] = parts[1:]
    return records, kinks.ravel()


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
    aircraft["first_loose_kink"] += np.arange(count)
    aircraft["last_kink"] = aircraft["first_kink"] + further + 1
    aircraft["late_slope"] += rate
    aircraft["latest"] = np.inf
    return traffic._replace(aircraft=aircraft, kinks=kinks.ravel())


def cost_table(
    traffic: Traffic, curves: Sequence[Curves], movable: Sequence[int] = ()
) -> CostTable:
    """`movable` is as for `pack_curves`, and counts through the further kinks of all `curves`."""
    aligned = (weighted_sum(curves, weights) for weights in np.eye(len(curves)))
    packed = [pack_curves(traffic.aircraft["target"], one, movable) for one in aligned]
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
            kink.early_rate = kink.late_rate = kink.cost = kink.slope_before = 0.0
            for objective in range(len(weights)):
                own, weight = table.kinks[objective, k], weights[objective]
                kink.early_rate += weight * own.early_rate
                kink.late_rate += weight * own.late_rate
                kink.cost += weight * own.cost
                kink.slope_before += weight * own.slope_before
            plane.early_total += kink.early_rate
            plane.late_slope += kink.late_rate


@inner_kernel
def _bisect(kinks: Records, first: int, end: int, time: float) -> int:
    while first < end:
        middle = (first + end) >> 1
        first, end = (middle + 1, end) if kinks[middle].position < time else (first, middle)
    return first


@inline_kernel
def first_kink_from(kinks: Records, curve: Records, time: float) -> int:
    """The first sorted kink at `time` or later, or ``first_loose_kink`` if there is none."""
    return _bisect(kinks, curve.first_kink, curve.first_loose_kink, time)


@inner_kernel
def _sorted_part(kinks: Records, first: int, end: int, time: float) -> tuple[float, float]:
    """What the sorted ``kinks[first:end]`` cost at `time`, and their slope just before it."""
    after = _bisect(kinks, first, end, time)
    kink = kinks[min(after, end - 1)]
    slope = kink.slope_before + (kink.early_rate + kink.late_rate if after == end else 0.0)
    # From the cheaper end of the piece, so that no large cost cancels another.
    if slope >= 0 and after > first:
        kink = kinks[after - 1]
    return kink.cost + slope * (time - kink.position), slope


@inline_kernel
def curve_cost(curve: Records, kinks: Records, target: float, time: float) -> float:
    """The cost of landing at `time` under any `curve`, whose further kinks lie in `kinks`."""
    cost = (
        curve.constant
        + curve.slope * time
        + curve.early_rate * max(target - time, 0.0)
        + curve.late_rate * max(time - target, 0.0)
    )
    if curve.first_kink < curve.first_loose_kink:
        cost += _sorted_part(kinks, curve.first_kink, curve.first_loose_kink, time)[0]
    for k in range(curve.first_loose_kink, curve.last_kink):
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
    if plane.first_kink < plane.first_loose_kink:
        slope += _sorted_part(kinks, plane.first_kink, plane.first_loose_kink, time)[1]
    for k in range(plane.first_loose_kink, plane.last_kink):
        slope += kinks[k].late_rate if time > kinks[k].position else -kinks[k].early_rate
    return slope


@inline_kernel
def kink_before(kinks: Records, plane: Records, time: float) -> float:
    """The position of the last kink before `time`, or minus infinity."""
    found = plane.target if plane.target < time else -np.inf
    if plane.first_kink < plane.first_loose_kink:
        before = first_kink_from(kinks, plane, time) - 1
        found = max(found, kinks[before].position) if before >= plane.first_kink else found
    for k in range(plane.first_loose_kink, plane.last_kink):
        if found < kinks[k].position < time:
            found = kinks[k].position
    return found


@inner_kernel
def least_costs(aircraft: Records, kinks: Records, least: Floats) -> None:
    """Write the least that each aircraft can cost in its window. It lies at a kink or an end."""
    for i in range(len(aircraft)):
        plane = aircraft[i]
        time = min(max(plane.falls_until, plane.earliest), plane.latest)
        least[i] = landing_cost(kinks, plane, time)
        for _ in range(2 + plane.last_kink - plane.first_kink):
            if time <= plane.earliest or left_slope(kinks, plane, time) < 0:
                break
            time = max(kink_before(kinks, plane, time), plane.earliest)
            least[i] = min(least[i], landing_cost(kinks, plane, time))
