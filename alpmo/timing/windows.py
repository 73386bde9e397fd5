"""Narrowing the windows to the times at which a good schedule can land."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.curves import Curves, landing_costs, sorted_kinks
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.timing.traffic import Traffic


class Windows(NamedTuple):
    """The first and the last time at which each aircraft may land."""

    opening: Floats
    latest: Floats


def separations(traffic: Traffic) -> Floats:
    """Every gap that two landings may need, along or across runways, in no order."""
    return np.append(traffic.gaps, traffic.pairs["gap"])


def given_times(traffic: Traffic, curves: Sequence[Curves], windows: Windows) -> Floats:
    """All times and spans of the data. Each time of a vertex schedule is a signed sum of them."""
    edges = np.append(traffic.periods["opens"], traffic.periods["closes"])
    edges = edges[(edges >= windows.opening.min()) & (edges <= windows.latest.max())]
    kinks = (one.offsets.ravel() for one in curves)
    return np.concatenate(
        [*windows, traffic.aircraft["target"], edges, separations(traffic), *kinks]
    )


def time_unit(traffic: Traffic, windows: Windows) -> float:
    """A power of two, which scales without rounding, near an eighth of the usual separation.

    It is smaller where a solver would otherwise overlook the shortest separation or window.
    """
    gaps = np.append(traffic.gaps, np.unique(traffic.pairs["gap"]))
    gaps = gaps[(gaps > 0) & (gaps <= windows.latest.max() - windows.opening.min())]
    if not len(gaps):
        return 1.0
    lengths = traffic.aircraft["latest"] - traffic.aircraft["earliest"]
    shortest = min(2 * gaps.min(), 1024 * lengths.min(initial=np.inf, where=lengths > 0))
    return power_of_two(min(np.quantile(gaps, 0.25, method="lower") / 8, max(shortest, 1.0)))


def power_of_two(value: float) -> float:
    return float(2.0 ** np.round(np.log2(value)))


def rounding_margin(traffic: Traffic, curves: Sequence[Curves]) -> float:
    """The rounding error of a time, or 0 where it is too small for the solver to notice.

    On a clock as large as Unix time, the rounding of a fraction exceeds the solver's tolerance.
    The margin is far below that of the safety check.
    """
    windows = Windows(traffic.aircraft["earliest"], traffic.aircraft["latest"])
    spacing = float(np.spacing(np.abs(traffic.aircraft["target"]).max()))
    if spacing < 1e-9 * time_unit(traffic, windows):
        return 0.0
    return 2 * spacing if np.any(given_times(traffic, curves, windows) % (1024 * spacing)) else 0.0


def constant_error(curves: Curves) -> float:
    """The rounding error of a total cost in which the curves' constants cancel other terms."""
    return 4e-15 * float(np.abs(curves.constant).sum())


def useful_windows(
    instance: Instance, traffic: Traffic, objectives: Sequence[Objective]
) -> Windows:
    """The windows, cut off where landing any further out is of use to none of the objectives.

    Once every window is open, no cost falls any more and no closure is near, it costs nothing to
    close a gap that is wider than every separation. That keeps the order, and so precedence. If
    such a queue ends before the other windows open, its aircraft need not wait for those. The same
    holds backwards in time, unless an objective always rewards landing early.
    """
    opening, target, reach = instance.opening, instance.target, traffic.reach
    curves = [goal.curves(instance) for goal in objectives if goal.curves]
    closures = np.array([(start, end) for _, start, end in instance.closures]).reshape(-1, 2)
    last = np.max([opening, target, *(target + one.falls_until for one in curves)], axis=0)
    order = np.argsort(opening, kind="stable")
    cuts = separable(instance, order)
    latest = np.minimum(instance.latest, _queue_ends(order, cuts, opening, last, reach, closures))
    if len(curves) == len(objectives) and not any(one.slope.any() for one in curves):
        rises_from = (target + np.where(c.late_rates > 0, c.offsets, 0).min(axis=1) for c in curves)
        first, order = np.min([latest, *rises_from], axis=0), np.argsort(latest, kind="stable")
        cuts = separable(instance, order)[::-1]
        starts = -_queue_ends(order[::-1], cuts, -latest, -first, reach, -closures[:, ::-1])
        opening = np.maximum(opening, starts)
    return Windows(opening, latest)


