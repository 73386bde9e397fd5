"""One page that needs no network and no other file."""

import importlib.resources
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
import yaml

from alpmo.analysis.findings import Findings
from alpmo.model.readable import Scale, objective_scale
from alpmo.reporting.html.document import Picture, Section, Table, asset, rendered
from alpmo.reporting.tables.report_table import ReportTable
from alpmo.version import __version__

if TYPE_CHECKING:
    from alpmo.reporting.citations import Citation


def page_html(
    findings: Findings,
    notes: Sequence[str],
    tables: Sequence[ReportTable],
    pictures: Sequence[Picture],
    payloads: Sequence[Mapping[str, str]],
    sections: Sequence[Section] = (),
    citations: Sequence["Citation"] = (),
) -> str:
    """The text of report.html. `payloads` has an `instance_payload` for each instance.

    `sections` stand at the top, before the summary.
    """
    run_set = findings.run_set
    plotly = importlib.resources.files("plotly") / "package_data" / "plotly.min.js"
    every_run = Table("runs", "One row per run.", _readable_runs(findings), "All runs")
    versions: dict[str, dict[str, None]] = {}
    parameters: dict[str, dict[str, Any]] = {}
    for run in run_set.runs:
        for name, version in run.versions.items():
            versions.setdefault(name, {})[version] = None
        if run.parameters:
            parameters.setdefault(run.algorithm, run.parameters)
    return rendered(
        "report.html.jinja",
        title=run_set.name,
        sections=sections,
        citations=citations,
        run_set=run_set,
        notes=notes,
        tables=[*tables, every_run],
        pictures=pictures,
        payloads=payloads,
        versions={name: ", ".join(used) for name, used in versions.items()},
        parameters=_yaml(parameters) if parameters else "",
        settings=_yaml(findings.settings.model_dump(mode="json")),
        alpmo_version=__version__,
        scripts=[plotly.read_text("utf-8"), asset("runways.js"), asset("report.js")],
    )


def _readable_runs(findings: Findings) -> pd.DataFrame:
    """The table of runs, with its objective values on the scales of the figures."""
    table, run_set = findings.runs.copy(), findings.run_set
    columns = {f"{k}_{name}": name for name in run_set.objectives for k in ("best", "chosen")}
    for column, name in ({"best_cost": run_set.objectives[0]} | columns).items():
        scales = [objective_scale(name, run_set.instances[label]) for label in table["instance"]]
        if column in table and any(scale != Scale(scale.label) for scale in scales):
            table[column] = [s.shown(v) for s, v in zip(scales, table[column], strict=True)]
            titles = " or ".join(dict.fromkeys(scale.label for scale in scales))
            table = table.rename(columns={column: f"{column}: {titles}"})
    return table


def _yaml(document: Any) -> str:
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None)
