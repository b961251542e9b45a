"""The curves of training: by epoch, and by round of expert iteration."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from routefold.studies.jobs import Job
from routefold.studies.measures import BY_COLUMN, Measure
from routefold.studies.report.canvas import COLOURS, Plot, canvas, scale, with_legend
from routefold.studies.report.grid import Grid
from routefold.studies.results import Study

_BY_EPOCH = [BY_COLUMN[column] for column in ("val_loss", "val_auc", "val_recall_at_k")]
_BY_ROUND = [
    Measure("oracle_cost", "the oracle's route cost", ",.1f"),
    Measure("rollout_win_rate", "rollouts that win", ".1%"),
    BY_COLUMN["val_gap"],
    BY_COLUMN["val_auc"],
]
_MOST_IN_COLOUR, _MOST_WITH_TRAINING = 6, 2


def learning_curves(study: Study, arms: list[str], name: Callable[[Job], str] | None = None) -> Iterator[Plot]:
    """A line for each training. `arms` are best first, and only the first few get a colour."""
    jobs = [job for job in study.jobs if job.metrics and job.metrics["rounds"]]
    if not jobs:
        return
    grid, leaders = Grid(study, study.compared), arms if len(arms) <= len(COLOURS) else arms[:_MOST_IN_COLOUR]
    looks: list[dict[str, Any]] = []
    for job in jobs:
        label = name(job) if name else grid.label(study.factors, tuple(map(job.level, study.factors)))
        place = leaders.index(arm) if (arm := study.condition(job)) in leaders else len(COLOURS)
        colour = COLOURS[place] if place < len(COLOURS) else "0.82"
        looks.append({"color": colour, "label": label if place < len(COLOURS) else "the others", "zorder": 20 - place})
    jobs, looks = map(list, zip(*sorted(zip(jobs, looks), key=lambda pair: -pair[1]["zorder"])))
    rounds = [pd.DataFrame((job.metrics or {})["rounds"]) for job in jobs]
    epochs = [pd.DataFrame([epoch for history in table["history"] for epoch in history]) for table in rounds]
    kept = list(map(_kept_epochs, rounds))
    title, is_repeated = None if name else ", ".join(study.factors), max(map(len, rounds)) > 1

    figure, panels = canvas(len(_BY_EPOCH), 3.0)
    for axes, measure in zip(panels, _BY_EPOCH):
        for table, places, look in zip(epochs, kept, looks):
            values = table.reindex(columns=[measure.column, measure.column.replace("val", "train", 1)]).astype(float)
            axes.plot(values.iloc[:, 0], linewidth=1.1, marker="o", markersize=4, markevery=places, **look)
            if len(arms) <= _MOST_WITH_TRAINING:
                axes.plot(values.iloc[:, 1], linewidth=0.9, linestyle=":", color=look["color"])
        axes.set(xlabel="epoch, all rounds in turn" if is_repeated else "epoch")
        axes.set_title(measure.label.removeprefix("validation "))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    _explain_lines(figure, len(arms) <= _MOST_WITH_TRAINING)
    dotted = " Dotted: the same on the training graphs." * (len(arms) <= _MOST_WITH_TRAINING)
    yield Plot(
        "training", with_legend(figure, title), f"A line for each training, with a dot at each kept epoch.{dotted}"
    )

    measures = [m for m in _BY_ROUND if any(m.column in table and table[m.column].notna().any() for table in rounds)]
    if is_repeated and measures:
        figure, panels = canvas(len(measures[:3]), 3.0)
        for axes, measure in zip(panels, measures):
            for table, look in zip(rounds, looks):
                if measure.column in table:
                    axes.plot(table["round"], table[measure.column].astype(float), marker="o", markersize=3, **look)
            axes.set(xlabel="round", title=measure.label)
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
            scale(axes.yaxis, measure)
        yield Plot("rounds", with_legend(figure, title), "Each round's labels, and the epoch that it kept.")


def _explain_lines(figure: Figure, with_training: bool) -> None:
    """In the figure, since its files travel without the caption."""
    lines = [Line2D([], [], color="0.2", linewidth=1.1, label="validation graphs")]
    lines += [Line2D([], [], color="0.2", linewidth=0.9, linestyle=":", label="training graphs")] * with_training
    lines += [Line2D([], [], color="0.2", linestyle="", marker="o", markersize=4, label="kept epoch")]
    figure.legend(handles=lines, loc="outside upper right", ncols=len(lines))


def _kept_epochs(rounds: pd.DataFrame) -> list[int]:
    """Their places among the epochs of all rounds."""
    epochs = [(epoch["epoch"], each["epoch"]) for each in rounds.to_dict("records") for epoch in each["history"]]
    return [place for place, (epoch, kept) in enumerate(epochs) if epoch == kept]
