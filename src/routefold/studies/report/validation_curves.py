"""A training's first figure: its validation gap against rounds and against minutes, with the baselines as lines."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from routefold.studies.drawing import literal
from routefold.studies.jobs import Job
from routefold.studies.report.canvas import COLOURS, Plot, canvas, label_sides, with_legend
from routefold.studies.report.grid import Grid
from routefold.studies.report.validation_sets import GAP, ValidationSet, mean_of, validation_sets
from routefold.studies.results import Study
from routefold.studies.validation import Round

_DASHES: tuple[Any, ...] = ("--", ":", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MOST_IN_COLOUR, _MOST_GROUPS, _MOST_MARKED = 6, 32, 20  # arms, panels, and rounds that get a dot each
_FAR = 2.0  # a start or a baseline with this many times the highest gap of any round is left above the axis
_WIDE = 8.0  # the ratio of the highest gap to the lowest from which the axis is logarithmic


def validation_curves(study: Study, name: Callable[[Job], str] | None = None) -> Iterator[Plot]:
    grid = Grid(study, study.compared)
    for validated in validation_sets(study):
        looks: dict[str, dict[str, Any]] = {}
        for place, arm in enumerate(validated.arms):
            job = validated.trainings[arm][0][0]
            label = name(job) if name else grid.label(study.factors, tuple(map(job.level, study.factors)))
            is_grey = len(validated.arms) > len(COLOURS) and place >= _MOST_IN_COLOUR
            look = {"color": COLOURS[place % len(COLOURS)], "label": label or "trained", "zorder": 20 - place / 100}
            looks[arm] = {"color": "0.82", "label": "the others", "zorder": 2} if is_grey else look
        title = None if name else ", ".join(study.factors)
        yield _overall(validated, looks, title)
        if len(validated.all[0].groups) > 1:
            yield _by_group(validated, looks, title)


def _overall(validated: ValidationSet, looks: dict[str, dict[str, Any]], title: str | None) -> Plot:
    figure, panels = canvas(2, 3.3, sharey=True)
    for axes, x in zip(panels, ("number", "minutes")):
        _draw(axes, validated, looks, x, None)
    _number_rounds(panels[0], validated)
    panels[0].set_xlabel("round")
    panels[1].set_xlabel("minutes")
    label_sides(panels, GAP)
    _fit(panels[0], validated, None)
    seeds = " A thick line is the mean of an arm's seeds, as far as all of them went, and a thin one is one seed."
    caption = f"{validated.protocol} Bands are 95% intervals over the instances.{seeds * _has_seeds(validated)}"
    return Plot(f"validation{validated.suffix}", _explained(figure, validated, title), caption)


def _by_group(validated: ValidationSet, looks: dict[str, dict[str, Any]], title: str | None) -> Plot:
    groups = validated.all[0].groups
    figure, panels = canvas(min(len(groups), _MOST_GROUPS), 2.8)
    for axes, (group, instances) in zip(panels, groups):
        _draw(axes, validated, looks, "number", group)
        _number_rounds(axes, validated, 3)
        axes.set_title(f"{literal(group)} ({instances:,})")
    label_sides(panels, GAP)
    for axes, (group, _) in zip(panels, groups):
        _fit(axes, validated, group)
    for axes in panels[-panels[0].get_gridspec().ncols :]:  # type: ignore[union-attr]
        axes.set_xlabel("round")
    rest = f" The table has all {len(groups)}." * (len(groups) > _MOST_GROUPS)
    caption = f"Each family or variant, with its number of instances and an axis of its own.{rest}"
    return Plot(f"validation by group{validated.suffix}", _explained(figure, validated, title), caption)


def _draw(axes: Axes, validated: ValidationSet, looks: dict[str, dict[str, Any]], x: str, group: str | None) -> None:
    def place(rounds: Sequence[Round]) -> float:
        return float(np.mean([getattr(each, x) for each in rounds]))

    for arm, own in validated.arms.items():
        look, courses = looks[arm], [[each.start, *each.rounds] for each in own]
        plain = {"color": look["color"], "zorder": look["zorder"]}
        steps = list(zip(*courses))
        mean, low, high = np.array([mean_of((each.score for each in step), group) for step in steps], float).T
        dots = "o" if len(steps) <= _MOST_MARKED else ""
        axes.plot(places := list(map(place, steps)), mean, linewidth=1.5, marker=dots, markersize=3, **look)
        axes.fill_between(places, low, high, color=look["color"], alpha=0.3 / (1 + len(looks) ** 0.5), linewidth=0)
        for validation, course in zip(own, courses):
            points = np.array([(place([each]), each.score.of(group).mean) for each in course], float)
            if len(own) > 1:
                axes.plot(*points.T, linewidth=0.5, alpha=0.7, **plain)
            axes.plot(*points[_stage_starts(course)].T, "D", markersize=4.5, markerfacecolor="w", **plain)
            kept = points[course.index(validation.kept)]
            axes.plot(*kept, "*", markersize=10, markeredgecolor="w", markeredgewidth=0.5, **plain)
    for number, (name, scores) in enumerate(validated.baselines.items()):
        if (gap := mean_of(scores, group).mean) is not None:
            label = f"{literal(name)}{f', {GAP.write(gap)}' * (group is None)}"
            axes.axhline(gap, color="0.25", linewidth=0.9, linestyle=_DASHES[number % len(_DASHES)], label=label)
    axes.grid(axis="y")


def _fit(axes: Axes, validated: ValidationSet, group: str | None) -> None:
    """The axis is for the rounds and the best baseline. Random weights or a poor baseline would flatten them."""
    rounds = np.array([each.score.of(group) for one in validated.all for each in one.rounds or [one.start]], float)
    starts = {arm: mean_of((each.start.score for each in own), group).mean for arm, own in validated.arms.items()}
    baselines = {name: mean_of(scores, group).mean for name, scores in validated.baselines.items()}
    rivals = np.array([*starts.values(), *baselines.values()], float)
    best = min((gap for gap in baselines.values() if gap is not None), default=np.nan)
    if not np.isfinite(needed := np.append(rounds[:, 0], best)).any():
        return
    limit = np.nanmax(needed) + (_FAR - 1) * max(abs(np.nanmax(needed)), np.nanmax(needed) - np.nanmin(needed))
    means = np.append(needed, rivals[rivals <= limit])
    near = [gap for each in validated.all if (gap := each.start.score.of(group)).mean is not None and gap.mean <= limit]
    ends = np.concatenate([means, rounds.ravel(), np.array(near, float).ravel()])
    reach = np.nanmax(np.abs(means))  # the interval of a group of two instances can be many times its mean
    low, high = max(np.nanmin(ends), np.nanmin(means) - reach / 2), min(np.nanmax(ends), np.nanmax(means) + reach)
    if 0 < _WIDE * np.nanmin(means) < np.nanmax(means):
        low, high = max(low, np.nanmin(means) / 2) / 1.1, high * 1.2
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    else:
        margin = (high - low) or 0.01
        low, high = low - 0.06 * margin, high + 0.14 * margin
    axes.set_ylim(low, high)
    axes.yaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{round(100 * value, 6):zg}%"))
    far = sorted(gap for gap in starts.values() if gap is not None and gap > high)
    words = [f"start {' to '.join(dict.fromkeys(f'{gap:.1%}' for gap in (far[0], far[-1])))}"] if far else []
    words += [f"{literal(name)} {gap:.1%}" for name, gap in baselines.items() if gap is not None and gap > high]
    if words:
        text = "\n".join(f"↑ {each}" for each in words)
        axes.text(0.99, 1, text, transform=axes.transAxes, ha="right", va="top", size=7, color="0.3", zorder=30)


def _stage_starts(course: Sequence[Round]) -> list[int]:
    """The places of the rounds whose algorithm is not that of the round before."""
    return [place for place, (one, other) in enumerate(pairwise(course[1:]), 2) if one.algorithm != other.algorithm]


def _has_seeds(validated: ValidationSet) -> bool:
    return len(validated.all) > len(validated.arms)


def _number_rounds(axes: Axes, validated: ValidationSet, most: int = 6) -> None:
    last = max((each.rounds[-1].number for each in validated.all if each.rounds), default=0)
    ticks = ticker.MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]).tick_values(-1, last)
    numbers = [int(tick) for tick in ticks if (last + 1) / (1.5 * most) <= tick + 1 <= last + 1]
    axes.set_xticks([-1, *numbers], ["start", *map(str, numbers)])


def _explained(figure: Figure, validated: ValidationSet, title: str | None) -> Figure:
    """In the figure, since its files travel without the caption."""
    courses = [[each.start, *each.rounds] for each in validated.all]
    stages = dict.fromkeys(course[place].algorithm for course in courses for place in _stage_starts(course))
    keys = [Line2D([], [], color="0.2", linestyle="", marker="*", markersize=8, label="kept")]
    if stages:
        label = literal(f"first round of {' or '.join(stages)}")
        keys.append(Line2D([], [], color="0.2", linestyle="", marker="D", markersize=4.5, mfc="w", label=label))
    keys += [Line2D([], [], color="0.2", linewidth=0.5, label="one seed")] * _has_seeds(validated)
    figure.legend(handles=keys, loc="outside upper right", ncols=len(keys))
    return with_legend(figure, title)
