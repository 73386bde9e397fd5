"""Some of an instance's aircraft, as a problem of their own."""

from typing import Any

import numpy as np

from alpmo.model.arrays import Ints
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective


def part_of(instance: Instance, members: Ints, **changes: Any) -> Instance:
    """The times and rules of these aircraft, with some `changes`. Their costs are left out.

    ``max_shift`` counts the places among the members.
    """
    classes, wake = np.unique(instance.wake_class[members], return_inverse=True)
    names, across = [instance.aircraft[i] for i in members], instance.cross_separation
    among, known = np.ix_(classes, classes), set(names)
    if isinstance(across, tuple):
        across = tuple(
            pair._replace(separation=np.asarray(pair.separation)[among])
            if np.ndim(pair.separation)
            else pair
            for pair in across
        )
    fields: dict[str, Any] = {
        "earliest": instance.earliest[members],
        "target": instance.target[members],
        "latest": instance.latest[members],
        "separation": instance.separation[among],
        "wake_class": wake,
        "runways": instance.runways,
        "allowed_runways": [
            instance.allowed_runways[i] for i in members if instance.allowed_runways
        ],
        "cross_separation": across,
        "precedence": [pair for pair in instance.precedence if known.issuperset(pair)],
        "route": [instance.route[i] for i in members if instance.route],
        "holding": instance.holding,
        "max_shift": instance.max_shift,
        "aircraft": names,
    } | changes
    first, last = np.min(fields["earliest"]), np.max(fields["latest"])
    closures = tuple(one for one in instance.closures if one.start < last and first < one.end)
    return Instance(**fields, closures=closures)


def cost_of_part(curves: Curves, members: Ints) -> Objective:
    """The objective with these aircraft's `curves`, for their `part_of` the instance."""
    own = Curves._make(column[members] for column in curves)
    return Objective(
        "cost",
        "cost",
        lambda part, times: landing_costs(part, own, times).sum(axis=-1),
        lambda _: own,
    )
