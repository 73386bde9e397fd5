"""Ever wider beams over chains of interchangeable aircraft, for traffic that comes in classes."""

from typing import Self

import numpy as np

from alpmo.algorithms.frontier.kernels.class_beam import (
    CHAIN,
    LINK,
    Chains,
    new_layers,
    search_chains,
)
from alpmo.algorithms.frontier.kernels.plan import LANDING
from alpmo.algorithms.frontier.plans import Costs, Planner
from alpmo.algorithms.run import Run
from alpmo.model.arrays import Ints
from alpmo.model.curves import Curves, landing_costs
from alpmo.timing.interchangeable import leader_chains
from alpmo.timing.traffic import Records, Traffic, alike_runways, gap_table, runway_windows
from alpmo.timing.windows import Windows

# With more chains, too few states have equal counts for dominance to thin them out.
_MOST_CHAINS, _MOST_CHOICES = 24, 192
# Narrow beams cost next to nothing, so the width grows quickly at first.
_FIRST_WIDTH, _NARROW, _EARLY_GROWTH, _GROWTH = 8, 1000, 5, 3
# Limits on width × (chains × runways) and on width × aircraft: about 100 MB together.
_MOST_CANDIDATES, _MOST_STEPS = 2_000_000, 4_000_000


class ClassSearch:
    """The beam searches of one run. ``exhaustive`` says that no sequence beats the last result."""

    def __init__(self, run: Run, planner: Planner, costs: Costs, chains: Chains) -> None:
        self._run, self._planner, self._costs, self._chains = run, planner, costs, chains
        choices = len(chains.chains) * costs.traffic.runways
        self._widest = max(min(_MOST_CANDIDATES // choices, _MOST_STEPS // len(costs.floor)), 1)
        self._width, self._work_per_width = 0, float(choices * len(costs.floor))
        self.exhaustive, self.spent = False, 0

    @classmethod
    def if_suited(cls, run: Run, planner: Planner, curves: Curves, costs: Costs) -> Self | None:
        """None unless the aircraft form few chains, and none of them gains by waiting."""
        instance, traffic = run.instance, costs.traffic
        if (landing_costs(instance, curves, instance.opening) > costs.floor).any():
            return None
        everyone, windows = np.arange(len(instance)), Windows(instance.opening, instance.latest)
        leaders, followers = leader_chains(instance, [curves], windows, everyone)
        count = len(instance) - len(leaders)
        if count > _MOST_CHAINS or count * traffic.runways > _MOST_CHOICES:
            return None
        next_of = dict(zip(leaders.tolist(), followers.tolist(), strict=True))
        chains = [[head] for head in np.setdiff1d(everyone, followers).tolist()]
        for chain in chains:
            while chain[-1] in next_of:
                chain.append(next_of[chain[-1]])
        return cls(run, planner, costs, _pack_chains(traffic, costs, chains))

    @property
    def can_widen(self) -> bool:
        """Whether a wider beam is left that fits into the memory and into the budget."""
        return not self.exhaustive and self._next_width() > 1.5 * self._width

    def improve(self, plan: Records | None) -> Records | None:
        """Search with the next width. Returns a timed plan that is cheaper, or else `plan`."""
        traffic, floor, self._width = self._costs.traffic, self._costs.floor, self._next_width()
        cutoff = np.inf
        if plan is not None:
            self._planner.retime(traffic, plan)
            cutoff = (plan["cost"] - floor[plan["aircraft"]]).sum() - 1e-9 * self._costs.scale
        found, layers = np.zeros(len(floor), LANDING), new_layers(self._chains, self._width)
        budget = float(self._run.evaluations_left)
        is_found, self.exhaustive, work = search_chains(
            traffic, self._chains, layers, float(cutoff), budget, self._run.stop, found
        )
        self._run.spend(int(min(work, budget)))
        self.spent += work
        self._work_per_width = max(work / self._width, 1.0)
        return found if is_found and self._planner.retime(traffic, found) < np.inf else plan

    def _next_width(self) -> int:
        affordable = self._run.evaluations_left / (2 * self._work_per_width)
        growth = _EARLY_GROWTH if self._width < _NARROW else _GROWTH
        return int(min(self._width * growth or _FIRST_WIDTH, self._widest, affordable))


def _pack_chains(traffic: Traffic, costs: Costs, members: list[list[int]]) -> Chains:
    chains, links = np.zeros(len(members), CHAIN), np.zeros(len(costs.floor), LINK)
    chains["size"] = [len(chain) for chain in members]
    chains["first"] = np.cumsum(chains["size"]) - chains["size"]
    chains["hash"] = np.random.default_rng(0).integers(2**63, size=len(members))
    listed = np.concatenate(members)
    links["chain"][listed] = np.repeat(np.arange(len(members)), chains["size"])
    links["rank"][listed] = np.arange(len(listed)) - np.repeat(chains["first"], chains["size"])
    links["least_cost"] = costs.floor

    wake, runways = traffic.aircraft["wake"][listed[chains["first"]]], range(traffic.runways)
    pairs = np.ix_(wake, wake)
    gaps = np.array([[gap_table(traffic, r, s)[pairs] for s in runways] for r in runways])
    usable = runway_windows(traffic)[2]
    used = np.array([usable[chain].any(axis=0) for chain in members]).T
    for k, own in enumerate(used.T):
        chains["spacing"][k] = gaps[own][:, own, k, k].min(initial=traffic.reach)
    gaps = np.ascontiguousarray(gaps.transpose(0, 2, 1, 3))
    behind = gaps[:, :, used]
    lead = np.maximum(gaps, (behind[:, :, None, None] - behind).max(axis=-1, initial=0))
    if np.ptp(traffic.aircraft["last_place"]) or traffic.aircraft["first_place"].any():
        lead[:] = np.inf  # Landing another aircraft first could break max_shift.
    return Chains(chains, listed, links, gaps, lead, _previous_alike(alike_runways(traffic)))


def _previous_alike(group: Ints) -> Ints:
    earlier = (np.flatnonzero(group[:runway] == group[runway]) for runway in range(len(group)))
    return np.array([found.max(initial=-1) for found in earlier])
