"""Where the solution of a relaxed programme is unsafe, and the branches that rule that out."""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.branch import Branch
from alpmo.model.arrays import Bools, Floats, Ints


class Conflict(NamedTuple):
    """A rule that is broken by ``shortfall``. The ``branches`` hold all schedules that keep it."""

    shortfall: float
    branches: list[Branch]


def worst_conflict(
    branch: Branch, times: Floats, runway: Ints, first_leads: Bools | None = None
) -> Conflict:
    """It has no branches if every rule is kept, or broken by rounding alone."""
    found = _separation(branch, times, runway, first_leads), _closure(branch, times, runway)
    worst = max(found, key=lambda conflict: conflict.shortfall)
    return worst if worst.shortfall > branch.task.slack else Conflict(0.0, [])


def _separation(branch: Branch, times: Floats, runway: Ints, first_leads: Bools | None) -> Conflict:
    pairs, (one, other) = branch.pairs, branch.pairs.leader
    placement = np.argmax(branch.task.placements, axis=0)[runway[one], runway[other]]
    gaps = pairs.gaps[placement, :, np.arange(len(one))].T
    allowed = pairs.possible
    if first_leads is not None:  # An order that counts towards the places must be the one named.
        allowed = allowed & (~pairs.ranks | np.array([first_leads, ~first_leads]))
    lack = gaps - (times[pairs.leader[::-1]] - times[pairs.leader])
    shortfall = np.where(allowed, lack, np.inf).min(axis=0)
    avoidable = (pairs.possible & (gaps > pairs.least)).any(axis=0)
    undecided = branch.usable.sum(axis=1) > 1
    avoidable &= undecided[one] | undecided[other]
    shortfall *= avoidable | pairs.possible.all(axis=0)
    if not (shortfall > 0).any():
        return Conflict(0.0, [])
    # Of the long conflicts, that between the dearest aircraft raises the bounds most.
    rate = np.minimum(*branch.task.rates[pairs.leader])
    pair = int(np.lexsort((shortfall, shortfall * rate, shortfall > shortfall.max() / 100))[-1])
    if not avoidable[pair]:
        return Conflict(shortfall[pair], branch.by_order(pair))
    aircraft = one[pair] if undecided[one[pair]] else other[pair]
    return Conflict(shortfall[pair], branch.by_runway(aircraft, runway[aircraft]))


def _closure(branch: Branch, times: Floats, runway: Ints) -> Conflict:
    reached = branch.reached
    taken = reached.runway == runway[reached.aircraft]
    aircraft, _, opens, closes = (part[taken] for part in reached[:4])
    outside = np.full(len(times), np.inf)
    np.minimum.at(outside, aircraft, np.maximum(opens - times[aircraft], times[aircraft] - closes))
    i = int(outside.argmax())
    if branch.usable[i].sum() > 1:
        return Conflict(outside[i], branch.by_runway(i, runway[i]))
    until = closes[(aircraft == i) & (closes < times[i])].max(initial=-np.inf)
    since = opens[(aircraft == i) & (opens > times[i])].min(initial=np.inf)
    return Conflict(outside[i], branch.by_time(i, until, since))
