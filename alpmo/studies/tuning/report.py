"""The tables and main-effects plots of a tuning."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from alpmo.files.replacement import Files
from alpmo.model.arrays import Floats
from alpmo.reporting.figures import style
from alpmo.reporting.figures.style import figure_files
from alpmo.reporting.tables.formats import Cell, number, table_files, to_csv
from alpmo.studies.tuning import taguchi
from alpmo.studies.tuning.effects import Confirmation, Effects, shown
from alpmo.studies.workflow import FIGURES, TABLES

_PANELS_PER_ROW = 7


@dataclass(frozen=True, eq=False, kw_only=True)
class TuningReport:
    """What a tuning found. ``chosen`` holds the best level of each factor.

    ``verdict`` is "better", "worse" or "no better" than the defaults. It is "failed" if some run
    did, and then there is no choice and there are no tables.
    ``tables`` holds each table by its file's name.
    """

    folder: Path
    design: str
    verdict: str
    notes: tuple[str, ...]
    chosen: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)


def tuning_tables(
    effects: Effects, confirmation: Confirmation
) -> tuple[dict[str, pd.DataFrame], Files]:
    """The tables by name, and their files."""
    rows, factors = effects.rows, list(effects.factors)
    direction = "larger" if effects.larger_is_better else "smaller"
    captioned = {
        "design": (effects.design_table(), f"The design. Response: {effects.title}."),
        "response_sn": (
            taguchi.response_table(rows, effects.signal, factors),
            f"Response table for signal-to-noise ratios, {direction} is better.",
        ),
        "response_means": (
            taguchi.response_table(rows, effects.mean, factors),
            f"Response table for means. Response: {effects.title}.",
        ),
        "response_rpd": (
            taguchi.response_table(rows, effects.deviation, factors),
            "Response table for the mean relative percentage deviation.",
        ),
        "anova_sn": (
            taguchi.anova(rows, effects.signal, factors),
            "Analysis of variance for signal-to-noise ratios.",
        ),
        "anova_runs": (effects.replicate_anova(), "Analysis of variance for single runs."),
        "confirmation": (confirmation.table, confirmation.sentence),
    }
    files: Files = {}
    for name, (table, caption) in captioned.items():
        rounded = table.map(lambda cell: Cell(number(cell)) if isinstance(cell, float) else cell)
        files |= table_files(table, f"{TABLES}/{name}", caption, rounded)
    runs = {"runs": effects.runs, "confirmation_runs": confirmation.runs}
    files |= {f"{TABLES}/{name}.csv": to_csv(table) for name, table in runs.items()}
    return {name: table for name, (table, _) in captioned.items()} | runs, files


def tuning_figures(effects: Effects) -> Files:
    files: Files = {}
    better = "higher" if effects.larger_is_better else "lower"
    for name, values, label in (
        ("sn", effects.signal, "Mean S/N ratio (dB)\nhigher is better"),
        ("means", effects.mean, f"{effects.title}\n{better} is better"),
        ("rpd", effects.deviation, "Mean RPD (%)\nlower is better"),
    ):
        with style.journal_style():
            figure = _main_effects(effects, values, label)
            files |= figure_files(figure, f"{FIGURES}/main_effects_{name}")
    return files


def _main_effects(effects: Effects, values: Floats, label: str) -> Figure:
    """A panel per factor on one axis, with the grand mean dashed and the chosen level ringed."""
    count = len(effects.factors)
    lines = math.ceil(count / _PANELS_PER_ROW)
    figure = style.new_figure("single" if count <= 2 else "double", 2.1 * lines)
    grid = figure.subplots(lines, math.ceil(count / lines), sharey=True, squeeze=False)
    means, colour = taguchi.level_means(effects.rows, values), style.series_styles([""])[""].color
    panels = zip(grid.flat, effects.factors.items(), means, effects.chosen, strict=False)
    for ax, (name, levels), mean, chosen in panels:
        ax.axhline(values.mean(), color=style.GREY, linestyle="--", linewidth=0.7)
        ax.plot(mean, marker="o", color=colour)
        ax.plot(chosen, mean[chosen], "o", markersize=9, fillstyle="none", color=style.INK)
        ticks = [style.literal(shown(level)) for level in levels]
        crowded = len(ticks) * max(map(len, ticks)) * grid.shape[1] > 90
        ax.set_xticks(range(len(levels)), ticks, rotation=60 * crowded)
        ax.set(xlabel=style.literal(name), xlim=(-0.4, len(levels) - 0.6))
        ax.margins(y=0.1)
    for ax in grid.flat[count:]:
        ax.set_visible(False)
    for ax in grid[:, 0]:
        ax.set_ylabel(label)
    return figure
