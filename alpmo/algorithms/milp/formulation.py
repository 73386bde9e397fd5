"""The formulation of Beasley, Krishnamoorthy, Sharaiha and Abramson (2000), for the whole model.

Every pair of aircraft whose windows leave it open has an order variable, and on several runways
one for sharing a runway. Each further rule has a method of its own. Times are measured from each
target in a unit near the separations, so that neither the clock's origin nor its unit reaches the
solver's tolerances.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.pairs import Pairs, all_pairs, no_later_than, placements
from alpmo.algorithms.milp.periods import reached_periods
from alpmo.algorithms.milp.programme import Programme
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.model.objectives import AIRLINE, Objective, Peak, airline_shares
from alpmo.model.safety import tolerance
from alpmo.model.schedules import Schedules
from alpmo.timing.interchangeable import may_lead
from alpmo.timing.traffic import Traffic, alike_runways, pack
from alpmo.timing.windows import Windows, rounding_margin, time_unit


class Expression(NamedTuple):
    """An objective in its own unit. None of the ``factors`` is negative."""

    factors: Floats
    columns: Ints
    constant: float


class Formulation:
    """The mixed-integer programme of an instance, with ``expressions`` for its objectives.

    ``impossible`` says that the windows rule out every schedule.
    """

    def __init__(
        self,
        instance: Instance,
        traffic: Traffic,
        objectives: Sequence[Objective],
        windows: Windows,
        strengthen: bool,
    ) -> None:
        self.instance, self.objectives, self.periods = instance, objectives, traffic.periods
        self.traffic = pack(instance.replace(closures=())) if instance.closures else traffic
        self.programme, self.strengthen = Programme(), strengthen
        self.curves = {goal: goal.curves(instance) for goal in objectives if goal.curves}
        self.unit = time_unit(traffic, windows)
        self.slack = tolerance(instance) / self.unit
        self.target = (instance.target - instance.target.min()) / self.unit
        self.low, self.high = ((edge - instance.target) / self.unit for edge in windows)
        self.reached = reached_periods(instance, traffic.periods, windows)
        self.usable = np.zeros(instance.may_use.shape, bool)
        self.usable[self.reached.aircraft, self.reached.runway] = True
        self.impossible = not self.usable.any(axis=1).all()
        # Widened, so that rounding cannot forbid an order that just fits.
        self.margin = rounding_margin(traffic, [*self.curves.values()]) / self.unit
        self.low, self.high = self.low - self.margin, np.maximum(self.low, self.high) + self.margin
        self._add_times()
        sums = {goal: self._sum_of_costs(own) for goal, own in self.curves.items()}
        self._add_runways()
        self._add_closures()
        self._add_precedence()
        self._add_pairs()
        self.expressions = [sums.get(goal) or self._maximum(goal) for goal in objectives]

    def schedule(self, values: Floats) -> Schedules:
        instance, aircraft = self.instance, np.arange(len(self.instance))
        runway = values[self.on_runway].argmax(axis=1) if self.on_runway.size else 0 * aircraft
        times = instance.target + values[self.shift] * self.unit
        opens, closes = instance.opening.copy(), instance.latest.copy()
        if instance.closures:
            i, _, first, last = (part[values[self.in_period] > 0.5] for part in self.reached)
            opens[i], closes[i] = first, last
        return Schedules(np.clip(times, opens, closes), runway)

    def _add_times(self) -> None:
        programme, count = self.programme, len(self.instance)
        self.shift = programme.columns(count, self.low, self.high)
        self.early = programme.columns(count, 0, np.maximum(-self.low, 0))
        self.late = programme.columns(count, 0, np.maximum(self.high, 0))
        programme.rows((1, self.shift), (1, self.early), (-1, self.late), lower=0, upper=0)

    def _sum_of_costs(self, curves: Curves) -> Expression:
        factors = [curves.slope, curves.early_rates[:, 0], curves.late_rates[:, 0]]
        columns = [self.shift, self.early, self.late]
        for sign, rates in ((-1, curves.early_rates), (1, curves.late_rates)):
            for k in np.flatnonzero(rates[:, 1:].any(axis=0)) + 1:
                factors.append(rates[:, k])
                columns.append(self._beyond(sign, curves.offsets[:, k], rates[:, k]))
        constant = float(curves.slope @ self.instance.target + curves.constant.sum())
        return Expression(np.concatenate(factors) * self.unit, np.concatenate(columns), constant)

    def _beyond(self, sign: int, offsets: Floats, rates: Floats) -> Ints:
        """How far each aircraft lands after a kink, or before it if `sign` is -1."""
        deviation, reach = (self.late, self.high) if sign > 0 else (self.early, -self.low)
        free = sign * offsets / self.unit
        needed = (rates > 0) | (free > 0)
        excess = self.programme.columns(len(free), 0, np.maximum(reach - free, 0) * needed)
        # The valid inequalities raise `early` and `late`, so these serve wherever they can.
        measured = np.where(free >= 0, -1, -sign), np.where(free >= 0, deviation, self.shift)
        self.programme.rows((1, excess), measured, lower=-free, where=needed)
        return excess

    def _maximum(self, objective: Objective) -> Expression:
        if objective.peak:
            return self._peak(objective.peak(self.instance))
        return self._largest_mean_delay(airline_shares(self.instance))

    def _peak(self, peak: Peak) -> Expression:
        on_target = self.instance.target - peak.origin
        constant = float(on_target.max())
        lead, floor = (on_target - constant) / self.unit, (peak.floor - constant) / self.unit
        top = self.programme.columns(1, floor if floor > -np.inf else max(lead + self.low), np.inf)
        self.programme.rows((-1, self.shift), (1, top), lower=lead)
        return Expression(np.array([self.unit]), top, constant)

    def _largest_mean_delay(self, shares: Floats) -> Expression:
        top = self.programme.columns(1, 0, np.inf)
        for row in shares:
            self.programme.row(np.append(-row, 1), np.append(self.late, top), 0, np.inf)
        return Expression(np.array([self.unit]), top, 0.0)

    def _add_runways(self) -> None:
        """Each aircraft takes one of the runways that it may use."""
        self.on_runway: Ints = np.zeros((len(self.instance), 0), np.int64)
        if self.instance.runways == 1 and not self.instance.closures:
            return
        allowed = self._in_order_of_use() if self.strengthen else self.usable
        chosen = self.programme.columns(allowed.size, 0, allowed.ravel(), whole=True)
        self.on_runway = chosen.reshape(allowed.shape)
        self.programme.rows(*((1, column) for column in self.on_runway.T), lower=1, upper=1)

    def _in_order_of_use(self) -> Bools:
        """The usable runways, if runways that are alike are numbered by their first use."""
        allowed, order = self.usable.copy(), self.instance.target_order
        alike, hours = alike_runways(self.traffic), self.periods[["opens", "closes"]]
        kinds = [(k, hours[self.periods["runway"] == r].tolist()) for r, k in enumerate(alike)]
        alike = np.array([kinds.index(kind) for kind in kinds])
        for group in alike == np.unique(alike)[:, None]:
            users = order[self.usable[order][:, group].any(axis=1)]
            allowed[np.ix_(users, group)] &= np.tri(len(users), group.sum(), dtype=bool)
        return allowed

    def _add_closures(self) -> None:
        """Each landing lies within the open period that it takes."""
        if not self.instance.closures:
            return
        programme, (aircraft, runway, opens, closes) = self.programme, self.reached
        self.in_period = programme.columns(len(aircraft), 0, 1, whole=True)
        on_runway = aircraft * self.instance.runways + runway
        programme.sums((-1, self.on_runway.ravel()), on_runway, (1, self.in_period), 0, 0)
        for sign, edges, own in ((1, opens, self.low), (-1, closes, self.high)):
            edges = (edges - self.instance.target[aircraft]) / self.unit
            inward = (sign * (edges - own[aircraft]) - self.margin).clip(0)
            programme.sums((sign, self.shift), aircraft, (-inward, self.in_period), sign * own)

    def _add_precedence(self) -> None:
        """The first lands no later than the second. Routes are given as such pairs too."""
        first, second = self.instance.ordered_pairs.T
        behind = self.target[first] - self.target[second]
        self.programme.rows((1, self.shift[second]), (-1, self.shift[first]), lower=behind)

    def _pairs(self) -> Pairs:
        leader, gaps, across, ranks = all_pairs(self.instance, self.traffic, self.usable)
        # A separation longer than the windows allow forbids an order; its size must not matter.
        never = (self.target + self.high)[leader[::-1]] - (self.target + self.low)[leader]
        never = np.maximum(never, 0) + 1
        gaps, across = (np.minimum(part / self.unit, never) for part in (gaps, across))
        return Pairs(leader, gaps, across, ranks)

    def _possible_orders(self, pairs: Pairs) -> Bools:
        instance, leader, follower = self.instance, pairs.leader, pairs.leader[::-1]
        opening, latest = self.target + self.low, self.target + self.high
        possible = opening[leader] + pairs.least <= latest[follower] + self.slack
        first, last = instance.allowed_places
        possible &= ~pairs.ranks | (first[leader] < last[follower])
        # Against precedence, an aircraft can lead only by landing at the same instant.
        possible &= ~no_later_than(instance)[follower, leader] | (pairs.least <= self.slack)
        if self.strengthen:
            possible[1] &= ~self._interchangeable(Windows(opening, latest), *leader)
        return possible

    def _interchangeable(self, windows: Windows, one: Ints, other: Ints) -> Bools:
        instance = self.instance
        alike = may_lead(instance, [*self.curves.values()], windows, one, other)
        if any(goal.needs_label == AIRLINE for goal in self.objectives):
            airline = np.unique(instance.labels[AIRLINE], return_inverse=True)[1]
            alike &= airline[one] == airline[other]
        return alike

    def _add_pairs(self) -> None:
        instance, programme, pairs = self.instance, self.programme, self._pairs()
        possible = self._possible_orders(pairs)
        self.impossible |= not possible.any(axis=0).all()
        leader, follower = pairs.leader, pairs.leader[::-1]
        apart = self.target[follower] - self.target[leader]
        closest = apart + self.low[follower] - self.high[leader]
        clear = closest >= pairs.most
        settled = ((clear & possible) | ~possible).all(axis=0) & ~possible.all(axis=0)
        ahead = follower[possible & settled & pairs.ranks]
        pairs = pairs.only(~settled)
        possible, apart, closest = (part[:, ~settled] for part in (possible, apart, closest))

        first_leads = programme.columns(len(possible[0]), ~possible[1], possible[0], whole=True)
        placed = [(pairs.gaps[0], self._add_sharing(pairs)), *self._add_runway_pairs(pairs)]
        # With `leads` = base + sign * first_leads, the side's leader lands first where it is 1.
        for side, (base, sign) in enumerate(((0, 1), (1, -1))):
            one, other = pairs.leader[side], pairs.leader[1 - side]
            across = pairs.across[side]
            big = np.maximum(pairs.most[side] - closest[side], 0)
            programme.rows(
                (1, self.shift[other]),
                (-1, self.shift[one]),
                *((across - gap[side], applies) for gap, applies in placed),
                (-big * sign, first_leads),
                lower=across - apart[side] - big * (1 - base),
                where=possible[side] & (big > 0),
            )
            # Whatever the targets lack of the separation, the two must deviate by.
            always = np.maximum(pairs.least[side] - apart[side], 0)
            for gap, applies in placed if self.strengthen else ():
                lack = np.maximum(gap[side] - apart[side], 0)
                programme.rows(
                    (1, self.late[other]),
                    (1, self.early[one]),
                    (-lack * sign, first_leads),
                    (always - lack, applies),
                    lower=lack * base + always - lack,
                    where=possible[side] & (lack > 0),
                )
        if instance.max_shift is not None:
            self._add_places(pairs, first_leads, np.bincount(ahead, minlength=len(instance)))

    def _add_sharing(self, pairs: Pairs) -> Ints:
        """For each pair, a column that is 1 if the two use one runway."""
        programme, count = self.programme, pairs.leader.shape[1]
        if self.instance.runways == 1:
            return programme.columns(1, 1, 1).repeat(count)
        shared = programme.columns(count, 0, 1)
        tempting = (pairs.across > pairs.gaps[0]).any(axis=0)
        for runway in np.eye(self.instance.runways, dtype=bool):
            one, other = (self._uses(aircraft, runway, -1) for aircraft in pairs.leader)
            programme.rows((1, shared), *one, *other, lower=-1)
            one = self._uses(pairs.leader[0], runway, 1)
            programme.rows((1, shared), *one, *other, upper=1, where=tempting)
        return shared

    def _add_runway_pairs(self, pairs: Pairs) -> list[tuple[Floats, Ints]]:
        """Each separation between runways that can exceed the least, and when it applies."""
        placed = []
        for mask, gap in zip(placements(self.traffic)[1:], pairs.gaps[1:], strict=True):
            if (longer := (gap > pairs.across).any(axis=0)).any():
                applies = self.programme.columns(len(longer), 0, longer)
                for partners in np.unique(mask[mask.any(axis=1)], axis=0):
                    one = self._uses(pairs.leader[0], (mask == partners).all(axis=1), -1)
                    other = self._uses(pairs.leader[1], partners, -1)
                    self.programme.rows((1, applies), *one, *other, lower=-1, where=longer)
                placed.append((gap, applies))
        return placed

    def _uses(self, aircraft: Ints, runways: Bools, factor: int) -> list[tuple[int, Ints]]:
        """Terms that add up to `factor` where the aircraft takes one of these runways."""
        return [(factor, chosen[aircraft]) for chosen in self.on_runway.T[runways]]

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
