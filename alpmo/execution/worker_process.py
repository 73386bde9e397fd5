"""One worker process as its parent sees it: giving it a job, timing that, and ending it."""

import math
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from alpmo.execution import worker

_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMEXPR_NUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)
_POLL_SECONDS = 0.25
# A worker that is setting up may be silent for this long, as while it loads a large library.
_SILENCE_SECONDS = 5.0
# A job may hang in the compiler too.
_MOST_SET_UP_SECONDS = 1800.0


class Failure(NamedTuple):
    """Why a job gave no output."""

    message: str
    traceback: str = ""


JobOutcome = bytes | Failure


class WorkerProcess:
    """The job is timed from here, because a hang in compiled code can stop all its threads."""

    def __init__(self) -> None:
        self._scratch = tempfile.mkdtemp(prefix="alpmo-worker-")
        search_path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)  # noqa: PTH100
        self._child = subprocess.Popen(
            [sys.executable, "-u", "-P", "-m", worker.__name__, self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": search_path, "TMPDIR": self._scratch},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )
        assert self._child.stdin and self._child.stdout
        self._requests, self._replies = self._child.stdin, self._child.stdout
        self._inbox: queue.Queue[tuple[Any, ...] | None] = queue.Queue()
        self._origin = math.inf
        self._killed = False
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def seconds(self) -> float:
        """How long the job has run, without importing and compiling; negative before it starts."""
        return time.monotonic() - self._origin

    @property
    def has_started(self) -> bool:
        return self._origin < math.inf

    def run(
        self, key: str, work: bytes, timeout: float | None, notice: Callable[[int, str], None]
    ) -> JobOutcome | None:
        """The job's outcome, or None if the process died. Raises `TimeoutError` after `timeout`."""
        self._origin, limit = math.inf, timeout or math.inf
        set_up = spared_until = 0.0
        try:
            pickle.dump((key, work), self._requests)
            self._requests.flush()
        except OSError:
            return None
        while True:
            try:
                reply = self._inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                # The pipe does not close while a process that the job started still has it.
                reply = () if self._child.poll() is None else None
            match reply:
                case None:
                    return None
                case (worker.STARTED,):
                    self._origin = time.monotonic()
                case (worker.SETTING_UP, seconds) if set_up < _MOST_SET_UP_SECONDS:
                    self._origin, set_up = self._origin + seconds, set_up + seconds
                    is_spared = seconds and self.seconds < limit
                    spared_until = time.monotonic() + _SILENCE_SECONDS if is_spared else 0.0
                case (worker.NOTICE, level, text):
                    notice(level, text)
                case (worker.FINISHED, content):
                    return bytes(content)
                case (worker.FAILED, message, traceback):
                    return Failure(message, traceback)
            if self.seconds > limit and time.monotonic() > spared_until:
                raise TimeoutError

    def kill(self) -> None:
        """End the process now, with all the processes that its jobs started."""
        if self._killed:
            return
        self._killed = True
        if hasattr(os, "killpg"):
            for group in {self._child.pid, *_groups_below(self._child.pid)}:
                with suppress(OSError):
                    os.killpg(group, signal.SIGKILL)
        self._child.kill()

    def stop(self) -> str:
        """End the process if it still runs, delete its files, and say how it ended."""
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(1.0)  # one that is dying keeps its own exit status
        self.kill()
        status = self._child.wait()
        with suppress(OSError):
            self._requests.close()
        shutil.rmtree(self._scratch, ignore_errors=True)
        if status >= 0:
            return f"exit status {status}"
        hint = ", as when memory runs out" if status == -signal.SIGKILL else ""
        return f"signal {-status} ({signal.strsignal(-status)}){hint}"

    def _listen(self) -> None:
        with self._replies, suppress(OSError, EOFError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(self._replies))
        self._inbox.put(None)


def _groups_below(process: int) -> set[int]:
    """The process groups of its descendants, which may have left its own. Only Linux lists them."""
    children = defaultdict(list)
    for file in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, ValueError):  # it has ended meanwhile
            parent, group = map(int, (file / "stat").read_bytes().rpartition(b")")[2].split()[1:3])
            children[parent].append((int(file.name), group))
    found = children.pop(process, [])
    for descendant, _ in found:
        found += children.pop(descendant, [])
    return {group for _, group in found}
