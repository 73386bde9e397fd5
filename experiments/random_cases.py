"""Seeded small landing problems, and their true answers. It imports nothing from alpmo.

All times are whole, so some schedule on whole times is optimal for every weighted sum: timing a
fixed order is a linear programme of differences. A case is then moved to another clock, where
its times are no longer whole but its answers follow by the same change of scale.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from experiments.oracle import Front, Problem, exact_front
from experiments.random_rules import is_open, random_cost, random_rules

SUMS = ("throughput", "apron", "fuel", "delay")
PEAKS = ("makespan", "max_delay", "max_airline_delay")
# The name of the user's convex cost, which every case with rules has.
OWN = "own"
INCUMBENTS = ("none", "poor", "nearly optimal", "optimal")
_MOMENTS = ("earliest", "target", "latest")
_SPANS = ("separation", "holding", "early_grace", "late_grace")
# (origin, unit): decimals, hours, Unix times, negative times, and units that fit no grid.
_CLOCKS = (
    (0, 0.1),
    (8, 1 / 3600),
    (1.7e9, 60),
    (1.7e9, 0.1),
    (1.7e9, np.pi),
    (-500, 0.7),
    (0, np.pi),
    (np.e, 1),
    (1e5, 100 * np.sqrt(2)),
)


@dataclass(frozen=True)
class Case:
    """``whole`` has the fields of an instance. Its time ``t`` stands for ``origin + unit * t``.

    ``own`` has the deviations and the costs of the objective `OWN`.
    """

    whole: dict[str, Any]
    origin: float = 0.0
    unit: float = 1.0
    own: tuple[np.ndarray, np.ndarray] | None = None

    def fields(self) -> dict[str, Any]:
        """The arguments of an instance, on the case's own clock."""
        whole, unit = self.whole, self.unit
        fields = whole | {name: self.moments(whole[name]) for name in _MOMENTS}
        fields |= {name: unit * whole[name] for name in _SPANS}
        if isinstance(across := whole["cross_separation"], list):
            fields["cross_separation"] = [(between, unit * gaps) for between, gaps in across]
        else:
            fields["cross_separation"] = unit * across
        if closures := whole.get("closures"):
            fields["closures"] = [(r, *self.moments(np.array(span))) for r, *span in closures]
        for name in whole.keys() & {"apron_late_steps", "fuel_late_steps"}:
            fields[name] = [[(unit * since, rate) for since, rate in own] for own in whole[name]]
        return fields

    def objectives(self, names: Sequence[str], convex_cost: Callable[..., Any]) -> list[Any]:
        """The names, with `OWN` replaced by what `convex_cost` makes of it."""
        points = [self.unit * part for part in self.own or ()]
        return [convex_cost(OWN, *points) if name == OWN else name for name in names]

    def moments(self, times: np.ndarray) -> np.ndarray:
        return self.origin + self.unit * times

    def values(self, objectives: Sequence[str], front: Front) -> np.ndarray:
        """The front's values on the case's own clock."""
        offset = self.origin * len(self.whole["target"])
        return self.unit * front.values + [offset * (name == "throughput") for name in objectives]

    def value(self, objective: str, times: np.ndarray) -> float:
        """Any objective, `PEAKS` too, of one schedule on whole times; on the case's own clock."""
        late = (times - self.whole["target"]).clip(0)
        if objective == "makespan":
            return float(self.moments(times).max())
        if objective == "max_delay":
            return float(self.unit * late.max())
        if objective == "max_airline_delay":
            airline = np.array(self.whole["labels"]["airline"])
            return float(self.unit * max(late[airline == a].mean() for a in set(airline) - {""}))
        total = self._costs([objective])[np.arange(len(times)), times].sum(axis=0)
        return float(self.values([objective], Front(total, times, times))[0])

    def noise(self, objectives: Sequence[str]) -> np.ndarray:
        """How far rounding the times to the case's clock can move each objective."""
        largest = abs(self.origin) + self.unit * self.whole["latest"].max()
        noise = 4 * np.spacing(largest) * self.steepness(objectives)
        if OWN in objectives:  # It can be far from 0 where it is flat.
            size = self.unit * np.abs(self._costs([OWN])).max(axis=1).sum()
            noise[list(objectives).index(OWN)] += 16 * np.spacing(size)
        return noise

    def steepness(self, objectives: Sequence[str]) -> np.ndarray:
        """The most that each objective changes if every landing moves by one unit of time."""
        return np.abs(np.diff(self._costs(objectives), axis=1)).max(axis=1).sum(axis=0)

    def problem(self, objectives: Sequence[str]) -> Problem:
        whole, cost = self.whole, self._costs(objectives)
        time = np.arange(cost.shape[1])
        cost[time < whole["earliest"][:, None] + whole["holding"]] = np.inf
        cost[time > whole["latest"][:, None]] = np.inf
        cost = np.where(is_open(whole, len(time))[..., None], cost[:, None], np.inf)
        return Problem(cost, self.gaps(), *self.order_rules())

    def gaps(self) -> np.ndarray:
        """`Problem.gap`."""
        whole, count, runways = self.whole, len(self.whole["target"]), self.whole["runways"]
        across, classes = whole["cross_separation"], whole["wake_class"]
        listed = across if isinstance(across, list) else []
        gap = np.full((count, runways, count, runways), 0 if across is listed else across)
        alone = [((r, r), whole["separation"]) for r in range(1, runways + 1)]
        for (r, s), table in alone + listed:
            by_aircraft = table[np.ix_(classes, classes)] if np.ndim(table) else table
            gap[:, r - 1, :, s - 1] = gap[:, s - 1, :, r - 1] = by_aircraft
        return gap

    def order_rules(self) -> tuple[np.ndarray, np.ndarray]:
        """`Problem.may_take` and `Problem.precedes`."""
        whole, count = self.whole, len(self.whole["target"])
        route, target = np.array(whole.get("route", [""] * count)), whole["target"]
        precedes = (route[:, None] == route) & (route != "") & (target[:, None] < target)
        for first, second in whole.get("precedence", ()):
            precedes[int(first) - 1, int(second) - 1] = True
        # Aircraft with equal targets may count from any of the places that they share.
        rightful = np.sort(whole["target"]) == whole["target"][:, None]
        shift = count if whole["max_shift"] is None else whole["max_shift"]
        near = np.abs(np.arange(count) - np.arange(count)[:, None]) <= shift
        return rightful @ near, precedes

    def _costs(self, objectives: Sequence[str]) -> np.ndarray:
        """Aircraft × time × objective, whatever the windows."""
        columns = {name: v for name, v in self.whole.items() if isinstance(v, np.ndarray)}
        of = {name: column.reshape(-1, 1) for name, column in columns.items()}
        time = np.arange(of["latest"].max() + 2.0)
        early, late = (of["target"] - time).clip(0), (time - of["target"]).clip(0)
        costs = {"throughput": np.broadcast_to(time, late.shape), "delay": late}
        if "apron" in objectives:
            costs["apron"] = of["apron_early_rate"] * (early - of["early_grace"]).clip(0)
            costs["apron"] += self._late_costs("apron", late, of["late_grace"])
        if "fuel" in objectives:
            costs["fuel"] = of["fuel_early_rate"] * early + self._late_costs("fuel", late, 0)
        if self.own and OWN in objectives:  # A convex curve is the highest of its lines.
            deviations, heights = self.own
            beyond = (time - of["target"])[..., None] - deviations[:-1]
            slopes = np.diff(heights) / np.diff(deviations)
            costs[OWN] = (heights[:, None, :-1] + slopes[:, None] * beyond).max(axis=-1)
        return np.stack([costs[name] for name in objectives], axis=-1)

    def _late_costs(self, cost: str, late: np.ndarray, grace: Any) -> np.ndarray:
        """Each rate, times the part of the lateness that lies beyond the grace while it holds."""
        total, unpaid = np.zeros(late.shape), np.broadcast_to(grace, (len(late), 1))
        for i, rate in enumerate(self.whole[f"{cost}_late_rate"]):
            steps = [(0, rate), *self.whole.get(f"{cost}_late_steps", [[]] * len(late))[i]]
            ends = [since for since, _ in steps[1:]] + [np.inf]
            for (since, holds), until in zip(steps, ends, strict=True):
                total[i] += holds * (np.minimum(late[i], until) - max(since, unpaid[i, 0])).clip(0)
        return total