def separable(instance: Instance, order: Ints) -> Bools:
    """Between each two in `order`: whether the rules on order let all before land first."""
    first, second = np.argsort(order)[instance.ordered_pairs.T]
    against = first > second
    begin, end = (np.bincount(side[against], minlength=len(order)) for side in (second, first))
    allowed = np.cumsum(begin - end)[:-1] == 0
    if instance.max_shift is not None:
        target = instance.target[order]
        least_after = np.minimum.accumulate(target[::-1])[::-1]
        allowed &= np.maximum.accumulate(target)[:-1] < least_after[1:]
    return np.asarray(allowed)


def _queue_ends(
    order: Ints, cuts: Bools, opening: Floats, last: Floats, reach: float, closures: Floats
) -> Floats:
    """For each aircraft, when its queue has landed, if nobody gains by waiting beyond `last`.

    A queue takes the aircraft in `order` until one of `cuts` where it ends before the next opens.
    """
    begins, ends = closures[np.argsort(closures[:, 0])].T
    # The spans in which no runway is closed.
    free_from, free_to = np.append(-np.inf, np.maximum.accumulate(ends)), np.append(begins, np.inf)
    next_opens = np.append(np.where(cuts, opening[order[1:]], -np.inf), np.inf)
    landed, first, start = np.empty(len(order)), 0, -np.inf
    for place, (own, opens) in enumerate(zip(last[order], next_opens, strict=True)):
        start, length = max(start, own), (place + 1 - first) * reach
        if start + length + reach < opens:
            starts = np.maximum(free_from, start)
            end = starts[(starts + length <= free_to).argmax()] + length
            if end + reach < opens:
                landed[order[first : place + 1]], first, start = end, place + 1, -np.inf
    return landed


class Slopes:
    """Curves as straight pieces, for questions on many windows."""

    def __init__(self, instance: Instance, curves: Curves) -> None:
        kinks, endless = sorted_kinks(*curves[2:]), np.full((len(instance), 1), np.inf)
        self.instance, self.curves = instance, curves
        self._ends = instance.target[:, None] + np.hstack([-endless, kinks.offsets, endless])
        self._slopes = curves.slope[:, None] + kinks.slopes
        flat = ((self._slopes < 0).sum(axis=1), (self._slopes <= 0).sum(axis=1))
        self._ideal = np.clip(instance.target, *self._ends[np.arange(len(instance)), flat])

    def cheapest_times(self, windows: Windows) -> Floats:
        return np.clip(self._ideal, *windows)

    def least_costs(self, windows: Windows) -> Floats:
        return landing_costs(self.instance, self.curves, self.cheapest_times(windows))

    def affordable(self, windows: Windows, excess: float) -> Windows:
        """Where each landing costs at most `excess` more than at its cheapest time."""
        cheapest, edges = self.cheapest_times(windows), []
        for sign, edge in zip((-1, 1), windows, strict=True):
            first, last = np.sort([cheapest, edge], axis=0)
            lengths = np.diff(self._ends.clip(first[:, None], last[:, None]))[:, ::sign]
            rates = (sign * self._slopes[:, ::sign]).clip(0)
            rises = np.column_stack([np.zeros(len(edge)), rates * lengths]).cumsum(axis=1)
            # The pieces that can be paid for in full, and a part of the next.
            left = excess - rises[:, :-1]
            paid = np.divide(left, rates, out=lengths, where=(left < rates * lengths) & (rates > 0))
            within = np.clip(cheapest + sign * paid.clip(0).sum(axis=1), first, last)
            edges.append(np.where(rises[:, -1] <= excess, edge, within))
        return Windows(*edges)


def cheapest_times(instance: Instance, curves: Curves, windows: Windows) -> Floats:
    """When each aircraft would land if it were alone: as near to its target as costs nothing."""
    return Slopes(instance, curves).cheapest_times(windows)


def least_cost(instance: Instance, curves: Curves, windows: Windows) -> float:
    """The cost if no aircraft were in another's way: the plainest lower bound."""
    return float(Slopes(instance, curves).least_costs(windows).sum())
