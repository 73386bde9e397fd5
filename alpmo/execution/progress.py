"""Showing how far work has come: a bar on a terminal or in a notebook, a few lines in a log."""

import html
import logging
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

_log = logging.getLogger("alpmo")

_SECONDS_BETWEEN_LINES = 30
_SECONDS_BETWEEN_REDRAWS = 0.25


@contextmanager
def job_progress(noun: str, total: int, done: int, shown: bool) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each job."""
    title = f"{noun.capitalize()}s"
    if shown and _in_notebook():
        with _notebook_bar(title, total, done, lambda count: f"{count}/{total}") as move_to:
            counts = iter(range(done + 1, total + 1))
            yield lambda: move_to(next(counts, total))
        return

    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if shown and console.is_terminal:
        columns = (
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
        )
        with progress.Progress(
            *columns, console=console, refresh_per_second=2, speed_estimate_period=3600
        ) as bar:
            task = bar.add_task(title, total=total, completed=done)
            yield lambda: bar.advance(task)
        return

    last_line = time.monotonic()

    def advance() -> None:
        nonlocal done, last_line
        done += 1
        if shown and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            _log.info("%d of %d %ss are done.", done, total, noun)

    yield advance


@contextmanager
def share_progress(title: str, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done, from 0 to 1. A log gets no lines."""
    if shown and _in_notebook():
        with _notebook_bar(title, 1, 0, "{:.0%}".format) as move_to:
            yield move_to
            move_to(1)
        return
    if not (shown and sys.stderr.isatty()):
        yield lambda share: None
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True, markup=False, highlight=False, emoji=False),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        refresh_per_second=5,
    ) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.update(task, completed=share)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _notebook_bar(
    title: str, total: float, start: float, amount: Callable[[float], str]
) -> Iterator[Callable[[float], None]]:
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
