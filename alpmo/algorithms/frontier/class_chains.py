"""An instance as chains of interchangeable aircraft, and whether a search over them is a proof."""

import numpy as np

from alpmo.algorithms.frontier.kernels.class_beam import CHAIN, LINK, Chains
from alpmo.algorithms.frontier.plans import Costs
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.safety import tolerance
from alpmo.timing.interchangeable import leader_chains
from alpmo.timing.traffic import Traffic, alike_runways, gap_table, runway_windows
from alpmo.timing.windows import Windows

# With more chains, too few states have equal counts for dominance to thin them out.
_MOST_CHAINS, _MOST_CHOICES = 24, 192


def as_chains(instance: Instance, curves: Curves, costs: Costs) -> tuple[Traffic, Chains] | None:
    """What the beam works on. None unless there are few chains, and nobody gains by waiting."""
    if (landing_costs(instance, curves, instance.opening) > costs.floor).any():
        return None
    everyone, windows = np.arange(len(instance)), Windows(instance.opening, instance.latest)
    leaders, followers = leader_chains(instance, [curves], windows, everyone)
    count = len(instance) - len(leaders)
    if count > _MOST_CHAINS or count * costs.traffic.runways > _MOST_CHOICES:
        return None
    next_of = dict(zip(leaders.tolist(), followers.tolist(), strict=True))
    members = [[head] for head in np.setdiff1d(everyone, followers).tolist()]
    for chain in members:
        while chain[-1] in next_of:
            chain.append(next_of[chain[-1]])
    traffic, least_cost = _on_small_clock(instance, curves, costs.traffic)
    return traffic, _pack_chains(traffic, least_cost, members)


def sequences_suffice(instance: Instance, chains: Chains) -> bool:
    """Whether every safe schedule can be listed as a sequence that keeps the rules in its order.

    Only landings at one instant can defy that. Three rules put them in an order: a gap that is 0
    one way only, precedence, and max_shift. Two of these can contradict each other, and such gaps
    can form a cycle by themselves. The landings are then safe, but in no order.
    """
    runways, count = chains.gaps.shape[:2]
    together = chains.gaps.reshape(runways * count, -1) <= 2 * tolerance(instance)
    chain = np.tile(np.arange(count), runways)
    two_aircraft = (chain[:, None] != chain) | (chains.chains["size"][chain] > 1)
    together &= two_aircraft
    must_lead = together & ~together.T
    rules = [must_lead.any(), len(instance.ordered_pairs) > 0, instance.max_shift is not None]
    if together.any() and sum(rules) > 1:
        return False
    # Whoever must follow nobody is on no cycle. Without cycles, that removes everybody in turn.
    while not (follows := must_lead.any(axis=0)).all():
        must_lead = must_lead[np.ix_(follows, follows)]
    return not must_lead.size


def _on_small_clock(instance: Instance, curves: Curves, traffic: Traffic) -> tuple[Traffic, Floats]:
    """The traffic with times from near 0 and no constant costs, and each aircraft's least cost.

    On a clock such as Unix time, the rounding of each separation would add up along a queue. The
    windows are as lenient as the safety check, so that rounding rules no schedule out.
    """
    origin = float(np.floor(np.median(instance.opening)))
    aircraft, kinks, periods = traffic.aircraft.copy(), traffic.kinks.copy(), traffic.periods.copy()
    for name in ("earliest", "target", "latest", "falls_until"):
        aircraft[name] -= origin
    kinks["position"] -= origin
    periods["opens"] -= origin
    periods["closes"] -= origin
    aircraft["constant"] = zero = np.zeros(len(instance))
    least = landing_costs(instance, curves._replace(constant=zero, slope=zero), instance.opening)
    moved = traffic._replace(
        aircraft=aircraft, kinks=kinks, periods=periods, tolerance=2 * tolerance(instance)
    )
    return moved, least + curves.slope * aircraft["earliest"]


def _pack_chains(traffic: Traffic, least_cost: Floats, members: list[list[int]]) -> Chains:
    chains, links = np.zeros(len(members), CHAIN), np.zeros(len(least_cost), LINK)
    chains["size"] = [len(chain) for chain in members]
    chains["first"] = np.cumsum(chains["size"]) - chains["size"]
    chains["hash"] = np.random.default_rng(0).integers(2**63, size=len(members))
    listed = np.concatenate(members)
    links["chain"][listed] = np.repeat(np.arange(len(members)), chains["size"])
    links["rank"][listed] = np.arange(len(listed)) - np.repeat(chains["first"], chains["size"])
    links["least_cost"] = least_cost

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
