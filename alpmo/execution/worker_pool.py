"""Worker processes that run one job at a time each.

The usual process pools fail every pending job when one process dies. Here each process has its
own pipes, so a crash fails only the one job that it was running.
"""

import logging
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from typing import NamedTuple

from alpmo.execution import worker

_log = logging.getLogger("alpmo")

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


class Failure(NamedTuple):
    """Why a job gave no output."""

    message: str
    traceback: str = ""


JobOutcome = bytes | Failure


class _Process:
    def __init__(self) -> None:
        self.scratch = tempfile.mkdtemp(prefix="alpmo-worker-")
        search_path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)  # noqa: PTH100
        self.child = subprocess.Popen(
            [sys.executable, "-u", "-P", "-m", worker.__name__, self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": search_path, "TMPDIR": self.scratch},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )
        assert self.child.stdin and self.child.stdout
        self.requests, self.replies = self.child.stdin, self.child.stdout

    def stop(self) -> str:
        """End the process if it still runs, delete its files, and say how it ended."""
        with suppress(OSError):
            self.requests.close()
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(1.0)
        self.child.kill()
        status = self.child.wait()
        self.replies.close()
        shutil.rmtree(self.scratch, ignore_errors=True)
        if status >= 0:
            return f"exit status {status}"
        hint = ", as when memory runs out" if status == -signal.SIGKILL else ""
        return f"signal {-status} ({signal.strsignal(-status)}){hint}"


class WorkerPool:
    """One worker process for each thread that calls `run`, started when needed and reused."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._logged: set[str] = set()
        self._closed = False

    def run(self, key: str, work: bytes) -> JobOutcome:
        """Run pickled work, and wait for its encoded output."""
        while True:
            with self._lock:
                if self._closed:
                    return Failure("stopped before it began")
                reused = bool(self._idle)
                process = self._idle.pop() if reused else _Process()
                self._busy.add(process)
            started, outcome = self._exchange(process, key, work)
            with self._lock:
                self._busy.remove(process)
                if outcome is not None and not self._closed:
                    self._idle.append(process)
                    return outcome
            ending = process.stop()
            # A process that died while it stood idle is no fault of this job.
            if started or not reused:
                return outcome or Failure(f"its worker process died: {ending}")

    def close(self) -> None:
        """End every process now. Calls of `run` that are under way return a failure."""
        with self._lock:
            self._closed = True
            idle, self._idle = self._idle, []
            for process in (*idle, *self._busy):
                process.child.kill()
        for process in idle:
            process.stop()

    def _exchange(self, process: _Process, key: str, work: bytes) -> tuple[bool, JobOutcome | None]:
        """Whether the job started, and its outcome unless the process died."""
        started = False
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump((key, work), process.requests)
            process.requests.flush()
            while True:
                kind, *content = pickle.load(process.replies)
                started = True
                if kind == worker.NOTICE:
                    self._log_once(*content)
                elif kind != worker.STARTED:
                    return True, content[0] if kind == worker.FINISHED else Failure(*content)
        return started, None

    def _log_once(self, level: int, text: str) -> None:
        with self._lock:
            is_new = text not in self._logged
            self._logged.add(text)
        if is_new:
            _log.log(level, "%s", text)
