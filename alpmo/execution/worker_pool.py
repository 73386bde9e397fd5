"""Worker processes that run one job at a time each.

The usual process pools fail every pending job when one process dies. Here each process has its
own pipes, so a crash or a time-out fails only the one job that it was running.
"""

import logging
import threading

from alpmo.execution.worker_process import Failure, JobOutcome, WorkerProcess

_log = logging.getLogger("alpmo")


class WorkerPool:
    """One worker process for each thread that calls `run`, started when needed and reused."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[WorkerProcess] = []
        self._busy: dict[WorkerProcess, str] = {}
        self._logged: set[str] = set()
        self._closed = False

    def run(self, key: str, work: bytes, timeout: float | None = None) -> JobOutcome:
        """Run pickled work, and wait for its encoded output."""
        while True:
            with self._lock:
                if self._closed:
                    return Failure("stopped before it began")
                reused = bool(self._idle)
                process = self._idle.pop() if reused else WorkerProcess()
                self._busy[process] = key
            try:
                outcome, is_usable = process.run(key, work, timeout, self._log_once), True
            except TimeoutError:
                process.kill()
                cause = (
                    f"it was stopped at the timeout of {timeout:g} s. If it needs longer, raise "
                    "'timeout' in the config, or give --timeout"
                )
                outcome, is_usable = Failure(cause), False
            with self._lock:
                del self._busy[process]
                if outcome is not None and is_usable and not self._closed:
                    self._idle.append(process)
                    return outcome
            ending = process.stop()
            # A process that died while it stood idle is no fault of this job.
            if process.has_started or not reused:
                return outcome or Failure(f"its worker process died: {ending}")

    def running(self) -> dict[str, float]:
        """The seconds for which each job that is under way has run, by key."""
        with self._lock:
            return {key: one.seconds for one, key in self._busy.items() if one.has_started}

    def close(self) -> None:
        """End every process now. Calls of `run` that are under way return a failure."""
        with self._lock:
            self._closed = True
            idle, self._idle = self._idle, []
            for process in (*idle, *self._busy):
                process.kill()
        for process in idle:
            process.stop()

    def _log_once(self, level: int, text: str) -> None:
        with self._lock:
            is_new = text not in self._logged
            self._logged.add(text)
        if is_new:
            _log.log(level, "%s", text)
