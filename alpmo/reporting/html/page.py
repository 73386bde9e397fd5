"""One page that needs no network and no other file."""

import base64
import importlib.resources
from collections.abc import Mapping, Sequence
from typing import Any

import jinja2
import pandas as pd
import yaml

from alpmo.analysis.findings import Findings
from alpmo.reporting.html.payload import Picture
from alpmo.reporting.tables.comparison import ReportTable
from alpmo.reporting.tables.formats import cell_rows, numeric_columns
from alpmo.version import __version__

# Longer tables are cut short on the page; their files hold all.
_MOST_ROWS = 400


def page_html(
    findings: Findings,
    notes: Sequence[str],
    tables: Sequence[ReportTable],
    pictures: Sequence[Picture],
    payloads: Sequence[Mapping[str, str]],
) -> str:
    """The text of report.html. `payloads` has an `instance_payload` for each instance."""
    run_set, here = findings.run_set, importlib.resources.files("alpmo.reporting.html")
    plotly = importlib.resources.files("plotly") / "package_data" / "plotly.min.js"
    template = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True
    ).from_string((here / "report.html.jinja").read_text("utf-8"))
    every_run = _table("runs", "All runs", "One row per run.", findings.runs)
    versions: dict[str, dict[str, None]] = {}
    parameters: dict[str, dict[str, Any]] = {}
    for run in run_set.runs:
        for name, version in run.versions.items():
            versions.setdefault(name, {})[version] = None
        if run.parameters:
            parameters.setdefault(run.algorithm, run.parameters)
    return template.render(
        run_set=run_set,
        notes=notes,
        tables=[*(_table(t.name, t.title, t.caption, t.shown) for t in tables), every_run],
        pictures=[(p.caption, base64.b64encode(p.svg).decode()) for p in pictures],
        payloads=payloads,
        versions={name: ", ".join(used) for name, used in versions.items()},
        parameters=_yaml(parameters) if parameters else "",
        settings=_yaml(findings.settings.model_dump(mode="json")),
        alpmo_version=__version__,
        style=(here / "report.css").read_text("utf-8"),
        scripts=[plotly.read_text("utf-8"), (here / "report.js").read_text("utf-8")],
    )


def _table(name: str, title: str, caption: str, table: pd.DataFrame) -> dict[str, Any]:
    return {
        "name": name,
        "title": title,
        "caption": caption,
        "head": list(table.columns),
        "numeric": numeric_columns(table),
        "rows": list(cell_rows(table.head(_MOST_ROWS))),
        "length": len(table),
    }


def _yaml(document: Any) -> str:
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None)
