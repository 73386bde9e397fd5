"""An instance loosened until it fits a bounded table over time and class.

Every change here only adds schedules or lowers costs, so a bound on the result holds for the
instance: classes merge under their least separation, separations round down to whole cells,
a cell costs its cheapest moment, and aircraft that could share a cell leave the runway.
Eligibility, closures and precedence are left out.
"""

import itertools

import numpy as np

from alpmo.certificates.landing_paths import FLIGHT, LEADER, NOBODY, Grid
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.safety import tolerance
from alpmo.model.wake_classes import with_fewest_classes
from alpmo.timing.costs import pack_curves
from alpmo.timing.interchangeable import leader_chains, urgent_leaders
from alpmo.timing.lattice import common_step
from alpmo.timing.traffic import Records, Traffic, gap_table
from alpmo.timing.windows import Windows, cheapest_times

# An entry of the table takes 32 bytes. The other limits keep a sweep over it short.
_MAX_ENTRIES = 2_000_000
_MAX_TRANSITIONS = 12_000_000
_CELLS_PER_AIRCRAFT = 500
_MAX_CLASSES, _MAX_CLASSES_IF_SMALL = 12, 64
# An aircraft is compared with so many of its class before it, for rules on their order.
_LEADERS_PER_AIRCRAFT = 24


class Relaxation:
    """A relaxed instance: the aircraft in ``members``, on ``runways`` independent runways.

    `tick` is a step on whose multiples an optimal schedule lands, or 0.
    """

    def __init__(
        self, instance: Instance, windows: Windows, separation: Floats, runways: int, tick: float
    ) -> None:
        self.instance, self.windows, self.runways = instance, windows, runways
        reach = float(np.nan_to_num(separation).max())
        self._origin, period, lengths = _busy_periods(windows, reach)
        table, wake, finest = _affordable_detail(instance, separation, float(lengths.sum()), tick)
        self.exact = tick >= finest
        self.step = tick if self.exact else _fitting_step(table, np.bincount(wake), finest)
        in_steps = table / self.step
        gap = (np.round(in_steps) if self.exact else np.floor(in_steps * (1 + 1e-14))).astype(int)

        apart = _kept_apart(gap, np.bincount(wake))
        self.members = np.flatnonzero(apart[wake])
        self._wake, self._gap = (np.cumsum(apart) - 1)[wake], gap[np.ix_(apart, apart)]
        cells = np.ceil(lengths / self.step).astype(np.int64) + 3
        self._offset, self._cells = (np.cumsum(cells) - cells + 1)[period], int(cells.sum())

    def grid(self, curves: Curves) -> tuple[Grid, Ints]:
        """The members with these costs, sorted by their cheapest cells, and that sorting order."""
        instance, (opening, latest) = self.instance, self.windows
        flights, target = np.zeros(len(instance), FLIGHT), instance.target
        cheapest = cheapest_times(instance, curves, self.windows)
        margin = 0.0 if self.exact else tolerance(instance)
        flights["first"] = self._cell(opening - margin)
        flights["last"] = self._cell(np.maximum(opening, latest) + margin)
        flights["cheapest"] = np.clip(self._cell(cheapest), flights["first"], flights["last"])
        flights["start"] = (self._origin - target) - self._offset * self.step
        flights["cheapest_time"] = cheapest - target
        # Times count from the target, and costs from the cheapest one, so constants drop out.
        zero = np.zeros(len(instance))
        records, kinks = pack_curves(zero, curves._replace(constant=zero))
        for name in records.dtype.names:
            flights[name] = records[name]
        level = curves._replace(constant=zero, slope=zero)
        flights["least_cost"] = landing_costs(instance, level, cheapest)
        flights["least_cost"] += curves.slope * flights["cheapest_time"]
        flights["wake"], flights["last_place"] = self._wake, len(instance)
        if len(self.members) == len(instance):
            flights["first_place"], flights["last_place"] = instance.allowed_places
        order = np.lexsort((target[self.members], flights["cheapest"][self.members]))
        chosen = self.members[order]
        leaders, followers = leader_chains(instance, [curves], self.windows, chosen)
        flights["follows"] = NOBODY
        flights["follows"][chosen[followers]] = leaders
        width = 0.0 if self.exact else self.step
        gap = np.ascontiguousarray(self._gap, np.int64)
        return Grid(flights[chosen], kinks, gap, self._cells, float(self.step), width), order

    def leaders(self, curves: Curves, order: Ints) -> Records:
        """Flights × `LEADER` records, for the flights in the `order` that `grid` returned."""
        instance, (opening, latest), chosen = self.instance, self.windows, self.members[order]
        flights, times = urgent_leaders(
            instance, curves, self.windows, chosen, _LEADERS_PER_AIRCRAFT
        )
        since = np.full((flights.shape[1], len(instance)), np.inf)
        since[:, chosen] = times.T
        within = np.clip(since, opening, latest)
        # A cell that has a width counts only if all of it lies after that time.
        cells = self._cell(within) if self.exact else self._cell(within + tolerance(instance)) + 1
        cells = np.where(since <= opening, 0, np.where(since > latest, self._cells, cells))
        leaders = np.zeros(flights.shape, LEADER)
        leaders["flight"], leaders["cell"] = flights, cells[:, chosen].T
        return leaders

    def _cell(self, times: Floats) -> Ints:
        steps = (times - self._origin) / self.step
        return self._offset + (np.round(steps) if self.exact else np.floor(steps)).astype(np.int64)


