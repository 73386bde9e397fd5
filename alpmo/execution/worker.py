"""A worker process: it takes jobs from standard input and answers on standard output.

It ends the moment that its input closes, in the middle of a job too. The system closes that
pipe however the parent ends. So a worker outlives it only while compiled code holds the GIL.
"""

import logging
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from alpmo.errors import InputError

STARTED, NOTICE, FINISHED, FAILED = "started", "notice", "finished", "failed"
SETTING_UP = "setting up"

# On a cluster, the parent is a Dask worker, which outlives a campaign that was killed.
_IDLE_SECONDS = 600
_TICK_SECONDS = 0.1


class _Replies(logging.Handler):
    """The pipe to the parent, which also carries what is logged here."""

    def __init__(self, pipe: IO[bytes]) -> None:
        super().__init__()
        self.pipe = pipe
        self.pipe_lock = threading.Lock()

    def send(self, *message: Any) -> None:
        with self.pipe_lock:
            pickle.dump(message, self.pipe)
            self.pipe.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.send(NOTICE, record.levelno, record.getMessage())


def _exit(scratch: str) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # with the processes that jobs started
    os._exit(0)


def _listen(pipe: IO[bytes], inbox: "queue.Queue[tuple[str, bytes]]", scratch: str) -> None:
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        _exit(scratch)


@contextmanager
def _timed(replies: _Replies) -> Iterator[None]:
    """Tell the parent that a job starts, and then of the time that goes on imports and compiling.

    Only a worker's first jobs spend that time, so it must not count against a time-out.
    """
    from alpmo.timing.jit import search_clock

    def reading() -> tuple[float, float, int]:
        return time.perf_counter(), search_clock(), len(sys.modules)

    def watch(before: tuple[float, float, int]) -> None:
        was_setting_up = False
        while not ended.wait(_TICK_SECONDS):
            now = reading()
            passed, searched, imported = (new - old for new, old in zip(now, before, strict=True))
            spent = passed if imported else passed - searched
            is_setting_up = spent > _TICK_SECONDS / 10
            if is_setting_up or was_setting_up:
                replies.send(SETTING_UP, spent if is_setting_up else 0.0)
            before, was_setting_up = now, is_setting_up

    ended = threading.Event()
    watcher = threading.Thread(target=watch, args=(reading(),), daemon=True)
    replies.send(STARTED)
    watcher.start()
    yield
    ended.set()
    watcher.join()


def _run_job(key: str, work: bytes) -> tuple[Any, ...]:
    try:
        from alpmo.execution.jobs import encode

        return FINISHED, encode(key, pickle.loads(work)())
    except BaseException as error:  # a user's sys.exit() is a failed job like any other
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return FAILED, f"{kind}{error}", traceback.format_exc()


def serve(scratch: str) -> None:
    """Run jobs until the input closes or none has come for long, then delete `scratch`."""
    # Only the parent handles Ctrl-C: a job that was cut short here could look finished.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Move the pipes out of the way of jobs that print or read.
    requests, replies = os.fdopen(os.dup(0), "rb"), _Replies(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    log = logging.getLogger("alpmo")
    log.addHandler(replies)
    log.setLevel(logging.INFO)
    log.propagate = False

    inbox: queue.Queue[tuple[str, bytes]] = queue.Queue()
    threading.Thread(target=_listen, args=(requests, inbox, scratch), daemon=True).start()
    try:
        while True:
            key, work = inbox.get(timeout=_IDLE_SECONDS)
            with _timed(replies):
                reply = _run_job(key, work)
            replies.send(*reply)
    except (BrokenPipeError, queue.Empty):
        _exit(scratch)


if __name__ == "__main__":
    serve(sys.argv[1])
