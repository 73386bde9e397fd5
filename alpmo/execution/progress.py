"""Showing how far work has come: a bar on a terminal or in a notebook, a few lines in a log."""

import html
import logging
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta
from typing import Any

_log = logging.getLogger("alpmo")

_SECONDS_BETWEEN_LINES = 30
_SECONDS_BETWEEN_REDRAWS = 0.25

MoveTo = Callable[[float], None]


@contextmanager
def job_progress(noun: str, total: int, done: int, shown: bool) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each job. Where no bar can be shown, it writes to the log."""
    from rich.console import Console

    last_line = time.monotonic()

    def log_line(count: float) -> None:
        nonlocal last_line
        if shown and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            _log.info("%d of %d %ss are done.", count, total, noun)

    title, counts = f"{noun.capitalize()}s", iter(range(done + 1, total + 1))
    bar: AbstractContextManager[MoveTo] = nullcontext(log_line)
    if shown and _in_notebook():
        bar = _notebook_bar(title, total, done, lambda count: f"{count}/{total}")
    elif shown and Console(stderr=True).is_terminal:
        # Jobs can take minutes, so the time left is estimated from the last hour.
        options = {"refresh_per_second": 2, "speed_estimate_period": 3600}
        bar = _terminal_bar(title, total, done, counted=True, **options)
    with bar as move_to:
        yield lambda: move_to(next(counts, total))


@contextmanager
def share_progress(title: str, shown: bool = True) -> Iterator[MoveTo]:
    """Gives a function that takes the share done, from 0 to 1. A log gets no lines."""
    bar: AbstractContextManager[MoveTo] = nullcontext(lambda share: None)
    if shown and _in_notebook():
        bar = _notebook_bar(title, 1, 0, "{:.0%}".format)
    elif shown and sys.stderr.isatty():
        options = {"refresh_per_second": 5, "redirect_stdout": sys.stdout.isatty()}
        bar = _terminal_bar(title, 1, 0, counted=False, transient=True, **options)
    with bar as move_to:
        yield move_to
        move_to(1)


@contextmanager
def _terminal_bar(
    title: str, total: int, start: int, counted: bool, **options: Any
) -> Iterator[MoveTo]:
    """A bar of rich on standard error, with a count such as 3/10 or else a percentage."""
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn() if counted else progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True, markup=False, highlight=False, emoji=False),
        **options,
    ) as bar:
        task = bar.add_task(title, total=total, completed=start)
        yield lambda value: bar.update(task, completed=value)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _notebook_bar(
    title: str, total: float, start: float, amount: Callable[[float], str]
) -> Iterator[MoveTo]:
    """A bar in plain HTML that is redrawn in place. That of rich would need ipywidgets."""
    from IPython.display import display

    began, drawn, done = time.monotonic(), -math.inf, start

    def content() -> dict[str, str]:
        elapsed = time.monotonic() - began
        text = f"{amount(done)} after {timedelta(seconds=round(elapsed))}"
        if start < done < total:
            left = elapsed * (total - done) / (done - start)
            text += f", about {timedelta(seconds=round(left))} left"
        bar = f'<progress value="{done}" max="{total}"></progress>'
        return {"text/plain": f"{title} {text}", "text/html": f"{html.escape(title)} {bar} {text}"}

    def move_to(value: float) -> None:
        nonlocal drawn, done
        done = value
        if time.monotonic() - drawn > _SECONDS_BETWEEN_REDRAWS:
            drawn = time.monotonic()
            output.update(content(), raw=True)

    output = display(content(), raw=True, display_id=True)
    try:
        yield move_to
    finally:
        output.update(content(), raw=True)
