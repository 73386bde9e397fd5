"""What the reader took and assumed, kept for the instance's notes."""

from collections.abc import Iterable

WARNING = "Warning: "


class Notes(list[str]):
    """The notes of a flight list, in which warnings are marked by a prefix."""

    def warn(self, text: str) -> None:
        self.append(WARNING + text)


def plain_notes(notes: Iterable[str]) -> list[str]:
    """The notes that are not warnings, which the reader has logged already."""
    return [note for note in notes if not note.startswith(WARNING)]


def some(items: Iterable[object], most: int = 12) -> str:
    """The first few items, joined by commas, and how many more there are."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def quoted(text: str) -> str:
    """A user's text for a message: short, on one line, and without control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
