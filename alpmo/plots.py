"""Figures of your own. Each function draws on the axes given, or on new ones, and returns them.

``source`` is what to draw:

- a `Result`, or a list of them, which are grouped by algorithm;
- a mapping from a label of your choice to a `Result` or a list of them;
- the `Report` of a campaign, with ``instance`` naming one if it has several.

Of several runs, fronts show the median one. Axes of your own keep your rcParams: draw inside
``with journal_style():`` for the look of the reports.
"""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from alpmo.analysis.findings import Findings, analyse
from alpmo.analysis.progress import fair_efforts
from alpmo.analysis.results import study_of
from alpmo.analysis.scores import InstanceScores
from alpmo.analysis.settings import ReportSettings
from alpmo.errors import InputError, unknown
from alpmo.files.atomic import write_file
from alpmo.reporting.figures import fronts, quality, sheets, style, timeline
from alpmo.reporting.figures.axes import legend_above
from alpmo.reporting.figures.comparison import scene_of, styles_of
from alpmo.reporting.figures.style import journal_style
from alpmo.solving.result import Result
from alpmo.studies.campaign.manifest import load_study
from alpmo.studies.campaign.stored_report import Report

__all__ = [
    "journal_style",
    "plot_attainment",
    "plot_convergence",
    "plot_front",
    "plot_front_3d",
    "plot_pairs",
    "plot_parallel",
    "plot_ranks",
    "plot_spread",
    "plot_timeline",
    "save",
]

Source = Result | Iterable[Result] | Mapping[str, Result | Iterable[Result]] | Report