def relaxations(
    instance: Instance, traffic: Traffic, windows: Windows, tick: float
) -> list[Relaxation]:
    """One with independent runways and, if all are dependent, one with all runways as one."""
    instance = with_fewest_classes(instance)  # as in `traffic`
    # A separation longer than the whole horizon forbids an order, whatever its size.
    horizon = max(float(windows.latest.max() - windows.opening.min()), 0.0)
    table = np.minimum(instance.separations_in_use, 2 * horizon)
    found = [Relaxation(instance, windows, table, instance.runways, tick)]
    either = table
    for one, other in itertools.combinations(range(traffic.runways), 2):
        either = np.minimum(either, gap_table(traffic, one, other))
    if instance.runways > 1 and (either > 0).any():
        found.append(Relaxation(instance, windows, either, 1, tick))
    return [relaxation for relaxation in found if len(relaxation.members) > 1]


def _affordable_detail(
    instance: Instance, separation: Floats, duration: float, tick: float
) -> tuple[Floats, Ints, float]:
    """Classes and cells compete for the table: keep as much of the mean separation as fits.

    Returns the separations, each aircraft's class, and the finest step that is left to them.
    """
    most = _MAX_CLASSES_IF_SMALL if len(instance) <= _MAX_CLASSES_IF_SMALL else _MAX_CLASSES
    table, wake = _merge_classes(separation, instance.wake_class, most)
    choices = []
    while True:
        classes, share = len(table), np.bincount(wake) / len(wake)
        cells = min(_MAX_ENTRIES // classes, _MAX_TRANSITIONS // classes**2)
        finest = max(duration / min(cells, _CELLS_PER_AIRCRAFT * len(wake)), tolerance(instance))
        kept = share @ table @ share - (0 if tick >= finest else finest)
        choices.append((kept, (table, wake, finest)))
        if classes == 1 or tick >= finest:
            return max(choices, key=lambda choice: choice[0])[1]
        table, wake = _merge_classes(table, wake, 2 * classes // 3)


def _merge_classes(table: Floats, wake: Ints, most: int) -> tuple[Floats, Ints]:
    """At most `most` classes, grown around the most unlike ones. NaN marks an unused pair."""
    used, wake = np.unique(wake, return_inverse=True)
    table = table[np.ix_(used, used)]
    group, distance = np.zeros(len(used), np.int64), np.full(len(used), np.inf)
    for label in range(most):
        centre = distance.argmax()
        if distance[centre] == 0:
            break
        unlike = np.nansum(np.abs(table - table[centre]), axis=1)
        unlike += np.nansum(np.abs(table - table[:, [centre]]), axis=0)
        group[unlike < distance] = label
        distance = np.minimum(distance, unlike)
    for _ in ("rows", "columns"):
        table = np.array([np.fmin.reduce(table[group == g]) for g in range(group.max() + 1)]).T
    return np.where(np.isnan(table), np.nan_to_num(table).max(), table), group[wake]


def _busy_periods(windows: Windows, reach: float) -> tuple[Floats, Ints, Floats]:
    """Skip the times at which nobody can land or be in the way.

    Returns when each aircraft's period begins, which period that is, and the periods' lengths.
    """
    order = np.argsort(windows.opening)
    opening = windows.opening[order]
    over = np.maximum.accumulate(np.maximum(*windows)[order]) + reach
    begins = np.append(True, opening[1:] > over[:-1])
    period = np.empty(len(order), np.int64)
    period[order] = np.cumsum(begins) - 1
    return opening[begins][period], period, over[np.roll(begins, -1)] - opening[begins]


def _fitting_step(table: Floats, sizes: Ints, finest: float) -> float:
    """The step from `finest` up that loses least when the separations are rounded down to it."""
    steps = np.geomspace(finest, 2 * finest, 200)
    if unit := common_step(table.ravel()):
        ratio = unit / steps
        steps = unit * np.where(ratio >= 1, 1 / np.maximum(np.floor(ratio), 1), np.ceil(1 / ratio))
    rounded = np.floor(table / steps[:, None, None] * (1 + 1e-14)) * steps[:, None, None]
    share = sizes / sizes.sum()
    # A shorter separation is lost once per aircraft in the queue, a wider cell only once.
    return float(steps[(4 * (table - rounded) @ share @ share + steps).argmin()])


def _kept_apart(gap: Ints, sizes: Ints) -> Bools:
    """Classes, the largest first, of which no two landings can fall into one cell."""
    kept = np.zeros(len(gap), bool)
    for wake in np.argsort(-sizes, kind="stable"):
        kept[wake] = True
        kept[wake] = gap[np.ix_(kept, kept)].all()
    return kept
