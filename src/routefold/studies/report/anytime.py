"""How arms compare over time and over instances: gap against time, and the performance profile."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from routefold.studies.measures import BY_COLUMN, counts_vehicles, gap_column
from routefold.studies.ranking import Ranking
from routefold.studies.report.canvas import COLOURS, Plot, canvas, label_sides, scale, style, with_legend
from routefold.studies.report.grid import Grid, columns
from routefold.studies.results import Study
from routefold.studies.statistics import mean_band, values_of
from routefold.studies.traces import RIVAL, TRACE, cheapest_found, gaps_at, yardstick

_BUDGETS = ("max_calls", "time_limit")
_MOST_RANKINGS, _MOST_SIZES = 4, 6  # that get figures, and that get a panel each
_TIMES = 120  # at which a curve is worked out
_WIDE = 0.1  # beyond this gap, a profile's axis is logarithmic from 1% on


def anytime_figures(study: Study, rankings: list[Ranking]) -> Iterator[Plot]:
    if study.rows.empty or counts_vehicles(study.rows) or values_of(study.rows, "cost").isna().all():
        return
    for number, ranking in enumerate(rankings[:_MOST_RANKINGS], 1):
        lines, suffix = _Lines(Grid(study, ranking.rows), ranking), f", ranking {number}" * (len(rankings) > 1)
        if TRACE in ranking.rows and values_of(ranking.rows, "cost").max() > 0:
            yield _against_time(lines, f"gap against time{suffix}")
        if len(lines.arms) > 1 and ranking.rows["instance"].nunique() > 1:
            yield _profile(lines, f"performance profile{suffix}")


class _Lines:
    """Arms that differ in their budget alone share a colour, and the one that ran longest gets the line."""

    def __init__(self, grid: Grid, ranking: Ranking) -> None:
        self.grid, self.factors = grid, [factor for factor in grid.factors if factor not in _BUDGETS]
        budgets = [factor for factor in grid.factors if factor in _BUDGETS]
        levels = grid.rows.drop_duplicates("condition").set_index("condition")[columns(self.factors)]
        seconds = values_of(grid.rows, "seconds").groupby(grid.rows["condition"]).mean().fillna(0.0)
        found: dict[tuple[str, ...], list[str]] = {}
        for place in ranking.places:
            found.setdefault(tuple(levels.loc[place.arm]), []).append(place.arm)
        # In the order of the levels, so that the colours are those of the main figure.
        shown = grid.in_order(self.factors, list(found)[: len(COLOURS)])
        self.arms = {
            grid.label(self.factors, each): sorted(found[each], key=lambda arm: -seconds[arm]) for each in shown
        }
        self.note = f" Each line is of the {' and '.join(budgets)} that ran longest." * bool(budgets)
        self.note += f" The {len(shown)} best of {len(found)} are shown." * (len(shown) < len(found))


def _against_time(lines: _Lines, title: str) -> Plot:
    rows, column = lines.grid.rows, gap_column(lines.grid.rows)
    rows = rows.assign(best=yardstick(rows, column))
    solved = rows[(rows[TRACE].map(len) > 0) & (rows["best"] > 0)]
    is_split = 1 < rows["customers"].nunique() <= min(_MOST_SIZES, len(rows.groupby(["instance", "customers"])) / 2)
    parts = list(solved.groupby("customers")) if is_split else [(None, solved)]
    figure, panels = canvas(len(parts), 3.6 if len(parts) == 1 else 3.0, sharey=True)
    for axes, (size, part) in zip(panels, parts):
        for number, (name, arms) in enumerate(lines.arms.items()):
            for arm in arms:
                if len(runs := part[part["condition"] == arm]):
                    _draw_course(axes, runs, number, name if arm == arms[0] else None)
        axes.set(xscale="log", xlabel="seconds", title=f"{size} customers" if is_split else "")
        low, high = axes.get_xlim()
        subs = (1,) if high > 300 * low or len(parts) > 2 else (1, 2, 5) if high > 5 * low else (1, 1.5, 2, 3, 5, 7)
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=subs))
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
        axes.grid(axis="y")
    label_sides(panels, BY_COLUMN[column or "found_gap"])
    caption = (
        "The mean gap of the best plan so far, from the time at which every run has one. A run that has ended keeps "
        "its last plan. Bands are 95% intervals, and a dot is an arm's mean time and final gap."
    )
    left_out = f" {len(rows) - len(solved):,} runs without a feasible plan are left out." * (len(solved) < len(rows))
    return Plot(title, with_legend(figure, ", ".join(lines.factors)), caption + lines.note + left_out)


def _draw_course(axes: Axes, runs: pd.DataFrame, number: int, name: str | None) -> None:
    """With a `name` the arm gets its line, unless its solver keeps no trace."""
    look, seconds = style(number), values_of(runs, "seconds")
    final = (values_of(runs, "cost") / runs["best"] - 1).mean()
    axes.plot(seconds.mean(), final, linestyle="", markersize=5, markeredgecolor="w", zorder=4, label=name, **look)
    first = max(steps[0, 0] for steps in runs[TRACE])
    if name is not None and 0 < first < seconds.max():
        times = np.geomspace(first, seconds.max(), _TIMES)
        mean, low, high = mean_band(gaps_at(list(runs[TRACE]), list(runs["best"]), times), runs["instance"])
        axes.plot(times, mean, color=look["color"], drawstyle="steps-post", linewidth=1.3)
        axes.fill_between(times, low, high, step="post", color=look["color"], alpha=0.13, linewidth=0)


def _profile(lines: _Lines, title: str) -> Plot:
    rows = lines.grid.rows[lines.grid.rows["condition"].isin([arms[0] for arms in lines.arms.values()])]
    costs, best = values_of(rows, "cost"), cheapest_found(rows.drop(columns=RIVAL, errors="ignore"))
    excess = (costs / best.where(best > 0) - 1).mask(costs == best, 0.0).round(10)
    figure, (axes,) = canvas()
    end = 1.1 * excess.max() if excess.max() > 0 else 0.01
    for number, (name, arms) in enumerate(lines.arms.items()):
        own = excess[rows["condition"] == arms[0]]
        steps = np.unique([0.0, *own.dropna(), end])
        shares = np.searchsorted(np.sort(own.dropna()), steps, side="right") / len(own)
        axes.plot(
            steps, shares, drawstyle="steps-post", label=name, markevery=[0], ms=5, clip_on=False, **style(number)
        )
    if end > _WIDE:
        axes.set_xscale("symlog", linthresh=0.01, linscale=0.5)
        axes.set_xticks([0, *(tick * 10.0**power for power in range(-2, 3) for tick in (1, 2, 5))])
    axes.set(xlim=(0, end), ylim=(0, 1.02), xlabel="cost above the best plan of these arms", ylabel="share of runs")
    axes.grid()
    scale(axes.xaxis, BY_COLUMN["found_gap"])
    scale(axes.yaxis, BY_COLUMN["feasible"])
    caption = (
        "The share of an arm's runs that end at most so far above the cheapest plan for their instance. Higher is "
        "better, and a run without a feasible plan never counts."
    )
    return Plot(title, with_legend(figure, ", ".join(lines.factors)), caption + lines.note)
