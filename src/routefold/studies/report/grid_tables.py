"""The tables of a study that solved instances."""

from collections.abc import Iterator

import pandas as pd

from routefold.studies.jobs import UNREAD
from routefold.studies.measures import BY_COLUMN, NO_RESULT, Measure, counts_vehicles, present, success
from routefold.studies.ranking import Ranking, is_conditional
from routefold.studies.report.factor_tests import balanced, tests_table, write_p
from routefold.studies.results import Study
from routefold.studies.statistics import Estimate, estimates, rank_correlation, values_of
from routefold.studies.table import Table

_MEANS = "Means over runs; gaps, cost and vehicles over feasible runs only."
_INTERVALS = "Brackets are 95% bootstrap intervals over instances."


def ranking_table(study: Study, ranking: Ranking, title: str) -> Table:
    measure, solved, rows = ranking.measure, success(ranking.rows), ranking.rows
    levels = rows.drop_duplicates("condition").set_index("condition")
    beside = [m for m in present(rows) if m.column in _beside(rows) and m.column != measure.column]
    means = {m.column: values_of(rows, m.column).groupby(rows["condition"]).mean() for m in beside}
    shows_solved = solved is not None and solved.column != measure.column
    lines = [
        [
            str(number),
            *(levels.at[place.arm, f"by {factor}"] for factor in study.factors),
            f"{place.runs:,}",
            BY_COLUMN["feasible"].write(place.solved) if shows_solved else NO_RESULT,
            measure.write_estimate(place.estimate),
            measure.write_difference(place.behind.difference) if place.behind else NO_RESULT,
            write_p(place.behind.by_instance) if place.behind else NO_RESULT,
            NO_RESULT if place.holm is None else f"{place.holm:.2g}",
            *(m.write(means[m.column][place.arm]) for m in beside),
        ]
        for number, place in enumerate(ranking.places if len(ranking.places) > 1 else [], 1)
    ]
    columns = ["rank", *study.factors, "runs", solved.label if solved else "", measure.label, "behind the first"]
    notes = [
        f"Ranked by {measure.label}, but an arm goes behind one that is {solved.label} more often "
        "and does better on at least as many instances."
        if solved and is_conditional(measure)
        else "",
        _INTERVALS if solved else "Brackets are 95% t-intervals over training seeds.",
        "Each arm is compared with the first on paired runs in which both have a value,",
        "and Holm's correction is over those tests.",
    ]
    note = " ".join(notes).strip()
    return Table(title, [*columns, "p", "Holm p", *(m.label for m in beside)], lines, 1 + len(study.factors), note)


def _beside(rows: pd.DataFrame) -> tuple[str, ...]:
    fleet = ("vehicles", "best_known_vehicles", "cost") if counts_vehicles(rows) else ()
    return (*fleet, "primal_integral", "qubo_variables", "seconds", "val_auc", "val_recall_at_k", "val_loss")


def grid_tables(study: Study, main: Measure | None) -> Iterator[Table]:
    rows = study.rows
    measures = [main if main and m.column == main.column else m for m in present(rows)]
    yield _means("Results", rows, measures, ["condition", "customers"], folded=bool(study.factors))
    if counts_vehicles(rows):
        yield _fleets(rows)
    if study.search:
        return
    if len(study.factors) > 1 or (study.factors and rows["customers"].nunique() > 1):
        for factor in study.factors:
            note = "Only settings of the other factors at which every level has a result."
            yield _means(f"By {factor}, over all else", balanced(study, factor), measures, [f"by {factor}"], note)
    for factor in study.factors:
        yield tests_table(study, factor, [m for m in measures if m.interval])
    plain = [measure._replace(interval=False) for measure in measures]
    if rows["family"].nunique() > 1:
        by_kind = rows.assign(family=rows["family"].str.rstrip("12"))
        yield _means("By family", by_kind, plain, ["condition", "customers", "family"])
    yield _means("By instance", rows, plain, ["condition", "customers", "instance"])
    if "training_seed" in rows and rows["training_seed"].nunique() > 1:
        yield _spread_over_training(rows, [m for m in measures if m is main or m.column == "feasible"])
    if "penalty" in study.factors and "rescaling_factor" in rows:
        yield from _conditioning(study)


