"""The one rule for which aircraft are interchangeable, so that their order can be fixed.

Take two aircraft with the same wake class, allowed runways and cost curves, neither of them bound
by precedence or a route, where the window and the target of the first are no later than those of
the second. If the second lands first, exchanging their times and runways keeps every rule and,
because the curves are convex, raises no cost. So some optimal schedule lands the first one first.

With different curves the exchange still raises no cost at times when the first one's cost rises at
least as fast as the second one's. `urgent_leaders` finds those times.

A rule that treats two such aircraft differently breaks this argument. It belongs in `kinds`.
"""

from collections.abc import Sequence

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.model.precedence import leaders_of
from alpmo.model.wake_classes import with_fewest_classes
from alpmo.timing.windows import Windows

# Comparing two curves takes the square of their kinks, so curves with very many get fewer leaders.
_MAX_COMPARISONS = 20_000_000


def may_lead(
    instance: Instance, curves: Sequence[Curves], windows: Windows, leader: Ints, follower: Ints
) -> Bools:
    """For each pair, whether `leader` can be made to land before `follower` at no loss."""
    kind = kinds(instance, curves)
    no_later = [row[leader] <= row[follower] for row in (*windows, instance.target)]
    return np.asarray(np.all([kind[leader] == kind[follower], *no_later], axis=0))


def leader_chains(
    instance: Instance, curves: Sequence[Curves], windows: Windows, aircraft: Ints
) -> tuple[Ints, Ints]:
    """Pairs that satisfy `may_lead`, as (leaders, followers) by position in `aircraft`.

    Only neighbours in sorted order are paired, so each aircraft has at most one leader and the
    pairs form no cycle.
    """
    keys = np.array([*windows, instance.target, kinds(instance, curves)])
    order = np.lexsort(keys[:, aircraft])
    linked = may_lead(instance, curves, windows, aircraft[order[:-1]], aircraft[order[1:]])
    return order[:-1][linked], order[1:][linked]


def urgent_leaders(
    instance: Instance, curves: Curves, windows: Windows, aircraft: Ints, most: int
) -> tuple[Ints, Floats]:
    """For each of `aircraft`, `most` leaders by position, and the times from which they hold.

    From that time on, the aircraft need not land while the leader still waits: the leader's window
    is open, closes no later, and its cost rises at least as fast until then. The time is infinite
    where there is no such leader.

    Every leader comes before its follower in one ranking, as do those of `leader_chains`. Each
    exchange brings a sequence nearer to that ranking, so one optimal schedule obeys all pairs.
    """
    opening, latest, target = *windows, instance.target
    kind = kinds(instance, [])
    keys = np.vstack([opening, target, -curves.late_slope, latest, kind])
    ranking = np.lexsort(keys[:, aircraft])
    leaders = np.zeros((len(aircraft), most), np.int64)
    since = np.full(leaders.shape, np.inf)
    kinks = target[:, None] + curves.offsets
    most = min(most, _MAX_COMPARISONS // (2 * kinks.size * kinks.shape[1]))
    for back in range(1, min(most + 1, len(aircraft))):
        leader, follower = aircraft[ranking[:-back]], aircraft[ranking[back:]]
        alike = kind[leader] == kind[follower]
        if not alike.any():
            break
        if instance.max_shift is not None:  # The allowed places follow the targets.
            alike &= target[leader] <= target[follower]
        # Both slopes are constant between these times.
        times = np.minimum([*kinks[leader].T, *kinks[follower].T, latest[leader]], latest[leader])
        own, other = (_slopes_before(curves, kinks, i, times) for i in (leader, follower))
        start = np.maximum(opening[leader], np.where(own < other, times, -np.inf).max(axis=0))
        leaders[ranking[back:], back - 1] = ranking[:-back]
        since[ranking[back:], back - 1] = np.where(alike, start, np.inf)
    return leaders, since


def _slopes_before(curves: Curves, kinks: Floats, aircraft: Ints, times: Floats) -> Floats:
    """The cost per unit of time just before `times`, whose last axis runs over `aircraft`."""
    slopes = np.broadcast_to(curves.slope[aircraft], times.shape)
    parts = (part[aircraft].T for part in (kinks, curves.early_rates, curves.late_rates))
    for kink, early_rate, late_rate in zip(*parts, strict=True):
        slopes = slopes + np.where(times > kink, late_rate, -early_rate)
    return slopes


def kinds(instance: Instance, curves: Sequence[Curves]) -> Ints:
    """A number for each aircraft, which it shares with those that differ only in their times."""
    shapes = [np.vstack([one.slope, *(part.T for part in one[2:])]) for one in curves]
    # Precedence binds an aircraft by name, so such an aircraft is like no other.
    bound = leaders_of(instance).bound * np.arange(1, len(instance) + 1)
    wake_class = with_fewest_classes(instance).wake_class
    rows = np.vstack([wake_class, *shapes, instance.may_use.T, bound])
    order = np.lexsort(rows)
    return np.append(0, np.diff(rows[:, order]).any(axis=0).cumsum())[np.argsort(order)]
