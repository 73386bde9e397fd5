"""Rank tests on plain arrays, in which lower values are better. Infinity is a valid worst."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np
import scipy  # scipy.stats loads on first use: a finished campaign is recognised without it.

from alpmo.model.arrays import Floats

#: Values that agree to this share of their size differ by rounding alone.
ROUNDING = 1e-11

# Up to this many values in both samples together, p is exact, with ties too.
MOST_EXACT = 60


class RankSum(NamedTuple):
    """``effect`` is Vargha and Delaney's A: the chance that the first sample's value is better."""

    p: float
    effect: float


class Friedman(NamedTuple):
    """Friedman's test. Mean ranks differ significantly from ``critical_difference`` on."""

    mean_ranks: Floats
    statistic: float
    p: float
    critical_difference: float


def rank_sum(first: Floats, second: Floats) -> RankSum:
    """The two-sided Wilcoxon–Mann–Whitney test.

    SciPy's default turns to a normal approximation at any tie. That calls three equal values
    against three others significant, although their exact p is 0.1.
    """
    count, total = len(first), len(first) + len(second)
    ranks = scipy.stats.rankdata(np.concatenate([first, second]))
    losses = ranks[:count].sum() - count * (count + 1) / 2
    effect = float(1 - losses / (count * len(second)))
    if np.ptp(ranks) == 0:
        return RankSum(1.0, effect)
    if total > MOST_EXACT:
        test = scipy.stats.mannwhitneyu(ranks[:count], ranks[count:], method="asymptotic")
        return RankSum(float(test.pvalue), effect)
    doubled = np.rint(2 * ranks).astype(int)
    ways = _subsets_by_sum(tuple(sorted(doubled.tolist())), count)
    centre = count * (total + 1)
    as_extreme = np.abs(np.arange(len(ways)) - centre) >= abs(doubled[:count].sum() - centre)
    return RankSum(float(ways[as_extreme].sum() / ways.sum()), effect)


@functools.lru_cache(maxsize=256)
def _subsets_by_sum(values: tuple[int, ...], size: int) -> Floats:
    """For each sum, how many subsets of `size` values have it: the exact null distribution."""
    ways = np.zeros((size + 1, sum(values) + 1))
    ways[0, 0] = 1
    for value in values:
        ways[1:, value:] += ways[:-1, :-value].copy()
    return ways[size].copy()


def least_p(first: int, second: int) -> float:
    """The p of two samples of these sizes that do not overlap at all."""
    return min(1.0, 2 / math.comb(first + second, first))


def seeds_needed(alpha: float, comparisons: int) -> int:
    """The fewest runs per algorithm with which a difference can survive Holm's correction."""
    return next(n for n in itertools.count(2) if least_p(n, n) * comparisons <= alpha)


def holm(p: Floats) -> Floats:
    """Holm's step-down adjustment of one family of p-values."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def friedman(values: Floats, alpha: float) -> Friedman:
    """Friedman's test on instances × algorithms, with Nemenyi's critical difference.

    Follows Demšar (2006). For two algorithms it is the sign test, whose p is exact.
    """
    instances, algorithms = values.shape
    ranks = scipy.stats.rankdata(values, axis=1)
    quantile = scipy.stats.studentized_range.ppf(1 - alpha, algorithms, np.inf) / math.sqrt(2)
    critical = float(quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * instances)))
    if not np.ptp(ranks):
        statistic, p = 0.0, 1.0
    elif algorithms == 2:
        wins, losses = int((ranks[:, 0] == 1).sum()), int((ranks[:, 0] == 2).sum())
        statistic = (wins - losses) ** 2 / (wins + losses)
        p = scipy.stats.binomtest(wins, wins + losses).pvalue
    else:
        statistic, p = scipy.stats.friedmanchisquare(*ranks.T)
    return Friedman(ranks.mean(axis=0), float(statistic), float(p), critical)


def quartiles(values: Floats) -> Floats:
    """The lower quartile, median and upper quartile over the first axis.

    Interpolated as in `np.quantile`, which gives NaN beside an infinite value.
    """
    ordered = np.sort(values, axis=0)
    rows = []
    for share in (0.25, 0.5, 0.75):
        place = share * (len(ordered) - 1)
        below, part = int(place), place % 1
        if part:
            low, high = ordered[below], ordered[below + 1]
            rows.append(np.where(low == high, low, (1 - part) * low + part * high))
        else:
            rows.append(ordered[below])
    return np.array(rows)


def median_and_spread(values: Floats) -> tuple[float, float]:
    """The median and interquartile range, NaN left out. One value has no range: NaN."""
    values = values[~np.isnan(values)]
    if not len(values):
        return np.nan, np.nan
    lower, median, upper = quartiles(values).tolist()
    if len(values) == 1 or lower == np.inf:
        return median, np.nan
    return median, upper - lower
