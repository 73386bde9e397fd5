"""The feasibility check that every solution passes. It shares no code with the kernels."""

from collections.abc import Iterator

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.schedules import Schedules


def tolerance(instance: Instance) -> float:
    """The shortfall, in the instance's time unit, that counts as rounding."""
    return 1e-7 + 16 * float(np.spacing(np.abs(instance.target).max()))


def are_safe(instance: Instance, schedules: Schedules) -> Bools:
    rows = zip(schedules.times, schedules.runway, strict=True)
    return np.array([next(faults(instance, *row), None) is None for row in rows], bool)


def faults(instance: Instance, times: Floats, runway: Ints) -> Iterator[str]:
    """Every rule that one schedule breaks, in words. Runways count from 0."""
    names, slack = instance.aircraft, tolerance(instance)
    inside = (times >= instance.opening - slack) & (times <= instance.latest + slack)
    for i in np.flatnonzero(~inside):
        yield (
            f"aircraft {names[i]} lands at {times[i]:.10g}, outside its window "
            f"{instance.opening[i]:.10g} to {instance.latest[i]:.10g}"
        )
    for i in np.flatnonzero((runway < 0) | (runway >= instance.runways)):
        yield f"aircraft {names[i]} uses runway {runway[i] + 1} of {instance.runways}"
    yield from _separation_faults(instance, times, runway, slack)
    if instance.max_shift is not None:
        yield from _shift_faults(instance, times, slack)


def _separation_faults(
    instance: Instance, times: Floats, runway: Ints, slack: float
) -> Iterator[str]:
    order = np.argsort(times, kind="stable")
    landing, landed_on, wake = times[order], runway[order], instance.wake_class[order]
    reach = max(instance.separation.max(), instance.cross_separation)
    for lag in range(1, len(order)):
        gap = landing[lag:] - landing[:-lag]
        if not (gap < reach).any():
            return
        shared = landed_on[lag:] == landed_on[:-lag]
        leader, follower, across = wake[:-lag], wake[lag:], instance.cross_separation
        needed = np.where(shared, instance.separation[leader, follower], across)
        # Two that land at the same instant may be read in either order.
        reverse = np.where(shared, instance.separation[follower, leader], across)
        for k in np.flatnonzero((gap < needed - slack) & (-gap < reverse - slack)):
            where = f"on runway {landed_on[k] + 1}" if shared[k] else "across runways"
            yield (
                f"aircraft {instance.aircraft[order[k + lag]]} lands {gap[k]:.10g} after aircraft "
                f"{instance.aircraft[order[k]]} {where}, where {needed[k]:.10g} is needed"
            )


def _shift_faults(instance: Instance, times: Floats, slack: float) -> Iterator[str]:
    order = np.argsort(times, kind="stable")
    # Simultaneous landings take their places in target order, the most lenient reading.
    instant = np.concatenate([[0], np.cumsum(np.diff(times[order]) > slack)])
    order = order[np.lexsort((instance.target[order], instant))]
    first, last = (places[order] for places in instance.allowed_places)
    place = np.arange(len(order))
    for k in np.flatnonzero((place < first) | (place > last)):
        yield (
            f"aircraft {instance.aircraft[order[k]]} lands in place {k + 1}, where max_shift "
            f"{instance.max_shift} allows {first[k] + 1} to {last[k] + 1}"
        )
