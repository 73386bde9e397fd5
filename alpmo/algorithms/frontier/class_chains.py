"""An instance as chains of interchangeable aircraft, for the beam over classes."""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.class_beam import CHAIN, LINK, Chains
from alpmo.algorithms.frontier.kernels.pooled_queue import Pool, new_pool, no_pool
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.precedence import leaders_of
from alpmo.model.safety import tolerance_at
from alpmo.timing.costs import with_costs
from alpmo.timing.interchangeable import leader_chains
from alpmo.timing.traffic import Records, Traffic, alike_runways, gap_table, runway_windows
from alpmo.timing.windows import Windows

# With more chains, too few states have equal counts for dominance to thin them out.
_MOST_CHAINS, _MOST_CHOICES = 24, 192
# Separations count as nearly equal if the least is above this share of their mean.
_NEARLY_EQUAL = 0.8


class Model(NamedTuple):
    """What a beam works on."""

    traffic: Traffic
    chains: Chains


def chain_models(instance: Instance, traffic: Traffic, curves: Curves) -> list[Model]:
    """Models to try in turn; none unless there are few chains, and nobody gains by waiting.

    The last is the instance itself. Where cheap aircraft could give way to dear ones, a relaxation
    comes first in which all windows close together, so that no latest time stops them.
    """
    everyone, windows = np.arange(len(instance)), Windows(instance.opening, instance.latest)
    if (_slopes_at_opening(instance, curves)[instance.opening < instance.latest] < 0).any():
        return []
    leaders, followers = leader_chains(instance, [curves], windows, everyone)
    count = len(instance) - len(leaders)
    if count > _MOST_CHAINS or count * traffic.runways > _MOST_CHOICES:
        return []
    next_of = dict(zip(leaders.tolist(), followers.tolist(), strict=True))
    members = [[head] for head in np.setdiff1d(everyone, followers).tolist()]
    for chain in members:
        while chain[-1] in next_of:
            chain.append(next_of[chain[-1]])
    traffic = _on_small_clock(instance, with_costs(traffic, curves))
    exact = Model(traffic, _pack_chains(instance, curves, traffic, members))
    if not exact.chains.gives_way.any() or not np.ptp(instance.latest):
        return [exact]
    traffic = traffic._replace(aircraft=traffic.aircraft.copy())
    traffic.aircraft["latest"] = traffic.aircraft["latest"].max()
    return [Model(traffic, _pack_chains(instance, curves, traffic, members)), exact]


def _slopes_at_opening(instance: Instance, curves: Curves) -> Floats:
    """What it costs each aircraft, per unit of time, to wait from the moment its window opens."""
    passed = instance.opening[:, None] >= instance.target[:, None] + curves.offsets
    return curves.slope + np.where(passed, curves.late_rates, -curves.early_rates).sum(axis=1)


def _on_small_clock(instance: Instance, traffic: Traffic) -> Traffic:
    """The traffic with times from near 0 and no constant costs.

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
    aircraft["constant"] = 0.0
    # Nobody waits, so no landing is later than this. The safety check is more lenient there.
    last_closure = periods["opens"].max() + origin
    last = max(instance.opening.max(), last_closure) + len(instance) * traffic.reach
    slack = tolerance_at(instance, np.append(instance.opening, min(last, instance.latest.max())))
    return traffic._replace(
        aircraft=aircraft, kinks=kinks, periods=periods, tolerance=2 * float(slack.max())
    )


def _pack_chains(
    instance: Instance, curves: Curves, traffic: Traffic, members: list[list[int]]
) -> Chains:
    chains, links = np.zeros(len(members), CHAIN), np.zeros(len(instance), LINK)
    chains["size"] = [len(chain) for chain in members]
    chains["first"] = np.cumsum(chains["size"]) - chains["size"]
    chains["hash"] = np.random.default_rng(0).integers(2**63, size=len(members))
    listed = np.concatenate(members)
    links["chain"][listed] = np.repeat(np.arange(len(members)), chains["size"])
    links["rank"][listed] = np.arange(len(listed)) - np.repeat(chains["first"], chains["size"])
    zero, aircraft = np.zeros(len(instance)), traffic.aircraft
    level = curves._replace(constant=zero, slope=zero)
    links["least_cost"] = landing_costs(instance, level, instance.opening)
    links["least_cost"] += curves.slope * aircraft["earliest"]
    bends = np.where(curves.early_rates + curves.late_rates > 0, curves.offsets, -np.inf)
    links["steepest_from"] = aircraft["target"] + bends.max(axis=1)

    heads = listed[chains["first"]]
    wake, runways = aircraft["wake"][heads], range(traffic.runways)
    pairs = np.ix_(wake, wake)
    gaps = np.array([[gap_table(traffic, r, s)[pairs] for s in runways] for r in runways])
    usable = runway_windows(traffic)[2]
    used = np.array([usable[chain].any(axis=0) for chain in members]).T
    for k, own in enumerate(used.T):
        chains["spacing"][k] = gaps[own][:, own, k, k].min(initial=traffic.reach)
    gaps = np.ascontiguousarray(gaps.transpose(0, 2, 1, 3))
    behind = gaps[:, :, used]
    lead = np.maximum(gaps, (behind[:, :, None, None] - behind).max(axis=-1, initial=0))
    gives_way = _giving_way(instance, curves, heads, wake)
    if np.ptp(aircraft["last_place"]) or aircraft["first_place"].any():
        lead[:], gives_way[:] = np.inf, False  # Landing another first could break max_shift.
    alike = _previous_alike(alike_runways(traffic))
    pool, others = no_pool(), ~np.eye(len(members), dtype=bool) | (chains["size"] > 1)
    if traffic.runways == 1 and others.any():
        pool = _pool(instance, curves, traffic, links, gaps[0, :, 0][others])
    return Chains(chains, listed, links, gaps, lead, alike, gives_way, pool)


def _pool(
    instance: Instance, curves: Curves, traffic: Traffic, links: Records, gaps: Floats
) -> Pool:
    """The pool, if it is of use with these `gaps` between chains. Notes the turns in `links`."""
    rates = np.full(links["chain"].max() + 1, np.inf)
    np.minimum.at(rates, links["chain"], _slopes_at_opening(instance, curves).clip(0))
    if gaps.min() <= _NEARLY_EQUAL * gaps.mean() or not rates.any():
        return no_pool()
    opens = traffic.aircraft["earliest"]
    order = np.lexsort((links["rank"], opens))
    links["turn"] = order.argsort()
    chain, rank = links["chain"][order], links["rank"][order]
    return new_pool(opens[order], chain, rank, rates[chain], float(gaps.min()))


def _giving_way(instance: Instance, curves: Curves, heads: Ints, wake: Ints) -> Bools:
    """`Chains.gives_way`, from the first aircraft of each chain and its class."""
    may_use, free = instance.may_use[heads], ~leaders_of(instance).bound[heads]
    alike = (wake[:, None] == wake) & (may_use[:, None] == may_use).all(axis=2)
    dearness = curves.late_slope[heads].argsort(kind="stable").argsort()
    return np.asarray(alike & free[:, None] & free & (dearness[:, None] < dearness))


def _previous_alike(group: Ints) -> Ints:
    earlier = (np.flatnonzero(group[:runway] == group[runway]) for runway in range(len(group)))
    return np.array([found.max(initial=-1) for found in earlier])
