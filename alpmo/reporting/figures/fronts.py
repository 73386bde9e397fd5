"""Fronts drawn on Matplotlib axes: in a plane, in space, as attainment and in parallel."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from alpmo.analysis.progress import attainment
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import objective_label
from alpmo.reporting.figures.axes import (
    CHOSEN,
    LINE_SPACING,
    PlainNumbers,
    RoomyTicks,
    objective_axis,
    wrapped,
)
from alpmo.reporting.figures.style import INK, Look


@dataclass(frozen=True, eq=False)
class Series:
    """One algorithm: the front to show, and the fronts of all its runs. ``label`` is literal."""

    label: str
    look: Look
    points: Floats
    fronts: Sequence[Floats] = ()


@dataclass(frozen=True, eq=False)
class Scene:
    """What the figures of fronts show of one instance."""

    instance: Instance
    objectives: tuple[str, ...]
    series: Sequence[Series]
    chosen: Floats | None = None
    certificate: Mapping[str, Any] | None = None

    @property
    def points(self) -> Floats:
        """All that is drawn."""
        chosen = [] if self.chosen is None else [self.chosen]
        nothing = np.empty((0, len(self.objectives)))
        return np.vstack([nothing, *(series.points for series in self.series), *chosen])


def draw_front(ax: Axes, scene: Scene, x: int, y: int) -> Axes:
    """The fronts seen along two objectives, before the certified bound if there is one."""
    for series in scene.series:
        ax.plot(*series.points[:, [x, y]].T, label=series.label, **_dots(series, scene))
    if scene.chosen is not None:
        ax.plot(*scene.chosen[[x, y]], **_star(scene))
    if scene.certificate and scene.certificate.get("box"):
        from alpmo.reporting.figures.bound import plot_bound

        plot_bound(scene.certificate, scene.objectives[x], scene.objectives[y], ax)
        # What is ruled out goes on beyond the axes, so no margin is left beside it.
        shade = ax.patches[-1].sticky_edges
        shade.x.append(ax.dataLim.x0)
        shade.y.append(ax.dataLim.y0)
        ax.autoscale_view()
    _finish_plane(ax, scene, x, y)
    return ax


def draw_attainment(ax: Axes, scene: Scene, x: int, y: int) -> Axes:
    """A line for what half of an algorithm's runs attain, in a band from any run to every run."""
    surfaces = []
    for series in scene.series:
        fronts = [front[:, [x, y]] for front in series.fronts]
        levels = (1, math.ceil(len(fronts) / 2), len(fronts))
        surfaces.append([attainment(fronts, level) for level in levels])
    corners = np.vstack([np.empty((0, 2)), *(level for levels in surfaces for level in levels)])
    if len(corners):
        ax.update_datalim(corners)
        ax.autoscale_view()
    _finish_plane(ax, scene, x, y)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    for series, (best, median, worst) in zip(scene.series, surfaces, strict=True):
        outline = np.vstack([_stairs(best, right, top), _stairs(worst, right, top)[::-1]])
        if len(best) and len(series.fronts) > 1:
            outline = outline if len(worst) else np.vstack([outline, [right, top]])
            ax.fill(*outline.T, color=series.look.color, alpha=0.2, linewidth=0, zorder=1.5)
        # Every odd vertex of the stairs is an attained corner.
        marked = 1 + 2 * np.unique(np.linspace(0, len(median) - 1, 6).round().astype(int))
        ax.plot(
            *_stairs(median, right, top).T,
            label=series.label,
            markevery=marked.tolist() if len(median) else None,
            markersize=3.2,
            linewidth=1.0,
            **series.look.line,
        )
    ax.set(xlim=(left, right), ylim=(bottom, top))
    return ax


def draw_front_3d(ax: Any, scene: Scene, columns: Sequence[int] = (0, 1, 2)) -> Any:
    """The fronts in space, with their shadows on the floor as a cue to depth."""
    points = scene.points[:, columns]
    for axis, column, values in zip((ax.xaxis, ax.yaxis, ax.zaxis), columns, points.T, strict=True):
        objective_axis(axis, scene.objectives[column], scene.instance, 4)
        axis.set_pane_color((0.975, 0.975, 0.975))
        low, high = _limits(values)
        getattr(ax, f"set_{axis.axis_name}lim")(low, high)
        # Axes3D keeps no room for tick labels, so the title is moved by their length.
        digits = max(map(len, PlainNumbers().format_ticks(axis.get_majorticklocs())))
        upright = axis is ax.zaxis
        axis.set_tick_params(pad=0.9 * digits - 4 if upright else 0.55 * digits - 5.5, labelsize=7)
        axis.labelpad = 2.2 * digits - 9 if upright else 1.6 * digits - 9
    ax.zaxis.set_rotate_label(False)
    ax.zaxis.label.set_rotation(90)
    ax.computed_zorder = False
    floor = np.full(len(points), ax.get_zlim()[0])
    ax.plot(*points[:, :2].T, floor, ".", color="#CCCCCC", markersize=3, markeredgewidth=0)
    for series in scene.series:
        ax.plot(*series.points[:, columns].T, label=series.label, **_dots(series, scene))
    if scene.chosen is not None:
        ax.plot(*scene.chosen[list(columns), None], **_star(scene))
    ax.view_init(elev=22, azim=-128)
    return ax


