"""The figure of a simulation: delay by scenario, and mean against maximum delay."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alpmo.reporting.figures.style import PALE, SeriesStyle, literal, new_figure, series_styles

_MOST_NAMED_SCENARIOS = 30


def delay_figure(means: pd.DataFrame) -> Figure:
    """Draw `scenario_means`. Call it inside `journal_style`."""
    styles = series_styles(means["policy"])
    labels = [literal(textwrap.shorten(name, 70, placeholder="…") or name) for name in styles]
    rows = math.ceil(len(labels) / max(120 // (max(map(len, labels)) + 6), 1))
    columns = math.ceil(len(labels) / rows)
    figure = new_figure("double", 2.8 + 0.17 * rows)
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    _by_scenario(means, styles, left)
    _trade_off(means, styles, right)
    figure.legend(left.lines, labels, loc="outside upper center", ncols=columns)
    return figure


def _by_scenario(means: pd.DataFrame, styles: dict[str, SeriesStyle], ax: Axes) -> None:
    delays = means.pivot(index="scenario", columns="policy", values="mean_delay")
    delays = delays.loc[means["scenario"].unique()]
    places = np.arange(1, len(delays) + 1)
    for place in places[1::2]:
        ax.axvspan(place - 0.5, place + 0.5, color=PALE, alpha=0.4, linewidth=0)
    offsets = np.linspace(-0.45, 0.45, len(styles) + 2)[1:-1]
    for offset, (policy, style) in zip(offsets, styles.items(), strict=True):
        ax.plot(places + offset, delays[policy], **style.dots, markersize=3.2, clip_on=False)
    if len(delays) <= _MOST_NAMED_SCENARIOS:
        names = [name if len(name) <= 30 else f"{name[:10]}…{name[-19:]}" for name in delays.index]
        crowded = len(names) * (max(map(len, names)) + 1) > 70
        ax.set_xticks(places, [literal(name) for name in names])
        for label in ax.get_xticklabels() if crowded else ():
            label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    ax.set(xlabel="Scenario", ylabel="Mean delay (s)", xlim=(0.5, len(delays) + 0.5))
    ax.set_ylim(0, 1.06 * delays.max(axis=None) or 1)
    ax.set_title("Averages over the winds")
    ax.grid(axis="y")


def _trade_off(means: pd.DataFrame, styles: dict[str, SeriesStyle], ax: Axes) -> None:
    for policy, style in styles.items():
        delays = means.loc[means["policy"] == policy, ["max_delay", "mean_delay"]].to_numpy()
        ax.plot(*delays.T, **style.dots, markersize=2.5, alpha=0.45, markeredgewidth=0)
        ax.plot(*delays.mean(axis=0), **style.dots, markersize=5.5, mec="white", mew=0.5, zorder=3)
    ax.set(xlabel="Maximum delay (s)", ylabel="Mean delay (s)")
    ax.set_title("Scenarios (small) and their average (large)")
    ax.set_xlim(0, 1.06 * means["max_delay"].max() or 1)
    ax.set_ylim(0, 1.06 * means["mean_delay"].max() or 1)
    ax.grid()
