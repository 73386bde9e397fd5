"""A user's algorithm for the tests: quick, seeded, needing no kernel, and steered by files.

In the folder `control`, the file ``ACTION-SEED`` makes that seed's run misbehave. Each run notes
its seed and process in the file ``started``.
"""

import os
import signal
import sys
import time
from pathlib import Path

import numpy as np

import alpmo


class Probe(alpmo.Algorithm):
    control: str = ""
    spread: float = 50.0

    def search(self, run):
        if self.control:
            self._obey(Path(self.control), run)
        instance = run.instance
        order = instance.target_order
        steps = np.arange(len(order)) * instance.separation.max()
        wishes = instance.target[order] + run.rng.uniform(-1, 1, (8, 1)) * self.spread
        wishes = np.maximum(wishes, instance.opening[order])
        times = np.empty_like(wishes)
        times[:, order] = np.maximum.accumulate(wishes - steps, axis=1) + steps
        run.record(run.evaluate(times[:2]))
        run.evaluate(times[2:])
        run.details.update(threads=[run.threads, os.environ.get("OPENBLAS_NUM_THREADS")])
        return alpmo.Schedules(times[(times <= instance.latest).all(axis=1)])

    def _obey(self, control, run):
        def told(action):
            return (control / f"{action}-{run.seed}").exists()

        print("users print things")
        with (control / "started").open("a") as log:
            log.write(f"{run.seed} {os.getpid()}\n")
        while told("hold") and not run.exhausted:
            time.sleep(0.02)
        if told("raise"):
            raise ZeroDivisionError("planted")
        if told("exit"):
            sys.exit(3)
        if told("crash"):
            os.kill(os.getpid(), signal.SIGKILL)
        if told("swell"):
            run.details["ballast"] = run.rng.random(50_000)
