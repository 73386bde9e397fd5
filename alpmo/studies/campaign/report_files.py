"""From a study to the files of its report."""

from collections.abc import Callable, Iterable
from pathlib import Path

from alpmo.analysis.findings import Choice, Findings, analyse
from alpmo.analysis.notes import notes_on
from alpmo.analysis.run_set import RunSet
from alpmo.analysis.settings import ReportSettings
from alpmo.files.replacement import Files
from alpmo.reporting.citations import Citation, citation_files, citations
from alpmo.reporting.figures.comparison import instance_figures, ranking_figures
from alpmo.reporting.figures.layouts import CaptionedFigure
from alpmo.reporting.figures.style import figure_files, file_name, journal_style, render
from alpmo.reporting.figures.variants import variant_figures
from alpmo.reporting.html.document import Picture, Section, Table
from alpmo.reporting.html.page import page_html
from alpmo.reporting.html.payload import bytes_per_instance, instance_payload
from alpmo.reporting.tables.comparison import report_tables
from alpmo.reporting.tables.formats import table_files, to_csv
from alpmo.reporting.tables.report_table import ReportTable
from alpmo.reporting.tables.variants import answers_of, differences_table
from alpmo.studies.campaign.stored_report import PAGE, Report, save_report
from alpmo.studies.workflow import FIGURES, SCHEDULES, TABLES

_MOST_TRAFFICS_SHOWN = 3
_CITED_INDICATORS = ("hypervolume", "igd_plus", "epsilon", "spacing")


def write_report(
    study: RunSet,
    folder: Path,
    settings: ReportSettings,
    stamp: str = "",
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Write tables, figures, schedules and the page into `folder`, and record `stamp` there."""
    findings = analyse(study, settings)
    answers, notes, tables = answers_of(findings), notes_on(findings), report_tables(findings)
    files: Files = {f"{TABLES}/runs.csv": to_csv(findings.runs)}
    differences = [differences_table(findings)] if findings.variants else []
    for table in (*differences, *tables):
        stem = f"{TABLES}/{table.name}"
        files |= table_files(table.data, stem, table.caption, table.shown, study=study.name)
    references = _references(findings)
    files |= _schedule_files(findings) | citation_files(references)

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
        by_traffic = [
            draw(variant_figures(findings, group), f"{FIGURES}/variants/{file_name(group.traffic)}")
            for group in findings.variants
        ]
        for done, (label, scores) in enumerate(findings.by_instance.items(), 1):
            pictures = draw(instance_figures(findings, scores), f"{FIGURES}/{file_name(label)}")
            payloads.append(instance_payload(findings, scores, pictures, room))
            if progress:
                progress(done / len(findings.by_instance))
    sections = [_variants_section(answers, differences[0], by_traffic)] if differences else []
    files[PAGE] = page_html(findings, notes, tables, overall, payloads, sections, references)

    report = Report(
        folder=folder,
        runs=findings.runs,
        summary=findings.summary,
        answers=tuple(answers),
        differences=findings.differences,
        notes=tuple(notes),
        settings=settings,
        _factors=tuple(findings.factor_table.columns),
    )
    solved = {label: scores for label, scores in findings.by_instance.items() if len(scores.front)}
    facts = {
        "objectives": study.objectives,
        "factors": list(findings.factor_table.columns),
        "normalisation": {label: scores.box.to_dict() for label, scores in solved.items()},
        "own_boxes": {
            label: scores.in_own_box.box.to_dict()
            for label, scores in solved.items()
            if scores.common_box
        },
    }
    save_report(report, stamp, files, facts)
    return report


def _variants_section(
    answers: list[str], differences: ReportTable, by_traffic: list[list[Picture]]
) -> Section:
    pictures = [picture for own in by_traffic[:_MOST_TRAFFICS_SHOWN] for picture in own]
    more = any(by_traffic[_MOST_TRAFFICS_SHOWN:])
    rest = [f"The folder {FIGURES}/variants/ has the figures of the other traffics."] * more
    table = Table(differences.name, differences.caption, differences.shown)
    # The last answer says what the values are, as the table's caption does.
    return Section("What the variants change", [*answers[:-1], table, *pictures, *rest])


def _references(findings: Findings) -> list[Citation]:
    """The works behind the algorithms, data, indicators and tests that the report uses."""
    run_set = findings.run_set
    # A run's label is the user's own, so the algorithm's name comes from one of its results.
    loaders = {run.algorithm: run.load for run in run_set.runs if run.load}
    methods = [one.name for one in findings.indicators if one.name in _CITED_INDICATORS]
    methods += ["rank_sum", "holm", "effect_size"] * bool(findings.tests)
    methods += ["friedman"] * (findings.ranking is not None) + ["highs"] * bool(run_set.proofs)
    names = [load().algorithm for load in loaders.values()]
    return citations(names, run_set.instances.values(), methods)


def _schedule_files(findings: Findings) -> Files:
    return {
        f"{SCHEDULES}/{file_name(label)}.csv": to_csv(choice.run.load().schedule(choice.solution))
        for label, choice in findings.choices.items()
        if isinstance(choice, Choice) and choice.run.load
    }
