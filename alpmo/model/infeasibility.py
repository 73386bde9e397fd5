"""Cheap proofs that an instance has no safe schedule."""

import functools
import heapq
import math

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.precedence import leaders_of
from alpmo.model.safety import tolerance_at


def why_infeasible(instance: Instance) -> str | None:
    """Why no schedule exists, or None, which does not promise that one does."""
    proofs = (_closed_window, _late_leader, _clashing_pair, _overload)
    return next((reason for proof in proofs if (reason := proof(instance))), None)


def _lenient(instance: Instance, times: int) -> Floats:
    """The latest times, put off by the safety check's tolerance so many `times`."""
    return instance.latest + times * tolerance_at(instance, instance.latest)


def _closed_window(instance: Instance) -> str | None:
    for i in np.flatnonzero(instance.opening > _lenient(instance, 1)):
        return (
            f"holding of {instance.holding:g} opens the window of aircraft {instance.aircraft[i]} "
            f"at {instance.opening[i]:.10g}, after it closes at {instance.latest[i]:.10g}"
        )
    return None


def _late_leader(instance: Instance) -> str | None:
    names, opening, latest = instance.aircraft, instance.opening, instance.latest
    leaders, closing = leaders_of(instance), _lenient(instance, 3)
    for j in np.flatnonzero(leaders.last > leaders.first).tolist():
        i = leaders.of(j)[opening[leaders.of(j)].argmax()]
        if opening[i] <= closing[j]:
            continue
        return (
            f"aircraft {names[i]} must land no later than aircraft {names[j]}, but its window "
            f"opens at {opening[i]:.10g}, after the other's closes at {latest[j]:.10g}"
        )
    return None


def _least_across(instance: Instance) -> Floats:
    """By pair of classes, the least separation on any two different runways."""
    across = instance.cross_separation
    tables = [pair.separation for pair in across] if isinstance(across, tuple) else [across]
    if isinstance(across, tuple) and len(across) < math.comb(instance.runways, 2):
        tables = [0.0]  # Some pair is independent.
    return np.broadcast_to(functools.reduce(np.minimum, tables), instance.separation.shape)


def _clashing_pair(instance: Instance, neighbours: int = 20) -> str | None:
    order = np.argsort(instance.latest, kind="stable")
    opening, latest = instance.opening, _lenient(instance, 3)
    across, may_use = _least_across(instance), instance.may_use
    for lag in range(1, min(neighbours, len(order))):
        one, other = order[:-lag], order[lag:]
        clash = np.ones(len(one), bool)
        may_part = (may_use[one] | may_use[other]).sum(axis=1) > 1
        for leader, follower in ((one, other), (other, one)):
            wakes = instance.wake_class[leader], instance.wake_class[follower]
            gap = np.minimum(instance.separation[wakes], np.where(may_part, across[wakes], np.inf))
            clash &= opening[leader] + gap > latest[follower]
        for k in np.flatnonzero(clash):
            return (
                f"aircraft {instance.aircraft[one[k]]} and {instance.aircraft[other[k]]} cannot "
                "be separated within their windows, in either order"
            )
    return None


def _overload(instance: Instance) -> str | None:
    """Relax to jobs that block a runway for their least separation and may be interrupted.

    Earliest deadline first is optimal for those, so a deadline that it misses is a proof.
    """
    least = np.nan_to_num(np.fmin.reduce(instance.separations_in_use, axis=1))
    least = least[instance.wake_class]
    # No landing of a queue is later than this, so no gap is rounded by more than at that time.
    furthest = np.abs(instance.opening).max() + least.sum()
    blocked = np.maximum(least - 3 * tolerance_at(instance, furthest), 0)
    deadline = _lenient(instance, 3) + blocked
    order = np.argsort(instance.opening)
    openings = [*instance.opening[order].tolist(), np.inf]
    waiting: list[tuple[float, float, int]] = []
    for k, i in enumerate(order.tolist()):
        heapq.heappush(waiting, (float(deadline[i]), float(blocked[i]) / instance.runways, i))
        now = openings[k]
        while waiting and now < openings[k + 1]:
            due, work, job = heapq.heappop(waiting)
            if now + work > due:
                return (
                    f"more aircraft must land by the latest time of aircraft "
                    f"{instance.aircraft[job]} ({instance.latest[job]:.10g}) than "
                    f"{instance.runways} runway(s) can take, even at the least separations"
                )
            now += work
            if now > openings[k + 1]:
                heapq.heappush(waiting, (due, now - openings[k + 1], job))
    return None
