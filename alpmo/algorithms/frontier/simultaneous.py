"""Landings at one instant that are safe, but in no order.

Three rules put simultaneous landings in an order: a gap that is 0 one way only, precedence, and
max_shift. Two of these can contradict each other, and such gaps can form a cycle by themselves. A
plan cannot express that. So where it can happen, short stretches of the result are solved again by
the mixed-integer programme, which orders each pair under each rule separately.
"""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from alpmo.algorithms.milp.process import Effort, closing_processes
from alpmo.algorithms.milp.solver import minimise
from alpmo.algorithms.run import Run
from alpmo.errors import InputError
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.objectives import objective_values
from alpmo.model.part import cost_of_part, part_of
from alpmo.model.precedence import leaders_of
from alpmo.model.safety import are_safe, tolerance
from alpmo.model.schedules import Schedules
from alpmo.timing.traffic import Traffic, gap_table, pack

# The share of the budget that is kept for this search.
_SHARE = 0.25
# So many landings make a stretch, unless the whole instance has no more than the second number.
_STRETCH, _SMALL = 8, 12
# Without any plan to start from, an instance up to this size is solved whole.
_MOST_WITHOUT_PLAN = 50
# On each side of a stretch, up to this many landings keep their times in its programme.
_MOST_FIXED = 40
# A programme's nodes, and the evaluations charged for looking at a stretch, for building its
# programme and for each node.
_MOST_NODES, _STRETCH_COST, _PROGRAMME_COST, _NODE_COST = 2000, 2000, 15_000, 200
# A front is improved at its ends, and for this many weightings between them.
_INNER_WEIGHTINGS = 5
# Cycles are looked for among no more than so many pairs of a runway and a class.
_MOST_TESTED = 2000


def sequences_suffice(instance: Instance, traffic: Traffic) -> bool:
    """Whether every safe schedule can be listed as a sequence that keeps the rules in its order."""
    members, runways = np.bincount(traffic.aircraft["wake"]), range(traffic.runways)
    slack, leaders, target = 2 * tolerance(instance), leaders_of(instance), instance.target
    used = np.flatnonzero(members)
    two_aircraft = ~np.diag(members[used] == 1)

    def together(one: int, other: int) -> Bools:
        return (gap_table(traffic, one, other)[np.ix_(used, used)] <= slack) & two_aircraft

    # All pairs of runways with the same gaps behave alike, so one of them stands for the others.
    kinds = np.unique(traffic.pairs, return_index=True)[1]
    tables = [together(*divmod(kind, traffic.runways)) for kind in kinds]
    if instance.max_shift is not None and any(table.any() for table in tables):
        followers = np.flatnonzero(leaders.last > leaders.first).tolist()
        if any(target[leaders.of(i)].max() > target[i] for i in followers):
            return False
    if not any((table & ~table.T).any() for table in tables):
        return True
    if instance.max_shift is not None or len(leaders.listed):
        return False
    if len(used) * traffic.runways > _MOST_TESTED:
        return False
    may_lead = np.block([[together(one, other) for other in runways] for one in runways])
    must_lead = may_lead & ~may_lead.T
    # Whoever must follow nobody is on no cycle. Without cycles, that removes everybody in turn.
    while not (follows := must_lead.any(axis=0)).all():
        must_lead = must_lead[np.ix_(follows, follows)]
    return not must_lead.size


@contextmanager
def keeping_a_share(run: Run) -> Iterator[None]:
    """Hide the part of the budget that is kept for `with_simultaneous_landings`."""
    evaluations, seconds = run.max_evaluations, run.time_limit
    run.max_evaluations = evaluations and max(int(evaluations * (1 - _SHARE)), 1)
    run.time_limit = seconds and seconds * (1 - _SHARE)
    try:
        yield
    finally:
        run.max_evaluations, run.time_limit = evaluations, seconds


@closing_processes()
def with_simultaneous_landings(run: Run, traffic: Traffic, found: Schedules) -> Schedules:
    """`found`, and better schedules for some weighted sums of the objectives."""
    instance, count = run.instance, len(run.objectives)
    if not len(found) and len(instance) <= _MOST_WITHOUT_PLAN:
        found = _solved(run, instance, np.arange(len(instance)), np.ones(count), None)
    if not len(found):
        return found
    span = np.ptp(_values(run, found), axis=0)
    weightings = np.eye(count) + 1e-4 * (count > 1)
    if count > 1:
        weightings = np.vstack([weightings, run.rng.dirichlet(np.ones(count), _INNER_WEIGHTINGS)])
    weightings /= np.where(span > 0, span, 1.0)
    starts = [found[(_values(run, found) @ weights).argmin()] for weights in weightings]
    searches = [_descent(run, traffic, *both) for both in zip(starts, weightings, strict=True)]
    # The searches take turns, so that a short budget is shared among them.
    for latest in itertools.zip_longest(*searches):
        starts = [start if new is None else new for start, new in zip(starts, latest, strict=True)]
    return Schedules.joined([found, *starts], len(instance))


