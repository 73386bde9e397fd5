"""A worker process: it takes jobs from standard input and answers on standard output.

It ends the moment that its input closes, in the middle of a job too. The system closes that
pipe however the parent ends, so no worker outlives it.
"""

import logging
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import traceback
from typing import IO, Any

from alpmo.errors import InputError

STARTED, NOTICE, FINISHED, FAILED = "started", "notice", "finished", "failed"

# On a cluster, the parent is a Dask worker, which outlives a campaign that was killed.
_IDLE_SECONDS = 600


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
    os._exit(0)


def _listen(pipe: IO[bytes], inbox: "queue.SimpleQueue[tuple[str, bytes]]", scratch: str) -> None:
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        _exit(scratch)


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

    inbox: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox, scratch), daemon=True).start()
    try:
        while True:
            key, work = inbox.get(timeout=_IDLE_SECONDS)
            replies.send(STARTED)
            replies.send(*_run_job(key, work))
    except (BrokenPipeError, queue.Empty):
        _exit(scratch)


if __name__ == "__main__":
    serve(sys.argv[1])
