"""Runs each script that it is sent in a forked process, which saves starting numba every time."""

import json
import logging
import os
import signal
import sys
import traceback

import numba
import numpy as np

import alpmo.timing


def start(script, pausing=False):
    """With `pausing`, the process waits for `step` each time that it is about to rename a file."""
    if process := os.fork():
        return process

    def pause(event, _):
        if event == "os.rename":
            os.kill(os.getpid(), signal.SIGSTOP)

    try:
        if pausing:
            sys.addaudithook(pause)
        exec(script, dict(globals()))
    except KeyboardInterrupt:
        pass
    except BaseException:
        traceback.print_exc(file=sys.stdout)
    os._exit(0)


def step(process, first=signal.SIGCONT):
    """Let a process go on to its next pause. False if it has ended."""
    try:
        os.kill(process, first)
        os.kill(process, signal.SIGCONT)
        return paused(process)
    except ProcessLookupError:
        return False


def paused(process):
    status = os.waitpid(process, os.WUNTRACED)[1]
    if os.WIFSIGNALED(status) and os.WTERMSIG(status) != signal.SIGKILL:
        print("crashed")
    return os.WIFSTOPPED(status)


def enter(folder, environment):
    os.environ.update(environment, NUMBA_CACHE_DIR=f"{folder}/cache")
    numba.config.reload_config()
    alpmo.timing.__path__.append(folder)


if __name__ == "__main__":
    logging.basicConfig(level="INFO", stream=sys.stdout, format="%(message).9s")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    numba.njit(lambda values: values[0])(np.zeros(1))
    for line in sys.stdin:
        paused(start(json.loads(line)))
        print("\nDONE")
