"""Cheap proofs that an instance has no safe schedule."""

import heapq

import numpy as np

from alpmo.model.instance import Instance
from alpmo.model.safety import tolerance


def why_infeasible(instance: Instance) -> str | None:
    """Why no schedule exists, or None, which does not promise that one does."""
    return _closed_window(instance) or _clashing_pair(instance) or _overload(instance)


def _closed_window(instance: Instance) -> str | None:
    for i in np.flatnonzero(instance.opening > instance.latest + tolerance(instance)):
        return (
            f"holding of {instance.holding:g} opens the window of aircraft {instance.aircraft[i]} "
            f"at {instance.opening[i]:.10g}, after it closes at {instance.latest[i]:.10g}"
        )
    return None


def _clashing_pair(instance: Instance, neighbours: int = 20) -> str | None:
    order = np.argsort(instance.latest, kind="stable")
    opening, latest = instance.opening, instance.latest + 3 * tolerance(instance)
    across = instance.cross_separation if instance.runways > 1 else np.inf
    for lag in range(1, min(neighbours, len(order))):
        one, other = order[:-lag], order[lag:]
        clash = np.ones(len(one), bool)
        for leader, follower in ((one, other), (other, one)):
            gap = instance.separation[instance.wake_class[leader], instance.wake_class[follower]]
            clash &= opening[leader] + np.minimum(gap, across) > latest[follower]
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
    blocked = np.maximum(least[instance.wake_class] - 3 * tolerance(instance), 0)
    deadline = instance.latest + blocked + 3 * tolerance(instance)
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
