"""Splitting the cost of a landing between its flight and its turn within the class.

The k-th landing of a class takes that class's k-th *turn*. Whichever flight it is, it lies between
the k-th earliest opening and the k-th earliest closing of the class's windows. The rates that all
flights of a class share can be charged to the turns as well. For a convex function f, the sum of
f(time - kink) is least when times and kinks are matched in sorted order, so the k-th turn pays as
if the k-th earliest kink were its own. The flights keep the rest of their costs.

Invariant: the flights' and the turns' costs of a schedule add up to no more than its cost.
"""

from typing import NamedTuple

import numpy as np

from alpmo.certificates.landing_paths import Grid, cell_cost
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.jit import inner_kernel

# Cheap flights are overtaken for long, and sorted matching hides the steps of rate that they pass.
# Turns with half of those steps gave a higher bound than turns with all of them or with none.
_SHARE_OF_STEPS = 0.5


class Rows(NamedTuple):
    """Row ``i`` has the cells ``first[i]`` to ``last[i]``, and ``cost[origin[i] + cell]``."""

    first: Ints
    last: Ints
    origin: Ints
    cost: Floats

    def cells(self, i: int) -> Ints:
        return np.arange(self.first[i], self.last[i] + 1)

    def costs(self, i: int) -> Floats:
        return self.cost[self.origin[i] + self.first[i] : self.origin[i] + self.last[i] + 1]


class SplitCosts(NamedTuple):
    """``wake`` is each flight's class. Class ``c`` has the turns from ``first_turn[c]`` on.

    The cost of a turn never falls after its cell in ``falls_until``.
    """

    flights: Rows
    wake: Ints
    turns: Rows
    first_turn: Ints
    falls_until: Ints


def split_costs(grid: Grid) -> SplitCosts:
    wake = grid.flights["wake"].astype(np.int64)
    first, last = grid.flights["first"].copy(), grid.flights["last"].copy()
    flights = _empty_rows(first, last)
    turns = _empty_rows(first[np.lexsort((first, wake))], last[np.lexsort((last, wake))])
    fill_cell_costs(grid, flights)
    first_turn = np.append(0, np.cumsum(np.bincount(wake)))
    kinks, early_rates, late_rates = _kinks(grid)
    for group, turn in enumerate(first_turn[:-1]):
        members = np.flatnonzero(wake == group)
        early, late = early_rates[members].min(axis=0), late_rates[members].min(axis=0)
        # Every landing pays `tilt` per cell as a flight and gets it back as a turn. With the
        # first late rate on the flights, few later cells are cheaper and need to be tried.
        rises = np.where(late > 0, kinks[members], np.inf).min(axis=1, keepdims=True)
        is_step = (kinks[members] > rises).any(axis=0)
        tilt, late = late[~is_step].sum(), np.where(is_step, _SHARE_OF_STEPS * late, late)
        in_order = np.sort(kinks[members], axis=0)
        for k, i in enumerate(members.tolist()):
            for rows, row, at, sign in (
                (flights, i, kinks[i], -1),
                (turns, turn + k, in_order[k], 1),
            ):
                cells = rows.cells(row)
                beyond = cells - at[:, None]
                shared = late @ beyond.clip(0) + early @ (-beyond - grid.width / grid.step).clip(0)
                rows.costs(row)[:] += sign * (shared - tilt * cells)
    falls_until = np.array([_level_off(turns, turn) for turn in range(len(wake))])
    return SplitCosts(flights, wake, turns, first_turn, falls_until)


def _empty_rows(first: Ints, last: Ints) -> Rows:
    ends = np.cumsum(last - first + 1)
    return Rows(first, last, ends - last - 1, np.zeros(ends[-1]))


@inner_kernel
def fill_cell_costs(grid: Grid, rows: Rows) -> None:
    for i in range(len(grid.flights)):
        for cell in range(rows.first[i], rows.last[i] + 1):
            rows.cost[rows.origin[i] + cell] = cell_cost(grid, grid.flights[i], cell)


def _kinks(grid: Grid) -> tuple[Floats, Floats, Floats]:
    """Flights × kinks: the positions in cells, and the early and the late rates per cell.

    The slope of a curve counts as a late rate from the first cell on.
    """
    flights = grid.flights
    count = flights["last_kink"][0] - flights["first_kink"][0]
    further, zero = grid.kinks[flights["first_kink"][:, None] + np.arange(count)], flights["target"]
    cells = (np.column_stack([zero, further["position"]]) - flights["start"][:, None]) / grid.step
    return (
        np.column_stack([flights["first"], cells]),
        grid.step * np.column_stack([zero, flights["early_rate"], further["early_rate"]]),
        grid.step * np.column_stack([flights["slope"], flights["late_rate"], further["late_rate"]]),
    )


def _level_off(turns: Rows, turn: int) -> int:
    """The cell in which a turn's cost stops falling. Rounding noise after it is levelled down."""
    costs = turns.costs(turn)
    bottom = int(np.argmax(costs <= costs.min() + 1e-12 * np.abs(costs).max()))
    costs[bottom:] = np.minimum.accumulate(costs[bottom:][::-1])[::-1]
    return int(turns.first[turn]) + bottom