def _values(run: Run, found: Schedules) -> Floats:
    return objective_values(run.instance, run.objectives, found.times)


def _descent(run: Run, traffic: Traffic, best: Schedules, weights: Floats) -> Iterator[Schedules]:
    """The best schedule so far after each stretch, until no stretch gets better."""
    instance, count = run.instance, len(run.instance)
    length, least = count if count <= _SMALL else _STRETCH, (_values(run, best) @ weights)[0]
    starts = [*range(0, count - length, length // 2), count - length]
    # The stretches that land furthest from their targets have most to gain.
    off_target = np.abs(best.times[0] - instance.target)[np.argsort(best.times[0], kind="stable")]
    waiting = dict.fromkeys(sorted(starts, key=lambda at: -off_target[at : at + length].sum()))
    while waiting and not run.exhausted:
        del waiting[start := next(iter(waiting))]
        tried = _with_stretch_solved(run, traffic, best, slice(start, start + length), weights)
        run.spend(int(min(_STRETCH_COST, run.evaluations_left)))
        value = (_values(run, tried) @ weights).min(initial=np.inf)
        if value < least - 1e-9 * abs(least) and are_safe(instance, tried).all():
            best, least = tried, value
            waiting |= dict.fromkeys(other for other in starts if 0 < abs(other - start) <= length)
        yield best


def _with_stretch_solved(
    run: Run, traffic: Traffic, schedule: Schedules, stretch: slice, weights: Floats
) -> Schedules:
    """The schedule with a better stretch, if one is found. All other landings stay as they are."""
    instance, times, runway = run.instance, schedule.times[0].copy(), schedule.runway[0].copy()
    order, nothing = np.lexsort((instance.target, times)), Schedules.none(len(times))
    try:
        free = part_of(instance, order[stretch])
        if sequences_suffice(free, pack(free)):
            return nothing
        first, end = _surroundings(instance, traffic, times, order, stretch)
        members, is_free = order[first:end], np.isin(order[first:end], order[stretch])
        bounds = np.r_[-np.inf, times[order], np.inf][[stretch.start, stretch.stop + 1]]
        opening, latest = (
            np.where(is_free, edge[members].clip(*bounds), times[members])
            for edge in (instance.opening, instance.latest)
        )
        allowed = np.where(
            is_free[:, None], instance.may_use[members], np.eye(instance.runways)[runway[members]]
        )
        allowed_runways = [1 + np.flatnonzero(row) for row in allowed]
        part = part_of(
            instance,
            members,
            earliest=opening,
            latest=latest,
            holding=0,
            allowed_runways=allowed_runways,
        )
    except InputError:  # A landing at the edge of a closure lies in it, by a rounding error.
        return nothing
    better = _solved(run, part, members, weights, Schedules(times[members], runway[members]))
    if not len(better):
        return nothing
    times[members], runway[members] = better.times[0], better.runway[0]
    return Schedules(times, runway)


def _surroundings(
    instance: Instance, traffic: Traffic, times: Floats, order: Ints, stretch: slice
) -> tuple[int, int]:
    """The range of places whose landings can bind those of the stretch."""
    landing, count = times[order], len(order)
    first = np.searchsorted(landing, landing[max(stretch.start - 1, 0)] - traffic.reach)
    end = np.searchsorted(landing, landing[min(stretch.stop, count - 1)] + traffic.reach, "right")
    if instance.max_shift is not None:
        # Places count alike in a part that holds just the aircraft that are due in it.
        due = instance.target[order]
        is_cut = np.maximum.accumulate(due)[:-1] <= np.minimum.accumulate(due[::-1])[-2::-1]
        cuts = np.r_[0, np.flatnonzero(is_cut) + 1, count]
        first, end = cuts[cuts <= first].max(), cuts[cuts >= end].min()
    return int(max(first, stretch.start - _MOST_FIXED)), int(min(end, stretch.stop + _MOST_FIXED))


def _solved(
    run: Run, part: Instance, members: Ints, weights: Floats, present: Schedules | None
) -> Schedules:
    """A schedule of `part` that is better than the `present` one, or none."""
    goals = [
        cost_of_part(goal.curves(run.instance), members) if goal.curves else goal
        for goal in run.objectives
    ]
    cutoff = (objective_values(part, goals, present.times) @ weights)[0] if present else np.inf
    seconds = (run.time_limit or np.inf) - run.wrap_up - run.seconds
    effort = Effort(seconds=seconds, nodes=_MOST_NODES, seed=run.seed, stop=run.stop)
    outcome = minimise(part, goals, weights, effort, cutoff=float(cutoff))
    run.spend(int(min(_PROGRAMME_COST + _NODE_COST * outcome.nodes, run.evaluations_left)))
    return outcome.schedules
