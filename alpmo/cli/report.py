"""``alpmo report``: the analysis of a campaign again, from its stored runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from alpmo.cli.flags import Limits, Weights, numbers_by_name

if TYPE_CHECKING:
    from alpmo.studies.campaign.stored_report import Report

_HEADS = {
    "hypervolume": "hypervolume",
    "hypervolume_iqr": "IQR",
    "certified_share": "certified share",
    "igd_plus": "IGD+",
    "best_cost": "best cost",
    "best_cost_iqr": "IQR",
    "gap_percent": "gap %",
    "certified_gap_percent": "certified gap %",
    "front_size": "points",
    "seconds": "seconds",
}


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `alpmo run` wrote.")],
    width: Annotated[
        str | None, typer.Option(metavar="auto|single|double", help="Figure width in columns.")
    ] = None,
    formats: Annotated[
        str | None, typer.Option(metavar="pdf,svg,png", help="Figure formats, or 'none'.")
    ] = None,
    dpi: Annotated[int | None, typer.Option(metavar="N", help="Resolution of PNG files.")] = None,
    normalisation: Annotated[
        str | None,
        typer.Option(metavar="front|all", help="Scale by the pooled front, or by all points."),
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="NAME", help="Test the others against this algorithm.")
    ] = None,
    alpha: Annotated[float | None, typer.Option(metavar="P", help="Significance level.")] = None,
    weights: Weights = None,
    limit: Limits = None,
) -> None:
    """Write a campaign's tables, figures and report.html again, from its stored runs.

    Options override the config's report section.
    """
    from alpmo.cli.console import progress_bar
    from alpmo.studies.campaign.report import report

    given: dict[str, Any] = {
        "width": width,
        "formats": None if formats is None else [f for f in _parts(formats) if f != "none"],
        "dpi": dpi,
        "normalisation": normalisation,
        "baseline": baseline,
        "alpha": alpha,
        "weights": numbers_by_name("--weights", weights) or None,
        "limits": numbers_by_name("--limit", limit) or None,
    }
    settings = {key: value for key, value in given.items() if value is not None}
    with progress_bar("Drawing") as progress:
        written = report(folder, redraw=True, progress=progress, **settings)
    show(written)


def show(report: "Report") -> None:
    """Print the summary, the notes and where the files are."""
    from alpmo.cli.console import print_table, say
    from alpmo.cli.studies import show_notes, show_paths
    from alpmo.studies.campaign.stored_report import PAGE

    summary = report.summary
    table = summary[["instance", "algorithm"]].copy()
    table["algorithm"] += summary["single_objective"].map({True: "†", False: ""})
    table["feasible"] = summary["feasible"].astype(str) + "/" + summary["finished"].astype(str)
    for column, head in _HEADS.items():
        if column in summary and (column != "front_size" or "hypervolume" in summary):
            table[head] = summary[column].round(2 if column == "seconds" else 4)
    if (summary["against_baseline"] != "").any():
        baseline = summary["baseline"].iloc[0]
        table[f"against {baseline}"] = summary["against_baseline"]
    print_table(table, "Medians over the finished runs")
    if report.notes:
        say()
    show_notes(report.notes)
    show_paths(report.folder, {"Report": PAGE})


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]
