"""The columns for the landing times, and each objective as a linear expression over them."""

from typing import NamedTuple, Self

import numpy as np

from alpmo.algorithms.milp.branch import Branch
from alpmo.algorithms.milp.programme import Programme
from alpmo.algorithms.milp.task import Task
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.objectives import Objective, airline_shares


class Times(NamedTuple):
    """An aircraft lands at ``origin + unit * shift``, with a shift from ``low`` to ``high``.

    ``early`` and ``late`` are at least the shift's negative and positive parts.
    """

    origin: Floats
    unit: float
    low: Floats
    high: Floats
    shift: Ints
    early: Ints
    late: Ints

    @classmethod
    def added(cls, programme: Programme, branch: Branch) -> Self:
        opening, latest = branch.windows.opening, np.maximum(*branch.windows)
        origin, unit = np.clip(branch.task.instance.target, opening, latest), branch.unit
        low = (opening - origin - branch.task.margin) / unit
        high = (latest - origin + branch.task.margin) / unit
        limits = (low, high), (0, -low), (0, high)
        shift, early, late = (programme.columns(len(origin), *pair) for pair in limits)
        programme.rows((1, shift), (1, early), (-1, late), lower=0, upper=0)
        return cls(origin, unit, low, high, shift, early, late)


class Expression(NamedTuple):
    """An objective in its own unit. None of the ``factors`` is negative."""

    factors: Floats
    columns: Ints
    constant: float


def expression(programme: Programme, times: Times, task: Task, goal: Objective) -> Expression:
    instance, unit = task.instance, times.unit
    if goal.curves:
        return _sum_of_costs(programme, times, task.curves[goal], instance.target)
    if goal.peak:
        origin, floor = goal.peak(instance)
        reached = times.origin - origin
        constant = max(float(reached.max()), floor)
        lead = (reached - constant) / unit
        least = max((floor - constant) / unit, (lead + times.low).max())
        top = programme.columns(1, least, np.inf)
        binds = lead + times.high > least
        programme.rows((-1, times.shift), (1, top.repeat(len(lead))), lower=lead, where=binds)
        return Expression(np.array([unit]), top, constant)
    shares = airline_shares(instance)
    certain = shares @ (times.origin - instance.target).clip(0)
    constant, (airline, aircraft) = float(certain.max()), shares.nonzero()
    top = programme.columns(1, 0, np.inf)
    delays = -shares[airline, aircraft], times.late[aircraft]
    programme.sums((1, top.repeat(len(shares))), airline, delays, (certain - constant) / unit)
    return Expression(np.array([unit]), top, constant)


def _sum_of_costs(programme: Programme, times: Times, curves: Curves, target: Floats) -> Expression:
    constant = float(curves.slope @ times.origin + curves.constant.sum())
    factors, columns = [curves.slope], [times.shift]
    offsets = curves.offsets + (target - times.origin)[:, None]
    for sign, rates, deviation, reach in (
        (-1, curves.early_rates, times.early, -times.low),
        (1, curves.late_rates, times.late, times.high),
    ):
        # How far an aircraft may move this way at no cost. Where that is negative and its window
        # does not reach the other way, it pays for the stretch to its origin in any case.
        free = sign * offsets / times.unit
        other = (times.high if sign < 0 else -times.low)[:, None]
        at_origin = (free == 0) | ((free < 0) & (np.arange(free.shape[1]) == 0)) | (other == 0)
        at_origin &= free <= 0
        constant -= float((rates * free)[at_origin].sum()) * times.unit
        factors.append((rates * at_origin).sum(axis=1))
        aircraft, _ = needed = np.nonzero(~at_origin & (rates > 0) & (free < reach[:, None]))
        since = np.maximum(free, -other)[needed]
        constant += float(rates[needed] @ (since - free[needed])) * times.unit
        excess = programme.columns(len(aircraft), 0, reach[aircraft] - since)
        # The valid inequalities raise `early` and `late`, so these serve wherever they can.
        measured = np.where(since >= 0, deviation[aircraft], times.shift[aircraft])
        programme.rows((1, excess), (np.where(since >= 0, -1, -sign), measured), lower=-since)
        factors.append(rates[needed])
        columns += [deviation, excess]
    return Expression(np.concatenate(factors) * times.unit, np.concatenate(columns), constant)
