"""Time `frontier` to given values. `release_1` runs this file under two releases of alpmo.

It reads a JSON list of [path, runways, value, seed] and prints the seconds that each run took.
"""

import json
import sys
from typing import Any
from unittest import mock

import numpy as np

import alpmo

SECONDS_ALLOWED = 10.0


def stopped_at(value: float) -> Any:
    """A context in which runs are stopped from outside at `value`, which the search never sees."""
    record = alpmo.Run.record

    def watch(run: alpmo.Run, points: Any, **options: Any) -> None:
        record(run, points, **options)
        run.stop[0] |= bool(np.min(points, initial=np.inf) <= value)

    return mock.patch.object(alpmo.Run, "record", watch)


def seconds_to(path: str, runways: int, value: float, seed: int) -> float:
    instance = alpmo.read(path, runways=runways)
    with stopped_at(value):
        result = alpmo.solve(instance, objectives="apron", seed=seed, time_limit=SECONDS_ALLOWED)
    return min((s.seconds for s in result.trace if (s.points <= value).any()), default=np.inf)


if __name__ == "__main__":
    print(json.dumps([seconds_to(*case) for case in json.load(sys.stdin)]))