def random_case(rng: np.random.Generator, most: int = 6, rules: bool = False) -> Case:
    """Up to `most` aircraft. Each awkward feature is drawn by itself, so that they also meet.

    With `rules` it also has a mixture of the rules of real airports, airlines, and a user's cost.
    """
    runways = int(rng.choice([1, 2, 3], p=[0.4, 0.4, 0.2] if rules else [0.75, 0.2, 0.05]))
    count = int(rng.integers(2, most + 1, 2).max())
    count = min(count, 8 - runways) if runways > 1 else count  # Keeps the oracle quick.
    classes, longest = rng.integers(1, 5), int(rng.choice([3, 8, 12]))
    # Separations within a factor of two keep the triangle inequality; the others may break it.
    shortest = (longest + 1) // 2 if rng.random() < 0.7 else 1
    separation = rng.integers(shortest, longest + 1, (classes, classes))
    if rng.random() < 0.12:
        separation *= rng.random(separation.shape) > 0.3
    if rng.random() < 0.03:
        separation[tuple(rng.integers(classes, size=2))] = 10_000

    queue = count * longest // runways
    target = 20 + rng.integers(0, 1 + queue * rng.choice([0.1, 0.4, 1.0]), count)
    if rng.random() < 0.25:  # Ties.
        target = rng.choice(target, count)
    if rng.random() < 0.05:  # Two groups that never meet.
        target += 2 * (queue + 20) * (rng.random(count) < 0.4)

    def spans(limit: float) -> np.ndarray:
        return np.resize(rng.integers(0, int(limit) + 1, rng.choice([1, count])), count)

    earliest = target - spans(rng.choice([0, 6, 20]))
    latest = target + spans(queue / 2) + int(queue * rng.choice([0.1, 0.5, 1.0]))
    wake_class = rng.integers(classes, size=count)
    if rng.random() < 0.1:  # Windows that leave a queue no slack, which rounding must not shut.
        packed = 20 + np.cumsum(separation[np.roll(wake_class, 1), wake_class].clip(0, longest))
        earliest, latest = np.maximum(packed - spans(9), packed[0]), packed + spans(1)
    if rng.random() < 0.1:  # Targets outside their windows.
        target = target + rng.integers(-15, 16, count)
    graced = rng.random() < 0.3
    whole = {
        "earliest": earliest,
        "target": target,
        "latest": latest,
        "separation": separation,
        "wake_class": wake_class,
        "early_grace": spans(4 * graced),
        "late_grace": spans(4 * graced),
        "runways": runways,
        "cross_separation": int(rng.integers(1, longest + 2)) if rng.random() < 0.5 else 0,
        "holding": int(rng.integers(1, 6)) if rng.random() < 0.15 else 0,
        "max_shift": int(rng.integers(3)) if rng.random() < 0.3 else None,
        **_rates(rng, count),
    }
    origin, unit = _CLOCKS[rng.integers(len(_CLOCKS))] if rng.random() < 0.35 else (0.0, 1.0)
    if rules:
        return Case(whole | random_rules(rng, whole), origin, unit, random_cost(rng, count))
    return Case(whole, origin, unit)


