"""A search: its trials were chosen by their predecessors, so they are listed and drawn, not tested as factors."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from routefold.studies.drawing import literal
from routefold.studies.jobs import Job
from routefold.studies.measures import BY_COLUMN, NO_RESULT, Measure
from routefold.studies.ranking import PAIRED_BY
from routefold.studies.report.canvas import (
    COLOURS,
    Plot,
    canvas,
    label_sides,
    scale,
    set_names,
    set_steps,
    short_names,
    with_legend,
)
from routefold.studies.report.findings import Finding, counted
from routefold.studies.report.learning_curves import learning_curves
from routefold.studies.report.validation_curves import validation_curves
from routefold.studies.results import Study, arm_name
from routefold.studies.statistics import compare, estimate, values_of
from routefold.studies.table import Table


class Goal(NamedTuple):
    measure: Measure
    values: np.ndarray  # of each trial; NaN if it failed

    @property
    def order(self) -> list[int]:
        """The trials that have a value, best first."""
        rising = np.argsort(-self.values if self.measure.higher_wins else self.values, kind="stable")
        return rising[: np.isfinite(self.values).sum()].tolist()


def goals(study: Study) -> list[Goal]:
    assert study.search is not None
    metrics, directions = (np.atleast_1d(study.search[key]).tolist() for key in ("metric", "direction"))
    values = np.full((len(study.jobs), len(metrics)), np.nan)
    for number, job in enumerate(study.jobs):
        if job.status == "done" and job.value is not None:
            values[number] = job.value
    values[~np.isfinite(values)] = np.nan
    known = (BY_COLUMN.get(metric, Measure(metric, metric, ".4g")) for metric in metrics)
    return [
        Goal(measure._replace(higher_wins=str(direction).lower().startswith("max")), column)
        for measure, direction, column in zip(known, directions, values.T)
    ]


def rounded(level: str) -> str:
    """A sampled float has 17 digits."""
    try:
        return f"{float(level):.3g}" if "." in level else level
    except ValueError:
        return level


def findings(study: Study) -> list[Finding]:
    found = []
    for goal in (goal for goal in goals(study) if goal.order):
        measure, order = goal.measure, goal.order
        best, values = study.jobs[order[0]], goal.values[order]
        has_rows = values_of(best.rows, measure.column).notna().any()
        figure = measure.write_estimate(estimate(best.rows, measure.column)) if has_rows else measure.write(values[0])
        details = [arm_name(study.factors, (rounded(best.level(factor)) for factor in study.factors)) + "."]
        if len(best.rows) and (solved := values_of(best.rows, "feasible").fillna(0.0).mean()) < 1:
            details.append(f"It is feasible in only {BY_COLUMN['feasible'].write(solved)} of its runs.")
        if len(order) > 1:
            second = study.jobs[order[1]]
            lead = f"{measure.write(abs(values[1] - values[0]))}, with no interval: each trial gives one figure"
            if has_rows:
                worse, better = (second.rows, best.rows)[:: -1 if measure.higher_wins else 1]
                lead = measure.write_difference(compare(worse, better, measure.column, PAIRED_BY).difference)
            details.append(f"Its lead over the next, trial {second.folder.name}, is {lead}.")
            details.append(
                f"The median of {counted(len(order), 'finished trial')} is {measure.write(np.median(values))}, "
                f"and the worst {measure.write(values[-1])}."
            )
        found.append(Finding(f"Trial {best.folder.name} leads, with {measure.label} {figure}", " ".join(details)))
    caution = "The search chose by this figure, which flatters its best trial. Quote a figure from held-out instances."
    return [*found, Finding("", caution)] if found else [Finding("No trial has a result.")]


def trials_table(study: Study) -> Table:
    searched = goals(study)
    order = searched[0].order
    lines = [
        [
            str(rank) if number in order else NO_RESULT,
            study.jobs[number].folder.name,
            *(rounded(study.jobs[number].level(factor)) for factor in study.factors),
            *(goal.measure.write(goal.values[number]) for goal in searched),
            NO_RESULT if number in order else study.jobs[number].status.replace("done", "no value"),
        ]
        for rank, number in enumerate([*order, *sorted(set(range(len(study.jobs))) - set(order))], 1)
    ]
    columns = ["rank", "trial", *study.factors, *(goal.measure.label for goal in searched), "end"]
    note = "Best first. A trial's number is its folder, and sweep.json has its parameters unrounded."
    return Table("Trials", columns, lines, 2 + len(study.factors), note)


def figures(study: Study) -> Iterator[Plot]:
    searched = [goal for goal in goals(study) if goal.order]
    for goal in searched:
        name = f" for {goal.measure.label}" * (len(searched) > 1)
        yield _history(study, goal, f"trials{name}")
        if study.factors:
            yield _slices(study, goal, f"trials by parameter{name}")
    yield from validation_curves(study, _trial)
    if searched:
        yield from learning_curves(study, [study.condition(study.jobs[n]) for n in searched[0].order], _trial)


def _trial(job: Job) -> str:
    return literal(f"trial {job.folder.name}")


def _history(study: Study, goal: Goal, title: str) -> Plot:
    figure, (axes,) = canvas()
    trials = np.array([int(job.folder.name) if job.folder.name.isdecimal() else n for n, job in enumerate(study.jobs)])
    axes.scatter(trials, goal.values, s=18, color=COLOURS[0], label="a trial", zorder=3)
    so_far = (np.fmax if goal.measure.higher_wins else np.fmin).accumulate(goal.values)
    axes.step(trials, so_far, where="post", color=COLOURS[1], label="best so far")
    if len(failed := trials[np.isnan(goal.values)]):
        edge = axes.get_xaxis_transform()
        axes.plot(failed, np.ones(len(failed)), "x", color="0.35", label="no result", transform=edge, clip_on=False)
    axes.set(xlabel="trial", ylabel=goal.measure.label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(axis="y")
    scale(axes.yaxis, goal.measure)
    return Plot(title, with_legend(figure), "The trials in the order in which they ran.")


def _slices(study: Study, goal: Goal, title: str) -> Plot:
    figure, panels = canvas(len(study.factors), 2.8, sharey=True)
    for axes, factor in zip(panels, study.factors):
        levels = [job.level(factor) for job in study.jobs]
        try:
            x = np.array(levels, float)
            set_steps(axes, np.unique(x).tolist())
        except ValueError:
            names = short_names(list(dict.fromkeys([*study.levels(factor), *levels])))
            x = np.array([list(names).index(level) for level in levels])
            set_names(axes, list(names.values()))
        axes.scatter(x, goal.values, s=14, color=COLOURS[0], alpha=0.7, linewidths=0)
        axes.scatter(x[goal.order[0]], goal.values[goal.order[0]], s=70, marker="*", color=COLOURS[1], zorder=3)
        axes.set_xlabel(literal(factor))
    label_sides(panels, goal.measure)
    return Plot(title, figure, "A point for each trial; the star is the best. The other parameters vary too.")
