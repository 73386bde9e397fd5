"""Running HiGHS so that a time limit or Ctrl-C ends it.

HiGHS does not look at the clock or at a callback for long spells of its presolve, its first linear
programme and its heuristics. So a large model goes to a process of its own, which can be killed.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from alpmo.algorithms.milp import highs
from alpmo.algorithms.milp.highs import Report
from alpmo.model.arrays import Ints
from alpmo.timing.jit import search_clock

_log = logging.getLogger("alpmo")

# Up to so many coefficients, with integers and without, HiGHS answers promptly by itself.
_SMALL_MIXED, _SMALL_LINEAR = 2_000, 200_000
# How long HiGHS may take beyond its limit to end by itself, and how often that is checked.
_GRACE, _POLL = 0.1, 0.02


@dataclass(frozen=True, kw_only=True)
class Effort:
    """The limits of one solve, from ``since`` on. ``stop`` is an array of one flag, as in `Run`."""

    seconds: float = np.inf
    nodes: float = np.inf
    threads: int = 1
    seed: int = 0
    stop: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    since: float = field(default_factory=search_clock)

    @property
    def seconds_left(self) -> float:
        return -np.inf if self.stop[0] else float(self.seconds - (search_clock() - self.since))


def run_highs(
    model: Mapping[str, Any],
    options: Mapping[str, Any],
    effort: Effort,
    report: Callable[[Report], None],
) -> Report:
    """As `highs.run`. If HiGHS had to be killed, the answer is empty and its reports stand."""
    options = {**options, "time_limit": effort.seconds_left, "threads": effort.threads}
    if len(model["rows"][-1]) > (_SMALL_MIXED if model["whole"].any() else _SMALL_LINEAR):
        try:
            process: _Process | None = _idle.pop()
        except IndexError:
            process = _Process.started()
        if process:
            return process.run(model, options, effort, report)
    abandoned = threading.Event()

    def stopped() -> bool:
        return abandoned.is_set() or bool(effort.stop[0])

    with ThreadPoolExecutor(1) as pool:  # The main thread must stay free for Ctrl-C.
        try:
            return pool.submit(highs.run, model, options, report, stopped).result()
        finally:
            abandoned.set()


@contextmanager
def closing_processes() -> Iterator[None]:
    """A process serves one solve after another. This ends those that are left."""
    try:
        yield
    finally:
        with suppress(IndexError):
            while True:
                _idle.pop().kill()


class _Process:
    def __init__(self) -> None:
        search_path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)  # noqa: PTH100
        self._child = subprocess.Popen(
            [sys.executable, "-P", highs.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )

    @classmethod
    def started(cls) -> "_Process | None":
        try:
            return cls()
        except OSError as error:
            _log.warning("HiGHS may overrun its limit, as it got no process of its own: %s", error)
            return None

    def run(
        self,
        model: Mapping[str, Any],
        options: Mapping[str, Any],
        effort: Effort,
        report: Callable[[Report], None],
    ) -> Report:
        replies, last = queue.Queue[tuple[Report, bool] | None](), False
        talk = threading.Thread(target=self._talk, args=((model, options), replies), daemon=True)
        talk.start()
        try:
            while effort.seconds_left > -_GRACE:
                try:
                    reply = replies.get(timeout=_POLL)
                except queue.Empty:
                    continue
                if reply is None:
                    _log.warning("HiGHS ended without an answer, as when memory runs out.")
                    break
                news, last = reply
                if last:
                    return news
                report(news)
            return {}
        finally:
            if last:
                _idle.append(self)
            else:
                self._child.kill()
                talk.join()
                self.kill()

    def _talk(self, request: Any, replies: "queue.Queue[Any]") -> None:
        assert self._child.stdin and self._child.stdout
        try:
            pickle.dump(request, self._child.stdin, pickle.HIGHEST_PROTOCOL)
            self._child.stdin.flush()
            last = False
            while not last:
                _, last = reply = pickle.load(self._child.stdout)
                replies.put(reply)
        except (OSError, EOFError, pickle.UnpicklingError):
            replies.put(None)

    def kill(self) -> None:
        with suppress(OSError), self._child:  # Leaving it closes the pipes, and waits.
            self._child.kill()


_idle: list[_Process] = []