def in_classes(case: Case, rng: np.random.Generator) -> Case:
    """The case changed so that nobody gains by waiting, and so that many aircraft are alike."""
    whole, own = dict(case.whole), case.own
    count = len(whole["target"])
    if rng.random() < 0.6:
        whole["earliest"] = np.minimum(whole["target"] + rng.choice([0, 0, 3]), whole["latest"])
        if whole.get("closures"):  # They must leave each aircraft a part of its window.
            whole["earliest"] = np.minimum(whole["earliest"], case.whole["earliest"])
    whole["apron_early_rate"] = whole["fuel_early_rate"] = np.zeros(count)
    if rng.random() < 0.5:  # Windows of one length, which close in the order that they open.
        whole["latest"] = whole["earliest"] + (whole["latest"] - whole["earliest"]).max()
    if rng.random() < 0.3:  # Nearly equal separations, and so classes that are the same.
        shape = whole["separation"].shape
        whole["separation"] = rng.integers(2, 7) + (rng.random(shape) < 0.2)
    if own:
        deviations, costs = own
        rises = np.diff(costs, axis=1).clip(0)
        own = deviations, np.hstack([costs[:, :1], rises]).cumsum(axis=1)
    return replace(case, whole=whole, own=own)


def _rates(rng: np.random.Generator, count: int) -> dict[str, np.ndarray]:
    menus = ([1, 2, 3], [1, 1, 2, 10, 20], [0, 1, 5, 50], [0.01, 0.35, 1.1, 1000], rng.random(9))
    menu = menus[rng.choice(len(menus), p=[0.15, 0.5, 0.15, 0.1, 0.1])]
    # Few kinds of aircraft make like aircraft, whose order the solvers fix.
    kind = rng.integers(2, size=count) if rng.random() < 0.3 else np.arange(count)
    names = ("apron_early_rate", "apron_late_rate", "fuel_early_rate", "fuel_late_rate")
    return {name: rng.choice(menu, count)[kind] for name in names}


def incumbent(kind: str, problem: Problem, best: Front, rng: np.random.Generator) -> Front:
    """Safe schedules of one of the `INCUMBENTS`, with their true values."""
    if kind == "none" or not len(best.values):
        return Front(*(part[:0] for part in best))
    if kind == "optimal":
        return best
    cost = problem.cost.sum(axis=-1, keepdims=True)
    aircraft = np.arange(len(cost))
    if kind == "poor":  # The first schedule that the search meets.
        cost = np.where(cost < np.inf, 0.0, np.inf)
    else:  # The best one that moves one aircraft away from its optimal time.
        moved = rng.choice(aircraft)
        cost[moved, :, best.times[0, moved]] = np.inf
    _, times, runway = exact_front(problem._replace(cost=cost))
    return Front(problem.cost[aircraft, runway, times].sum(axis=1), times, runway)
