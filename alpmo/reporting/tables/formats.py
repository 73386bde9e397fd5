"""Any DataFrame as CSV, Markdown and booktabs LaTeX. Text stays text; the index is left out."""

import re
from typing import Any

import pandas as pd

from alpmo.files.replacement import Files
from alpmo.files.tables.spreadsheet import csv_cell, csv_text
from alpmo.reporting.tables.cells import Cell, cell_rows, numeric_columns, one_line
from alpmo.reporting.tables.latex import Groups, table_label, to_latex


def to_csv(table: pd.DataFrame) -> str:
    """Numbers at full precision; no text that a spreadsheet would run."""

    def escaped(value: Any) -> Any:
        return csv_cell(str(value)) if isinstance(value, str | Cell) else value

    empty = '""' if table.shape[1] == 1 else ""  # Readers skip a line with nothing on it.
    rows = table.astype(object).map(escaped).itertuples(index=False, name=None)
    cells = ([("" if pd.isna(value) else str(value)) or empty for value in row] for row in rows)
    return csv_text((csv_cell(str(name)) or empty for name in table.columns), cells)


def markdown_text(text: str) -> str:
    # An underscore inside a word is no emphasis, so `max_delay` may stay readable.
    return re.sub(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", one_line(text))


def to_markdown(table: pd.DataFrame, caption: str = "") -> str:
    def shown(cell: Cell) -> str:
        text = markdown_text(cell.text)
        return f"{f'**{text}**' if cell.bold else text} {markdown_text(cell.mark)}".rstrip()

    rows = [
        [markdown_text(str(name)) for name in table.columns],
        ["---:" if numeric else ":---" for numeric in numeric_columns(table)],
        *([shown(cell) for cell in row] for row in cell_rows(table)),
    ]
    body = "".join("| " + " | ".join(row) + " |\n" for row in rows)
    return f"{markdown_text(caption)}\n\n{body}" if caption else body


def table_files(
    table: pd.DataFrame,
    stem: str,
    caption: str = "",
    shown: pd.DataFrame | None = None,
    groups: Groups | None = None,
    study: str = "",
) -> Files:
    """``stem.csv``, ``.md`` and ``.tex``. The last two take `shown` instead, if given.

    The name of the `study` goes into the LaTeX label, so that a paper can hold several studies.
    """
    shown = table if shown is None else shown
    return {
        f"{stem}.csv": to_csv(table),
        f"{stem}.md": to_markdown(shown, caption),
        f"{stem}.tex": to_latex(shown, caption, groups, table_label(study, stem)),
    }
