import logging
import sys

import pytest

from alpmo.execution import progress


@pytest.fixture
def terminal(capsys, monkeypatch):
    """Call it in the test to make standard error a terminal."""

    def start():
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setenv("TTY_COMPATIBLE", "1")
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)

    return start


def test_a_terminal_shows_the_count_of_jobs_from_those_stored(terminal, capsys):
    terminal()
    with progress.job_progress("run", 5, 2, shown=True) as advance:
        advance()
        advance()
    out, err = capsys.readouterr()
    assert "Runs" in err and "4/5" in err and not out


def test_a_terminal_shows_a_share_under_a_literal_title(terminal, capsys):
    terminal()
    with progress.share_progress("[bold]Report") as move_to:
        move_to(0.5)
    out, err = capsys.readouterr()
    assert "[bold]Report" in err and "100%" in err and not out


@pytest.mark.parametrize("shown", [True, False])
def test_without_a_terminal_jobs_are_counted_in_the_log(shown, monkeypatch, caplog):
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", -1)
    with caplog.at_level(logging.INFO, "alpmo"), progress.job_progress("run", 5, 2, shown) as step:
        step()
        step()
    assert caplog.messages == ["3 of 5 runs are done.", "4 of 5 runs are done."] * shown
