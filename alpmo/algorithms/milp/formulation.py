"""The formulation of Beasley, Krishnamoorthy, Sharaiha and Abramson (2000), for the whole model.

Every pair of aircraft whose windows leave it open has an order variable, and on several runways
one for sharing a runway. Each further rule has a method of its own. Each time is measured from the
point of its window that is nearest to its target, in a unit near the separations, so that neither
the clock's origin nor its unit reaches the solver's tolerances.

A separation or a closure that would need a constant above `WIDEST` is weakened or left out. The
programme is then a relaxation, whose bound holds but whose solution may be unsafe.
"""

import numpy as np

from alpmo.algorithms.milp.branch import WIDEST, Branch
from alpmo.algorithms.milp.expressions import Times, expression
from alpmo.algorithms.milp.pairs import Pairs
from alpmo.algorithms.milp.process import Effort
from alpmo.algorithms.milp.programme import Programme
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.schedules import Schedules


class Formulation:
    """The mixed-integer programme of a branch, with ``expressions`` for its objectives."""

    def __init__(self, branch: Branch, effort: Effort) -> None:
        self.branch, self.task, self.instance = branch, branch.task, branch.task.instance
        self.programme, self.unit = Programme(effort), branch.unit
        self.times = Times.added(self.programme, branch)
        # An objective without a weight or a ceiling needs no columns.
        needed = (self.task.weights != 0) | (self.task.ceilings < np.inf)
        self.expressions = {
            k: expression(self.programme, self.times, self.task, goal)
            for k, goal in enumerate(self.task.objectives)
            if needed[k]
        }
        self._add_runways()
        self._add_closures()
        self._add_precedence()
        self._add_pairs()

    def landings(self, values: Floats) -> tuple[Floats, Ints]:
        """The times and runways of a solution, just as the solver gives them."""
        times = self.times.origin + values[self.times.shift] * self.unit
        if not self.on_runway.size:
            return times, np.zeros(len(times), np.int64)
        return times, values[self.on_runway].argmax(axis=1)

    def schedule(self, values: Floats) -> Schedules:
        """The `landings`, moved into their windows and open periods."""
        times, runway = self.landings(values)
        opens, closes = self.instance.opening.copy(), self.instance.latest.copy()
        if self.instance.closures:
            reached, taken = self.reached, values[self.in_period] > 0.5
            i = reached.aircraft[taken]
            opens[i], closes[i] = reached.opens[taken], reached.closes[taken]
        return Schedules(np.clip(times, opens, closes), runway)

    def orders(self, values: Floats) -> Bools:
        """For each of the branch's pairs, whether the solution has its first aircraft lead."""
        leads = self.branch.pairs.possible[0].copy()
        leads[self.ordered] = values[self.first_leads] > 0.5
        return leads

    def _add_runways(self) -> None:
        """Each aircraft takes one of the runways that it may use."""
        self.on_runway: Ints = np.zeros((len(self.instance), 0), np.int64)
        if self.instance.runways == 1 and not self.instance.closures:
            return
        usable = self.branch.usable
        chosen = self.programme.columns(usable.size, 0, usable.ravel(), whole=True)
        self.on_runway = chosen.reshape(usable.shape)
        self.programme.rows(*((1, column) for column in self.on_runway.T), lower=1, upper=1)

    def _add_closures(self) -> None:
        """Each landing lies within the open period that it takes."""
        if not self.instance.closures:
            return
        programme, times, self.reached = self.programme, self.times, self.branch.reached
        aircraft, runway, opens, closes, _ = self.reached
        self.in_period = programme.columns(len(aircraft), 0, 1, whole=True)
        on_runway = aircraft * self.instance.runways + runway
        programme.sums((-1, self.on_runway.ravel()), on_runway, (1, self.in_period), 0, 0)
        for sign, edges, own in ((1, opens, times.low), (-1, closes, times.high)):
            edges = (edges - times.origin[aircraft]) / self.unit
            inward = (sign * (edges - own[aircraft]) - self.task.margin / self.unit).clip(0, WIDEST)
            programme.sums((sign, times.shift), aircraft, (-inward, self.in_period), sign * own)

    def _add_precedence(self) -> None:
        """The first lands no later than the second. Routes are given as such pairs too."""
        (first, second), times = self.instance.ordered_pairs.T, self.times
        behind = (times.origin[first] - times.origin[second]) / self.unit
        self.programme.rows(
            (1, times.shift[second]),
            (-1, times.shift[first]),
            lower=behind,
            where=times.low[second] - times.high[first] < behind,
        )

    def _shifted(self, pairs: Pairs) -> tuple[Pairs, Floats]:
        """The separations as least differences of two shifts; and the least that each can be."""
        times, leader, follower = self.times, pairs.leader, pairs.leader[::-1]
        apart = times.origin[follower] - times.origin[leader]
        closest = times.low[follower] - times.high[leader]
        # A separation longer than the windows allow forbids an order; its size must not matter.
        never = times.high[follower] - times.low[leader] + 1
        gaps, across = (
            np.clip((part - apart) / self.unit, closest, never)
            for part in (pairs.gaps, pairs.across)
        )
        # Of a separation that depends much on the runways, only a part is kept.
        least = np.minimum(gaps[0], across)
        gaps, across = (np.minimum(part, least + WIDEST) for part in (gaps, across))
        return pairs._replace(gaps=gaps, across=across), closest

    def _add_pairs(self) -> None:
        programme, times, every = self.programme, self.times, self.branch.pairs
        pairs, closest = self._shifted(every)
        settled = pairs.possible[0] != pairs.possible[1]
        binds = pairs.possible & (pairs.most > closest)
        binds &= (settled | (pairs.most - closest <= WIDEST).all(axis=0)) & (
            every.gaps.any(axis=(0, 1)) | every.ranks
        )
        self.ordered = binds.any(axis=0) | (~settled & pairs.ranks[0])
        ahead = pairs.leader[::-1][pairs.possible & ~self.ordered & pairs.ranks]
        pairs, closest = pairs.only(self.ordered), closest[:, self.ordered]
        binds, settled, possible = binds[:, self.ordered], settled[self.ordered], pairs.possible

        leads = programme.columns(len(settled), ~possible[1], possible[0], whole=True)
        placed = [(pairs.gaps[0], self._add_sharing(pairs)), *self._add_runway_pairs(pairs)]
        least, most, self.first_leads = pairs.least, pairs.most, leads
        # The side's leader lands first where base + sign * leads is 1.
        for side, (base, sign) in enumerate(((0, 1), (1, -1))):
            one, other = pairs.leader[side], pairs.leader[1 - side]
            across, big = pairs.across[side], (most[side] - closest[side]) * ~settled
            programme.rows(
                (1, times.shift[other]),
                (-1, times.shift[one]),
                *((across - gap[side], applies) for gap, applies in placed),
                (-big * sign, leads),
                lower=across - big * (1 - base),
                where=binds[side],
            )
            # Whatever the origins lack of the separation, the two must deviate by.
            always = least[side].clip(0, WIDEST)
            for gap, applies in placed if self.task.strengthen else ():
                lack = gap[side].clip(0, WIDEST)
                programme.rows(
                    (1, times.late[other]),
                    (1, times.early[one]),
                    (-lack * sign, leads),
                    (always - lack, applies),
                    lower=lack * base + always - lack,
                    where=binds[side] & (lack > 0),
                )
        if self.instance.max_shift is not None:
            self._add_places(pairs, np.bincount(ahead, minlength=len(self.instance)))

    def _add_sharing(self, pairs: Pairs) -> Ints:
        """For each pair, a column that is 1 if the two use one runway."""
        programme, count = self.programme, pairs.leader.shape[1]
        if self.instance.runways == 1:
            return programme.columns(1, 1, 1).repeat(count)
        shared = programme.columns(count, 0, 1)
        tempting = (pairs.across > pairs.gaps[0]).any(axis=0)
        for chosen, usable in zip(self.on_runway.T, self.branch.usable.T, strict=True):
            (one, other), (may, too) = chosen[pairs.leader], usable[pairs.leader]
            programme.rows((1, shared), (-1, one), (-1, other), lower=-1, where=may & too)
            programme.rows((1, shared), (1, one), (-1, other), upper=1, where=tempting & may)
        return shared

    def _add_runway_pairs(self, pairs: Pairs) -> list[tuple[Floats, Ints]]:
        """Each separation between runways that can exceed the least, and when it applies."""
        placed = []
        for mask, gap in zip(self.task.placements[1:], pairs.gaps[1:], strict=True):
            if (longer := (gap > pairs.across).any(axis=0)).any():
                applies = self.programme.columns(len(longer), 0, longer)
                for partners in np.unique(mask[mask.any(axis=1)], axis=0):
                    one = self._uses(pairs.leader[0, longer], (mask == partners).all(axis=1))
                    other = self._uses(pairs.leader[1, longer], partners)
                    self.programme.rows((1, applies[longer]), *one, *other, lower=-1)
                placed.append((gap, applies))
        return placed

    def _uses(self, aircraft: Ints, runways: Bools) -> list[tuple[int, Ints]]:
        """Terms that add up to -1 where the aircraft takes one of these runways."""
        self.programme.expect(len(aircraft) * int(runways.sum()))
        return [(-1, chosen[aircraft]) for chosen in self.on_runway.T[runways]]

    def _add_places(self, pairs: Pairs, known_ahead: Ints) -> None:
        instance, programme = self.instance, self.programme
        first, last = instance.allowed_places
        place = programme.columns(len(instance), first, last)
        one, other = pairs.leader[:, pairs.ranks[0]]
        leads = self.first_leads[pairs.ranks[0]]
        total = known_ahead + np.bincount(one, minlength=len(instance))
        others = np.repeat([1, -1], len(leads)), np.tile(leads, 2)
        programme.sums((1, place), np.append(one, other), others, total, total)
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
