"""The one description of an instance that solvers work from, and the accessors to its rules.

Closures cut a runway into open periods; `periods` has the kernels that look them up. Wake classes
with the same separations are one class here, so a class is ``aircraft["wake"]`` and not the
instance's own number.
"""

from typing import Any, NamedTuple

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.precedence import leaders_of, precedence_order
from alpmo.model.rules import closed_spans
from alpmo.model.wake_classes import with_fewest_classes
from alpmo.timing.jit import inline_kernel

# An array of records. Kernels read their fields as attributes, which no type can describe.
Records = Any

# A cost curve; see `costs` and `model.curves`, whose properties the last three floats are.
CURVE = np.dtype(
    [
        *((name, "f8") for name in ("constant", "slope", "early_rate", "late_rate")),
        *((name, "f8") for name in ("early_total", "late_slope", "falls_until")),
        *((name, "i4") for name in ("first_kink", "last_kink")),
        ("first_loose_kink", "i8"),
    ]
)
KINK = np.dtype(
    [(name, "f8") for name in ("position", "early_rate", "late_rate", "cost", "slope_before")]
)
AIRCRAFT = np.dtype(
    [
        ("earliest", "f8"),  # holding included
        ("target", "f8"),
        ("latest", "f8"),
        *CURVE.descr,
        ("wake", "i8"),
        ("may_use", "i8"),  # a bit for each runway, of which there are at most 64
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
# Testing the triangle inequality takes cubic time. Timing is exact without it too, only slower.
_MOST_CLASSES_TESTED = 500


class Traffic(NamedTuple):
    """An instance and one cost curve for each aircraft.

    Attributes
    ----------
    gaps, pairs
        The separation tables below one another, that of one runway first; and which of them holds
        for each pair of runways. Read them through `required_gap`.
    periods
        The open periods, by runway and then by time. Each runway's last one never ends.
    leaders
        The lists of aircraft that must land before others, as in `model.precedence`.
    most_arcs
        How many earlier landings can bind one landing directly.
    least_cross_gap, reach
        The least gap between different runways, and the largest gap of all. Landings that are
        further apart than ``reach`` cannot constrain each other.
    has_closures, restricted
        Whether some runway is closed at times; and whether that is so, or some aircraft may not
        use some runway.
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
    most_arcs: int
    has_closures: bool
    restricted: bool
    coupled: bool
    chained: bool
    tolerance: float


def pack(instance: Instance) -> Traffic:
    """The description of `instance`. Every landing is free until `costs.with_costs` prices it."""
    periods, leaders = _open_periods(instance), leaders_of(instance)
    aircraft = np.zeros(len(instance), AIRCRAFT)
    aircraft["earliest"], aircraft["latest"] = instance.opening, instance.latest
    aircraft["target"] = aircraft["falls_until"] = instance.target
    aircraft["may_use"] = instance.may_use @ (1 << np.arange(instance.runways))
    aircraft["first_place"], aircraft["last_place"] = _places(instance)
    aircraft["first_leader"], aircraft["last_leader"] = leaders.first, leaders.last
    restricted = bool(instance.closures) or not instance.may_use.all()

    instance = with_fewest_classes(instance)
    aircraft["wake"] = instance.wake_class
    gaps, pairs = _gaps(instance)
    tables = gaps.reshape(-1, gaps.shape[1] ** 2)
    across = pairs[~np.eye(instance.runways, dtype=bool)]
    least, most = (
        np.where(across["row"] == NO_TABLE, across["gap"], edge[across["row"] // gaps.shape[1]])
        for edge in (tables.min(axis=1), tables.max(axis=1))
    )
    ordered = instance.max_shift is not None or len(leaders.listed) > 0
    coupled = instance.runways > 1 and bool(most.any() or ordered)
    # Only ever larger gaps are kept as arcs, so one column's distinct values bound them.
    distinct = 1 + int((np.diff(np.sort(gaps, axis=0), axis=0) > 0).sum(axis=0).max())
    return Traffic(
        aircraft=aircraft,
        kinks=np.zeros(0, KINK),
        gaps=gaps,
        pairs=pairs,
        periods=periods,
        leaders=leaders.listed.copy(),
        runways=instance.runways,
        least_cross_gap=float(least.min()) if len(least) else 0.0,
        reach=float(max(gaps.max(), most.max(initial=0))),
        most_arcs=min(len(aircraft), distinct + len(np.unique(pairs["gap"]))),
        has_closures=bool(instance.closures),
        restricted=restricted,
        coupled=coupled,
        chained=not coupled and _keeps_triangle(instance.separations_in_use),
        tolerance=1e-9 + 2 * float(np.spacing(np.abs(instance.target).max())),
    )


def gap_table(traffic: Traffic, leader_runway: int = 0, follower_runway: int = 0) -> Floats:
    """`required_gap` for all pairs of classes; by default on one runway."""
    (row, gap), classes = traffic.pairs[leader_runway, follower_runway], traffic.gaps.shape[1]
    if row == NO_TABLE:
        return np.broadcast_to(gap, (classes, classes))
    return traffic.gaps[row : row + classes]


def open_hours(traffic: Traffic) -> list[tuple[Floats, Floats]]:
    """For each runway, when its periods open and when they close."""
    starts = np.searchsorted(traffic.periods["runway"], np.arange(1, traffic.runways))
    return [
        (own["opens"].copy(), own["closes"].copy()) for own in np.split(traffic.periods, starts)
    ]


def runway_windows(traffic: Traffic) -> tuple[Floats, Floats, Bools]:
    """Aircraft × runways: the first and last time for a landing, and whether there is any."""
    earliest, latest = traffic.aircraft["earliest"], traffic.aircraft["latest"]
    first, last = np.empty((2, len(earliest), traffic.runways))
    for runway, (opens, closes) in enumerate(open_hours(traffic)):
        coming = opens[np.searchsorted(closes, earliest - traffic.tolerance)]
        opened = np.searchsorted(opens, latest + traffic.tolerance, "right")
        passed = np.append(-np.inf, closes)[opened]
        first[:, runway], last[:, runway] = np.maximum(earliest, coming), np.minimum(latest, passed)
    last[(traffic.aircraft["may_use"][:, None] >> np.arange(traffic.runways)) & 1 == 0] = -np.inf
    return first, last, first <= last + traffic.tolerance


def alike_runways(traffic: Traffic) -> Ints:
    """For each runway, the first one that it can trade all its landings with at no change."""
    usable, first = runway_windows(traffic)[2], np.arange(traffic.runways)
    hours = open_hours(traffic)
    for runway in range(traffic.runways):
        for other in np.flatnonzero(first[:runway] == np.arange(runway)).tolist():
            swap = np.arange(traffic.runways)
            swap[[runway, other]] = other, runway
            if (
                np.array_equal(hours[runway], hours[other])
                and (usable[:, runway] == usable[:, other]).all()
                and (traffic.pairs[np.ix_(swap, swap)] == traffic.pairs).all()
            ):
                first[runway] = other
                break
    return first


def _places(instance: Instance) -> tuple[Ints, Ints]:
    """The places that max_shift allows, less those that precedence rules out."""
    first, last = instance.allowed_places
    leaders = leaders_of(instance)
    bound = [] if instance.max_shift is None else precedence_order(instance)
    for i in bound:
        first[i] = max(first[i], first[leaders.of(i)].max(initial=-1) + 1)
    for i in reversed(bound):
        last[leaders.of(i)] = np.minimum(last[leaders.of(i)], last[i] - 1)
    return first, last


def _open_periods(instance: Instance) -> Records:
    """Periods that no window reaches are left out, but each runway keeps its last, endless one."""
    found, order = [], np.argsort(instance.earliest)
    for runway, (users, spans) in enumerate(
        zip(instance.may_use.T, closed_spans(instance), strict=True)
    ):
        periods, users = np.zeros(len(spans) + 1, PERIOD), order[users[order]]
        periods["runway"] = runway
        periods["opens"], periods["closes"] = [-np.inf, *spans[:, 1]], [*spans[:, 0], np.inf]
        opened = np.searchsorted(instance.earliest[users], periods["closes"], "right")
        open_until = np.append(-np.inf, np.maximum.accumulate(instance.latest[users]))[opened]
        reached = (opened > 0) & (open_until >= periods["opens"])
        found.append(periods[reached | (periods["closes"] == np.inf)])
    return np.concatenate(found)


def _gaps(instance: Instance) -> tuple[Floats, Records]:
    """`Traffic.gaps` and `Traffic.pairs`."""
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
    return np.vstack(tables), pairs


def _keeps_triangle(table: Floats) -> bool:
    """Whether no detour over a third class is shorter than the direct separation."""
    if not np.fmax.reduce(table, axis=None) > 2 * np.fmin.reduce(table, axis=None):
        return True
    if len(table) > _MOST_CLASSES_TESTED:
        return False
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
def may_use(plane: Records, runway: int) -> bool:
    return (plane.may_use >> runway) & 1 == 1


@inline_kernel
def latest_on(plane: Records, runway: int) -> float:
    """The latest time of `plane`; or minus infinity, if it may not use `runway`."""
    return plane.latest if may_use(plane, runway) else -np.inf


@inline_kernel
def rounding_at(traffic: Traffic, time: float) -> float:
    """The tolerance at `time`. Far beyond the targets, a float is coarser than at them."""
    return max(traffic.tolerance, 2.3e-16 * abs(time))
