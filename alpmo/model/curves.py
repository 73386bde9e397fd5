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
        """These curves with one more kink, `offset` after the target."""
        zero = np.zeros(len(self.slope))
        pairs = zip(self[2:], (offset, early_rate, late_rate), strict=True)
        return Curves(*self[:2], *(np.column_stack([old, zero + new]) for old, new in pairs))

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
    for offset, early, late in zip(*(part.T for part in curves[2:]), strict=True):
        costs = costs + early * np.maximum(offset - lateness, 0)
        costs = costs + late * np.maximum(lateness - offset, 0)
    return costs
