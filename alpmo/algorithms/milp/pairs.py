"""The pairs of aircraft, the orders that each pair may take, and the separations that it needs."""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.programme import MAX_COEFFICIENTS, TooLargeError
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.precedence import precedence_order
from alpmo.timing.traffic import Traffic, gap_table
from alpmo.timing.windows import Windows


class Pairs(NamedTuple):
    """Pairs in target order. Each field ends in two rows: one leading the other, and the reverse.

    ``gaps`` has the separation in each of the `placements`, and ``across`` the least one on
    different runways. ``ranks`` marks the pairs whose order counts towards the places that
    max_shift limits. ``possible`` marks the orders that are not ruled out.
    """

    leader: Ints
    gaps: Floats
    across: Floats
    ranks: Bools
    possible: Bools

    @property
    def least(self) -> Floats:
        return np.minimum(self.gaps[0], self.across)

    @property
    def most(self) -> Floats:
        return np.maximum(self.gaps.max(axis=0), self.across)

    def only(self, kept: Bools) -> "Pairs":
        return Pairs._make(part[..., kept] for part in self)

    def on(self, usable: Bools, masks: list[Bools]) -> "Pairs":
        """These pairs, without the separations that their `usable` runways cannot call for."""
        if len(masks) == 1:
            return self
        # Aircraft with the same runways count as one, and a pair is an index into their table.
        kinds, kind = np.unique(usable, axis=0, return_inverse=True)
        first, second = kind.ravel()[self.leader]
        index = first * len(kinds) + second
        occurs = np.array([(kinds @ mask @ kinds.T).take(index) for mask in masks])[:, None]
        across = np.min(self.gaps[1:], axis=0, where=occurs[1:], initial=np.inf)
        across = np.where(across < np.inf, across, self.gaps[0])
        return self._replace(gaps=np.where(occurs, self.gaps, across), across=across)

    def within(self, windows: Windows, slack: float) -> "Pairs":
        """These pairs, without the orders that the windows rule out."""
        fits = (
            windows.opening[self.leader] + self.least <= windows.latest[self.leader[::-1]] + slack
        )
        return self._replace(possible=self.possible & fits)


def placements(traffic: Traffic) -> list[Bools]:
    """The ways in which two aircraft can be placed, each as a mask over runways × runways.

    The first is to share a runway. Each further one has a separation table of its own.
    """
    same = np.eye(traffic.runways, dtype=bool)
    return [same, *((traffic.pairs == kind) & ~same for kind in np.unique(traffic.pairs[~same]))]


def all_pairs(
    instance: Instance, traffic: Traffic, windows: Windows, usable: Bools, slack: float
) -> Pairs:
    """The pairs that can be in each other's way, if aircraft keep to their `usable` runways."""
    leader = instance.target_order[np.array(np.triu_indices(len(instance), 1))]
    if instance.max_shift is None:
        near = windows.opening[leader[1]] <= windows.latest[leader[0]] + traffic.reach + slack
        leader = leader[:, near]
    wake, masks = traffic.aircraft["wake"][leader], placements(traffic)
    if len(masks) * leader.size > MAX_COEFFICIENTS:
        raise TooLargeError
    gaps = np.array([gap_table(traffic, *np.argwhere(m)[0])[wake, wake[::-1]] for m in masks])
    ranks = np.full(leader.shape, instance.max_shift is not None)
    pairs = Pairs(leader, gaps, gaps[0], ranks, np.ones_like(ranks)).on(usable, masks)
    # Two that may land at one instant in one order only can still be ranked in the other,
    # so such a pair gets a second order variable for its places.
    split = ranks[0] & ((pairs.gaps[:, 0] == 0) != (pairs.gaps[:, 1] == 0)).any(axis=0)
    twins = pairs.only(split)
    twins = twins._replace(gaps=0 * twins.gaps, across=0 * twins.across)
    pairs = pairs._replace(ranks=ranks & ~split).only(pairs.gaps.any(axis=(0, 1)) | ranks[0])
    pairs = Pairs._make(np.concatenate(parts, axis=-1) for parts in zip(pairs, twins, strict=True))

    leader, follower, (first, last) = pairs.leader, pairs.leader[::-1], instance.allowed_places
    possible = ~pairs.ranks | (first[leader] < last[follower])
    # Against precedence, an aircraft can lead only by landing at the same instant.
    possible &= ~no_later_than(instance)[follower, leader] | (pairs.least <= slack)
    return pairs._replace(possible=possible)


def no_later_than(instance: Instance) -> Bools:
    """Aircraft × aircraft: whether precedence and routes, however indirectly, put the row first."""
    after = np.zeros((len(instance), len(instance)), bool)
    first, second = instance.ordered_pairs.T
    after[second, first] = True
    for i in precedence_order(instance):
        after[i] |= after[after[i]].any(axis=0)
    return after.T
