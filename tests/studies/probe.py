"""A user's algorithm for the tests: quick, seeded, needing no kernel, and steered by files.

In the folder `control`, the file ``ACTION-SEED`` makes that seed's run misbehave. Each run notes
its seed and process in the file ``started``.
"""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import alpmo


def _start_children(control):
    """One keeps the worker's pipes open, and one may leave its process group."""
    if not (forked := os.fork()):
        time.sleep(600)
        os._exit(0)
    apart = subprocess.Popen(["sleep", "600"], start_new_session=(control / "apart-0").exists())
    with (control / "children").open("a") as log:
        log.write(f"{forked} {apart.pid} ")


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
        while told("spin"):
            pass
        if told("block"):
            _start_children(control)
            ctypes.PyDLL(None).sleep(600)  # compiled code that holds the GIL
        if told("orphan"):
            _start_children(control)
            os._exit(7)
        if told("raise"):
            raise ZeroDivisionError("planted")
        if told("exit"):
            sys.exit(3)
        if told("crash"):
            os.kill(os.getpid(), signal.SIGKILL)
        if told("swell"):
            run.details["ballast"] = run.rng.random(50_000)
