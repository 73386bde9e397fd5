"""Scratch arrays for exact timing, allocated once and reused by every call."""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.timing.traffic import Records, Traffic

# A landing to be timed between `low` and `high`. The later fields belong to the timing methods.
SLOT = np.dtype(
    [
        ("aircraft", "i4"),
        ("runway", "i4"),
        ("wake", "i8"),
        ("low", "f8"),
        ("high", "f8"),
        ("time", "f8"),
        ("cost", "f8"),
        ("offset", "f8"),
        ("force", "f8"),
        ("first_arc", "i4"),
        ("last_arc", "i4"),
        ("outgoing", "i4"),
        ("reached_by", "i4"),
    ]
)
HEAP_ENTRY = np.dtype([("position", "f8"), ("weight", "f8")])
ARC = np.dtype(
    [("leader", "i4"), ("follower", "i4"), ("next_out", "i8"), ("gap", "f8"), ("push", "f8")]
)


class Workspace(NamedTuple):
    """One thread's scratch space. ``members`` lists the slots that are timed together."""

    slots: Records
    members: Ints
    kinks: Records
    arcs: Records
    queue: Ints
    behind: Floats
    behind_wake: Ints


def workspace(traffic: Traffic) -> Workspace:
    """Scratch space for `traffic`, and for the same under costs that have no more kinks."""
    count = len(traffic.aircraft)
    return Workspace(
        slots=np.zeros(count, SLOT),
        members=np.zeros(count, np.int64),
        kinks=np.zeros(count + len(traffic.kinks) + 1, HEAP_ENTRY),
        arcs=np.zeros(0 if traffic.chained else count * _arcs_per_landing(traffic), ARC),
        queue=np.zeros(count, np.int64),
        behind=np.zeros(traffic.runways),
        behind_wake=np.zeros(traffic.runways, np.int64),
    )


def _arcs_per_landing(traffic: Traffic) -> int:
    """Only ever larger gaps are kept as arcs, so one column's distinct values bound them."""
    columns = np.sort(traffic.gaps, axis=0)
    distinct = 1 + int((np.diff(columns, axis=0) > 0).sum(axis=0).max())
    return min(len(traffic.aircraft), distinct + len(np.unique(traffic.pairs["gap"])))
