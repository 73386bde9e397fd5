"""Which differences between algorithms are more than chance."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alpmo.analysis.scores import Indicator, InstanceScores, as_losses
from alpmo.analysis.settings import ReportSettings
from alpmo.analysis.statistics import Friedman, friedman, holm, least_p, rank_sum

BETTER, WORSE, UNDECIDED, TOO_FEW = "better", "worse", "no difference found", "too few seeds"


class PairTest(NamedTuple):
    """The ``verdict`` and ``effect`` are those of ``algorithm``, set against ``rival``."""

    instance: str
    indicator: str
    algorithm: str
    rival: str
    p: float
    p_holm: float
    effect: float
    verdict: str


class Ranking(NamedTuple):
    """Algorithms ranked by their median on each of ``instances``."""

    algorithms: list[str]
    instances: list[str]
    test: Friedman
    alpha: float

    @property
    def significant(self) -> bool:
        return self.test.p <= self.alpha

    def groups(self) -> list[tuple[int, int]]:
        """The longest stretches, by first and last place from the best, that are not told apart."""
        ranks = np.sort(self.test.mean_ranks)
        reach = self.test.critical_difference if self.significant else np.inf
        ends = np.searchsorted(ranks, ranks + reach, side="left") - 1
        return [
            (first, int(last))
            for first, last in enumerate(ends)
            if last > first and (first == 0 or last > ends[first - 1])
        ]


def pair_tests(
    contest: InstanceScores, indicator: Indicator, settings: ReportSettings
) -> Iterator[PairTest]:
    """One family for Holm's correction: every pair, or each algorithm against the baseline."""
    pairs = list(itertools.combinations(contest.runs, 2))
    if (baseline := settings.baseline) is not None:
        pairs = [(baseline, b if a == baseline else a) for a, b in pairs if baseline in (a, b)]
    if not pairs or not len(contest.front):
        return
    values = [contest.values(name, indicator) for name in contest.runs]
    ends = np.cumsum([len(part) for part in values])[:-1]
    parts = np.split(as_losses(np.concatenate(values), indicator), ends)
    losses = dict(zip(contest.runs, parts, strict=True))
    tests = [rank_sum(losses[name], losses[rival]) for rival, name in pairs]
    adjusted = holm(np.array([test.p for test in tests]))
    for (rival, name), test, p in zip(pairs, tests, adjusted.tolist(), strict=True):
        if p <= settings.alpha:
            verdict = BETTER if test.effect > 0.5 else WORSE
        else:
            hopeless = least_p(len(losses[name]), len(losses[rival])) * len(pairs) > settings.alpha
            verdict = TOO_FEW if hopeless else UNDECIDED
        yield PairTest(contest.label, indicator.name, name, rival, test.p, p, test.effect, verdict)


def rank_algorithms(
    contests: Iterable[InstanceScores], algorithms: Sequence[str], alpha: float
) -> Ranking | None:
    """Over the instances that every algorithm finished, of which there must be two."""
    solved = [contest for contest in contests if len(contest.front)]
    names = [name for name in algorithms if any(name in contest.runs for contest in solved)]
    complete = [contest for contest in solved if len(contest.runs) == len(names)]
    if len(names) < 2 or len(complete) < 2:
        return None
    losses = [
        as_losses(np.array([contest.median(name, contest.main) for name in names]), contest.main)
        for contest in complete
    ]
    labels = [contest.label for contest in complete]
    return Ranking(names, labels, friedman(np.array(losses), alpha), alpha)
