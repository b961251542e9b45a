"""A measure for every arm of several factors at a glance."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from routefold.studies.drawing import literal
from routefold.studies.jobs import UNREAD
from routefold.studies.measures import Measure, success
from routefold.studies.ranking import is_conditional
from routefold.studies.report.canvas import WIDTH, Plot, scale, set_names
from routefold.studies.report.grid import Grid, Setting, columns
from routefold.studies.statistics import values_of

_MOST_LINES, _MOST_WRITTEN = 16, 12  # lines before a factor moves to the columns; columns that have room for figures


def heat_map(grid: Grid, measure: Measure, leader: str | None) -> Plot:
    """Only combinations that were asked for get a line, so a factor that some arms do not read leaves no holes."""
    study, rows, factors = grid.study, grid.rows, grid.study.factors
    arms = [rows[key] for key in columns(factors)]
    means = values_of(rows, measure.column).groupby(arms).mean().to_dict()
    solved = success(rows) if is_conditional(measure) else None
    shares = values_of(rows, solved.column).fillna(0.0).groupby(arms).mean().to_dict() if solved else {}
    ends = {tuple(map(job.level, factors)): job.status for job in study.jobs if "target" not in factors}
    ends = {arm: end for arm, end in ends.items() if arm not in means and end != "done"}
    across = _across(factors, [*means, *ends])
    down = [factor for factor in factors if factor not in across]
    xs, ys = (grid.in_order(part, [_of(arm, factors, part) for arm in (*means, *ends)]) for part in (across, down))

    def place(arm: Setting) -> tuple[int, int]:
        return xs.index(_of(arm, factors, across)), ys.index(_of(arm, factors, down))

    values = np.full((len(ys), len(xs)), np.nan)
    for arm, mean in means.items():
        values[place(arm)[::-1]] = mean
    is_written = len(xs) <= _MOST_WRITTEN
    figure = Figure(
        (WIDTH, 1.1 + len(ys) * ((0.32 if len(ys) <= 24 else 0.25) if is_written else 0.17)), layout="constrained"
    )
    axes, colours = figure.subplots(), colormaps["YlGnBu" if measure.higher_wins else "YlGnBu_r"]
    norm = Normalize(np.nanmin(values), np.nanmax(values))
    if measure.is_share and measure.higher_wins and norm.vmin == norm.vmax:
        norm = Normalize(0, 1)  # the colour bar would widen the range to both sides, and pass 100%
    mesh = axes.pcolormesh(
        *(np.arange(len(each) + 1) - 0.5 for each in (xs, ys)),
        values,
        cmap=colours.with_extremes(bad="0.93"),
        norm=norm,
        edgecolors="w",
        linewidth=0.8,
    )
    for arm in (arm for arm in (*means, *ends) if is_written or np.isnan(means.get(arm, np.nan))):
        (x, y), mean = place(arm), means.get(arm, np.nan)
        text = _text(measure, mean, shares.get(arm, 1.0), ends.get(arm)) if is_written else "×"
        is_dark = not np.isnan(mean) and np.dot(colours(norm(mean))[:3], [0.3, 0.59, 0.11]) < 0.55
        size = 8 if len(xs) <= 6 and "\n" not in text and len(ys) <= 24 else 6.5
        axes.text(
            x,
            y,
            text,
            ha="center",
            va="center",
            size=size,
            color="w" if is_dark else "0.15",
            in_layout=False,
        )
    for arm in rows.loc[rows["condition"] == leader, columns(factors)].head(1).itertuples(index=False, name=None):
        axes.add_patch(
            Rectangle(
                (place(arm)[0] - 0.5, place(arm)[1] - 0.5),
                1,
                1,
                fill=False,
                edgecolor="#d55e00",
                linewidth=2.2,
                clip_on=False,
            )
        )
    names = [grid.label(across, setting) for setting in xs]
    set_names(axes, names, room=55)
    axes.set_yticks(range(len(ys)), [grid.label(down, setting) for setting in ys])
    axes.set(
        xlabel=literal(", ".join(across)), ylabel=literal(", ".join(down)), ylim=(len(ys) - 0.5, -0.5), frame_on=False
    )
    axes.tick_params(length=0)
    figure.set_figheight(max(2.4, figure.get_figheight() + 0.04 * max(map(len, names))))
    scale(figure.colorbar(mesh, label=measure.label, aspect=30).ax.yaxis, measure._replace(higher_wins=False))
    caption = [
        "Means over all sizes; darker is better." if "customers" in grid.dimensions else "Means; darker is better.",
        "The leader is outlined." * (leader is not None),
        f"In brackets, the share {solved.label} where it is not all."
        if solved and is_written and min(shares.values()) < 1
        else "",
        "A cross marks an arm with no value." * bool(not is_written and np.isnan(values).any()),
    ]
    return Plot(measure.label, figure, " ".join(filter(None, caption)))


def _of(arm: Setting, factors: list[str], part: list[str]) -> Setting:
    return tuple(arm[factors.index(factor)] for factor in part)


def _across(factors: list[str], arms: list[Setting]) -> list[str]:
    """The factors that make the columns: first those that all arms read, and as many as keep the lines few."""

    def count(part: list[str]) -> int:
        return len({_of(arm, factors, part) for arm in arms})

    def merit(factor: str) -> tuple[bool, bool, int]:
        is_unread = any(arm[factors.index(factor)] == UNREAD for arm in arms)
        return is_unread, count([factor]) > _MOST_WRITTEN, -count([factor])

    across, *rest = ([factor] for factor in sorted(factors, key=merit))
    for factor in reversed(rest):
        down = [each for each in factors if each not in across]
        if len(down) > 1 and count(down) > _MOST_LINES and count(across + factor) <= max(_MOST_WRITTEN, count(down)):
            across += factor
    return across


def _text(measure: Measure, mean: float, share: float, end: str | None) -> str:
    if np.isnan(mean):
        return {"dead": "died", None: "none solved" if share == 0 else "no value"}.get(end, end or "")
    return measure.write(mean) + (f"\n({min(share, 0.99):.0%})" if share < 1 else "")
