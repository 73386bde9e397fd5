"""The swarm on a `SequenceProblem`, where particles move stretch by stretch of the day."""

import numpy as np

from alpmo.algorithms.evolutionary.pacing import check_clock
from alpmo.algorithms.evolutionary.particles import Particles
from alpmo.algorithms.evolutionary.swarm import MOPSO
from alpmo.model.arrays import Floats
from alpmo.model.choice import normalised
from alpmo.problems.local_variation import Drafts, LocalVariation

# The share of particles whose order is mutated. It does not fade: orders have no small steps.
_MUTATED = 0.5
# Leaders to choose from. The stretches of a near one suit much the same weights.
_DRAWS = 8


class LocalSwarm(MOPSO):
    """The timing genes fly as usual. The order moves towards the same two guides, by stretches.

    A point halfway between two good orders is seldom a good order. So a particle takes from its
    own best, and then from its leader, the stretches that cost less under its new weights.
    """

    def _next_positions(self) -> Floats:
        rng, count = self.random_state, len(self._swarm.X)
        variation = LocalVariation(self.problem, rng)

        def drafts(particles: Particles) -> Drafts:
            check_clock(self.problem)
            return variation.drafts(particles.X, particles.other)

        pulls, leaders = rng.random((2, count, 1)), self._near_leaders()
        own, columns = drafts(self._swarm), self.problem._timing_columns
        if own.timing.size:
            own = own._replace(timing=self._flown(columns, pulls, leaders))
        for pull, guide in (self.personal, self._best), (self.social, leaders):
            own = variation.crossed(own, drafts(guide), np.full(count, pull > 0))
        check_clock(self.problem)
        is_mutant = rng.random(count) < (_MUTATED if self.mutation else 0)
        return variation.variables(own, is_mutant)[: self._affordable(count)]

    def _near_leaders(self) -> Particles:
        """For each particle, the nearest to its own best of a few draws of the usual roulette."""
        members, count = self.repository.members, len(self._best.X)
        assert members is not None
        drawn = self.repository.roulette(count * _DRAWS, self.random_state).reshape(count, _DRAWS)
        points = normalised(np.vstack([self._best.F, members.F]))
        distances = ((points[count + drawn] - points[:count, None]) ** 2).sum(axis=2)
        return members.rows(drawn[np.arange(count), distances.argmin(axis=1)])
