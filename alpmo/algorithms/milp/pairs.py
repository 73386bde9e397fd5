"""The pairs of aircraft, and the separations that each pair may need."""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.precedence import precedence_order
from alpmo.timing.traffic import Traffic, gap_table


class Pairs(NamedTuple):
    """Pairs in target order. Each field ends in two rows: one leading the other, and the reverse.

    ``gaps`` has the separation in each of the `placements`, and ``across`` the least one on
    different runways. ``ranks`` marks the pairs whose order counts towards the places that
    max_shift limits.
    """

    leader: Ints
    gaps: Floats
    across: Floats
    ranks: Bools

    @property
    def least(self) -> Floats:
        return np.minimum(self.gaps[0], self.across)

    @property
    def most(self) -> Floats:
        return np.maximum(self.gaps.max(axis=0), self.across)

    def only(self, kept: Bools) -> "Pairs":
        return Pairs._make(part[..., kept] for part in self)


def placements(traffic: Traffic) -> list[Bools]:
    """The ways in which two aircraft can be placed, each as a mask over runways × runways.

    The first is to share a runway. Each further one has a separation table of its own.
    """
    same = np.eye(traffic.runways, dtype=bool)
    return [same, *((traffic.pairs == kind) & ~same for kind in np.unique(traffic.pairs[~same]))]


def all_pairs(instance: Instance, traffic: Traffic, usable: Bools) -> Pairs:
    """The pairs that can be in each other's way, if aircraft keep to their `usable` runways."""
    leader = instance.target_order[np.array(np.triu_indices(len(instance), 1))]
    wake, masks, use = traffic.aircraft["wake"][leader], placements(traffic), usable.astype(float)
    tables = np.array([gap_table(traffic, *np.argwhere(m)[0])[wake, wake[::-1]] for m in masks])
    occurs = np.array([(use @ mask @ use.T)[leader, leader[::-1]] > 0 for mask in masks])
    across = np.min(tables[1:], axis=0, where=occurs[1:], initial=np.inf)
    across = np.where(across < np.inf, across, tables[0])
    gaps = np.where(occurs, tables, across)
    ranks = np.full(leader.shape, instance.max_shift is not None)
    # Two that may land at one instant in one order only can still be ranked in the other,
    # so such a pair gets a second order variable for its places.
    split = ranks[0] & ((gaps[:, 0] == 0) != (gaps[:, 1] == 0)).any(axis=0)
    pairs = Pairs(leader, gaps, across, ranks & ~split)
    twins = Pairs(leader, 0 * gaps, 0 * across, ranks).only(split)
    pairs = pairs.only(occurs[0, 0] | gaps.any(axis=(0, 1)) | ranks[0])
    return Pairs._make(np.concatenate(parts, axis=-1) for parts in zip(pairs, twins, strict=True))


def no_later_than(instance: Instance) -> Bools:
    """Aircraft × aircraft: whether precedence and routes, however indirectly, put the row first."""
    before, pairs = np.zeros((len(instance), len(instance)), bool), instance.ordered_pairs
    for i in precedence_order(instance):
        leaders = pairs[pairs[:, 1] == i, 0]
        before[:, i] = before[:, leaders].any(axis=1)
        before[leaders, i] = True
    return before
