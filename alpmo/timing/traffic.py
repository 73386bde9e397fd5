"""The one description of an instance that solvers work from, and the accessors to its rules.

Closures cut a runway into periods in which it is open. Solvers see each period as a runway of its
own, with the same separations towards the runway's other periods as within itself. Once each
landing has its "runway", it thus has one plain window, and timing stays a convex problem. In the
package `timing` and in the kernels, a runway is always such a period. Without closures the periods
are the instance's runways, and `real_runways` converts them otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.rules import precedence_order
from alpmo.timing.jit import inline_kernel

# An array of records. Kernels read their fields as attributes, which no type can describe.
Records = Any

# A cost curve; see `costs` and `model.curves`, whose properties the last three floats are.
CURVE = np.dtype(
    [
        *((name, "f8") for name in ("constant", "slope", "early_rate", "late_rate")),
        *((name, "f8") for name in ("early_total", "late_slope", "falls_until")),
        ("first_kink", "i4"),
        ("last_kink", "i4"),
    ]
)
KINK = np.dtype([("position", "f8"), ("early_rate", "f8"), ("late_rate", "f8")])
AIRCRAFT = np.dtype(
    [
        ("earliest", "f8"),  # holding included
        ("target", "f8"),
        ("latest", "f8"),
        *CURVE.descr,
        ("wake", "i8"),
        ("may_use", "i8"),  # a bit for each real runway
        ("first_place", "i4"),  # the places that max_shift allows
        ("last_place", "i4"),
        ("first_leader", "i4"),  # where `Traffic.leaders` lists those that must precede it
        ("last_leader", "i4"),
    ]
)
PERIOD = np.dtype([("runway", "i8"), ("opens", "f8"), ("closes", "f8")])
# Between two runways: the row of `Traffic.gaps` at which their table begins, or else one gap.
PAIR = np.dtype([("row", "i8"), ("gap", "f8")])
NO_TABLE = -1


class Traffic(NamedTuple):
    """An instance and one cost curve for each aircraft.

    Attributes
    ----------
    gaps, pairs
        The separation tables below one another, that of one runway first; and which of them holds
        for each pair of runways. Read them through `required_gap`.
    periods, runways
        The open periods, and their number.
    least_cross_gap, reach
        The least gap between different runways, and the largest gap of all. Landings that are
        further apart than ``reach`` cannot constrain each other.
    restricted
        Whether some aircraft cannot use some runway for its whole window.
    coupled
        Whether the order of landings matters across runways too. If so, a sequence lands in its
        order on all runways together.
    chained
        Whether it does not, and separating neighbours on a runway separates every pair (the
        triangle inequality).
    """

    aircraft: Records
    kinks: Records
    gaps: Floats
    pairs: Records
    periods: Records
    leaders: Ints
    runways: int
    least_cross_gap: float
    reach: float
    restricted: bool
    coupled: bool
    chained: bool
    tolerance: float


def pack(instance: Instance) -> Traffic:
    """The description of `instance`. Every landing is free until `costs.with_costs` prices it."""
    aircraft = np.zeros(len(instance), AIRCRAFT)
    aircraft["earliest"], aircraft["latest"] = instance.opening, instance.latest
    aircraft["target"] = aircraft["falls_until"] = instance.target
    aircraft["wake"] = instance.wake_class
    aircraft["may_use"] = instance.may_use @ (1 << np.arange(instance.runways))
    aircraft["first_place"], aircraft["last_place"] = _places(instance)
    first, second = instance.ordered_pairs[np.argsort(instance.ordered_pairs[:, 1])].T
    ends = np.searchsorted(second, np.arange(len(instance) + 1))
    aircraft["first_leader"], aircraft["last_leader"] = ends[:-1], ends[1:]

    periods = _open_periods(instance)
    gaps, pairs = _gaps(instance, periods["runway"])
    tables = gaps.reshape(-1, gaps.shape[1] ** 2)
    across = pairs[~np.eye(len(periods), dtype=bool)]
    least, most = (
        np.where(across["row"] == NO_TABLE, across["gap"], edge[across["row"] // gaps.shape[1]])
        for edge in (tables.min(axis=1), tables.max(axis=1))
    )
    ordered = instance.max_shift is not None or len(first) > 0
    coupled = len(periods) > 1 and bool(most.any() or ordered)
    return Traffic(
        aircraft=aircraft,
        kinks=np.zeros(0, KINK),
        gaps=gaps,
        pairs=pairs,
        periods=periods,
        leaders=first.copy(),
        runways=len(periods),
        least_cross_gap=float(least.min()) if len(least) else 0.0,
        reach=float(max(gaps.max(), most.max(initial=0))),
        restricted=bool(instance.closures) or not instance.may_use.all(),
        coupled=coupled,
        chained=not coupled and _keeps_triangle(instance.separations_in_use),
        tolerance=1e-9 + 2 * float(np.spacing(np.abs(instance.target).max())),
    )


def real_runways(traffic: Traffic, runways: Ints) -> Ints:
    """The instance's runways, from 0, that these periods belong to."""
    return traffic.periods["runway"][runways]


def gap_table(traffic: Traffic, leader_runway: int = 0, follower_runway: int = 0) -> Floats:
    """`required_gap` for all pairs of classes; by default on one runway."""
    (row, gap), classes = traffic.pairs[leader_runway, follower_runway], traffic.gaps.shape[1]
    if row == NO_TABLE:
        return np.broadcast_to(gap, (classes, classes))
    return traffic.gaps[row : row + classes]


