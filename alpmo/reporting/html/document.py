"""A plain page of headings, paragraphs, tables and figures, which needs no other file."""

import base64
import importlib.resources
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import jinja2
import pandas as pd

from alpmo.reporting.tables.cells import cell_rows, numeric_columns

if TYPE_CHECKING:
    from alpmo.reporting.citations import Citation

# Longer tables are cut short on the page; their files hold all.
_MOST_ROWS = 400


class Table(NamedTuple):
    """A table on the page. ``name`` is that of its files in the folder tables/."""

    name: str
    caption: str
    shown: pd.DataFrame
    title: str = ""


class Picture(NamedTuple):
    """A figure on the page, with the path of its file in the report's folder."""

    caption: str
    path: str
    svg: bytes


class Section(NamedTuple):
    """A titled part of a page. A block that is a string is a paragraph of plain text."""

    title: str
    blocks: Sequence[str | Table | Picture]


def document_html(
    title: str,
    notes: Sequence[str],
    sections: Sequence[Section],
    citations: Sequence["Citation"] = (),
) -> str:
    """The text of a page in the style of the reports. All texts are escaped."""
    return rendered(
        "document.html.jinja", title=title, notes=notes, sections=sections, citations=citations
    )


def rendered(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals["most_rows"] = _MOST_ROWS
    environment.filters |= {
        "cell_rows": cell_rows,
        "numeric_columns": numeric_columns,
        "base64": lambda content: base64.b64encode(content).decode(),
    }
    return environment.get_template(template).render(style=asset("report.css"), **values)


def asset(name: str) -> str:
    """The text of a template, style sheet or script of this package."""
    return (importlib.resources.files("alpmo.reporting.html") / name).read_text("utf-8")
