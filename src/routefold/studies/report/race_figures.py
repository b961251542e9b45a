"""The figures of a benchmark of samplers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from routefold.studies.drawing import literal
from routefold.studies.races import median_time
from routefold.studies.report.canvas import Plot, canvas, set_steps, short_names, style, with_legend
from routefold.studies.report.race_tables import VERDICTS, Race

_WIDE = 10  # percentage points between gaps that get the darkest shade
_SLOWER, _WORSE = LogNorm(1, 1e4, clip=True), Normalize(0, _WIDE, clip=True)
_TIMES, _GAPS = (ListedColormap(colormaps[name](np.linspace(0.03, 0.62, 64))) for name in ("Blues", "Oranges"))
_UNSOLVED = "0.75"
_TIME_SHARE = 0.56  # of a cell's width, where it also has a gap
_VERDICT = 1.25  # cells' widths, to the left of the samplers
_MOST_SIZES = 6
_BOUNDS = " A hollow triangle is a lower bound."


def figures(race: Race) -> Iterator[Plot]:
    """The grid of families and samplers, and the times against size and against sweeps."""
    if len(race.arms) > 1:
        yield _grid(race)
    sized = race.shown.assign(size=race.shown.groupby("family")["variables"].transform(_size_classes))
    yield Plot("time to solution against size", _curves(race, sized, "size", "variables"), race.method + _BOUNDS)
    swept = race.lines[race.lines["sweeps"] > 0]
    if swept["sweeps"].nunique() > 1:
        yield Plot(
            "time to solution against sweeps", _curves(race, swept, "sweeps", "sweeps"), "On all QUBOs." + _BOUNDS
        )


def _grid(race: Race) -> Plot:
    """Shades compare within a row, and the first columns sum it up."""
    width = 2.1 + (len(race.arms) + _VERDICT) * (1.2 if race.gaps else 0.8)
    figure = Figure((max(6.0, width), 1.5 + 0.52 * len(race.families)), layout="constrained")
    axes, share = figure.subplots(), _TIME_SHARE if race.gaps else 0.96
    for row, family in enumerate(race.families):
        times = [time.seconds for _, time in race.ranked(family) if not time.is_bound]
        gaps = race.mean_gaps(family)
        _verdict(axes, race, row, family)
        for column, arm in enumerate(race.arms):
            if (time := race.times.get(cell := (family, arm))) is None:
                axes.text(column + 0.48, row, "not tried", ha="center", va="center", size=7, color="0.5")
                continue
            least = min(times, default=time.seconds)
            colour = _UNSOLVED if time.is_bound else _TIMES(_SLOWER(time.seconds / least))
            text = race.time_text(cell, with_interval=False).replace(" (", "\n(")
            _box(axes, column, row, share, colour, text, arm == race.fastest(family))
            if (gap := race.gaps.get(cell)) is not None:
                colour = _GAPS(_WORSE(100 * (gap.mean - min(gaps)))) if gap.feasible else _UNSOLVED
                text = f"{gap.mean:z.1%}{'*' * (gap.feasible < gap.runs)}" if gap.feasible else "none*"
                _box(axes, column + share, row, 0.96 - share, colour, text, False)
    sizes = [race.qubos(family)["variables"].median() for family in race.families]
    names = [f"{literal(race.title(family))}\n{size:,.0f} variables" for family, size in zip(race.families, sizes)]
    for row, (valid, decoded) in enumerate(map(race.valid_references, race.families)):
        names[row] += f"\nleast energy valid in {valid} of {decoded}" * bool(decoded)
    axes.set_yticks(range(len(names)), names, size=8)
    arms = [name.replace(", ", "\n").replace(" (", "\n(") for name in map(literal, race.arms)]
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    heads = {-0.975: "solved\nby", -0.425: "gaps\ndiffer by"} if race.gaps else {-0.7: "solved by"}
    axes.set_xticks([*heads, *np.arange(len(arms)) + 0.48], [*heads.values(), *arms])
    for label in axes.get_xticklabels()[: len(heads)]:
        label.set_fontsize(8)
    axes.axvline(-0.075, color="0.3", linewidth=0.8)
    axes.set(xlim=(-_VERDICT, len(arms)), ylim=(len(names) - 0.5, -0.5), frame_on=False)
    _keys(figure, axes, race.time_name, bool(race.gaps))
    caption = f"The median {race.time_name}. The fastest of each row is bold, and grey is a lower bound."
    if race.gaps:
        caption += (
            " Beside it is the gap of the routes when that sampler drives the solver; * leaves out infeasible runs."
        )
    return Plot("samplers by family", figure, f"{caption} {VERDICTS}")


def _verdict(axes: Axes, race: Race, row: int, family: str) -> None:
    """Dark where the family tells samplers apart: some solve it and some do not, or their routes differ."""
    is_split = len({time.is_bound for _, time in race.ranked(family)}) > 1
    width = 0.55 if race.gaps else 1.1
    _box(axes, -_VERDICT, row, width, _TIMES(float(is_split)), race.solved_by(family), is_split)
    if (spread := race.gap_spread(family)) is not None:
        text = f"{spread:.{int(spread < 9.95)}f}\npoints"
        _box(axes, width - _VERDICT, row, width, _GAPS(_WORSE(spread)), text, spread >= _WIDE)


def _box(axes: Axes, left: float, row: int, width: float, colour: object, text: str, is_bold: bool) -> None:
    axes.add_patch(Rectangle((left, row - 0.45), width, 0.9, facecolor=colour, edgecolor="white", linewidth=0.5))
    axes.text(left + width / 2, row, text, ha="center", va="center", size=8, weight="bold" if is_bold else "normal")


def _keys(figure: Figure, axes: Axes, time_name: str, has_gaps: bool) -> None:
    keys = [
        (_SLOWER, _TIMES, f"{time_name},\nas a multiple of the row's least; grey is unsolved"),
        (_WORSE, _GAPS, "gap of the routes, in points above the row's least"),
    ]
    for place, (norm, colours, label) in enumerate(keys[: 1 + has_gaps]):
        height = 0.1 / (figure.get_figheight() - 1)
        room = axes.inset_axes((0.05 + 0.5 * place, -2 * height, 0.4 if has_gaps else 0.9, height))
        figure.colorbar(ScalarMappable(norm, colours), room, orientation="horizontal", label=label).minorticks_off()


def _size_classes(variables: pd.Series) -> pd.Series:
    """Each size, or where there are many, the median of its class."""
    if variables.nunique() <= _MOST_SIZES:
        return variables
    classes = pd.cut(np.log(variables.astype(float)), _MOST_SIZES // 2 + 1, labels=False)
    return variables.groupby(classes).transform("median")


def _curves(race: Race, lines: pd.DataFrame, column: str, label: str) -> Figure:
    families, names = list(lines["family"].unique()), short_names(race.arms)
    figure, panels = canvas(len(families), sharey=True)
    for axes, family in zip(panels, families):
        own = lines[lines["family"] == family]
        for arm, cell in own.groupby("arm", sort=False):
            look, points = style(race.arms.index(arm)), {x: median_time(part) for x, part in cell.groupby(column)}
            seconds = [np.nan if time.is_bound else time.seconds for time in points.values()]
            axes.plot(list(points), seconds, label=names[arm], markersize=4, linewidth=1, **look)
            for x, time in points.items():
                if time.is_bound:
                    axes.plot(x, time.seconds, "^", color=look["color"], fillstyle="none", markersize=5)
                elif time.low is not None and time.high is not None:
                    high = min(time.high, lines["seconds"].max())
                    axes.vlines(x, time.low, high, color=look["color"], linewidth=0.7, alpha=0.6)
        axes.set(title=literal(race.title(family)), xlabel=label, yscale="log")
        set_steps(axes, list(own[column].unique()))
        axes.grid(axis="y")
    figure.supylabel(f"{race.time_name} (s)", size=9)
    return with_legend(figure)
