"""The Lagrangian relaxation of "each aircraft lands once": a cheapest path over time and class.

Time is cut into cells. A flight is an aircraft as it lies on that grid, and flights are numbered in
the order of their cheapest cells. The reduced cost of a landing is the least cost within its cell,
minus its flight's Lagrange multiplier. A path is any series of landings of negative reduced cost,
in which neighbours are separated and are different flights. Deleting the other landings from one
runway of a real schedule leaves such a path, because real schedules separate every pair. So for
any multipliers::

    cost of a schedule >= sum of multipliers + runways * cheapest path + deleted reduced costs

The last term is never negative. Paths are built from the last cell backwards, so that the table
also bounds the rest of a schedule whose beginning is known.
"""

from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.timing.costs import landing_cost
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import AIRCRAFT, Records

# Times count from the aircraft's own target. Cell `c` begins at `start + c * step`.
FLIGHT = np.dtype(
    [
        ("start", "f8"),  # first, or numba warns that this record extends AIRCRAFT
        *AIRCRAFT.descr,
        ("cheapest_time", "f8"),
        ("least_cost", "f8"),
        ("first", "i8"),  # cells: the window, and the one that holds the cheapest time
        ("last", "i8"),
        ("cheapest", "i8"),
        ("follows", "i8"),  # an interchangeable flight that may as well land first, or NOBODY
        ("multiplier", "f8"),
        ("negative_from", "i8"),  # the cells in which its reduced cost is negative
        ("negative_to", "i8"),
        ("next_listed", "i8"),  # the next flight in its list of `Paths.by_last_cell`
    ]
)
# A flight that may as well land before another, if that one lands in `cell` or later.
LEADER = np.dtype([("flight", "i4"), ("cell", "i4")])
# The cheapest path, and the cheapest one that begins with another aircraft.
TWO_PATHS = np.dtype(
    [
        ("cost", "f8"),
        ("other_cost", "f8"),
        ("flight", "i4"),
        ("cell", "i4"),
        ("other_flight", "i4"),
        ("other_cell", "i4"),
    ]
)
NOBODY = -1


class Grid(NamedTuple):
    """The flights on a grid of `cells`, and ``gap``, the separations in cells, all at least 1.

    A cell covers ``width`` of time: its whole step, or 0 if the data lie on the grid's points.
    """

    flights: Records
    kinks: Records
    gap: Ints
    cells: int
    step: float
    width: float


class Paths(NamedTuple):
    """``ahead[cell, class]``: the paths that begin with that class, in that cell or later.

    The rest is scratch space for the sweep. ``following`` holds each class's `paths_after` the cell
    in ``following_cell``. ``by_last_cell`` lists the flights under their ``negative_to``, and
    ``active`` those whose reduced cost is negative in the present cell.
    """

    ahead: Records
    following: Records
    following_cell: Ints
    by_last_cell: Ints
    active: Ints


def new_paths(grid: Grid) -> Paths:
    classes = len(grid.gap)
    return Paths(
        ahead=np.zeros((grid.cells + 1, classes), TWO_PATHS),
        following=np.zeros(classes, TWO_PATHS),
        following_cell=np.zeros(classes, np.int64),
        by_last_cell=np.zeros(grid.cells, np.int64),
        active=np.zeros(len(grid.flights), np.int64),
    )


@inline_kernel
def cell_cost(grid: Grid, flight: Records, cell: int) -> float:
    """The least cost of landing within a cell, above that of the flight's cheapest time."""
    begins = flight.start + cell * grid.step
    time = min(max(flight.cheapest_time, begins), begins + grid.width)
    return landing_cost(grid.kinks, flight, time) - flight.least_cost


@inline_kernel
def furthest_below(grid: Grid, flight: Records, edge: int, limit: float) -> int:
    """The cell nearest to `edge` that costs less than `limit`, given that the cheapest does."""
    inside, outside = flight.cheapest, edge
    if cell_cost(grid, flight, edge) < limit:
        return edge
    while abs(outside - inside) > 1:
        middle = (inside + outside) >> 1
        if cell_cost(grid, flight, middle) < limit:
            inside = middle
        else:
            outside = middle
    return inside


