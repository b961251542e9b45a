"""Which figures a study gets. The first is its main one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from routefold.studies.drawing import literal
from routefold.studies.jobs import UNREAD
from routefold.studies.measures import BY_COLUMN, Measure, present
from routefold.studies.ranking import Ranking
from routefold.studies.report.anytime import anytime_figures
from routefold.studies.report.canvas import (
    COLOURS,
    INTERVALS,
    Plot,
    canvas,
    label_sides,
    reach,
    scale,
    set_names,
    set_steps,
    style,
    with_legend,
)
from routefold.studies.report.curves import curves, layout
from routefold.studies.report.factor_tests import balanced
from routefold.studies.report.grid import Grid, columns
from routefold.studies.report.heat_map import heat_map
from routefold.studies.report.learning_curves import learning_curves
from routefold.studies.report.validation_curves import validation_curves
from routefold.studies.results import Study
from routefold.studies.statistics import Estimate, estimates, values_of

_MOST_DOTS = 20


def figures(study: Study, rankings: list[Ranking]) -> Iterator[Plot]:
    """Draw and save them in a function that is `styled`."""
    arms = [place.arm for ranking in rankings for place in ranking.places]
    yield from validation_curves(study)
    # The test of a single training is in words and in a table, beside its baselines.
    if leads_with_training := study.rows.empty or not study.factors:
        yield from learning_curves(study, arms)
    if not rankings or (study.rows.empty and not study.factors):
        return
    grid, main = Grid(study, study.compared), rankings[0].measure
    others = [m for m in present(grid.rows) if m.column != main.column and (m.interval or m.column == "qubo_variables")]
    others.sort(key=lambda measure: values_of(grid.rows, measure.column).nunique() < 2)  # constants go last
    yield _overview(grid, main, arms, arms[0] if len(rankings) == 1 else None)
    yield from anytime_figures(study, rankings)
    if len(arms) == 2 and len(rankings) == 1 and grid.rows["instance"].nunique() > 1 and len(study.rows):
        yield _pairs(grid, main, arms)
    if len(grid.factors) > 1 and len(study.rows):
        yield _effects(grid, main)
    if len(arms) > 2 and not _is_dots(grid):
        yield _dots(grid, main, arms)._replace(title="ranking")
    if len(study.rows) and not leads_with_training:
        yield from learning_curves(study, arms)
    if "customers" in grid.dimensions and _curve_axis(grid) != "customers":
        yield from _scaling(grid, main)
    yield from (_overview(grid, measure, arms, None) for measure in others)
    if study.factors and "coarse_nodes" in grid.rows and len(grid.levels["customers"]) <= 3 and main.is_share:
        yield _trade_off(grid, main)
    if "penalty" in grid.factors and values_of(grid.rows, "rescaling_factor").notna().any():
        yield _conditioning(grid)


def _curve_axis(grid: Grid) -> str | None:
    """A numeric factor of three or more values; else the size, unless a heat map shows the arms better."""
    axes = [factor for factor in grid.factors if len(grid.numbers(factor)) > 2]
    if "customers" in grid.dimensions and len(grid.settings(grid.factors)) <= len(COLOURS):
        axes.append("customers")
    return next((axis for axis in axes if layout(grid, axis)), None)


def _is_dots(grid: Grid) -> bool:
    return _curve_axis(grid) is None and len(grid.study.factors) < 2


def _overview(grid: Grid, measure: Measure, arms: list[str], leader: str | None) -> Plot:
    if (axis := _curve_axis(grid)) and (parts := layout(grid, axis)):
        return curves(grid, measure, axis, *parts, measure.label)
    return _dots(grid, measure, arms) if _is_dots(grid) else heat_map(grid, measure, leader)


def _dots(grid: Grid, measure: Measure, arms: list[str]) -> Plot:
    """The arms from best to worst, or the instances of a single arm."""
    rows, factors, key = grid.rows, grid.study.factors, "condition" if len(arms) > 1 else "instance"
    found, first = estimates(rows, [key], measure.column), rows.drop_duplicates(key).set_index(key)
    order = arms if len(arms) > 1 else list(first.index)
    shown = order[: _MOST_DOTS * (1 + (key == "instance"))]
    names = [
        grid.label(factors, tuple(first.loc[name, columns(factors)])) if len(arms) > 1 else literal(name[:40])
        for name in shown
    ]
    figure, (axes,) = canvas(1, max(1.9, 0.9 + 0.22 * len(shown)))
    mean, bars = reach([found.get((name,), Estimate(None)) for name in shown])
    axes.errorbar(mean, range(len(shown)), xerr=bars, linestyle="", markersize=5, elinewidth=1.2, **style(0))
    for line in np.flatnonzero(np.isnan(mean)).tolist():
        axes.text(0.01, line, "no value", transform=axes.get_yaxis_transform(), va="center", color="0.4")
    axes.set_yticks(range(len(shown)), names)
    axes.set(xlabel=measure.label, ylabel=literal(", ".join(factors)) * (len(arms) > 1), ylim=(len(shown) - 0.4, -0.6))
    axes.grid()
    scale(axes.xaxis, measure)
    part = f"The first {len(shown)} of {len(order)} " if len(shown) < len(order) else "The "
    caption = (
        f"{part}arms in the ranking's order. {INTERVALS * bool(np.isfinite(bars).any())}"
        if len(arms) > 1
        else f"{part}instances, as means over seeds."
    )
    return Plot(measure.label, figure, caption)


def _pairs(grid: Grid, measure: Measure, arms: list[str]) -> Plot:
    rows, factors = grid.rows, grid.study.factors
    keys = [rows[key] for key in ("customers", "instance", "condition")]
    means = values_of(rows, measure.column).groupby(keys).mean().unstack()[arms].dropna()
    figure, (axes,) = canvas()
    is_split = len(grid.levels["customers"]) <= len(COLOURS)
    for number, (size, part) in enumerate(means.groupby(level="customers") if is_split else [("all", means)]):
        points = part.round(10).value_counts().reset_index(name="instances")
        area = 18 * points["instances"]
        axes.scatter(points[arms[1]], points[arms[0]], s=area, alpha=0.8, label=str(size), **style(number))
    axes.plot(ends := [means.min().min(), means.max().max()], ends, color="0.6", linewidth=0.8, zorder=0)
    first = rows.drop_duplicates("condition").set_index("condition")
    y, x = (grid.label(factors, tuple(first.loc[arm, columns(factors)]), with_keys=True) for arm in arms)
    axes.set(xlabel=x, ylabel=y, title=measure.label)
    scale(axes.xaxis, measure)
    scale(axes.yaxis, measure)
    side = "Above" if measure.higher_wins else "Below"
    caption = f"A point for each instance, larger where several coincide. {side} the line, the leader is better."
    return Plot("instance by instance", with_legend(figure, "customers"), caption)


def _effects(grid: Grid, measure: Measure) -> Plot:
    figure, panels = canvas(len(grid.factors), 2.9, sharey=True)
    for axes, factor in zip(panels, grid.factors):
        found = estimates(balanced(grid.study, factor), columns([factor]), measure.column)
        levels = [level for level in grid.levels[factor] if (level,) in found]
        mean, bars = reach([found[level,] for level in levels])
        numbers = grid.numbers(factor)
        if levels and all(level in numbers for level in levels):
            axes.errorbar(x := [numbers[level] for level in levels], mean, bars, ms=4, elinewidth=0.8, **style(0))
            set_steps(axes, x)
        else:
            axes.errorbar(range(len(levels)), mean, bars, linestyle="", ms=4, elinewidth=0.8, **style(0))
            set_names(axes, [grid.label([factor], (level,)) for level in levels])
        axes.set_xlabel(literal(factor))
        axes.grid(axis="y")
    label_sides(panels, measure)
    caption = f"Each over the settings of the others at which all its levels have a result. {INTERVALS}"
    return Plot("each factor", figure, caption)


def _scaling(grid: Grid, measure: Measure) -> Iterator[Plot]:
    for factor in grid.factors:
        part = replace(grid, source=balanced(grid.study, factor))
        if len(part.levels["customers"]) > 1 and len(part.settings([factor])) <= len(COLOURS):
            plot = curves(part, measure, "customers", [factor], [], f"scaling by {factor}")
            yield plot._replace(caption=f"{plot.caption} Over the settings at which every {factor} has a result.")


def _coloured_by(grid: Grid) -> list[str]:
    """As many of the factors as the colours are enough for."""
    options = (grid.factors, *([factor] for factor in grid.factors), [])
    return next(option for option in options if len(grid.settings(option)) <= len(COLOURS))


def _where(rows: pd.DataFrame, factors: list[str], setting: tuple[str, ...]) -> pd.DataFrame:
    return rows[(rows[columns(factors)] == list(setting)).all(axis=1)] if factors else rows


def _trade_off(grid: Grid, measure: Measure) -> Plot:
    sizes, factors = grid.levels["customers"], _coloured_by(grid)
    figure, panels = canvas(len(sizes), sharey=True)
    for number, setting in enumerate(grid.settings(factors)):
        rows = _where(grid.rows, factors, setting)
        found = estimates(rows, ["by customers", "condition"], measure.column)
        variables = values_of(rows, "qubo_variables").groupby([rows["by customers"], rows["condition"]]).mean()
        for axes, size in zip(panels, sizes):
            arms = [arm for arm in found if arm[0] == size]
            mean, bars = reach([found[arm] for arm in arms])
            x, name = [variables[arm] for arm in arms], grid.label(factors, setting)
            axes.errorbar(x, mean, bars, label=name, linestyle="", markersize=4, elinewidth=0.5, **style(number))
            axes.set(xlabel="QUBO variables", title=f"{size} customers")
    label_sides(panels, measure)
    return Plot("gap against QUBO size", with_legend(figure, ", ".join(factors)), f"A point for each arm. {INTERVALS}")


def _conditioning(grid: Grid) -> Plot:
    figure, panels = canvas(2, sharey=True)
    for axes, cause in zip(panels, ("coefficient_range", "rescaling_factor")):
        for number, setting in enumerate(each for each in grid.settings(["penalty"]) if each != (UNREAD,)):
            cell, name = _where(grid.rows, ["penalty"], setting), grid.label(["penalty"], setting)
            x, y = cell[cause], cell["raw_mean_violations"]
            axes.scatter(x, y, s=9, alpha=0.6, linewidths=0, label=name, rasterized=len(cell) > 1000, **style(number))
        axes.set(xlabel=cause.replace("_", " "), xscale="log")
    panels[0].set_ylabel(BY_COLUMN["raw_mean_violations"].label)
    return Plot("conditioning", with_legend(figure, "penalty"), "A point for each run.")
