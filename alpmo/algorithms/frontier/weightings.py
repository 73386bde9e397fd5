"""Which weighted sums to optimise next, so that their results spread over the whole front.

Evenly spread weights do not do that: where two objectives agree, most weights lead to the same
corner. So a weighting is judged by where on the present front its best member lies.
"""

from collections import deque

import numpy as np

from alpmo.model.arrays import Floats

# A small weight on every objective keeps results from being dominated.
TIE_BREAK = 1e-7
_PER_ROUND, _CANDIDATES, _REMEMBERED = 6, 40, 30
# Below 1, the Dirichlet distribution of the weights favours the edges of the simplex.
_EVENNESS = 0.7
# The extremes set the scale of everything else, so they come round often.
_ROUNDS_PER_EXTREMES = 3


class Weightings:
    """Draws the weightings of successive rounds, away from those of the last ones."""

    def __init__(self, objectives: int, rng: np.random.Generator) -> None:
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
        candidates = self.at_random(_CANDIDATES)
        leads_to = points[np.einsum("wm,pm->wp", candidates / span, points).argmin(axis=1)]
        distance = np.full(_CANDIDATES, np.inf)
        for point in self._visited:
            distance = np.minimum(distance, (((leads_to - point) / span) ** 2).sum(axis=1))
        while len(chosen) < self.per_round:
            best = int(distance.argmax())
            chosen.append(candidates[best])
            self._visited.append(leads_to[best])
            distance = np.minimum(distance, (((leads_to - leads_to[best]) / span) ** 2).sum(axis=1))
            distance[best] = -1.0
        return np.array(chosen) / span
