"""Random small instances of every kind, and slow, obvious answers to compare with."""

import itertools

import numpy as np
from scipy.optimize import linprog

from alpmo.model.instance import Instance

KINDS = (
    "plain",
    "graces",
    "fractional",
    "ties",
    "no_triangle",
    "zero_separations",
    "runways",
    "cross",
    "shift",
    "shift_runways",
    "tight",
    "overloaded",
    "everything",
)


def random_instance(kind, seed, count=7):
    """An instance with the named difficulty. A few turn out to have no schedule."""
    rng = np.random.default_rng([KINDS.index(kind), seed])

    def has(*kinds):
        return kind in (*kinds, "everything")

    def draw(low, high, size=count):
        if has("fractional"):
            return rng.uniform(low, high, size)
        return rng.integers(low, high + 1, size).astype(float)

    runways = int(rng.integers(2, 4)) if has("runways", "cross", "shift_runways") else 1
    target = 30 + draw(0, (2 if kind == "overloaded" else 6) * count // runways)
    earliest, latest = target - draw(0, 20), target + draw(4 * count, 12 * count)
    separation, wake = draw(4, 8, (3, 3)), rng.integers(0, 3, count)
    if has("no_triangle"):
        separation, wake = draw(1, 15, (count, count)), np.arange(count)
    if kind == "zero_separations":
        # Symmetric zeros: simultaneous landings then have an order that is safe.
        separation[0, :] = separation[:, 0] = 0
    rates = draw(1, 6, (4, count))
    if has("ties"):
        target = np.round(target / 10) * 10
        earliest = np.minimum(earliest, target)
        rates *= rng.random(rates.shape) > 0.3
        earliest[0] = latest[0] = target[0]
    if kind == "tight":
        # Windows around a hidden safe schedule, with targets that suggest another order.
        hidden = np.empty(count)
        order = rng.permutation(count)
        gaps = separation[wake[order[:-1]], wake[order[1:]]]
        hidden[order] = 30 + np.concatenate([[0], np.cumsum(gaps)])
        width = rng.choice([1, 25], count)
        earliest, latest = hidden - draw(0, 1) * width, hidden + draw(0, 1) * width
        target = np.round(rng.uniform(earliest, latest))
    return Instance(
        name=f"{kind}-{seed}",
        earliest=earliest,
        target=target,
        latest=latest,
        separation=separation,
        wake_class=wake,
        apron_early_rate=rates[0],
        apron_late_rate=rates[1],
        fuel_early_rate=rates[2],
        fuel_late_rate=rates[3],
        early_grace=draw(0, 4) * has("graces"),
        late_grace=draw(0, 4) * has("graces"),
        runways=runways,
        cross_separation=float(draw(1, 5, 1)[0]) if has("cross") else 0,
        holding=3 if kind == "graces" else 0,
        max_shift=int(rng.integers(0, 3)) if has("shift", "shift_runways") else None,
    )


def random_airport(seed, count=7, rules=None):
    """An instance with these keys of `RULES`, or with a random mixture. It has airlines too."""
    rng = np.random.default_rng([len(KINDS), seed])
    kind = rng.choice(["plain", "graces", "fractional", "no_triangle", "zero_separations"])
    instance = random_instance(kind, seed, count)
    runways = int(rng.integers(2 if rules else 1, 4))
    shape, target, names = instance.separation.shape, instance.target, instance.aircraft

    def steps(rates):
        rises = np.cumsum(rng.integers(1, 5, (count, 2, 3)), axis=2)
        return [
            list(zip(since - 1, rate + rise, strict=True))[: 1 + i % 3]
            for i, (rate, (since, rise)) in enumerate(zip(rates, rises, strict=True))
        ]

    def gaps():
        return rng.integers(0, 12, shape) * (rng.random(shape) < 0.7) if rng.random() < 0.7 else 3

    # Precedence goes against the targets, but never closes a cycle with the routes.
    by_target, numbers = instance.target_order, np.arange(1, runways + 1)
    pairs = by_target[: count // 4 * 2].reshape(-1, 2)[:, ::-1]
    route = np.where(np.isin(np.arange(count), pairs), "", rng.choice(["", "N", "S"], count))
    route[by_target[-2:]] = "N"
    starts = rng.choice(target, 3).round() - 2
    fields = {
        "allowed_runways": {
            "allowed_runways": [rng.permutation(numbers)[: 1 + i % 3] for i in range(count)]
        },
        "cross_separation": {
            "cross_separation": [(pair, gaps()) for pair in itertools.combinations(numbers, 2)][:2]
        },
        "closures": {
            "closures": [(rng.choice(numbers), t, t + rng.integers(3, 7)) for t in starts]
        },
        "precedence": {"precedence": [(names[i], names[j]) for i, j in pairs]},
        "route": {"route": route},
        "late_steps": {
            "apron_late_steps": steps(instance.apron_late_rate),
            "fuel_late_steps": steps(instance.fuel_late_rate),
        },
    }
    chosen = rules or [rule for rule in fields if rng.random() < 0.5]
    given = {name: value for rule in chosen for name, value in fields[rule].items()}
    airlines = {"airline": ["XYZ"[i % 3] for i in range(count)]}
    return instance.replace(runways=runways, labels=airlines, **given)


def random_convex_points(rng, count):
    """Deviations, and a row of costs for each aircraft. Many still fall after the target."""
    deviations = np.sort(rng.choice(np.arange(-20, 30), rng.integers(2, 12), replace=False))
    slopes = np.sort(rng.integers(-6, 7, (count, len(deviations) - 1)), axis=1)
    return deviations, np.cumsum(np.c_[rng.integers(0, 9, count), slopes * np.diff(deviations)], 1)


def needed_gap(instance, runway, leader, follower):
    wakes = instance.wake_class[leader], instance.wake_class[follower]
    if runway[leader] == runway[follower]:
        return instance.separation[wakes]
    if not isinstance(instance.cross_separation, tuple):
        return instance.cross_separation
    for between, gaps in instance.cross_separation:
        if set(between) == {runway[leader] + 1, runway[follower] + 1}:
            return gaps[wakes] if np.ndim(gaps) else gaps
    return 0.0


def lp_timing(instance, weights, order, runway, *, own=None, near=None, coupled=None):
    """The least weighted cost of a sequence by HiGHS, or infinity. `weights` is by name.

    `own` adds a cost through `random_convex_points`. Each aircraft lands on the same side of each
    closure as its time in `near`. If `coupled`, the order holds across runways too.
    """
    n, target = len(instance), instance.target
    weight = dict.fromkeys(("throughput", "apron", "fuel", "delay"), 0.0) | weights
    hinges = []  # (aircraft, sign, knot, rate): the cost is rate * max(sign * (time - knot), 0)
    for i in range(n):
        hinges.append((i, 1, target[i], weight["delay"]))
        graces = {"apron": (instance.early_grace[i], instance.late_grace[i]), "fuel": (0, 0)}
        for cost, (early, late) in graces.items():
            rate, before = getattr(instance, f"{cost}_early_rate")[i], 0.0
            hinges.append((i, -1, target[i] - early, weight[cost] * rate))
            steps = (getattr(instance, f"{cost}_late_steps") or [()] * n)[i]
            for since, rate in [(0, getattr(instance, f"{cost}_late_rate")[i]), *steps]:
                hinges.append((i, 1, target[i] + max(since, late), weight[cost] * (rate - before)))
                before = rate
    # The variables are the times, each aircraft's own cost, and the hinges.
    unit = np.eye(2 * n + len(hinges))
    rows = [sign * unit[i] - unit[h] for h, (i, sign, _, _) in enumerate(hinges, 2 * n)]
    limits = [sign * knot for _, sign, knot, _ in hinges]
    deviations, costs = own or ([0, 1], np.zeros((n, 2)))
    for (i, k), slope in np.ndenumerate(np.diff(costs) / np.diff(deviations)):
        rows.append(slope * unit[i] - unit[n + i])
        limits.append(slope * (target[i] + deviations[k]) - costs[i, k])
    if coupled is None:
        coupled = bool(instance.cross_separation) or instance.max_shift is not None
    for i, j in itertools.combinations(order, 2):
        if runway[i] == runway[j] or coupled:
            rows.append(unit[i] - unit[j])
            limits.append(-needed_gap(instance, runway, i, j))
    for (closed, start, end), i in itertools.product(instance.closures, range(n)):
        if runway[i] + 1 == closed:
            rows.append(unit[i] if near[i] <= start else -unit[i])
            limits.append(start if near[i] <= start else -end)
    allowed = zip(instance.allowed_runways, runway, strict=False)
    if any(runways and used + 1 not in runways for runways, used in allowed):
        return np.inf
    windows = zip(instance.opening, instance.latest, strict=True)
    answer = linprog(
        [*[weight["throughput"]] * n, *[1] * n, *(rate for *_, rate in hinges)],
        A_ub=np.array(rows),
        b_ub=limits,
        bounds=[*windows, *[(None, None)] * n, *[(0, None)] * len(hinges)],
    )
    return answer.fun if answer.success else np.inf


def all_sequences(instance):
    """Every (order, runway) that max_shift allows, with the first aircraft on runway 0."""
    n = len(instance)
    first, last = instance.allowed_places
    for order in itertools.permutations(range(n)):
        if all(first[i] <= place <= last[i] for place, i in enumerate(order)):
            for rest in itertools.product(range(instance.runways), repeat=n - 1):
                yield np.array(order), np.array((0, *rest))
