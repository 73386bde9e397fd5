"""Any DataFrame as CSV, Markdown and booktabs LaTeX. Text stays text; the index is left out."""

import math
import numbers
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from alpmo.files.replacement import Files
from alpmo.files.tables.spreadsheet import csv_cell, csv_text

# A head of two rows: each title spans the short column heads that it is paired with.
Groups = list[tuple[str, tuple[str, ...]]]

MISSING = "–"
# A table of more columns than this spans both columns of a page.
_NARROW = 5

_GREEK = {"α": "alpha", "β": "beta", "δ": "delta", "Δ": "Delta", "ε": "varepsilon", "η": "eta"}
_SYMBOLS = {"∞": "infty", "≈": "approx", "≤": "leq", "≥": "geq", "±": "pm", "×": "times"}
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    # A row that starts with one of these would be read as an argument of the \\ before it.
    **{character: f"{{{character}}}" for character in "[]*"},
    **{character: f"$\\{name}$" for character, name in (_GREEK | _SYMBOLS).items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "`": r"\textasciigrave{}",
    "-": "-{}",
    "–": "--",
    "−": "$-$",
    "χ": r"$\chi$",
    "²": r"\textsuperscript{2}",
    "₂": r"\textsubscript{2}",
    "†": r"$^\dagger$",
    "€": r"\texteuro{}",
    **{character: character for character in "ßøØæÆłŁ£°·"},
}
# The accents that pdfLaTeX sets without any package.
_ACCENTED = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")


@dataclass(frozen=True)
class Cell:
    """A formatted number, perhaps in bold or with a superscript mark."""

    text: str
    bold: bool = False
    mark: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.mark}".rstrip()


def number(value: float, digits: int = 4) -> str:
    """At least `digits` significant digits, and all of those before the point."""
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == round(value):
        return f"{value + 0.0:.0f}"
    return f"{value:.0f}" if abs(value) >= 10**digits else f"{value:.{digits}g}"


def as_cell(value: Any) -> Cell:
    if isinstance(value, Cell):
        return value
    if isinstance(value, bool | np.bool_):
        return Cell("yes" if value else "no")
    if isinstance(value, float | np.floating):
        return Cell(number(float(value), 6))
    return Cell(MISSING if value is None or value is pd.NA else str(value))


def cell_rows(table: pd.DataFrame) -> Iterator[list[Cell]]:
    return ([as_cell(value) for value in row] for row in table.itertuples(index=False, name=None))


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    """Which columns hold numbers, and so are aligned to the right."""
    return [
        any(isinstance(value, Cell | numbers.Real) and not pd.isna(value) for value in column)
        for _, column in table.items()
    ]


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
    return re.sub(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", _one_line(text))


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


def latex_text(text: str) -> str:
    def escaped(character: str) -> str:
        if character in _LATEX:
            return _LATEX[character]
        accented = _ACCENTED.fullmatch(unicodedata.normalize("NFD", character))
        if character.isascii() or (accented and ord(character) < 0x180):
            return character
        # XeLaTeX and LuaLaTeX set any letter; pdfLaTeX would stop at it, so it gets the code.
        return rf"\ifdefined\Umathchar {character}\else(U+{ord(character):04X})\fi{{}}"

    latex = "".join(map(escaped, unicodedata.normalize("NFC", _one_line(text))))
    return re.sub(r"-\{\}(?!-)", "-", latex)


def to_latex(table: pd.DataFrame, caption: str = "", groups: Groups | None = None) -> str:
    """A ``tabular``, inside a ``table`` if there is a caption. It needs booktabs only."""
    rows = list(cell_rows(table))
    marked = [any(row[column].mark for row in rows) for column in range(table.shape[1])]
    numeric = numeric_columns(table)

    def shown(cell: Cell, column: int) -> str:
        text = latex_text(re.sub(r"^-(?=[\d∞])", "−", cell.text) if numeric[column] else cell.text)
        text = rf"\textbf{{{text}}}" if cell.bold else text
        # Marks get a box of one width, so that digits line up with or without them.
        mark = rf"\makebox[0.7em][l]{{\textsuperscript{{{latex_text(cell.mark)}}}}}"
        return text + mark if marked[column] else text

    # Where the first column repeats, its groups are set apart.
    firsts = [row[0].text for row in rows]
    changes = [place for place in range(1, len(rows)) if firsts[place] != firsts[place - 1]]
    gaps = set(changes) if 2 * len(changes) < len(rows) else set()
    lines = [
        rf"\begin{{tabular}}{{{''.join('r' if right else 'l' for right in numeric)}}}",
        r"\toprule",
        *_head(table, groups),
        r"\midrule",
    ]
    for place, row in enumerate(rows):
        lines += [r"\addlinespace"] * (place in gaps)
        lines.append(" & ".join(map(shown, row, range(len(row)))) + r" \\")
    lines += [r"\bottomrule", r"\end{tabular}"]
    if caption:
        lines = _floating(lines, caption, wide=table.shape[1] > _NARROW)
    return "\n".join([r"% Needs \usepackage{booktabs}", *lines]) + "\n"


def _head(table: pd.DataFrame, groups: Groups | None) -> list[str]:
    """The lines that name the columns. With `groups`, short heads keep a wide table on the page."""
    names = [head for _, heads in groups for head in heads] if groups else table.columns
    lower = " & ".join(latex_text(str(name)) for name in names) + r" \\"
    spans, rules, last = [], [], 0
    for title, heads in groups or ():
        first, last = last + 1, last + len(heads)
        spans.append(rf"\multicolumn{{{len(heads)}}}{{c}}{{{latex_text(title)}}}")
        rules.append(rf"\cmidrule(lr){{{first}-{last}}}" if title else "")
    return [" & ".join(spans) + r" \\", "".join(rules), lower] if groups else [lower]


def _floating(tabular: list[str], caption: str, wide: bool) -> list[str]:
    kind = "table*" if wide else "table"
    size = r"\footnotesize\setlength{\tabcolsep}{3.5pt}" if wide else r"\small"
    return [
        rf"\begin{{{kind}}}",
        rf"\caption{{{latex_text(caption)}}}",
        rf"\centering\smallskip{size}",
        rf"\sbox0{{{tabular[0]}",
        *tabular[1:-1],
        tabular[-1] + "}",
        "% If graphicx is loaded, a table wider than the text is scaled to fit.",
        r"\ifdefined\resizebox\ifdim\wd0>\linewidth",
        r"\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi",
        r"\usebox0",
        rf"\end{{{kind}}}",
    ]


def table_files(
    table: pd.DataFrame,
    stem: str,
    caption: str = "",
    shown: pd.DataFrame | None = None,
    groups: Groups | None = None,
) -> Files:
    """``stem.csv``, ``.md`` and ``.tex``. The last two take `shown` instead, if given."""
    shown = table if shown is None else shown
    return {
        f"{stem}.csv": to_csv(table),
        f"{stem}.md": to_markdown(shown, caption),
        f"{stem}.tex": to_latex(shown, caption, groups),
    }


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)