def _means(
    title: str, rows: pd.DataFrame, measures: list[Measure], keys: list[str], note: str = "", folded: bool = True
) -> Table:
    groups = [rows[key] for key in keys]
    runs = rows.groupby(groups, sort=False).size()
    labels = [label if isinstance(label, tuple) else (label,) for label in runs.index]
    cells = [list(map(str, runs))]
    for measure in measures:
        if measure.interval:
            found = estimates(rows, keys, measure.column)
            cells.append([measure.write_estimate(found.get(label, Estimate(None))) for label in labels])
        else:
            cells.append(list(map(measure.write, values_of(rows, measure.column).groupby(groups, sort=False).mean())))
    lines = [[*map(str, label), *figures] for label, *figures in zip(labels, *cells)]
    names = ["arm" if key == "condition" else key.removeprefix("by ") for key in keys]
    note = " ".join([_MEANS, *[_INTERVALS] * any(measure.interval for measure in measures), note]).strip()
    return Table(title, [*names, "runs", *(measure.label for measure in measures)], lines, len(keys), note, folded)


def _fleets(rows: pd.DataFrame) -> Table:
    lines = []
    for labels, cell in rows.groupby(["condition", "customers"], sort=False):
        used, known, cost = (
            values_of(cell, column).groupby(cell["instance"]).mean().dropna()
            for column in ("vehicles", "best_known_vehicles", "cost")
        )
        extra = values_of(cell, "extra_vehicles").dropna()
        lines.append(
            [
                *map(str, labels),
                f"{len(used)} of {cell['instance'].nunique()}",
                f"{used.sum():,.1f}" if len(used) else NO_RESULT,
                f"{known.sum():,.0f}" if len(known) == len(used) > 0 else NO_RESULT,
                BY_COLUMN["feasible"].write((extra <= 0).mean()),
                BY_COLUMN["cost"].write(cost.sum(min_count=1)),
            ]
        )
    columns = ["arm", "customers", "instances solved", "vehicles", "best known", "runs that reach it", "cost"]
    note = "Sums over the solved instances, of the mean over each one's feasible runs."
    return Table("Fleets", columns, lines, 2, note, folded=len(lines) > 10)


def _spread_over_training(rows: pd.DataFrame, measures: list[Measure]) -> Table:
    lines = []
    for labels, cell in rows.groupby(["condition", "customers"], sort=False):
        means = (values_of(cell, measure.column).groupby(cell["training_seed"]).mean() for measure in measures)
        lines.append(
            [*map(str, labels), *(f"{m.write(v.mean())} ± {m.write(v.std())}" for m, v in zip(measures, means))]
        )
    columns = ["arm", "customers", *(measure.label for measure in measures)]
    return Table("Spread over training seeds", columns, lines, 2, "Mean and standard deviation over trainings.", True)


def _conditioning(study: Study) -> Iterator[Table]:
    causes = {"coefficient_range": "coefficient ratio", "rescaling_factor": "rescaling factor"}
    rows = study.rows[(study.rows["by penalty"] != UNREAD) & study.rows["rescaling_factor"].notna()]
    medians = [
        [str(penalty), *(f"{values_of(cell, cause).median():.1e}" for cause in causes)]
        for penalty, cell in rows.groupby("by penalty", sort=False)
    ]
    yield Table("Conditioning", ["penalty", *causes.values()], medians, 1, "Medians over runs, before embedding.", True)
    others = [f"by {factor}" for factor in study.factors if factor != "penalty"]
    lines = []
    for labels, cell in rows.groupby(others, sort=False) if others else [(["all runs"], rows)]:
        rhos = [rank_correlation(cell, cause, "raw_mean_violations") for cause in causes]
        if any(rho is not None for rho in rhos):
            lines.append([", ".join(labels), *(NO_RESULT if rho is None else f"{rho:.2f}" for rho in rhos)])
    heading = ", ".join(key.removeprefix("by ") for key in others)
    note = "Spearman's rank correlation with violations a sample, over runs of all penalties."
    yield Table("What predicts raw quality", [heading, *causes.values()], lines, 1, note, True)
