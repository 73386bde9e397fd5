"""The error that users see, and helpers to word it."""

import difflib
from collections.abc import Iterable
from pathlib import Path

_MOST_SHOWN = 60


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause, as far as they are known.

    Parameters
    ----------
    message
        What is wrong, for the user.
    key
        The argument or parameter at fault, which lets a config reader add its line.
    """

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


class WriteError(InputError, OSError):
    """A folder could not be written. ``saved_in`` is where the new files went instead, if anywhere.

    It is both kinds of error, so that a program that catches either of them catches this.
    """

    def __init__(self, message: str, saved_in: Path | None = None) -> None:
        ValueError.__init__(self, message)
        self.key, self.saved_in = None, saved_in


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is no valid `kind`, with the nearest valid name and the whole choice."""
    by_folded = {choice.casefold(): choice for choice in valid}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5)
    hint = f"; did you mean '{by_folded[nearest[0]]}'?" if nearest else "."
    names = list(by_folded.values())
    shown = ", ".join(names[:_MOST_SHOWN]) + (" and more" if len(names) > _MOST_SHOWN else "")
    choice = f"Choose from: {shown}." if by_folded else "There are none."
    return f"unknown {kind} '{name}'{hint} {choice}"