def runway_windows(traffic: Traffic) -> tuple[Floats, Floats, Bools]:
    """Aircraft × runways: `opens_on`, `closes_on`, and whether any time lies between the two."""
    aircraft, periods = traffic.aircraft, traffic.periods
    allowed = (aircraft["may_use"][:, None] >> periods["runway"]) & 1 == 1
    opens = np.maximum(aircraft["earliest"][:, None], periods["opens"])
    closes = np.where(allowed, np.minimum(aircraft["latest"][:, None], periods["closes"]), -np.inf)
    return opens, closes, opens <= closes + traffic.tolerance


def alike_runways(traffic: Traffic) -> Ints:
    """For each runway, the first one that it can trade all its landings with at no change."""
    usable, first = runway_windows(traffic)[2], np.arange(traffic.runways)
    hours = traffic.periods[["opens", "closes"]]
    for runway in range(traffic.runways):
        for other in np.flatnonzero(first[:runway] == np.arange(runway)).tolist():
            swap = np.arange(traffic.runways)
            swap[[runway, other]] = other, runway
            if (
                hours[runway] == hours[other]
                and (usable[:, runway] == usable[:, other]).all()
                and (traffic.pairs[np.ix_(swap, swap)] == traffic.pairs).all()
            ):
                first[runway] = other
                break
    return first


def _places(instance: Instance) -> tuple[Ints, Ints]:
    """The places that max_shift allows, less those that precedence rules out."""
    first, last = instance.allowed_places
    if instance.max_shift is None or not len(instance.ordered_pairs):
        return first, last
    first, last = first.copy(), last.copy()
    rank = {aircraft: k for k, aircraft in enumerate(precedence_order(instance))}
    pairs = sorted(instance.ordered_pairs.tolist(), key=lambda pair: rank[pair[0]])
    for leader, follower in pairs:
        first[follower] = max(first[follower], first[leader] + 1)
    for leader, follower in reversed(pairs):
        last[leader] = min(last[leader], last[follower] - 1)
    return first, last


def _open_periods(instance: Instance) -> Records:
    """Periods that no window reaches are left out, but each runway keeps its last, endless one."""
    periods = []
    for runway in range(instance.runways):
        opens, users = -np.inf, instance.may_use[:, runway]
        for _, start, end in sorted(c for c in instance.closures if c.runway == runway + 1):
            if start >= opens and end > start:
                if (users & (instance.earliest <= start) & (instance.latest >= opens)).any():
                    periods.append((runway, opens, start))
                opens = end
            elif start < opens:
                opens = max(opens, end)
        periods.append((runway, opens, np.inf))
    return np.array(periods, PERIOD)


def _gaps(instance: Instance, real: Ints) -> tuple[Floats, Records]:
    """`Traffic.gaps` and `Traffic.pairs`, given the real runway of each period."""
    in_use = ~np.isnan(instance.separations_in_use)
    tables = [instance.separation * in_use]
    pairs = np.zeros((instance.runways, instance.runways), PAIR)
    pairs["row"] = np.where(np.eye(instance.runways), 0, NO_TABLE)
    if not isinstance(cross := instance.cross_separation, tuple):
        pairs["gap"], cross = cross * (pairs["row"] == NO_TABLE), ()
    for (one, other), separation in cross:
        entry = (NO_TABLE, separation)
        if not isinstance(separation, float):
            same = [k for k, table in enumerate(tables) if (table == separation * in_use).all()]
            tables += [] if same else [separation * in_use]
            entry = ((same[0] if same else len(tables) - 1) * len(in_use), 0.0)
        pairs[one - 1, other - 1] = pairs[other - 1, one - 1] = entry
    return np.vstack(tables), np.ascontiguousarray(pairs[np.ix_(real, real)])


def _keeps_triangle(table: Floats) -> bool:
    """Whether no detour over a third class is shorter than the direct separation."""
    if not np.fmax.reduce(table, axis=None) > 2 * np.fmin.reduce(table, axis=None):
        return True
    direct = table * (1 - 1e-14)
    return not any((table[:, [via]] + table[via] < direct).any() for via in range(len(table)))


@inline_kernel
def same_runway_gap(gaps: Floats, leader_wake: int, follower_wake: int) -> float:
    """`required_gap` for two landings that are known to share a runway."""
    return gaps[leader_wake, follower_wake]


@inline_kernel
def required_gap(
    traffic: Traffic, leader_runway: int, leader_wake: int, runway: int, wake: int
) -> float:
    """The least time from one landing to a later one. It is 0 between independent runways."""
    if leader_runway == runway:
        return traffic.gaps[leader_wake, wake]
    pair = traffic.pairs[leader_runway, runway]
    return pair.gap if pair.row == NO_TABLE else traffic.gaps[pair.row + leader_wake, wake]


@inline_kernel
def opens_on(periods: Records, plane: Records, runway: int) -> float:
    """The first time at which `plane` may land on `runway`."""
    return max(plane.earliest, periods[runway].opens)


@inline_kernel
def closes_on(periods: Records, plane: Records, runway: int) -> float:
    """The last time at which `plane` may land on `runway`; minus infinity if it may not use it."""
    period = periods[runway]
    return min(plane.latest, period.closes) if (plane.may_use >> period.runway) & 1 else -np.inf
