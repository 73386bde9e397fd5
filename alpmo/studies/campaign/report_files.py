"""From a study to the files of its report."""

from collections.abc import Callable, Iterable
from pathlib import Path

from alpmo.analysis.findings import Choice, Findings, analyse
from alpmo.analysis.notes import notes_on
from alpmo.analysis.run_set import RunSet
from alpmo.analysis.settings import ReportSettings
from alpmo.files.replacement import Files
from alpmo.reporting.figures.comparison import instance_figures, ranking_figures
from alpmo.reporting.figures.layouts import CaptionedFigure
from alpmo.reporting.figures.style import figure_files, file_name, journal_style, render
from alpmo.reporting.html.page import page_html
from alpmo.reporting.html.payload import Picture, bytes_per_instance, instance_payload
from alpmo.reporting.tables.comparison import report_tables
from alpmo.reporting.tables.formats import table_files, to_csv
from alpmo.studies.campaign.stored_report import PAGE, Report, save_report
from alpmo.studies.workflow import FIGURES, SCHEDULES, TABLES


def write_report(
    study: RunSet,
    folder: Path,
    settings: ReportSettings,
    stamp: str = "",
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Write tables, figures, schedules and the page into `folder`, and record `stamp` there."""
    findings = analyse(study, settings)
    notes, tables = notes_on(findings), report_tables(findings)
    files: Files = {f"{TABLES}/runs.csv": to_csv(findings.runs)}
    for table in tables:
        files |= table_files(table.data, f"{TABLES}/{table.name}", table.caption, table.shown)
    files |= _schedule_files(findings)

    def draw(sheets: Iterable[CaptionedFigure], home: str) -> list[Picture]:
        pictures = []
        for sheet in sheets if settings.formats else ():
            stem = f"{home}/{sheet.name}"
            drawn = figure_files(sheet.figure, stem, settings.formats, settings.dpi)
            files.update(drawn)
            svg = drawn.get(f"{stem}.svg") or render(sheet.figure, "svg", settings.dpi)
            pictures.append(Picture(sheet.caption, next(iter(drawn)), svg))
        return pictures

    payloads, room = [], bytes_per_instance(len(findings.by_instance))
    with journal_style():
        overall = draw(ranking_figures(findings), FIGURES)
        for done, (label, scores) in enumerate(findings.by_instance.items(), 1):
            pictures = draw(instance_figures(findings, scores), f"{FIGURES}/{file_name(label)}")
            payloads.append(instance_payload(findings, scores, pictures, room))
            if progress:
                progress(done / len(findings.by_instance))
    files[PAGE] = page_html(findings, notes, tables, overall, payloads)

    report = Report(
        folder=folder,
        runs=findings.runs,
        summary=findings.summary,
        notes=tuple(notes),
        settings=settings,
    )
    solved = {label: scores for label, scores in findings.by_instance.items() if len(scores.front)}
    facts = {
        "objectives": study.objectives,
        "normalisation": {label: scores.box.to_dict() for label, scores in solved.items()},
    }
    save_report(report, stamp, files, facts)
    return report


def _schedule_files(findings: Findings) -> Files:
    return {
        f"{SCHEDULES}/{file_name(label)}.csv": to_csv(choice.run.load().schedule(choice.solution))
        for label, choice in findings.choices.items()
        if isinstance(choice, Choice) and choice.run.load
    }
