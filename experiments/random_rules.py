"""Seeded mixtures of the rules of real airports, on whole times. It imports nothing from alpmo."""

import itertools
from typing import Any

import numpy as np

Fields = dict[str, Any]


def random_rules(rng: np.random.Generator, whole: Fields) -> Fields:
    """Further fields for the instance `whole`: airlines, and each rule with a chance of its own."""
    count = len(whole["target"])
    rules: Fields = {"labels": {"airline": ["A", *rng.choice(["A", "B", "C", ""], count - 1)]}}
    if rng.random() < 0.45:
        runways = np.arange(1, whole["runways"] + 1)
        menu = [rng.permutation(runways)[: rng.integers(len(runways) + 1)] for _ in range(3)]
        rules["allowed_runways"] = [menu[k].tolist() for k in rng.integers(3, size=count)]
    if whole["runways"] > 1 and rng.random() < 0.6:
        rules["cross_separation"] = _runway_pairs(rng, whole)
    if rng.random() < 0.45:
        rules["closures"] = _closures(rng, whole | rules)
    if rng.random() < 0.3:
        rules["route"] = rng.choice(["north", "north", "south", ""], count).tolist()
    if rng.random() < 0.35:
        rules["precedence"] = _precedence(rng, whole | rules)
    for cost in ("apron", "fuel"):
        if rng.random() < 0.4:
            rules[f"{cost}_late_steps"] = _steps(rng, whole[f"{cost}_late_rate"])
    return rules


def random_cost(rng: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Deviations, and convex costs by aircraft. They may be negative, and least anywhere."""
    deviations = np.sort(rng.choice(np.arange(-12, 25), rng.integers(2, 7), replace=False))
    least, most = ((-9, 9), (-9, 9), (-5, 0), (0, 5))[rng.integers(4)]
    slopes = np.sort(rng.integers(least, most + 1, (count, len(deviations) - 1)))
    start = rng.integers(-60, 60, (count, 1)) * rng.choice([0, 1, 0.37])
    costs = np.hstack([start, slopes * np.diff(deviations)]).cumsum(axis=1)
    return deviations, costs[rng.integers(rng.choice([1, 2, count]), size=count)]


def is_open(whole: Fields, horizon: int) -> np.ndarray:
    """Aircraft × runway × time: whether eligibility and closures allow the landing."""
    free = np.ones((len(whole["target"]), whole["runways"], horizon), bool)
    for i, allowed in enumerate(whole.get("allowed_runways", ())):
        for runway in range(whole["runways"]):
            free[i, runway] = not allowed or runway + 1 in allowed
    for runway, start, end in whole.get("closures", ()):
        free[:, runway - 1, (np.arange(horizon) > start) & (np.arange(horizon) < end)] = False
    return free


def _runway_pairs(rng: np.random.Generator, whole: Fields) -> list[tuple[list[int], Any]]:
    """Numbers and tables, some of them with gaps of 0 in one order only."""
    shape, pairs = whole["separation"].shape, []
    table = rng.integers(1, 9, shape)
    for between in itertools.combinations(range(1, whole["runways"] + 1), 2):
        holed = rng.integers(1, 9, shape) * (rng.random(shape) < 0.6)
        if (kind := rng.choice(4, p=[0.2, 0.3, 0.35, 0.15])) < 3:
            separation = (int(rng.integers(9)), table, holed)[kind]
            pairs.append((rng.permutation(between).tolist(), separation))
    return pairs


def _closures(rng: np.random.Generator, whole: Fields) -> list[tuple[int, int, int]]:
    """Some touch, overlap or have no length. None takes an aircraft's whole window."""
    closures: list[tuple[int, int, int]] = []
    time = np.arange(whole["latest"].max() + 1)
    inside = (time >= whole["earliest"][:, None]) & (time <= whole["latest"][:, None])
    for _ in range(rng.integers(1, 4)):
        runway = int(rng.integers(whole["runways"])) + 1
        start = int(rng.choice(whole["target"]) + rng.integers(-12, 8))
        if closures and rng.random() < 0.5:
            runway, start = closures[-1][0], closures[-1][2] - int(rng.choice([0, 0, 1, 6]))
        end = start + int(rng.integers(rng.choice([4, 14, 40])))
        runways = range(1, whole["runways"] + 1) if rng.random() < 0.2 else [runway]
        more = closures + [(closed, start, end) for closed in runways]
        if (is_open(whole | {"closures": more}, len(time)).any(axis=1) & inside).any(axis=1).all():
            closures = more
    return closures


def _precedence(rng: np.random.Generator, whole: Fields) -> list[tuple[str, str]]:
    """Pairs from one order that keeps the routes, so that they form no cycle."""
    target = whole["target"]
    rank = (target + rng.normal(0, 10, len(target))).argsort().argsort()
    for route in set(whole.get("route", ())) - {""}:
        members = rng.permutation(np.flatnonzero(np.array(whole["route"]) == route))
        rank[members[target[members].argsort(kind="stable")]] = np.sort(rank[members])
    pairs = [rng.choice(len(target), 2, replace=False) for _ in range(rng.integers(1, 4))]
    return [(str(i + 1), str(j + 1)) for i, j in (pair[rank[pair].argsort()] for pair in pairs)]


def _steps(rng: np.random.Generator, rates: np.ndarray) -> list[list[tuple[int, float]]]:
    """Steps that may begin at 0, within a grace, or change nothing; often the same for all."""
    menu = [np.sort(rng.choice(14, rng.integers(4), replace=False)) for _ in range(3)]
    rises = rng.choice([0, 1, 3, 20], (3, 3)).cumsum(axis=1)
    kinds = rng.integers(rng.choice([1, 3]), size=len(rates))
    return [
        [(int(since), float(rate + rise)) for since, rise in zip(menu[k], rises[k], strict=False)]
        for k, rate in zip(kinds, rates, strict=True)
    ]
