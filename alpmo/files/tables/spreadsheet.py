"""Writing CSV, so that a spreadsheet shows text as text and never runs it as a formula."""

import re
from collections.abc import Iterable


def csv_text(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """A CSV file from cells that are numbers as text, or have been through `csv_cell`."""
    return "\n".join([",".join(header), *map(",".join, rows), ""])


def csv_cell(text: str, delimiters: str = ",") -> str:
    """Text as a CSV cell, in quotation marks if it holds one, a line break or a delimiter."""
    text = as_spreadsheet_text(text)
    return '"' + text.replace('"', '""') + '"' if re.search(f'["\r\n{delimiters}]', text) else text


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if re.match(r"'*\s*[=+\-@]", text) else text


def from_spreadsheet_text(cell: str) -> str:
    """Undo `as_spreadsheet_text`."""
    return cell[1:] if re.match(r"'+\s*[=+\-@]", cell) else cell
