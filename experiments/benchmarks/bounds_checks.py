"""Run every algorithm with numba's bounds checks on, with each count past 64 and past 256.

It stops at the first index that is out of range. CI runs its quick form.
"""

import itertools
import os
from collections.abc import Iterator
from typing import Any

os.environ["NUMBA_BOUNDSCHECK"] = "1"  # numba reads this when it is imported

import numpy as np

import alpmo
from alpmo.algorithms.frontier.kernels.plan import LANDING, copy_plan
from alpmo.algorithms.registry import ALGORITHMS
from experiments.common import parser
from experiments.shapes import SHAPES, Shape

MOST_RUNWAYS = 64
# One algorithm for each set of kernels.
QUICK = ("frontier", "nsga2", "fcfs")


def shapes(quick: bool) -> Iterator[tuple[str, Shape]]:
    for seed, (name, make) in itertools.product(range(1 if quick else 3), SHAPES.items()):
        counts = (33, MOST_RUNWAYS) if "runways" in name else (65, 257)
        for count in (10**8,) if name == "wide_span" else counts[quick:]:
            yield f"{name}, {count}, seed {seed}", make(min(count, 257) + 13, count, seed)
        for size in () if quick else (2, 3):
            yield f"{name}, {size} aircraft, seed {seed}", make(size, 3, seed)


def runs(shape: Shape, quick: bool) -> Iterator[tuple[str, dict[str, Any]]]:
    size = len(shape.instance)
    for name in QUICK if quick else ALGORITHMS:
        moves = {"frontier": (60 if quick else 1500) * size, "milp": 3}
        budget = {
            "evaluations": moves.get(name, 130 if quick else 300),
            "time_limit": 60 if name != "milp" else 2,
        }
        yield name, {"objectives": shape.objectives, **budget}
        if not quick:
            yield name, {"objectives": shape.objectives[-2], **budget}
        if name == "frontier":
            for objectives in ("delay", "fuel,max_delay"):  # beams over classes, and peaks
                yield name, {"objectives": objectives, **budget}
        if name == "nsga2":
            for parameters in ({"encoding": "times"}, {"decoder": "sort"}):
                yield name, {"objectives": shape.objectives, "parameters": parameters, **budget}


def checks_are_on() -> bool:
    room = np.zeros(2, LANDING)
    try:
        copy_plan(room, room[:1])  # Unchecked, it writes to the second landing of `room`.
    except IndexError:
        return True
    return False


def main() -> None:
    quick, made = parser(__doc__).parse_args().quick, 0
    if not checks_are_on():
        raise SystemExit("The kernels do not check their bounds.")
    for title, shape in shapes(quick):
        for name, options in runs(shape, quick):
            print(title, name, flush=True)
            try:
                result = alpmo.solve(shape.instance, name, **options)
            except alpmo.InputError as error:
                if "cannot handle" not in str(error):
                    raise
                continue
            if "unsafe_dropped" in result.details or result.status == "infeasible":
                raise SystemExit(f"{name} is wrong on {title}: {result.message} {result.details}")
            if name == "fcfs" and result.feasible:
                result.savings(1)
            made += 1
    print(f"{made} runs kept within their bounds.")


if __name__ == "__main__":
    main()
