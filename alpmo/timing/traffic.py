"""An instance and one cost curve per aircraft, packed for the kernels."""

from typing import Any, NamedTuple

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.timing.jit import inline_kernel, inner_kernel

# An array of records. Kernels read their fields as attributes, which no type can describe.
Records = Any

CURVE = np.dtype([(name, "f8") for name in Curves._fields])
AIRCRAFT = np.dtype(
    [
        ("earliest", "f8"),  # holding included
        ("target", "f8"),
        ("latest", "f8"),
        ("early_knot", "f8"),  # where the graces end
        ("late_knot", "f8"),
        *CURVE.descr,
        ("wake", "i8"),
        ("first_place", "i4"),  # the places that max_shift allows
        ("last_place", "i4"),
    ]
)


class Traffic(NamedTuple):
    """An instance and its costs, in the form that kernels read.

    ``reach`` is the largest separation: landings further apart cannot constrain each other.
    ``coupled`` means that the order of landings matters across runways too, because of a cross
    separation or max_shift. ``chained`` means that it does not, and that separating neighbours
    on a runway separates every pair (the triangle inequality).
    """

    aircraft: Records
    separation: Floats
    runways: int
    cross_separation: float
    reach: float
    coupled: bool
    chained: bool
    tolerance: float


def pack(instance: Instance, curves: Curves | None = None) -> Traffic:
    """Pack an instance for the kernels. Without `curves`, every landing costs nothing."""
    aircraft = np.zeros(len(instance), AIRCRAFT)
    aircraft["earliest"] = instance.opening
    aircraft["target"] = instance.target
    aircraft["latest"] = instance.latest
    aircraft["early_knot"] = instance.target - instance.early_grace
    aircraft["late_knot"] = instance.target + instance.late_grace
    aircraft["wake"] = instance.wake_class
    aircraft["first_place"], aircraft["last_place"] = instance.allowed_places
    if curves:
        set_curves(aircraft, curves)
    separation = np.nan_to_num(instance.separations_in_use)
    cross = instance.cross_separation if instance.runways > 1 else 0.0
    coupled = instance.runways > 1 and (cross > 0 or instance.max_shift is not None)
    tolerance = 1e-9 + 2 * float(np.spacing(np.abs(instance.target).max()))
    chained = not coupled and _keeps_triangle(instance.separations_in_use)
    reach = max(float(separation.max()), cross)
    return Traffic(
        aircraft, separation, instance.runways, cross, reach, coupled, chained, tolerance
    )


def set_curves(aircraft: Records, curves: Curves) -> None:
    for name, coefficient in curves._asdict().items():
        aircraft[name] = coefficient


def pack_curves(curves: list[Curves]) -> Records:
    """Objectives × aircraft, as `set_weighted_costs` takes them."""
    return np.ascontiguousarray(np.array(curves).transpose(0, 2, 1)).view(CURVE)[..., 0].copy()


def _keeps_triangle(table: Floats) -> bool:
    """Whether no detour over a third class is shorter than the direct separation."""
    if not np.fmax.reduce(table, axis=None) > 2 * np.fmin.reduce(table, axis=None):
        return True
    direct = table * (1 - 1e-14)
    return not any((table[:, [via]] + table[via] < direct).any() for via in range(len(table)))


@inner_kernel
def set_weighted_costs(aircraft: Records, curves: Records, weights: Floats) -> None:
    """Give each aircraft the weighted sum of its curves."""
    for i in range(len(aircraft)):
        plane = aircraft[i]
        plane.slope = plane.early_rate = plane.late_rate = 0.0
        plane.graced_early_rate = plane.graced_late_rate = 0.0
        for objective in range(len(weights)):
            curve, weight = curves[objective, i], weights[objective]
            plane.slope += weight * curve.slope
            plane.early_rate += weight * curve.early_rate
            plane.late_rate += weight * curve.late_rate
            plane.graced_early_rate += weight * curve.graced_early_rate
            plane.graced_late_rate += weight * curve.graced_late_rate


@inline_kernel
def curve_cost(curve: Records, plane: Records, time: float) -> float:
    """The cost of landing `plane` at `time` under any `curve`."""
    return (
        curve.slope * time
        + curve.early_rate * max(plane.target - time, 0.0)
        + curve.late_rate * max(time - plane.target, 0.0)
        + curve.graced_early_rate * max(plane.early_knot - time, 0.0)
        + curve.graced_late_rate * max(time - plane.late_knot, 0.0)
    )


@inline_kernel
def landing_cost(plane: Records, time: float) -> float:
    return curve_cost(plane, plane, time)


@inline_kernel
def left_slope(plane: Records, time: float) -> float:
    slope = plane.slope + (plane.late_rate if time > plane.target else -plane.early_rate)
    if time > plane.late_knot:
        slope += plane.graced_late_rate
    if time <= plane.early_knot:
        slope -= plane.graced_early_rate
    return slope


@inline_kernel
def required_gap(traffic: Traffic, leader_wake: int, follower_wake: int, shared: bool) -> float:
    """The least time between two landings, on a `shared` runway or across runways."""
    if shared:
        return traffic.separation[leader_wake, follower_wake]
    return traffic.cross_separation if traffic.coupled else -np.inf
