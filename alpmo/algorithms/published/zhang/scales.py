"""The scales of the composite dispatching rules: Zhang et al. (2020), equations 23–26."""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance


class Scales(NamedTuple):
    """K1 to K4 and the mean separation. The formulas are meant for seconds, so these are too.

    ``second`` is one second in the instance's unit. ``origin``, in that unit, is time 0.
    """

    k1: float
    k2: float
    k3: float
    k4: float
    mean_separation: float
    second: float
    origin: float


def formula_scales(instance: Instance, curves: Curves) -> Scales:
    """The formulas depend on where the clock starts. That is at 0, unless 0 comes after the first
    window opens, or before it by more than the traffic lasts.
    """
    second, first = 1 / (instance.seconds_per_unit or 1), instance.opening.min()
    origin = float(np.clip(0, first - max(instance.target.max() - first, 0), first))
    target = (instance.target - origin) / second
    separation = _mean_separation(instance) / second
    makespan = max(target.min() + len(instance) * separation, target.max())
    due_range = np.ptp(target) * inverse(makespan)
    tightness = 1 - target.mean() * inverse(makespan)
    return Scales(
        k1=float(4.5 + due_range if due_range <= 0.5 else 6 - 2 * min(due_range, 1)),
        k2=float(tightness * inverse(2 * separation**0.5)),
        k3=float(np.ptp(instance.opening) / second * inverse(separation**0.5)),
        k4=float(np.mean(sum(penalty_rates(curves))) * second),
        mean_separation=separation,
        second=second,
        origin=origin,
    )


def _mean_separation(instance: Instance) -> float:
    """Over all ordered pairs of aircraft."""
    members = np.bincount(instance.wake_class, minlength=len(instance.separation))
    pairs = np.outer(members, members) - np.diag(members)
    return float((pairs * instance.separation).sum() / max(pairs.sum(), 1))


def penalty_rates(curves: Curves) -> tuple[Floats, Floats]:
    """The paper's g and h: the cost per unit of time of being well early, and well late."""
    early, late = curves.early_rate - curves.slope, curves.late_rates.sum(axis=1) + curves.slope
    return np.maximum(early, 0), late


def inverse(scale: float) -> float:
    """A scale of 0 means that there is nothing to tell apart, so its term is left out."""
    return 1 / scale if scale > 1e-100 else 0.0
