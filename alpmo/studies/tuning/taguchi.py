"""Taguchi's analysis of an orthogonal design, as plain functions on arrays.

``rows`` is always settings × factors, with levels counted from 0.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from alpmo.model.arrays import Floats, Ints
from alpmo.reporting.tables.cells import Cell

# A response of 0 has no logarithm. It counts as this share of the largest response.
FLOOR = 1e-4


def signal_to_noise(responses: Floats, larger_is_better: bool) -> Floats:
    """The S/N ratio in dB of each row of settings × replicates. Higher is better either way."""
    floored = np.maximum(responses, FLOOR * (responses.max() or 1.0))
    return -10 * np.log10((floored ** (-2.0 if larger_is_better else 2.0)).mean(axis=1)) + 0.0


def percentage_deviation(responses: Floats, larger_is_better: bool) -> Floats:
    """How far each response on one instance is from the best, in percent of the best.

    Where the best is 0, the mean stands in as the divisor.
    """
    best = responses.max() if larger_is_better else responses.min()
    return 100 * np.abs(responses - best) / (best or responses.mean() or 1.0)


def level_means(rows: Ints, values: Floats) -> list[Floats]:
    """For each factor, the mean of `values` over the settings at each of its levels."""
    return [np.bincount(column, values) / np.bincount(column) for column in rows.T]


def prediction(rows: Ints, values: Floats, levels: Sequence[int]) -> float:
    """The additive model's value at `levels`: the grand mean plus the effect of each level."""
    effects = zip(level_means(rows, values - values.mean()), levels, strict=True)
    return float(values.mean() + sum(effect[level] for effect, level in effects))


def response_table(rows: Ints, values: Floats, factors: Sequence[str]) -> pd.DataFrame:
    """Level means with a column per factor, then their range (Delta) and its rank."""
    means = level_means(rows, values)
    most = max(map(len, means))
    deltas = np.array([np.ptp(mean) for mean in means])
    ranks = stats.rankdata(-deltas.round(12))
    body = [
        [*mean, *[np.nan] * (most - len(mean)), delta, rank]
        for mean, delta, rank in zip(means, deltas, ranks, strict=True)
    ]
    table = pd.DataFrame(np.transpose(body), columns=list(factors))
    labels = [*map(str, range(1, most + 1)), "Delta", "Rank"]
    table.insert(0, "Level", labels, allow_duplicates=True)
    return table


def with_plain_ranks(table: pd.DataFrame) -> pd.DataFrame:
    """A response table for display. A rank is no measurement, and so has no decimals."""
    shown = table.astype(object)
    shown.iloc[-1, 1:] = [Cell(f"{rank:g}") for rank in table.iloc[-1, 1:]]
    return shown


def anova(rows: Ints, values: Floats, factors: Sequence[str]) -> pd.DataFrame:
    """Main effects with each one's share of the total sum of squares.

    The columns are orthogonal, so their sums of squares add up. A saturated design leaves no
    residual to test against, and then F and p are missing.
    """
    centred = values - values.mean()
    total = float(centred @ centred)
    noise = 1e-24 * float(values @ values)  # sums of squares below this are rounding
    squares = [
        float(np.bincount(c) @ mean**2)
        for c, mean in zip(rows.T, level_means(rows, centred), strict=True)
    ]
    freedoms = rows.max(axis=0).tolist()
    left, freedom = total - sum(squares), len(values) - 1 - sum(freedoms)
    table = pd.DataFrame(
        {
            "Source": [*factors, "Residual", "Total"],
            "DF": [*freedoms, freedom, len(values) - 1],
            "SS": [*squares, left if left > 1e-12 * total else 0.0, total],
        }
    )
    table["SS"] = table["SS"].where(table["SS"] > noise, 0.0)
    table["MS"] = (table["SS"] / table["DF"].where(table["DF"] > 0)).iloc[:-1]
    table["F"] = table["MS"].iloc[:-2] / table["MS"].iloc[-2]
    table["p"] = stats.f.sf(table["F"], table["DF"], max(freedom, 1))
    table["Share (%)"] = 100 * table["SS"] / total if total > noise else 0.0
    return table
