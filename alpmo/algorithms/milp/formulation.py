"""The formulation of Beasley, Krishnamoorthy, Sharaiha and Abramson (2000), for the whole model.

Every pair of aircraft whose windows leave it open has an order variable, and on several runways
one for sharing a runway. Times are measured from each target in a unit near the separations, so
that neither the clock's origin nor its unit reaches the solver's tolerances.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.programme import Programme
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, Objective
from alpmo.model.safety import tolerance
from alpmo.model.schedules import Schedules
from alpmo.timing.interchangeable import may_lead
from alpmo.timing.windows import Windows, rounding_margin, time_unit


class Pairs(NamedTuple):
    """Pairs in target order. Each field has two rows: `one` leading `other`, and the reverse.

    ``gap`` and ``across`` are the separations on a shared runway and otherwise. ``ranks`` marks
    the pairs whose order counts towards the places that max_shift limits.
    """

    leader: Ints
    gap: Floats
    across: Floats
    ranks: Bools


class Formulation:
    """The mixed-integer programme of an instance. ``impossible``: the windows rule it out."""

    def __init__(self, instance: Instance, windows: Windows, strengthen: bool) -> None:
        self.instance, self.strengthen = instance, strengthen
        self.programme = Programme()
        self.unit = time_unit(instance, windows)
        self.slack = tolerance(instance) / self.unit
        self.target = (instance.target - instance.target.min()) / self.unit
        self.low, self.high = ((edge - instance.target) / self.unit for edge in windows)
        self.impossible = bool((self.low > self.high + self.slack).any())
        # Widened, so that rounding cannot forbid an order that just fits.
        self.margin = rounding_margin(instance) / self.unit
        self.low, self.high = self.low - self.margin, np.maximum(self.low, self.high) + self.margin
        self._add_times()
        self._add_runways()
        self._add_pairs()

    def expression(self, objective: Objective) -> tuple[Floats, Ints, float]:
        """The objective as (coefficients, columns, constant), in its own unit."""
        instance, programme = self.instance, self.programme
        if objective.curves:
            curves = objective.curves(instance)
            columns = (self.shift, self.early, self.late, self.graced_early, self.graced_late)
            constant = float(curves.slope @ instance.target)
            return np.concatenate(curves) * self.unit, np.concatenate(columns), constant
        if objective.name == "max_delay":
            lead, least, constant = np.zeros(len(instance)), 0.0, 0.0
        else:
            constant = float(instance.target.max())
            lead = (instance.target - constant) / self.unit
            least = float((lead + self.low).max())
        peak = programme.columns(1, least, np.inf)
        programme.rows((-1, self.shift), (1, peak), lower=lead)
        return np.array([self.unit]), peak, constant

    def schedule(self, values: Floats) -> Schedules:
        instance = self.instance
        times = instance.target + values[self.shift] * self.unit
        runway = values[self.on_runway].argmax(axis=1) if instance.runways > 1 else 0
        return Schedules(np.clip(times, instance.opening, instance.latest), runway)

    def _add_times(self) -> None:
        instance, programme, count = self.instance, self.programme, len(self.instance)
        self.shift = programme.columns(count, self.low, self.high)
        self.early = programme.columns(count, 0, np.maximum(-self.low, 0))
        self.late = programme.columns(count, 0, np.maximum(self.high, 0))
        programme.rows((1, self.shift), (1, self.early), (-1, self.late), lower=0, upper=0)
        self.graced_early = self._beyond(self.early, instance.early_grace / self.unit)
        self.graced_late = self._beyond(self.late, instance.late_grace / self.unit)

    def _beyond(self, deviation: Ints, grace: Floats) -> Ints:
        most = np.maximum(self.programme.upper[deviation] - grace, 0) * (grace > 0)
        excess = self.programme.columns(len(grace), 0, most)
        self.programme.rows((1, excess), (-1, deviation), lower=-grace, where=grace > 0)
        return excess

    def _add_runways(self) -> None:
        count, runways = len(self.instance), self.instance.runways
        if runways == 1:
            return
        allowed = np.ones((count, runways))
        if self.strengthen:  # Runways are alike: number them in the order of their first use.
            allowed[self.instance.target_order] = np.tri(count, runways)
        chosen = self.programme.columns(allowed.size, 0, allowed.ravel(), whole=True)
        self.on_runway = chosen.reshape(count, runways)
        self.programme.rows(*((1, column) for column in self.on_runway.T), lower=1, upper=1)

    def _pairs(self) -> Pairs:
        instance = self.instance
        leader = instance.target_order[np.array(np.triu_indices(len(instance), 1))]
        wake = instance.wake_class[leader]
        gap = instance.separation[wake, wake[::-1]] / self.unit
        # A separation longer than the windows allow forbids an order; its size must not matter.
        never = (self.target + self.high)[leader[::-1]] - (self.target + self.low)[leader]
        never = np.maximum(never, 0) + 1
        gap, across = (
            np.minimum(gap, never),
            np.minimum(instance.cross_separation / self.unit, never),
        )
        across = across if instance.runways > 1 else gap
        ranks = np.full(gap.shape, instance.max_shift is not None)
        # Two that may land at one instant in one order only can still be ranked in the other,
        # so such a pair gets a second order variable for its places.
        split = ranks[0] & ((gap[0] == 0) != (gap[1] == 0))
        free = np.zeros((2, split.sum()))
        parts = (leader, leader[:, split]), (gap, free), (across, free), (ranks & ~split, free == 0)
        return Pairs._make(map(np.hstack, parts))

    def _possible_orders(self, pairs: Pairs) -> Bools:
        instance, leader, follower = self.instance, pairs.leader, pairs.leader[::-1]
        opening, latest = self.target + self.low, self.target + self.high
        least = np.minimum(pairs.gap, pairs.across)
        possible = opening[leader] + least <= latest[follower] + self.slack
        first, last = instance.allowed_places
        possible &= ~pairs.ranks | (first[leader] < last[follower])
        if self.strengthen:
            curves = [goal.curves(instance) for goal in OBJECTIVES.values() if goal.curves]
            possible[1] &= ~may_lead(instance, curves, Windows(opening, latest), *leader)
        return possible

    def _add_pairs(self) -> None:
        instance, programme, pairs = self.instance, self.programme, self._pairs()
        possible = self._possible_orders(pairs)
        self.impossible |= not possible.any(axis=0).all()
        leader, follower = pairs.leader, pairs.leader[::-1]
        apart = self.target[follower] - self.target[leader]
        closest = apart + self.low[follower] - self.high[leader]
        clear = closest >= np.maximum(pairs.gap, pairs.across)
        settled = ((clear & possible) | ~possible).all(axis=0) & ~possible.all(axis=0)
        ahead = follower[possible & settled & pairs.ranks]
        pairs = Pairs._make(part[:, ~settled] for part in pairs)
        possible, apart, closest = (part[:, ~settled] for part in (possible, apart, closest))

        first_leads = programme.columns(len(possible[0]), ~possible[1], possible[0], whole=True)
        shared = self._add_sharing(pairs)
        # With `leads` = base + sign * first_leads, the side's leader lands first where it is 1.
        for side, (base, sign) in enumerate(((0, 1), (1, -1))):
            one, other = pairs.leader[side], pairs.leader[1 - side]
            gap, across = pairs.gap[side], pairs.across[side]
            big = np.maximum(np.maximum(gap, across) - closest[side], 0)
            programme.rows(
                (1, self.shift[other]),
                (-1, self.shift[one]),
                (across - gap, shared),
                (-big * sign, first_leads),
                lower=across - apart[side] - big * (1 - base),
                where=possible[side] & (big > 0),
            )
            if self.strengthen:
                # Whatever the targets lack of the separation, the two must deviate by.
                always = np.maximum(np.minimum(gap, across) - apart[side], 0)
                sharing = np.maximum(gap - apart[side], 0)
                programme.rows(
                    (1, self.late[other]),
                    (1, self.early[one]),
                    (-sharing * sign, first_leads),
                    (always - sharing, shared),
                    lower=sharing * base + always - sharing,
                    where=possible[side] & (sharing > 0),
                )
        if instance.max_shift is not None:
            self._add_places(pairs, first_leads, np.bincount(ahead, minlength=len(instance)))

    def _add_sharing(self, pairs: Pairs) -> Ints:
        programme, count = self.programme, pairs.leader.shape[1]
        if self.instance.runways == 1:
            return programme.columns(1, 1, 1).repeat(count)
        shared = programme.columns(count, 0, 1)
        tempting = (pairs.across > pairs.gap).any(axis=0)
        for chosen in self.on_runway.T:
            one, other = chosen[pairs.leader]
            programme.rows((1, shared), (-1, one), (-1, other), lower=-1)
            programme.rows((1, shared), (1, one), (-1, other), upper=1, where=tempting)
        return shared

    def _add_places(self, pairs: Pairs, first_leads: Ints, known_ahead: Ints) -> None:
        instance, programme = self.instance, self.programme
        first, last = instance.allowed_places
        place = programme.columns(len(instance), first, last)
        one, other = pairs.leader[:, pairs.ranks[0]]
        leads = first_leads[pairs.ranks[0]]
        for i in range(len(instance)):
            before, after = leads[other == i], leads[one == i]
            factors = np.concatenate([[1.0], -np.ones(len(before)), np.ones(len(after))])
            total = known_ahead[i] + len(after)
            programme.row(factors, np.concatenate([place[[i]], before, after]), total, total)
        # Simultaneous landings with one target could otherwise share a place by a cyclic order.
        span = last[one] - first[one] + 1
        programme.rows(
            (1, place[other]),
            (-1, place[one]),
            (-span, leads),
            lower=1 - span,
            upper=-1,
            where=instance.target[one] == instance.target[other],
        )
