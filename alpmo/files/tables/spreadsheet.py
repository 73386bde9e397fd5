"""Keeping text from being run as a formula when a spreadsheet opens it."""

import re


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if re.match(r"'*\s*[=+\-@]", text) else text


def from_spreadsheet_text(cell: str) -> str:
    """Undo `as_spreadsheet_text`."""
    return cell[1:] if re.match(r"'+\s*[=+\-@]", cell) else cell
