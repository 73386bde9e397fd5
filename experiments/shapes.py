"""Seeded instances that each push one count far beyond the usual: closures, runways, and so on.

The benchmark of time limits and the tests with bounds checks share them. Every shape has a safe
schedule, since its windows outlast any queue.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import alpmo

THREE_OBJECTIVES = ("throughput", "apron", "fuel")
_DAY = 86_400


class Shape(NamedTuple):
    instance: alpmo.Instance
    objectives: tuple[Any, ...] = THREE_OBJECTIVES


def _traffic(size: int, seed: int, runways: int = 1, load: float = 0.8) -> alpmo.Instance:
    instance = alpmo.generate(size, seed=seed, runways=runways, load=load)
    return instance.replace(latest=instance.latest + 60 * size)


def closures(size: int, count: int, seed: int = 0) -> Shape:
    """Two runways that are closed for a fifth of the time, in `count` short closures."""
    instance = _traffic(size, seed, runways=2, load=0.6)
    edges = np.linspace(instance.earliest.min(), instance.target.max() + 1800, count + 1)
    starts = edges[:-1] + np.random.default_rng(seed).uniform(0, 0.5, count) * np.diff(edges)
    length = 0.4 * (edges[1] - edges[0])
    closed = [(1 + k % 2, start, start + length) for k, start in enumerate(starts)]
    return Shape(instance.replace(closures=closed))


def curfews(size: int, count: int, seed: int = 0) -> Shape:
    """Three runways that close every night. The traffic comes in one bank a day, until dusk."""
    instance, days = _traffic(size, seed, runways=3), max(count // 3, 1)
    day = np.arange(size) * days // size
    last_of_day = instance.target[np.searchsorted(day, day, "right") - 1]
    shift = day * _DAY + 22 * 3600 - last_of_day
    nights = [(night * _DAY + 22 * 3600, night * _DAY + 30 * 3600) for night in range(days)]
    return Shape(
        instance.replace(
            earliest=instance.earliest + shift,
            target=instance.target + shift,
            latest=instance.latest + shift + _DAY,
            closures=[(runway, *night) for runway in (1, 2, 3) for night in nights],
        )
    )


def runways(size: int, count: int, seed: int = 0) -> Shape:
    """`count` independent runways."""
    return Shape(_traffic(size, seed, runways=count, load=1.0))


def dependent_runways(size: int, count: int, seed: int = 0) -> Shape:
    """`count` runways, each tied to the next. An aircraft may use half of them."""
    instance, rng = _traffic(size, seed, runways=count, load=0.6), np.random.default_rng(seed)
    pairs = [((k, k + 1), 20.0 + k % 5) for k in range(1, count)]
    allowed = [1 + rng.permutation(count)[: (count + 1) // 2] for _ in range(size)]
    return Shape(instance.replace(cross_separation=pairs, allowed_runways=allowed))


def classes(size: int, count: int, seed: int = 0) -> Shape:
    """`count` wake classes, whose table breaks the triangle inequality."""
    rng = np.random.default_rng(seed)
    table, wake = rng.integers(30, 130, (count, count)), rng.permutation(size) % count
    return Shape(_traffic(size, seed).replace(separation=table, wake_class=wake, class_names=()))


def routes(size: int, count: int, seed: int = 0) -> Shape:
    """`count` routes into two runways."""
    route = np.random.default_rng(seed).permutation(size) % count
    return Shape(_traffic(size, seed, runways=2).replace(route=[f"R{k}" for k in route]))


def tied_route(size: int, count: int, seed: int = 0) -> Shape:
    """One route, on which `count` aircraft at a time have the same target."""
    instance = _traffic(size, seed)
    target = instance.target[np.arange(size) // count * count]
    return Shape(instance.replace(earliest=target - 300, target=target, route="R"))


def precedences(size: int, count: int, seed: int = 0) -> Shape:
    """`count` pairs of precedence on two runways, all in target order."""
    instance, rng = _traffic(size, seed, runways=2), np.random.default_rng(seed)
    first = rng.integers(0, size - 1, count)
    second = np.minimum(first + rng.integers(1, 40, count), size - 1)
    names = np.array(instance.aircraft)
    return Shape(instance.replace(precedence=list(zip(names[first], names[second], strict=True))))


def cost_steps(size: int, count: int, seed: int = 0) -> Shape:
    """An apron rate that rises in `count` steps."""
    instance = _traffic(size, seed, load=0.9)
    since, base = np.linspace(0, 1800, count + 1)[1:], float(instance.apron_late_rate.max())
    steps = list(zip(since, base * (1 + since / 600), strict=True))
    return Shape(instance.replace(apron_late_steps=steps))


def convex_cost(size: int, count: int, seed: int = 0) -> Shape:
    """A user's convex cost with `count` points, beside fuel."""
    deviations = np.linspace(-300, 1800, count)
    squared = alpmo.convex_cost("squared", deviations, deviations**2)
    return Shape(_traffic(size, seed, load=0.9), (squared, "fuel"))


def airlines(size: int, count: int, seed: int = 0) -> Shape:
    """`count` airlines, with the largest mean delay of one as an objective."""
    airline = np.random.default_rng(seed).permutation(size) % count
    instance = _traffic(size, seed).replace(labels={"airline": [f"A{k}" for k in airline]})
    return Shape(instance, ("apron", "max_airline_delay"))


def wide_span(size: int, count: int, seed: int = 0) -> Shape:
    """Separations of `count` beside those of a minute, with fractions, and early targets."""
    instance = _traffic(size, seed)
    table = instance.separation + 0.1
    table[2, :2] = count + 0.2, 3 * count + 0.8
    return Shape(instance.replace(separation=table, latest=1e12))


SHAPES: dict[str, Callable[[int, int, int], Shape]] = {
    shape.__name__: shape
    for shape in (
        closures,
        curfews,
        runways,
        dependent_runways,
        classes,
        routes,
        tied_route,
        precedences,
        cost_steps,
        convex_cost,
        airlines,
        wide_span,
    )
}
#: The counts at which every algorithm has to keep its time limit, with 700 aircraft.
LARGE = (
    ("closures", 300),
    ("closures", 3_000),
    ("closures", 10_000),
    ("curfews", 90),
    ("runways", 40),
    ("runways", 64),
    ("dependent_runways", 40),
    ("classes", 700),
    ("routes", 300),
    ("tied_route", 350),
    ("precedences", 5_000),
    ("cost_steps", 1_000),
    ("convex_cost", 1_000),
    ("airlines", 300),
    ("wide_span", 10**8),
)
