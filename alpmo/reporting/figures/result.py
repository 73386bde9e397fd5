"""The figures of a single run."""

from collections.abc import Iterator

from alpmo.files.replacement import Files
from alpmo.reporting.figures.algorithm_styles import AlgorithmStyles
from alpmo.reporting.figures.fronts import Scene, Series
from alpmo.reporting.figures.sheets import Sheet, figure_files, front_sheets, timeline_sheet
from alpmo.reporting.figures.style import journal_style, looks
from alpmo.solving.result import Result


def result_figures(result: Result, solution: int) -> Files:
    """The files of the front's figures, and of the timeline of `solution`."""
    files: Files = {}
    with journal_style():
        for sheet in _sheets(result, solution):
            files |= figure_files(sheet.figure, sheet.name)
    return files


def _sheets(result: Result, solution: int) -> Iterator[Sheet]:
    name = result.algorithm
    cast = AlgorithmStyles(looks([name]), {name} if result.single_objective else set())
    series = Series(cast.label(name), cast.looks[name], result.points)
    chosen = result.points[solution - 1]
    scene = Scene(result.instance, result.objectives, [series], chosen, result.certificate)
    yield from front_sheets(scene, "auto", "The front")
    yield timeline_sheet(scene, result.schedules[solution - 1], "auto", f"Solution {solution}")
