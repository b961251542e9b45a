"""The figures of a study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from routefold.studies.drawing import literal
from routefold.studies.measures import BY_COLUMN, Measure, present
from routefold.studies.results import Study
from routefold.studies.statistics import estimate, values_of

_CHAINS = Measure("longest_chain", "longest chain", ".0f", interval=True)
_MARKERS = "osD^v"


def figures(study: Study) -> Iterator[tuple[str, Figure]]:
    """Each with its title. Draw and save them in a function that is `styled`."""
    if any(job.metrics for job in study.jobs):
        yield "training", _training(study)
    if study.rows.empty:
        return
    rows, axis = _with_axis(study)
    if "target" in rows:
        named = (rows["series"] + ", " + rows["target"]).str.removeprefix("all runs, ")
        rows, measures = rows.assign(series=named), [_CHAINS]
    else:
        measures = [m for m in present(rows) if m.interval or m.column == "qubo_variables"]
    for measure in measures:
        if values_of(rows, measure.column).notna().any():
            yield measure.label, _lines(rows, axis, measure) if axis else _dots(rows, measure)
    if study.factors and "gap" in rows and "coarse_nodes" in rows and rows["customers"].nunique() <= 3:
        yield "gap against QUBO size", _trade_off(rows)
    if "penalty" in study.factors and "rescaling_factor" in rows:
        yield "conditioning", _conditioning(rows)


def _with_axis(study: Study) -> tuple[pd.DataFrame, str | None]:
    """The rows with an `x` and a `series`, and the name of x: the size if it varies, else a numeric factor."""
    rows = study.rows
    if rows["customers"].nunique() > 1:
        return rows.assign(x=rows["customers"], series=rows["condition"]), "customers"
    for factor in study.factors:
        x = pd.to_numeric(rows[f"by {factor}"], errors="coerce")
        if x.notna().all() and x.nunique() > 2:
            others = [other for other in study.factors if other != factor]
            series = [
                ", ".join(f"{other}={row[f'by {other}']}" for other in others) or "all runs"
                for row in rows.to_dict("records")
            ]
            return rows.assign(x=x, series=series), factor
    return rows.assign(series=rows["condition"]), None


def _canvas(height: float = 3.6, panels: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure((7.0, height), layout="constrained")
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def _style(number: int) -> dict[str, Any]:
    return {"color": f"C{number % 10}", "marker": _MARKERS[(number + number // 10) % len(_MARKERS)]}


def _finish(figure: Figure, axes: Axes) -> Figure:
    handles, labels = axes.get_legend_handles_labels()
    if len(labels) > 1:
        figure.legend(
            handles,
            list(map(literal, labels)),
            loc="outside lower center",
            ncols=max(1, 85 // (max(map(len, labels)) + 8)),
        )
        figure.set_figheight(figure.get_figheight() + 0.09 * len(labels))
    return figure


def _scale(axis: Axis, measure: Measure) -> None:
    if measure.form.endswith("%"):
        axis.set_major_formatter(ticker.PercentFormatter(1.0))


def _bars(cell: pd.DataFrame, measure: Measure) -> tuple[float, float, float]:
    """The mean, and the interval's reach below and above it. NaN draws nothing."""
    mean, low, high = (np.nan if value is None else value for value in estimate(cell, measure.column))
    return mean, abs(mean - low), abs(high - mean)


def _lines(rows: pd.DataFrame, axis: str, measure: Measure) -> Figure:
    figure, (axes,) = _canvas()
    for number, (name, series) in enumerate(rows.groupby("series", sort=False)):
        x, mean, *reach = np.array([(x, *_bars(cell, measure)) for x, cell in series.groupby("x")]).T
        axes.errorbar(x, mean, reach, label=name, capsize=2, markersize=4, elinewidth=0.7, **_style(number))
    steps = np.sort(rows["x"].unique())
    if steps[-1] >= 30 * steps[steps != 0][0] > 0:
        axes.set_xscale("log" if steps[0] else "symlog", **({} if steps[0] else {"linthresh": steps[1]}))
    if len(steps) <= 10:
        axes.set_xticks(steps, [f"{step:g}" for step in steps])
    axes.set(xlabel=axis, ylabel=measure.label, yscale="log" if measure.logarithmic else "linear")
    _scale(axes.yaxis, measure)
    return _finish(figure, axes)


def _dots(rows: pd.DataFrame, measure: Measure) -> Figure:
    cells = dict(list(rows.groupby("series", sort=False)))
    figure, (axes,) = _canvas(1.0 + 0.28 * len(cells))
    mean, *reach = np.array([_bars(cell, measure) for cell in cells.values()]).T
    axes.barh(range(len(cells)), mean, xerr=reach, height=0.6, capsize=2, error_kw={"elinewidth": 0.8})
    axes.set_yticks(range(len(cells)), list(map(literal, cells)))
    axes.set(xlabel=measure.label, ylim=(len(cells) - 0.4, -0.6))
    _scale(axes.xaxis, measure)
    return figure


def _trade_off(rows: pd.DataFrame) -> Figure:
    sizes = rows.groupby("customers")
    figure, panels = _canvas(panels=len(sizes))
    order = list(rows["condition"].unique())
    for axes, (size, part) in zip(panels, sizes):
        for name, cell in part.groupby("condition", sort=False):
            mean, *reach = _bars(cell, BY_COLUMN["gap"])
            variables = values_of(cell, "qubo_variables").mean()
            axes.errorbar(
                variables,
                mean,
                np.array(reach)[:, None],
                label=name,
                elinewidth=0.6,
                **_style(order.index(name)),
            )
        axes.set(xlabel="QUBO variables", title=f"{size} customers")
        _scale(axes.yaxis, BY_COLUMN["gap"])
    panels[0].set_ylabel(BY_COLUMN["gap"].label)
    return _finish(figure, panels[0])


def _conditioning(rows: pd.DataFrame) -> Figure:
    figure, panels = _canvas(panels=2)
    for axes, cause in zip(panels, ("coefficient_range", "rescaling_factor")):
        for number, (name, cell) in enumerate(rows.groupby("by penalty", sort=False)):
            axes.scatter(cell[cause], cell["raw_mean_violations"], s=9, alpha=0.6, label=name, **_style(number))
        axes.set(xlabel=cause.replace("_", " "), xscale="log")
    panels[0].set_ylabel(BY_COLUMN["raw_mean_violations"].label)
    return _finish(figure, panels[0])


def _training(study: Study) -> Figure:
    figure, panels = _canvas(3.0, panels=3)
    conditions = list(dict.fromkeys(map(study.condition, study.jobs)))
    for axes, (name, title) in zip(panels, {"loss": "loss", "auc": "AUC", "recall_at_k": "recall@k"}.items()):
        unnamed = set(conditions)
        for job in (job for job in study.jobs if job.metrics):
            history = pd.DataFrame([epoch for each in (job.metrics or {})["rounds"] for epoch in each["history"]])
            condition = study.condition(job)
            colour, label = (
                f"C{conditions.index(condition) % 10}",
                condition if condition in unnamed else None,
            )
            axes.plot(history[f"val_{name}"].astype(float), color=colour, linewidth=1, label=label)
            axes.plot(history[f"train_{name}"].astype(float), color=colour, linewidth=0.8, linestyle=":")
            unnamed.discard(condition)
        axes.set(xlabel="epoch, all rounds in turn", title=title)
    figure.suptitle("validation (solid) and training (dotted)", fontsize=9)
    return _finish(figure, panels[0])