def plot_front(
    source: Source,
    x: str | None = None,
    y: str | None = None,
    *,
    instance: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Fronts along two objectives, by default the first two, and the certified bound if any."""
    scene = _scene(source, instance)
    columns = _columns(scene, x, y)
    with _axes(ax) as ax:
        return fronts.draw_front(ax, scene, *columns)


def plot_front_3d(
    source: Source,
    x: str | None = None,
    y: str | None = None,
    z: str | None = None,
    *,
    instance: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Fronts along three objectives. Axes of your own need ``projection="3d"``."""
    scene = _scene(source, instance)
    columns = _columns(scene, x, y, z)
    if ax is not None and ax.name != "3d":
        raise InputError('plot_front_3d needs axes made with projection="3d"')
    with _axes(ax, size=(4.4, 3.6), projection="3d") as ax:
        return fronts.draw_front_3d(ax, scene, columns)


def plot_pairs(
    source: Source, *, instance: str | None = None, axes: Sequence[Axes] | None = None
) -> list[Axes]:
    """Fronts along each pair of objectives. Of your own `axes`, the first gets the legend."""
    scene = _scene(source, instance)
    _columns(scene, None, None)
    views = sheets.objective_pairs(len(scene.objectives))
    if axes is None:
        import matplotlib.pyplot as plt

        with journal_style():
            rows = -(-len(views) // 3)
            figure = plt.figure(figsize=(style.WIDTHS["double"], 2.15 * rows), layout="constrained")
            for place, view in enumerate(views, 1):
                fronts.draw_front(figure.add_subplot(rows, min(len(views), 3), place), scene, *view)
            legend_above(figure)
        return figure.axes
    given = list(np.ravel(np.array(axes, object)))
    if len(given) != len(views):
        raise InputError(f"plot_pairs needs {len(views)} axes, one per pair, not {len(given)}")
    with _axes(given[0]):
        return [fronts.draw_front(ax, scene, *view) for ax, view in zip(given, views, strict=True)]


def plot_parallel(source: Source, *, instance: str | None = None, ax: Axes | None = None) -> Axes:
    """Parallel coordinates: a line per schedule across all objectives."""
    scene = _scene(source, instance)
    _columns(scene, None, None)
    with _axes(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3) as ax:
        return fronts.draw_parallel(ax, scene)


def plot_attainment(
    source: Source,
    x: str | None = None,
    y: str | None = None,
    *,
    instance: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The median attainment surface of each algorithm, in a band from its best to its worst."""
    scene = _scene(source, instance)
    columns = _columns(scene, x, y)
    with _axes(ax) as ax:
        return fronts.draw_attainment(ax, scene, *columns)


def plot_convergence(
    source: Source,
    against: Literal["evaluations", "seconds"] | None = None,
    *,
    instance: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Hypervolume, or best cost, as runs proceed: by default against evaluations, but against
    seconds if the algorithms count different things."""
    if against not in (None, "evaluations", "seconds"):
        raise InputError(unknown("measure of effort", against, ("evaluations", "seconds")))
    findings, contest = _contest(source, instance)
    effort = against or fair_efforts(contest.all_runs)[0]
    with _axes(ax) as ax:
        return quality.draw_convergence(ax, contest, styles_of(findings), contest.runs, effort)


def plot_spread(source: Source, *, instance: str | None = None, ax: Axes | None = None) -> Axes:
    """Hypervolume, or best cost, of every run."""
    findings, contest = _contest(source, instance)
    with _axes(ax) as ax:
        return quality.draw_spread(ax, contest, styles_of(findings))


def plot_ranks(source: Source, *, ax: Axes | None = None) -> Axes:
    """The critical-difference diagram across instances."""
    findings = _findings(source)
    if findings.ranking is None:
        raise InputError("ranks need two or more algorithms that all ran on two or more instances")
    with _axes(ax) as ax:
        return quality.draw_ranks(ax, findings.ranking, styles_of(findings))


def plot_timeline(result: Result, solution: int | None = None, *, ax: Axes | None = None) -> Axes:
    """One solution, by default the knee, against the aircraft's windows and targets."""
    if not isinstance(result, Result):
        raise InputError("plot_timeline needs one Result, as alpmo.solve returns")
    solution = result.knee() if solution is None else solution
    result.schedule(solution)  # refuses a number that the result lacks
    schedule = result.schedules[int(solution) - 1]
    size = (style.WIDTHS["double"], 0.2 + timeline.timeline_height(result.instance))
    with _axes(ax, size=size, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5) as ax:
        return timeline.draw_timeline(ax, result.instance, schedule.times[0], schedule.runway[0])


def save(ax: Axes | Sequence[Axes], path: str | os.PathLike[str], dpi: int = 300) -> None:
    """Save the figure of these axes as PDF, SVG or PNG, with fonts that publishers accept."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("pdf", "svg", "png"):
        raise InputError(f"{path}: {unknown('format', kind, ('pdf', 'svg', 'png'))}")
    figure = np.ravel(np.array(ax, object))[0].get_figure().figure
    write_file(Path(path), style.render(figure, kind, dpi))


@contextmanager
def _axes(
    ax: Axes | None,
    size: tuple[float, float] = (style.WIDTHS["single"], 2.6),
    projection: str | None = None,
    **legend: Any,
) -> Iterator[Axes]:
    """The user's axes or new ones in the journal style, which get a legend once drawn on."""
    if ax is None:
        import matplotlib.pyplot as plt

        with journal_style():
            made = plt.figure(figsize=size, layout="constrained").add_subplot(projection=projection)
            with _axes(made, **legend):
                yield made
        return
    yield ax
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**legend)


def _findings(source: Source) -> Findings:
    if isinstance(source, Report):
        return analyse(load_study(source.folder), source.settings)
    return analyse(study_of(source), ReportSettings())


def _contest(source: Source, instance: str | None) -> tuple[Findings, InstanceScores]:
    findings = _findings(source)
    if instance is None and len(findings.contests) > 1:
        raise InputError(f"say which instance: one of {', '.join(findings.contests)}", "instance")
    label = next(iter(findings.contests)) if instance is None else instance
    if label not in findings.contests:
        raise InputError(unknown("instance", label, findings.contests), "instance")
    return findings, findings.contests[label]


def _scene(source: Source, instance: str | None) -> fronts.Scene:
    findings, contest = _contest(source, instance)
    scene = scene_of(contest, styles_of(findings), list(contest.runs))
    if isinstance(source, Report):
        return scene
    certificates = (run.load().certificate for run in contest.all_runs if run.load)
    return replace(scene, certificate=next(filter(None, certificates), None))


def _columns(scene: fronts.Scene, *names: str | None) -> list[int]:
    """The columns of the objectives named; where None, the first that is not taken."""
    if len(scene.objectives) < len(names):
        raise InputError(f"this plot needs {len(names)} objectives, not {len(scene.objectives)}")
    for name in names:
        if name is not None and name not in scene.objectives:
            raise InputError(unknown("objective", name, scene.objectives))
    free = (name for name in scene.objectives if name not in names)
    return [scene.objectives.index(name or next(free)) for name in names]
