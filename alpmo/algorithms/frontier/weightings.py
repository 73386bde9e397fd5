"""Which weighted sums to optimise next, so that their results spread over the whole front.

Evenly spread weights do not do that: where two objectives agree, most weights lead to the same
corner. So a weighting is judged by where on the present front its best member lies.

The front of a long queue has wide gaps. The weights that can fill one are those for which the
members on its two sides tie, as in a dichotomic search, so a share of the weightings may go there.
"""

from collections import deque

import numpy as np

from alpmo.model.arrays import Floats, Ints

# A small weight on every objective keeps results from being dominated.
TIE_BREAK = 1e-7
_PER_ROUND, _CANDIDATES, _REMEMBERED = 6, 40, 30
# Below 1, the Dirichlet distribution of the weights favours the edges of the simplex.
_EVENNESS = 0.7
# The extremes set the scale of everything else, so they come round often.
_ROUNDS_PER_EXTREMES = 3
_BISECTIONS = 6


class Weightings:
    """Draws the weightings of successive rounds. The share `in_gaps` of them aims at gaps."""

    def __init__(self, objectives: int, rng: np.random.Generator, in_gaps: float = 0.0) -> None:
        self._in_gaps = in_gaps
        self._objectives, self._rng, self._rounds = objectives, rng, 0
        self.per_round = max(_PER_ROUND, objectives)
        self._visited: deque[Floats] = deque(maxlen=_REMEMBERED)

    def at_random(self, count: int) -> Floats:
        """Weights for objectives that are scaled to their ranges."""
        return self._rng.dirichlet(np.full(self._objectives, _EVENNESS), count) + TIE_BREAK

    def next_round(self, points: Floats, span: Floats) -> Floats:
        """Weightings × objectives, for a front of these `points` with this range."""
        extremes = np.eye(self._objectives) + TIE_BREAK
        chosen = list(extremes) if self._rounds % _ROUNDS_PER_EXTREMES == 0 else []
        self._rounds += 1
        scaled = points / span
        if count := round(self._in_gaps * (self.per_round - len(chosen))):
            chosen += list(self._across_gaps(scaled, count))
        candidates = self.at_random(_CANDIDATES)
        leads_to = points[_best_rows(scaled, candidates)]
        distance = np.full(_CANDIDATES, np.inf)
        for point in self._visited:
            distance = np.minimum(distance, _squared((leads_to - point) / span))
        while len(chosen) < self.per_round:
            best = int(distance.argmax())
            chosen.append(candidates[best])
            self._visited.append(leads_to[best])
            distance = np.minimum(distance, _squared((leads_to - leads_to[best]) / span))
            distance[best] = -1.0
        return np.array(chosen) / span

    def _across_gaps(self, points: Floats, count: int) -> Floats:
        """Weights at which the best member jumps far, found by bisection between random ones."""
        one, other = self.at_random(_CANDIDATES), self.at_random(_CANDIDATES)
        first, last = (points[_best_rows(points, weights)] for weights in (one, other))
        for _ in range(_BISECTIONS):
            middle = (one + other) / 2
            between = points[_best_rows(points, middle)]
            lower = (_squared(between - first) > _squared(between - last))[:, None]
            one, first = np.where(lower, one, middle), np.where(lower, first, between)
            other, last = np.where(lower, middle, other), np.where(lower, between, last)
        # Wide gaps are found more often already, and some of them hold nothing.
        width = np.sqrt(_squared(first - last)) + 1e-9
        return (one + other)[self._rng.choice(_CANDIDATES, count, p=width / width.sum())] / 2


def _best_rows(points: Floats, weightings: Floats) -> Ints:
    return np.asarray(np.einsum("wm,pm->wp", weightings, points).argmin(axis=1))


def _squared(differences: Floats) -> Floats:
    return (differences**2).sum(axis=1)
