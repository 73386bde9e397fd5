"""First come, first served under every rule. It is plain NumPy, so a report compiles nothing."""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.instance import Instance
from alpmo.timing.orders import keep_order_rules
from alpmo.timing.traffic import Traffic, gap_table, open_hours, runway_windows


class FirstCome(NamedTuple):
    """A timed sequence, as in `sequences`. ``keeps_shift`` says whether max_shift could be kept."""

    order: Ints
    runway: Ints
    times: Floats
    keeps_shift: bool


def serve_in_turn(instance: Instance, traffic: Traffic) -> FirstCome:
    """Land each aircraft at its target, or as soon after as a runway that it may use allows.

    The aircraft take their turns in target order, except that each waits for those that must
    precede it. Latest times may be overrun.
    """
    turns, aircraft, leaders = instance.target_order[None], traffic.aircraft, traffic.leaders
    keeps_shift = not len(leaders) or keep_order_rules(aircraft, leaders, turns)
    opens, closes, usable = runway_windows(traffic)
    wanted = np.minimum(instance.target, np.where(usable, closes, -np.inf).max(axis=1))
    opens[~instance.may_use] = np.inf
    hours = open_hours(traffic) if traffic.has_closures else []
    held_up = _held_up(instance, traffic)
    times, runway = np.empty(len(instance)), np.empty(len(instance), np.int64)
    # When each runway can next take each class, given all the landings so far.
    free = np.full((traffic.runways, len(gap_table(traffic))), -np.inf)
    for i in turns[0]:
        wake, ahead = aircraft["wake"][i], slice(*aircraft[["first_leader", "last_leader"]][i])
        soonest = times[leaders[ahead]].max(initial=wanted[i])
        starts = np.maximum(np.maximum(free[:, wake], opens[i]), soonest)
        for k, (opening, closing) in enumerate(hours):
            starts[k] = max(starts[k], opening[closing.searchsorted(starts[k] - traffic.tolerance)])
        runway[i] = starts.argmin()
        times[i] = starts[runway[i]]
        for other, gaps in held_up[runway[i]].items():
            np.maximum(free[other], times[i] + gaps[wake], out=free[other])
    return FirstCome(
        turns[0][np.argsort(times[turns[0]], kind="stable")], runway, times, keeps_shift
    )


def _held_up(instance: Instance, traffic: Traffic) -> list[dict[int, Floats]]:
    """For each runway, those on which later turns must stay behind it, and by which gaps.

    Where aircraft are tied to runways, a queue for one must not hold up an independent one: that
    would make this baseline look worse than any airport is.
    """
    runways, in_turn = range(traffic.runways), instance.max_shift is not None
    in_turn |= not traffic.restricted
    tables = [{other: gap_table(traffic, one, other) for other in runways} for one in runways]
    return [{other: gaps for other, gaps in row.items() if in_turn or gaps.any()} for row in tables]
