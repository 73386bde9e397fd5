"""Convex piecewise-linear cost curves: one representation for every solver.

An aircraft that lands at ``t``, which is ``d = t - target`` after its target, costs::

    constant + slope * t
    + sum over its kinks k of early_rates[k] * max(offsets[k] - d, 0)
                            + late_rates[k] * max(d - offsets[k], 0)

Neither the slope nor any rate is negative, so the curve is convex. Kink 0 lies at the target; there
may be any number of others, in any order.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance

#: Up to this many kinks, a cost is summed kink by kink. With more, it is found by bisection.
FEW_KINKS = 12


class Curves(NamedTuple):
    """A curve for each aircraft. The last three arrays are aircraft × kinks."""

    constant: Floats
    slope: Floats
    offsets: Floats
    early_rates: Floats
    late_rates: Floats

    @property
    def late_slope(self) -> Floats:
        """The cost per unit of time of a very late landing."""
        return sum(self.late_rates.T, self.slope)

    @property
    def early_rate(self) -> Floats:
        """The cost per unit of time of a very early landing, without the gain from ``slope``."""
        return self.early_rates.sum(axis=1)

    @property
    def total_rate(self) -> Floats:
        """The slope and all rates together. No part of the curve is steeper."""
        return sum((*self.early_rates.T[:1], *self.late_rates.T[:1]), self.slope) + (
            self.early_rates[:, 1:] + self.late_rates[:, 1:]
        ).sum(axis=1)

    @property
    def falls_until(self) -> Floats:
        """How long after the target the curve may still fall; 0 for the built-in objectives."""
        return np.where(self.early_rates > 0, self.offsets, 0.0).max(axis=1)

    def with_kink(
        self,
        offset: Floats | float,
        early_rate: Floats | float = 0.0,
        late_rate: Floats | float = 0.0,
    ) -> "Curves":
        """These curves with a further kink, `offset` after the target; or with one per row."""
        zero = np.zeros(len(self.slope))
        added = np.broadcast_arrays(zero + offset, early_rate, late_rate)
        pairs = zip(self[2:], added, strict=True)
        return Curves(*self[:2], *(np.column_stack([old, new.T]) for old, new in pairs))

    def divided(self, divisor: float) -> "Curves":
        constant, slope, offsets, early, late = self
        return Curves(constant / divisor, slope / divisor, offsets, early / divisor, late / divisor)


def curves_with(
    instance: Instance,
    *,
    slope: Floats | float = 0.0,
    early_rate: Floats | float = 0.0,
    late_rate: Floats | float = 0.0,
) -> Curves:
    """Curves whose only kink is at the target."""
    zero = np.zeros(len(instance))
    at_target = ((zero + values)[:, None] for values in (0.0, early_rate, late_rate))
    return Curves(zero, zero + slope, *at_target)


def weighted_sum(curves: Sequence[Curves], weights: Iterable[float]) -> Curves:
    """The sum has the kink at the target, and then the further kinks of each part in turn."""
    shares = np.fromiter(weights, float)
    parts = np.array(
        [(c.constant, c.slope, c.early_rates[:, 0], c.late_rates[:, 0]) for c in curves]
    )
    constant, slope, early, late = np.tensordot(shares, parts, axes=1)
    scaled = list(zip(shares, curves, strict=True))
    return Curves(
        constant,
        slope,
        np.column_stack([np.zeros(len(slope)), *(c.offsets[:, 1:] for c in curves)]),
        np.column_stack([early, *(share * c.early_rates[:, 1:] for share, c in scaled)]),
        np.column_stack([late, *(share * c.late_rates[:, 1:] for share, c in scaled)]),
    )


def landing_costs(instance: Instance, curves: Curves, times: Floats) -> Floats:
    """The cost of each landing; the last axis of `times` runs over the aircraft."""
    lateness, costs = times - instance.target, curves.constant + curves.slope * times
    if curves.offsets.shape[1] > FEW_KINKS:
        return costs + _many_kinks_cost(*curves[2:], lateness)
    for offset, early, late in zip(*(part.T for part in curves[2:]), strict=True):
        costs = costs + early * np.maximum(offset - lateness, 0)
        costs = costs + late * np.maximum(lateness - offset, 0)
    return costs


class SortedKinks(NamedTuple):
    """Rows of kinks in rising order, with the cost of them all at each, and the slope before it.

    ``slopes`` has one more column, for the slope after the last kink.
    """

    offsets: Floats
    early_rates: Floats
    late_rates: Floats
    costs: Floats
    slopes: Floats


def sorted_kinks(offsets: Floats, early: Floats, late: Floats) -> SortedKinks:
    order = np.argsort(np.ascontiguousarray(offsets), axis=1, kind="stable")
    order += offsets.shape[1] * np.arange(len(offsets))[:, None]
    offsets, early, late = (part.ravel()[order] for part in (offsets, early, late))
    costs, slopes = np.zeros(offsets.shape), np.zeros((len(offsets), offsets.shape[1] + 1))
    widths = np.diff(offsets)
    np.cumsum(late, axis=1, out=slopes[:, 1:])
    np.cumsum(slopes[:, 1:-1] * widths, axis=1, out=costs[:, 1:])
    if early.any():
        falling = early[:, ::-1].cumsum(axis=1)
        costs[:, -2::-1] += (falling[:, :-1] * widths[:, ::-1]).cumsum(axis=1)
        slopes[:, -2::-1] -= falling
    return SortedKinks(offsets, early, late, costs, slopes)


def _many_kinks_cost(offsets: Floats, early: Floats, late: Floats, lateness: Floats) -> Floats:
    if lateness.size <= 4 * len(offsets):  # Sorting would take longer.
        beyond = lateness[..., None] - offsets
        return np.asarray((np.where(beyond > 0, late, -early) * beyond).sum(axis=-1))
    (offsets, _, _, costs, slopes), found = (
        sorted_kinks(offsets, early, late),
        np.empty(lateness.shape),
    )
    for i, own in enumerate(offsets):
        passed = np.searchsorted(own, lateness[..., i])
        # From the cheaper end of the piece, so that no large cost cancels another.
        kink = (passed - (slopes[i, passed] >= 0)).clip(0, len(own) - 1)
        found[..., i] = costs[i, kink] + slopes[i, passed] * (lateness[..., i] - own[kink])
    return found
