"""A measure against a numeric factor or the size, with a line for each arm and a panel for each facet."""

from collections.abc import Sequence
from itertools import combinations

from matplotlib.transforms import ScaledTranslation

from routefold.studies.drawing import literal
from routefold.studies.measures import Measure
from routefold.studies.report.canvas import (
    COLOURS,
    INTERVALS,
    Plot,
    canvas,
    label_sides,
    reach,
    set_steps,
    style,
    with_legend,
)
from routefold.studies.report.grid import Grid, columns
from routefold.studies.statistics import Estimate, estimates

_MOST_PANELS = 12


def layout(grid: Grid, x: str) -> tuple[list[str], list[str]] | None:
    """The dimensions that become lines, and those that become panels. None if there are too many for either."""
    rest = [dimension for dimension in grid.dimensions if dimension != x]
    factors = [dimension for dimension in rest if dimension != "customers"]
    if factors == rest and len(grid.settings(rest)) <= 4:
        return rest, []
    options = [
        (list(lines), [dimension for dimension in rest if dimension not in lines])
        for count in range(min(1, len(factors)), min(2, len(factors)) + 1)
        for lines in combinations(factors, count)
    ]
    fitting = [
        (len(lines), len(grid.settings(panels)), number)
        for number, (lines, panels) in enumerate(options)
        if len(grid.settings(lines)) <= len(COLOURS) and len(grid.settings(panels)) <= _MOST_PANELS
    ]
    return options[min(fitting)[2]] if fitting else None


def curves(grid: Grid, measure: Measure, x: str, lines: Sequence[str], facets: Sequence[str], title: str) -> Plot:
    found, steps = estimates(grid.rows, columns([*facets, *lines, x]), measure.column), grid.numbers(x)
    flat = [level for (level,) in grid.settings([x]) if level not in steps]
    settings, series = grid.settings(facets), grid.settings(lines)
    figure, panels = canvas(len(settings), 3.6 if len(settings) == 1 else 3.0, sharex=True, sharey=True)
    for axes, facet in zip(panels, settings):
        for number, line in enumerate(series):
            name, look = grid.label(lines, line), style(number)
            mean, bars = reach([found.get((*facet, *line, level), Estimate(None)) for level in steps])
            if any((*facet, *line, level) in found for level in steps):
                # Side by side by a hair, so that no interval hides another.
                shift = ScaledTranslation((number - (len(series) - 1) / 2) * 1.6 / 72, 0, figure.dpi_scale_trans)
                drawn = axes.errorbar(list(steps.values()), mean, bars, label=name, ms=4, elinewidth=0.7, **look)
                for artist in drawn.get_children():
                    artist.set_transform(axes.transData + shift)
            for key in ((*facet, *line, level) for level in flat):
                if (height := found.get(key, Estimate(None)).mean) is not None:
                    is_alone = not any((*facet, *line, level) in found for level in steps)
                    axes.axhline(height, color=look["color"], linestyle="--", label=name if is_alone else None)
        axes.set_title(grid.label(facets, facet, with_keys=True, joint="\n"))
        axes.grid(axis="y")
        axes.set_xmargin(0.09)
        set_steps(axes, list(steps.values()))
    values = [estimate.mean or 0.0 for estimate in found.values()]
    if measure.logarithmic and 0 < 10 * min(values) < max(values):
        panels[0].set_yscale("log")
    label_sides(panels, measure)
    for axes in panels[-panels[0].get_gridspec().ncols :]:  # type: ignore[union-attr]
        axes.set_xlabel(literal(x))
        axes.xaxis.set_tick_params(labelbottom=True)
    dashed = f" Dashed: {x} is {grid.label([x], (flat[0],))}." if flat else ""
    return Plot(title, with_legend(figure, ", ".join(lines)), f"Means against {x}. {INTERVALS}{dashed}")
