"""What runway time is worth during a queue, and what it costs each aircraft to wait.

Let each aircraft take a fixed length of runway time, in any shares of the cells of a time grid.
That is a transportation problem. Its Lagrange multipliers are a price for runway time in each
cell, at which the aircraft, each choosing for itself, would just fill the runways. Sinkhorn's
scaling finds them for a smoothed problem, and the smoothing is reduced in stages.

The prices only rank the states of a beam, so they need not be exact.
"""

import math
from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.timing.costs import landing_cost
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records, Traffic, open_hours

STAGES, _SCALINGS_PER_STAGE = 10, 25
# A cell that is dearer than an aircraft's best by this many times the smoothing gets no share.
_NEGLIGIBLE = 12.0
_LARGEST_EXPONENT = 50.0

# A cell's runway time, its price per unit of time, and the price of one runway's open time in it
# and before it. The other fields are working memory of the scaling.
CELL = np.dtype(
    [
        (name, "f8")
        for name in ("capacity", "price", "open_price", "price_before", "factor", "most", "demand")
    ]
)


class Prices(NamedTuple):
    """Cell ``c`` is the time ``origin + c * step``.

    ``waiting_cost[member, c]`` is the least that a member pays, for its landing and its runway
    time together, if it lands in cell ``c`` or later.
    """

    origin: float
    step: float
    cells: Records
    waiting_cost: Floats


def runway_prices(
    traffic: Traffic, members: Ints, length: Floats, times: Floats, smoothing: Floats
) -> Prices:
    """Prices at the evenly spaced `times`, for `members` that each take their `length`.

    `smoothing` has a falling price per unit of time for each stage. Windows must be soft.
    """
    step, cells = float(times[1] - times[0]), np.zeros(len(times), CELL)
    open_runways = (
        traffic.runways - _closed_time(traffic, np.append(times, times[-1] + step)) / step
    )
    cells["capacity"] = step * np.maximum(open_runways, 1e-3)
    costs, shares = np.empty((2, len(members), len(times)))
    tabulate_costs(traffic, members, times, costs)
    bands = np.zeros((len(members), 2), np.int64)
    scale_prices(costs, length, smoothing, cells, shares, bands)
    cells["open_price"] = cells["price"] * (open_runways / traffic.runways)
    cells["price_before"][1:] = step * np.cumsum(cells["open_price"][:-1])
    costs += length[:, None] * cells["price"]
    np.minimum.accumulate(costs[:, ::-1], axis=1, out=shares[:, ::-1])
    return Prices(float(times[0]), step, cells, shares)


def _closed_time(traffic: Traffic, edges: Floats) -> Floats:
    """For how long the runways are closed in all, between each of the `edges` and the next."""
    closed = np.zeros(len(edges))
    for opens, closes in open_hours(traffic):
        if len(opens) > 1:
            ends = np.column_stack([closes[:-1], opens[1:]]).ravel()
            so_far = np.append(0.0, np.cumsum(opens[1:] - closes[:-1])).repeat(2)[1:-1]
            closed += np.interp(edges, ends, so_far)
    return np.diff(closed)


@inner_kernel
def tabulate_costs(traffic: Traffic, members: Ints, times: Floats, costs: Floats) -> None:
    half_step = (times[1] - times[0]) / 2
    for member in range(len(members)):
        plane = traffic.aircraft[members[member]]
        for cell in range(len(times)):
            is_open = times[cell] + half_step >= plane.earliest or cell == len(times) - 1
            cost = landing_cost(traffic.kinks, plane, times[cell])
            costs[member, cell] = cost if is_open else np.inf


@inline_kernel
def _set_shares(
    costs: Floats, length: float, smoothing: float, cells: Records, shares: Floats
) -> tuple[int, int]:
    """How one member would spread over the cells at today's prices; returns the range it uses."""
    least, first, end = np.inf, len(cells), 0
    for cell in range(len(cells)):
        shares[cell] = (costs[cell] + length * cells[cell].price) * (1 / (length * smoothing))
        least = min(least, shares[cell])
    for cell in range(len(cells)):
        excess, shares[cell] = shares[cell] - least, 0.0
        if excess < _NEGLIGIBLE:
            shares[cell], first, end = math.exp(-excess), min(first, cell), cell + 1
    return first, end


@inner_kernel
def scale_prices(
    costs: Floats, length: Floats, smoothing: Floats, cells: Records, shares: Floats, bands: Ints
) -> None:
    """Raise the price where demand exceeds the capacity, and lower it towards 0 elsewhere.

    Within a stage, a change of price is held as the ``factor`` by which it scales the shares.
    """
    for stage in range(len(smoothing)):
        for member in range(len(costs)):
            bands[member, 0], bands[member, 1] = _set_shares(
                costs[member], length[member], smoothing[stage], cells, shares[member]
            )
        for cell in cells:
            cell.factor = 1.0
            cell.most = math.exp(min(cell.price / smoothing[stage], _LARGEST_EXPONENT))
        for _ in range(_SCALINGS_PER_STAGE):
            for cell in cells:
                cell.demand = 1e-300
            for member in range(len(costs)):
                first, end = bands[member, 0], bands[member, 1]
                own, used, total = shares[member][first:end], cells[first:end], 1e-300
                for k in range(len(own)):
                    total += own[k] * used[k].factor
                for k in range(len(own)):
                    used[k].demand += own[k] * (length[member] / total)
            for cell in cells:
                cell.factor = min(cell.capacity / cell.demand, cell.most)
        for cell in cells:
            cell.price = max(cell.price - smoothing[stage] * math.log(cell.factor), 0.0)


@inline_kernel
def cell_at(prices: Prices, time: float) -> tuple[int, float]:
    """The cell before `time`, and how far towards the next it lies. Both ends extend the grid."""
    at = (time - prices.origin) * (1 / prices.step)
    at = at if at > 0 else 0.0  # NaN too, which is no index
    cell = int(min(at, len(prices.cells) - 2))
    return cell, at - cell


@inline_kernel
def cost_of_waiting(prices: Prices, member: int, cell: int, share: float) -> float:
    low = prices.waiting_cost[member, cell]
    return low + share * (prices.waiting_cost[member, cell + 1] - low)


@inline_kernel
def price_before(prices: Prices, time: float) -> float:
    """The price of all of one runway's time up to `time`."""
    cell, share = cell_at(prices, time)
    return prices.cells[cell].price_before + share * prices.step * prices.cells[cell].open_price
