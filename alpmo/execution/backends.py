"""Where jobs run: on this machine, or on a Dask cluster. Both use a `WorkerPool`."""

import logging
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol

from alpmo.errors import InputError
from alpmo.execution.worker_pool import WorkerPool
from alpmo.execution.worker_process import Failure, JobOutcome
from alpmo.version import __version__

_log = logging.getLogger("alpmo")


class Pending(Protocol):
    """What the futures of the standard library and of Dask have in common."""

    def add_done_callback(self, callback: Callable[[Any], object], /) -> None: ...

    def result(self) -> Any: ...


class LocalBackend:
    """Runs jobs on this machine, with a thread to wait for each worker process."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool = WorkerPool()
        self._threads = ThreadPoolExecutor(workers)

    def slots(self) -> int:
        return self._workers

    def submit(self, key: str, work: bytes, timeout: float | None) -> Pending:
        return self._threads.submit(self._pool.run, key, work, timeout)

    def running(self) -> dict[str, float]:
        return self._pool.running()

    def outcome(self, pending: Pending) -> JobOutcome:
        return pending.result()

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)


class DaskBackend:
    """Runs jobs on a Dask cluster. All travels over the network: no file system is shared.

    When a Dask worker is lost, the scheduler gives its jobs to another. A job that crashes takes
    down only its own process, and neither the Dask worker nor the jobs on its other threads.
    Each Dask worker times its own jobs, so a time-out does not cover a Dask worker that freezes.
    """

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a scheduler needs Dask: install alpmo with its extra 'cluster'", "scheduler"
            ) from None
        try:
            self._client = Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
        self._address = address
        self._session = uuid.uuid4().hex
        if not self._client.nthreads():
            _log.info("The scheduler has no workers yet. Waiting for one to join.")

    def slots(self) -> int:
        self._require_scheduler()
        try:
            return max(1, sum(self._client.nthreads().values()))
        except OSError as error:
            raise self._lost() from error

    def submit(self, key: str, work: bytes, timeout: float | None) -> Pending:
        self._require_scheduler()
        name = f"alpmo-{key}{self._session}"
        task = work, timeout  # one argument, so that a worker of an older alpmo can refuse it
        return self._client.submit(_run_in_pool, self._session, __version__, key, task, key=name)

    def running(self) -> dict[str, float]:
        """Leaves out the Dask workers that do not answer."""
        with suppress(Exception):
            answers = self._client.run(_running_in_pool, self._session, on_error="ignore")
            return {key: seconds for own in answers.values() for key, seconds in own.items()}
        return {}

    def outcome(self, pending: Pending) -> JobOutcome:
        try:
            return pending.result()
        except Exception as error:
            self._require_scheduler()
            return Failure(f"the cluster could not run it: {type(error).__name__}: {error}")

    def close(self) -> None:
        if self._client.status == "running":
            # If a pool cannot be reached, its processes end by themselves after an idle time.
            with suppress(Exception):
                self._client.run(_close_pool, self._session, on_error="ignore")
        # Closing a client that is trying to reconnect logs a long and useless traceback.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            self._client.close()
        finally:
            log.disabled = was_disabled

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> ConnectionError:
        return ConnectionError(
            f"the Dask scheduler at {self._address} is lost. What is finished is kept: run again "
            "to go on."
        )


_pools: dict[str, WorkerPool] = {}
_pools_lock = threading.Lock()


def _pool_of(session: str) -> WorkerPool:
    with _pools_lock:
        return _pools.setdefault(session, WorkerPool())


def _run_in_pool(
    session: str, version: str, key: str, task: tuple[bytes, float | None]
) -> JobOutcome:
    if version != __version__:
        return Failure(f"its Dask worker has alpmo {__version__}, where {version} is needed")
    return _pool_of(session).run(key, *task)


def _running_in_pool(session: str) -> dict[str, float]:
    return _pool_of(session).running()


def _close_pool(session: str) -> None:
    # The closed pool stays listed, so that it refuses jobs that are still on their way.
    _pool_of(session).close()
