"""Calling a long kernel so that Ctrl-C reaches its stop flag."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from alpmo.algorithms.run import Run

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

# After a call that was this short, the next one is not worth a thread.
_SHORT_SECONDS = 0.01


def interruptible(run: Run, kernel: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """`kernel`, in another thread: Python handles Ctrl-C only while its main thread is free."""
    took = math.inf

    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        nonlocal took
        began = run.seconds
        if took < _SHORT_SECONDS:
            outcome = kernel(*arguments, **keywords)
        else:
            with ThreadPoolExecutor(1) as pool:
                try:
                    outcome = pool.submit(kernel, *arguments, **keywords).result()
                except KeyboardInterrupt:
                    run.stop[0] = 1  # the pool waits for the kernel
                    raise
        took = run.seconds - began
        return outcome

    return call
