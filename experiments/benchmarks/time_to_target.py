"""Time `frontier` to given values. `release_1` runs this file under two releases of alpmo.

It reads a JSON list of [path, runways, value, seed] and prints the seconds that each run took.
"""

import json
import sys
from typing import Any

import numpy as np

import alpmo
from alpmo.algorithms.registry import algorithm_class

SECONDS_ALLOWED = 10.0


def stopped_at(value: float) -> alpmo.Algorithm:
    class Stopped(algorithm_class("frontier")):
        """The search never sees `value`: it is only stopped from outside once it gets there."""

        def search(self, run: alpmo.Run) -> alpmo.Schedules:
            record = run.record

            def watch(points: Any, **options: Any) -> None:
                record(points, **options)
                run.stop[0] |= bool(np.min(points, initial=np.inf) <= value)

            run.record = watch
            return super().search(run)

    return Stopped()


def seconds_to(path: str, runways: int, value: float, seed: int) -> float:
    instance = alpmo.read(path, runways=runways)
    result = alpmo.solve(
        instance, stopped_at(value), objectives="apron", seed=seed, time_limit=SECONDS_ALLOWED
    )
    return min((s.seconds for s in result.trace if (s.points <= value).any()), default=np.inf)


if __name__ == "__main__":
    print(json.dumps([seconds_to(*case) for case in json.load(sys.stdin)]))