@inline_kernel
def _clear(best: Records) -> None:
    best.cost = best.other_cost = 0.0
    best.flight = best.other_flight = NOBODY


@inline_kernel
def _offer(best: Records, cost: float, flight: int, cell: int) -> None:
    if cost < best.cost:
        if flight != best.flight:
            best.other_cost, best.other_flight, best.other_cell = best.cost, best.flight, best.cell
        best.cost, best.flight, best.cell = cost, flight, cell
    elif cost < best.other_cost and flight != best.flight:
        best.other_cost, best.other_flight, best.other_cell = cost, flight, cell


@inline_kernel
def paths_after(grid: Grid, paths: Paths, wake: int, cell: int) -> Records:
    """The two cheapest paths that may follow a landing of class `wake` in `cell`."""
    best = paths.following[wake]
    _clear(best)
    for follower in range(len(grid.gap)):
        later = paths.ahead[min(cell + grid.gap[wake, follower], grid.cells), follower]
        if later.cost < best.other_cost:
            _offer(best, later.cost, later.flight, later.cell)
            _offer(best, later.other_cost, later.other_flight, later.other_cell)
    return best


@inner_kernel
def _set_multipliers(grid: Grid, paths: Paths, multipliers: Floats) -> None:
    """Find each flight's cells of negative reduced cost, and list it under the last of them."""
    for cell in range(grid.cells):
        paths.by_last_cell[cell] = NOBODY
    for i in range(len(multipliers)):
        flight = grid.flights[i]
        flight.multiplier = multipliers[i]
        flight.negative_from, flight.negative_to = flight.cheapest + 1, flight.cheapest
        if flight.multiplier > 0:
            flight.negative_from = furthest_below(grid, flight, flight.first, flight.multiplier)
            flight.negative_to = furthest_below(grid, flight, flight.last, flight.multiplier)
            flight.next_listed = paths.by_last_cell[flight.negative_to]
            paths.by_last_cell[flight.negative_to] = i


@inner_kernel
def cheapest_path(grid: Grid, paths: Paths, multipliers: Floats, landings: Floats) -> float:
    """Fill the table; return the cheapest path's cost, and how often it lands each flight."""
    _set_multipliers(grid, paths, multipliers)
    flights, ahead, active, count = grid.flights, paths.ahead, paths.active, 0
    for wake in range(len(grid.gap)):
        _clear(ahead[grid.cells, wake])
        paths.following_cell[wake] = -1
    for cell in range(grid.cells - 1, -1, -1):
        for wake in range(len(grid.gap)):
            ahead[cell, wake] = ahead[cell + 1, wake]
        i = paths.by_last_cell[cell]
        while i != NOBODY:
            active[count], count, i = i, count + 1, flights[i].next_listed
        for k in range(count - 1, -1, -1):
            i = active[k]
            flight = flights[i]
            if paths.following_cell[flight.wake] != cell:
                paths.following_cell[flight.wake] = cell
                paths_after(grid, paths, flight.wake, cell)
            rest = paths.following[flight.wake]
            cost = rest.other_cost if rest.flight == i else rest.cost
            cost += cell_cost(grid, flight, cell) - flight.multiplier
            _offer(ahead[cell, flight.wake], cost, i, cell)
            if cell == flight.negative_from:
                count -= 1
                active[k] = active[count]

    for i in range(len(landings)):
        landings[i] = 0.0
    total, i, cell = 0.0, NOBODY, 0
    for wake in range(len(grid.gap)):
        if ahead[0, wake].cost < total:
            total, i, cell = ahead[0, wake].cost, ahead[0, wake].flight, ahead[0, wake].cell
    while i != NOBODY:
        landings[i] += 1.0
        rest = paths_after(grid, paths, flights[i].wake, cell)
        if rest.flight == i:
            i, cell = rest.other_flight, rest.other_cell
        else:
            i, cell = rest.flight, rest.cell
    return total
