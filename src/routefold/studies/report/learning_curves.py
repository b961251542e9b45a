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

Rounds = list[dict[str, Any]]  # the figures of each round of one training

_BY_EPOCH = [BY_COLUMN[column] for column in ("val_loss", "val_auc", "val_recall_at_k")]
_FROM_COST = [
    Measure("rollout_gap", "gap of the rollouts", ".2%"),
    Measure("entropy", "entropy", ".3f"),
    Measure("train_loss", "loss", ".3f"),
]
_BY_ROUND = [
    Measure("oracle_cost", "the oracle's route cost", ",.1f"),
    Measure("rollout_win_rate", "rollouts that win", ".1%"),
    BY_COLUMN["val_gap"]._replace(label="gap to round 0's labels"),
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
    title, rounds = None if name else ", ".join(study.factors), [(job.metrics or {})["rounds"] for job in jobs]
    imitated, from_cost = ([[each for each in own if _imitates(each) == kind] for own in rounds] for kind in (1, 0))
    if any(imitated):
        yield _by_epoch(imitated, looks, title, with_training=len(arms) <= _MOST_WITH_TRAINING)
    if any(from_cost):
        means = [
            [pd.DataFrame(each["history"]).mean(numeric_only=True).to_dict() | {"round": each["round"]} for each in own]
            for own in from_cost
        ]
        yield from _by_round("learning from cost", _FROM_COST, means, looks, title, "Means over each round's epochs.")
    if max(map(len, imitated)) > 1:
        # With a validation set, the gap has a figure of its own.
        shown = [
            [each | {"val_gap": None} if job.validation else each for each in own] for job, own in zip(jobs, imitated)
        ]
        yield from _by_round(
            "rounds", _BY_ROUND, shown, looks, title, "Each round's labels, and the epoch that it kept."
        )


def _imitates(figures: dict[str, Any]) -> bool:
    """A round that learns from cost has no labels to be judged by."""
    return any(epoch.get("val_loss") is not None for epoch in figures["history"])


def _by_epoch(rounds: list[Rounds], looks: list[dict[str, Any]], title: str | None, with_training: bool) -> Plot:
    epochs = [pd.DataFrame([epoch for each in own for epoch in each["history"]]) for own in rounds]
    kept, is_repeated = list(map(_kept_epochs, rounds)), max(map(len, rounds)) > 1
    figure, panels = canvas(len(_BY_EPOCH), 3.0)
    for axes, measure in zip(panels, _BY_EPOCH):
        for table, places, look in (each for each in zip(epochs, kept, looks) if len(each[0])):
            values = table.reindex(columns=[measure.column, measure.column.replace("val", "train", 1)]).astype(float)
            axes.plot(values.iloc[:, 0], linewidth=1.1, marker="o", markersize=4, markevery=places, **look)
            if with_training:
                axes.plot(values.iloc[:, 1], linewidth=0.9, linestyle=":", color=look["color"])
        axes.set(xlabel="epoch, all rounds in turn" if is_repeated else "epoch")
        axes.set_title(measure.label.removeprefix("validation "))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    _explain_lines(figure, with_training)
    dotted = " Dotted: the same on the training graphs." * with_training
    return Plot(
        "training", with_legend(figure, title), f"A line for each training, with a dot at each kept epoch.{dotted}"
    )


def _by_round(
    name: str,
    measures: list[Measure],
    rounds: list[Rounds],
    looks: list[dict[str, Any]],
    title: str | None,
    caption: str,
) -> Iterator[Plot]:
    tables = list(map(pd.DataFrame, rounds))
    if measures := [m for m in measures if any(m.column in each and each[m.column].notna().any() for each in tables)]:
        figure, panels = canvas(len(measures[:3]), 3.0)
        for axes, measure in zip(panels, measures):
            for table, look in zip(tables, looks):
                if measure.column in table:
                    axes.plot(
                        table["round"],
                        table[measure.column].astype(float),
                        marker="o",
                        markersize=2,
                        linewidth=1.1,
                        **look,
                    )
            axes.set(xlabel="round", title=measure.label)
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
            scale(axes.yaxis, measure)
        yield Plot(name, with_legend(figure, title), caption)


def _explain_lines(figure: Figure, with_training: bool) -> None:
    """In the figure, since its files travel without the caption."""
    lines = [Line2D([], [], color="0.2", linewidth=1.1, label="validation graphs")]
    lines += [Line2D([], [], color="0.2", linewidth=0.9, linestyle=":", label="training graphs")] * with_training
    lines += [Line2D([], [], color="0.2", linestyle="", marker="o", markersize=4, label="kept epoch")]
    figure.legend(handles=lines, loc="outside upper right", ncols=len(lines))


def _kept_epochs(rounds: Rounds) -> list[int]:
    """Their places among the epochs of all rounds."""
    epochs = [(epoch["epoch"], each.get("epoch")) for each in rounds for epoch in each["history"]]
    return [place for place, (epoch, kept) in enumerate(epochs) if epoch == kept]
