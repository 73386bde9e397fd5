"""The one rule for which aircraft are interchangeable, so that their order can be fixed.

Take two aircraft with the same wake class, allowed runways and cost curves, neither of them bound
by precedence or a route, where the window and the target of the first are no later than those of
the second. If the second lands first, exchanging their times and runways keeps every rule and,
because the curves are convex, raises no cost. So some optimal schedule lands the first one first.

A rule that treats two such aircraft differently breaks this argument. It belongs in `_traits`.
"""

from collections.abc import Sequence

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.timing.windows import Windows


def may_lead(
    instance: Instance, curves: Sequence[Curves], windows: Windows, leader: Ints, follower: Ints
) -> Bools:
    """For each pair, whether `leader` can be made to land before `follower` at no loss."""
    same = [row[leader] == row[follower] for row in _traits(instance, curves)]
    no_later = [row[leader] <= row[follower] for row in (*windows, instance.target)]
    return np.asarray(np.all([*same, *no_later], axis=0))


def leader_chains(
    instance: Instance, curves: Sequence[Curves], windows: Windows, aircraft: Ints
) -> tuple[Ints, Ints]:
    """Pairs that satisfy `may_lead`, as (leaders, followers) by position in `aircraft`.

    Only neighbours in sorted order are paired, so each aircraft has at most one leader and the
    pairs form no cycle.
    """
    keys = np.array([*windows, instance.target, *_traits(instance, curves)])
    order = np.lexsort(keys[:, aircraft])
    linked = may_lead(instance, curves, windows, aircraft[order[:-1]], aircraft[order[1:]])
    return order[:-1][linked], order[1:][linked]


def _traits(instance: Instance, curves: Sequence[Curves]) -> Floats:
    """Traits × aircraft: all that must be equal for two aircraft to be interchangeable."""
    shapes = [np.vstack([one.slope, *(part.T for part in one[2:])]) for one in curves]
    # Precedence binds an aircraft by name, so such an aircraft is like no other.
    bound = np.zeros(len(instance))
    bound[instance.ordered_pairs.ravel()] = instance.ordered_pairs.ravel() + 1
    return np.vstack([instance.wake_class, *shapes, instance.may_use.T, bound])