def draw_parallel(ax: Axes, scene: Scene, only: Series | None = None) -> Axes:
    """A line per schedule across one upright axis per objective; lower is better on each.

    With `only`, that one series is drawn, on the scales of them all.
    """
    low, high = np.array([_limits(values) for values in scene.points.T]).T
    places = np.arange(len(scene.objectives))
    lines, colours = [], []
    for series in [only] if only else scene.series:
        lines += [np.column_stack([places, row]) for row in (series.points - low) / (high - low)]
        colours += [series.look.color] * len(series.points)
        ax.plot([], [], color=series.look.color, label=series.label)
    # Mixed, so that the algorithm drawn last does not hide the others.
    order = np.random.default_rng(0).permutation(len(lines))
    opacity = float(np.clip(6 / math.sqrt(max(len(lines), 1)), 0.2, 0.9))
    mixed = LineCollection([lines[i] for i in order], linewidth=0.5, alpha=opacity)
    mixed.set_color([colours[i] for i in order])
    ax.add_collection(mixed)
    if scene.chosen is not None:
        heights = (scene.chosen - low) / (high - low)
        ax.plot(places, heights, color="white", linewidth=3.2, zorder=3)
        ax.plot(places, heights, label=CHOSEN, color="black", linewidth=1.4, zorder=3)
    for place in places.tolist():
        _ruler(ax, place, low[place], high[place], leftward=place < places[-1])
    names = [wrapped(objective_label(name, scene.instance), 14) for name in scene.objectives]
    ax.set_xticks(places, names, linespacing=LINE_SPACING)
    ax.set(xlim=(-0.06, places[-1] + 0.06), ylim=(0, 1), yticks=[])
    ax.tick_params(length=0, labelsize=9, pad=4)
    ax.spines[:].set_visible(False)
    return ax


def _ruler(ax: Axes, place: int, low: float, high: float, leftward: bool) -> None:
    locator = RoomyTicks(5)
    locator.set_axis(ax.yaxis)
    ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
    heights = (np.array(ticks) - low) / (high - low)
    ax.axvline(place, color=INK, linewidth=0.6, zorder=4)
    ax.plot([place] * len(ticks), heights, "_", color=INK, markeredgewidth=0.6, zorder=4)
    for height, text in zip(heights, PlainNumbers().format_ticks(ticks), strict=True):
        ax.annotate(
            text,
            (place, height),
            (-4 if leftward else 4, 0),
            textcoords="offset points",
            ha="right" if leftward else "left",
            va="center",
            fontsize=8,
            zorder=5,
            bbox={"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.6},
        )


def _dots(series: Series, scene: Scene) -> dict[str, Any]:
    """Small markers for a crowd, large ones on top for a front of a few points."""
    few = len(series.points) <= 20
    crowd = 2.0 if len(scene.points) > 250 else 2.6
    size = (4.5 if few else crowd) * (1.15 if series.look.marker in "^v<>PX" else 1.0)
    outline = {"markeredgecolor": "white", "markeredgewidth": 0.3 if few else 0}
    return series.look.dots | outline | {"markersize": size, "zorder": 4 if few else 3}


def _star(scene: Scene) -> dict[str, Any]:
    """Solid in a crowd; among few points, open, so that it hides none."""
    few = len(scene.points) <= 20
    return {
        "label": CHOSEN,
        "marker": "*",
        "markersize": 14 if few else 10,
        "markerfacecolor": "none" if few else "white",
        "markeredgecolor": "black",
        "markeredgewidth": 0.7,
        "linestyle": "none",
        "zorder": 10,
    }


def _finish_plane(ax: Axes, scene: Scene, x: int, y: int) -> None:
    objective_axis(ax.xaxis, scene.objectives[x], scene.instance)
    objective_axis(ax.yaxis, scene.objectives[y], scene.instance)
    # An objective that varies by rounding alone must not be magnified to fill its axis.
    for values, set_limits in (
        (ax.dataLim.intervalx, ax.set_xlim),
        (ax.dataLim.intervaly, ax.set_ylim),
    ):
        if np.isfinite(values).all() and _is_flat(values):
            set_limits(_limits(values))


def _is_flat(values: Floats) -> bool:
    return bool(np.ptp(values) <= 1e-10 * max(np.abs(values).max(), 1.0))


def _limits(values: Floats) -> tuple[float, float]:
    if not len(values):
        return 0.0, 1.0
    margin = max(0.01 * abs(values[0]), 1.0) if _is_flat(values) else 0.04 * np.ptp(values)
    return values.min() - margin, values.max() + margin


def _stairs(corners: Floats, right: float, top: float) -> Floats:
    """The edge of the region that the corners dominate, from the top of a plot to its right."""
    if not len(corners):
        return corners
    x = np.append(np.repeat(corners[:, 0], 2), right)
    return np.column_stack([x, np.insert(np.repeat(corners[:, 1], 2), 0, top)])
