"""Scratch arrays for exact timing, allocated once and reused by every call."""

from typing import NamedTuple

import numpy as np

from alpmo.errors import InputError
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.traffic import Records, Traffic

# A landing to be timed between `low` and `high`, in the open period that is nearest to `time`.
# The later fields belong to the timing methods.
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
# Arcs are numbered in 32 bits.
_MOST_ARCS = 2_000_000_000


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
    if not traffic.chained and count * traffic.most_arcs > _MOST_ARCS:
        raise InputError(
            f"{count:,} aircraft with {traffic.most_arcs:,} different separations are too many "
            f"to time: their product may be {_MOST_ARCS:,} at most"
        )
    return Workspace(
        slots=np.zeros(count, SLOT),
        members=np.zeros(count, np.int64),
        kinks=np.zeros(count + len(traffic.kinks) + 1, HEAP_ENTRY),
        arcs=np.zeros(0 if traffic.chained else count * traffic.most_arcs, ARC),
        queue=np.zeros(count, np.int64),
        behind=np.zeros(traffic.runways),
        behind_wake=np.zeros(traffic.runways, np.int64),
    )
