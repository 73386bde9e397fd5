"""The figures of a campaign's report. Call these inside `journal_style`."""

import functools
import math
from collections.abc import Iterator, Sequence

from alpmo.analysis.findings import Choice, Findings
from alpmo.analysis.progress import fair_efforts
from alpmo.analysis.scores import InstanceScores
from alpmo.reporting.figures.algorithm_styles import AlgorithmStyles
from alpmo.reporting.figures.fronts import Scene, Series, draw_attainment
from alpmo.reporting.figures.quality import draw_convergence, draw_ranks, draw_spread
from alpmo.reporting.figures.sheets import Sheet, front_sheets, pairs, panel, timeline_sheet
from alpmo.reporting.figures.style import looks

#: Figures that lay algorithms over each other show the best this many.
MOST_OVERLAID = 6


def styles_of(findings: Findings) -> AlgorithmStyles:
    return AlgorithmStyles(looks(findings.study.algorithms), findings.single_objective)


def scene_of(
    contest: InstanceScores,
    cast: AlgorithmStyles,
    algorithms: Sequence[str],
    choice: Choice | None = None,
) -> Scene:
    """Each algorithm's median run. One that found nothing feasible has no series."""
    series = [
        Series(
            cast.label(name), cast.looks[name], run.points, [r.points for r in contest.runs[name]]
        )
        for name in algorithms
        if (run := contest.median_run(name))
    ]
    chosen = choice.point if choice else None
    return Scene(contest.instance, contest.objectives, series, chosen, contest.certificate)


def instance_sheets(findings: Findings, contest: InstanceScores) -> Iterator[Sheet]:
    """Nothing for an instance without a feasible run."""
    if not len(contest.front):
        return
    cast, width = styles_of(findings), findings.settings.width
    shown = contest.leaders(MOST_OVERLAID)
    whose = "each algorithm"
    if len(shown) < len(contest.runs):
        whose = f"the best {len(shown)} of {len(contest.runs)} algorithms"
    choice = findings.choices[contest.label]
    scene = scene_of(contest, cast, shown, choice if isinstance(choice, Choice) else None)

    yield from front_sheets(scene, width, f"The front of the median feasible run of {whose}")
    if len(contest.objectives) > 1 and any(len(series.fronts) > 1 for series in scene.series):
        caption = (
            f"Attainment surfaces of {whose}: the line bounds what half of its runs attain, and "
            "the band reaches from what any run attains to what every run does."
        )
        yield Sheet("attainment", caption, pairs(draw_attainment, scene, width))

    title = contest.main.title
    traced = [run for name in shown for run in contest.runs[name] if run.trace]
    for effort in fair_efforts(contest.all_runs) if traced else ():
        draw = functools.partial(
            draw_convergence, contest=contest, cast=cast, algorithms=shown, effort=effort
        )
        name = "convergence" if effort == "evaluations" else "convergence_time"
        caption = f"{title} of {whose} as runs proceed: the median, in a band of quartiles."
        yield Sheet(name, caption, panel(draw, width))

    height = 0.55 + len(contest.runs) * (0.13 + cast.row_height(contest.runs))
    figure = panel(lambda ax: draw_spread(ax, contest, cast), width, height)
    yield Sheet("spread", f"{title} of every run; boxes show quartiles and range.", figure)

    if isinstance(choice, Choice) and choice.run.load:
        schedule = choice.run.load().schedules[choice.solution - 1]
        subject = f"The chosen schedule ({choice.run.algorithm}, seed {choice.run.seed})"
        yield timeline_sheet(scene, schedule, width, subject)


def ranking_sheets(findings: Findings) -> Iterator[Sheet]:
    if (ranking := findings.ranking) is None:
        return
    cast, count = styles_of(findings), len(ranking.algorithms)
    rows = 0.6 + 0.4 * len(ranking.groups()) + math.ceil(count / 2)
    roomy = count > 6 or max(len(cast.name(name)) for name in ranking.algorithms) > 14
    figure = panel(
        lambda ax: draw_ranks(ax, ranking, cast),
        findings.settings.width,
        0.75 + rows * cast.row_height(ranking.algorithms),
        auto="double" if roomy else "single",
    )
    caption = (
        f"Mean ranks by median {findings.indicators[0].title.lower()}; 1 is best. A bar joins "
        f"algorithms that Friedman and Nemenyi tests do not tell apart at α = {ranking.alpha:g}."
    )
    yield Sheet("critical_difference", caption, figure)
