"""What the report's figures share."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from routefold.studies.drawing import literal
from routefold.studies.jobs import UNREAD
from routefold.studies.measures import Measure
from routefold.studies.statistics import Estimate

WIDTH = 7.0  # inches: the text of a two-column paper
# Okabe and Ito's colours, which most colour-blind readers tell apart. No legend has more entries than these.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999933")
INTERVALS = "Bars are 95% intervals."
_MARKERS = "osD^vPX*"
_LONGEST_LEVEL, _LONGEST_PATH = 48, 26  # letters


class Plot(NamedTuple):
    title: str  # also names its files
    figure: Figure
    caption: str = ""


def canvas(panels: int = 1, height: float = 3.6, **shared: Any) -> tuple[Figure, list[Axes]]:
    """`height` is that of one row of panels; more rows are lower."""
    columns = panels if panels <= 3 else 2 if panels == 4 else 3 if panels <= 9 else 4
    lines = math.ceil(panels / columns)
    figure = Figure((WIDTH, height if lines == 1 else 0.6 + 1.9 * lines), layout="constrained")
    grid = list(figure.subplots(lines, columns, squeeze=False, **shared).flat)
    for spare in grid[panels:]:
        spare.remove()
    return figure, grid[:panels]


def style(number: int) -> dict[str, Any]:
    return {"color": COLOURS[number % len(COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}


def with_legend(figure: Figure, title: str | None = None) -> Figure:
    """One legend for all panels, below them, where it can cover nothing."""
    entries = {label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels())}
    if len(entries) > 1:
        columns = min(len(entries), max(1, 95 // (max(map(len, entries)) + 9)))
        lines = math.ceil(len(entries) / columns)
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=math.ceil(len(entries) / lines),
            title=title and literal(title),
        )
        figure.set_figheight(figure.get_figheight() + 0.19 * (lines + bool(title)))
    return figure


def scale(axis: Axis, measure: Measure) -> None:
    if measure.is_share:
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{round(100 * value, 6):zg}%"))
    if measure.is_share and measure.higher_wins:  # of runs or samples, so none is above 100%
        axes: Any = axis.axes
        get, set_ = (axes.get_xlim, axes.set_xlim) if axis is axes.xaxis else (axes.get_ylim, axes.set_ylim)
        low, high = get()
        set_(low, min(high, 1 + 0.04 * (1 - low)))


def label_sides(panels: Sequence[Axes], measure: Measure) -> None:
    """For panels that share their y axis."""
    for axes in panels[:: panels[0].get_gridspec().ncols]:  # type: ignore[union-attr]
        axes.set_ylabel(measure.label)
    scale(panels[0].yaxis, measure)


def reach(found: Sequence[Estimate]) -> tuple[np.ndarray, np.ndarray]:
    """The means, and each interval's reach below and above. NaN draws nothing."""
    mean, low, high = np.array(found, float).reshape(-1, 3).T
    return mean, np.abs([mean - low, high - mean])


def set_steps(axes: Axes, steps: Sequence[float]) -> None:
    """The x axis for a factor with these values: logarithmic if their median is nearer the geometric middle."""
    steps = sorted(steps)
    positive = [step for step in steps if step > 0]
    is_wide = steps[0] >= 0 and bool(positive) and steps[-1] >= 8 * positive[0]
    if is_wide and np.median(positive) < (math.sqrt(positive[0] * steps[-1]) + (positive[0] + steps[-1]) / 2) / 2:
        axes.set_xscale("log" if steps[0] else "symlog", **({} if steps[0] else {"linthresh": positive[0]}))
        axes.xaxis.set_minor_locator(ticker.NullLocator())
    if len(steps) <= 8:
        axes.set_xticks(steps, [f"{step:,.4g}" if step < 1000 else f"{step:,.0f}" for step in steps])


def set_names(axes: Axes, names: Sequence[str], room: int = 24) -> None:
    """The x axis for levels at 0, 1, 2 and so on. They are slanted if they have more letters than there is room for."""
    is_tight = max(map(len, names), default=0) * len(names) > room
    slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_tight else {}
    axes.set_xticks(range(len(names)), names, **slant, size=9 if len(names) <= 20 else 6)
    axes.set_xlim(-0.5, max(1, len(names)) - 0.5)


def short_names(levels: Sequence[str]) -> dict[str, str]:
    """Text that fits a figure. Long ones, as paths are, lose what all share and then their middle."""
    read = [level for level in levels if level != UNREAD]
    names = dict(zip(levels, levels))
    if max(map(len, read), default=0) > _LONGEST_PATH:
        paths = {level: level.split("/") for level in read if "/" in level and not level.endswith(")")}
        shared = set.intersection(*map(set, paths.values())) if len(paths) > 1 else set()
        names |= {path: "/".join(part for part in parts if part not in shared) or path for path, parts in paths.items()}
        half = _LONGEST_LEVEL // 2
        cut = {key: name if len(name) <= 2 * half else f"{name[:half]}…{name[-half:]}" for key, name in names.items()}
        names = cut if len(set(cut.values())) == len(cut) else dict(zip(levels, levels))
    return {level: literal(name) for level, name in names.items()}
