"""How algorithms appear, the same in all figures of a report."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from alpmo.reporting.figures.axes import wrapped
from alpmo.reporting.figures.style import SeriesStyle

_LEGEND_WIDTH, _ROW_WIDTH = 48, 26


@dataclass(frozen=True)
class AlgorithmStyles:
    """Each algorithm's series style and label. Labels mark the single-objective methods."""

    series: Mapping[str, SeriesStyle]
    single_objective: set[str]

    def name(self, algorithm: str) -> str:
        return algorithm + (" (single-objective)" if algorithm in self.single_objective else "")

    def label(self, algorithm: str) -> str:
        """Literal text for a legend."""
        return wrapped(self.name(algorithm), _LEGEND_WIDTH)

    def row_label(self, algorithm: str) -> str:
        """Literal text for the narrow margin of a plot."""
        return wrapped(self.name(algorithm), _ROW_WIDTH)

    def row_height(self, algorithms: Iterable[str]) -> float:
        """The inches that a row needs for the tallest of these names."""
        breaks = (self.row_label(name).count("\n") for name in algorithms)
        return 0.17 + 0.125 * max(breaks, default=0)
