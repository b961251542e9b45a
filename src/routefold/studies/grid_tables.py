"""The tables of a study that solved instances."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from routefold.studies.measures import BY_COLUMN, NO_RESULT, present
from routefold.studies.results import Study
from routefold.studies.statistics import Estimate, Test, compare, estimate, rank_correlation, values_of
from routefold.studies.table import Table

_MEANS = "Means over runs; gaps over feasible runs only. Brackets are 95% bootstrap intervals over instances."
_TESTS = (
    "Wilcoxon signed-rank tests on per-instance medians, with the test over all paired runs as secondary. "
    "Gaps are compared only where both runs are feasible. No p is corrected for multiple tests."
)
_MOST_LEVELS_IN_PAIRS = 5  # with more, each is compared with the first alone


def grid_tables(study: Study) -> Iterator[Table]:
    rows = study.rows
    yield _means("Results", rows, ["condition", "customers"])
    if len(study.factors) > 1 or (study.factors and rows["customers"].nunique() > 1):
        for factor in study.factors:
            yield _means(f"By {factor}, over all else", rows, [f"by {factor}"])
    if rows["family"].nunique() > 1:
        by_kind = rows.assign(family=rows["family"].str.rstrip("12"))
        yield _means("By family", by_kind, ["condition", "customers", "family"], folded=True)
    yield _means("By instance", rows, ["condition", "customers", "instance"], folded=True)
    if "training_seed" in rows and rows["training_seed"].nunique() > 1:
        yield _spread_over_training(rows)
    for factor in study.factors:
        yield _tests(study, factor)
    if "penalty" in study.factors and "rescaling_factor" in rows:
        yield from _conditioning(study)


def _means(title: str, rows: pd.DataFrame, keys: list[str], folded: bool = False) -> Table:
    measures, lines = present(rows), []
    for labels, cell in rows.groupby(keys, sort=False):
        figures = (
            m.write_estimate(
                estimate(cell, m.column) if m.interval and not folded else Estimate(values_of(cell, m.column).mean())
            )
            for m in measures
        )
        lines.append([*map(str, labels), str(len(cell)), *figures])
    columns = [*(key.removeprefix("by ") for key in keys), "runs", *(measure.label for measure in measures)]
    return Table(title, columns, lines, len(keys), "" if folded else _MEANS, folded)


def _spread_over_training(rows: pd.DataFrame) -> Table:
    measures, lines = [BY_COLUMN["feasible"], BY_COLUMN["gap"]], []
    for labels, cell in rows.groupby(["condition", "customers"], sort=False):
        means = (values_of(cell, measure.column).groupby(cell["training_seed"]).mean() for measure in measures)
        lines.append(
            [
                *map(str, labels),
                *(f"{m.write(v.mean())} ± {m.write(v.std())}" for m, v in zip(measures, means)),
            ]
        )
    columns = ["condition", "customers", *(measure.label for measure in measures)]
    return Table("Spread over training seeds", columns, lines, 2, "Mean and standard deviation over trainings.")


def _tests(study: Study, factor: str) -> Table:
    rows, column = study.rows, f"by {factor}"
    levels = list(dict.fromkeys(job.level(factor) for job in study.jobs))
    pairs = [pair for pair in combinations(levels, 2) if len(levels) <= _MOST_LEVELS_IN_PAIRS or levels[0] in pair]
    others = [other for other in study.factors if other != factor]
    keys = ["instance", "customers", "seed", *(f"by {other}" for other in others)]
    parts = [(str(size), part) for size, part in rows.groupby("customers")]
    parts += [("all", rows)] * (len(parts) > 1)
    for other in others:
        parts += [(f"all, at {other}={level}", part) for level, part in rows.groupby(f"by {other}", sort=False)]
    measures = [m for m in present(rows) if m.interval]
    lines = []
    for levels_compared in pairs:
        for size, part in parts:
            sides = [part[part[column] == level] for level in levels_compared]
            feasible = " / ".join(BY_COLUMN["feasible"].write(values_of(side, "feasible").mean()) for side in sides)
            for measure in measures:
                first, second, by_instance, pooled = compare(sides[0], sides[1], measure.column, keys)
                means = f"{measure.write(first)} / {measure.write(second)}" if pooled.pairs else NO_RESULT
                lines.append(
                    [
                        " / ".join(levels_compared),
                        size,
                        measure.label,
                        means,
                        feasible,
                        _p(by_instance),
                        _p(pooled),
                    ]
                )
    columns = [factor, "customers", "measure", "paired means", "feasible", "p by instance", "p pooled"]
    return Table(f"Tests of {factor}", columns, lines, 3, _TESTS, folded=len(lines) > 40)


def _p(test: Test) -> str:
    return f"{NO_RESULT}: {test.no_result} (n={test.pairs})" if test.p is None else f"{test.p:.2g} (n={test.pairs})"


def _conditioning(study: Study) -> Iterator[Table]:
    causes = {"coefficient_range": "coefficient ratio", "rescaling_factor": "rescaling factor"}
    medians = [
        [str(penalty), *(f"{values_of(cell, cause).median():.1e}" for cause in causes)]
        for penalty, cell in study.rows.groupby("by penalty", sort=False)
    ]
    yield Table("Conditioning", ["penalty", *causes.values()], medians, note="Medians over runs, before embedding.")
    others = [f"by {factor}" for factor in study.factors if factor != "penalty"]
    lines = []
    for labels, cell in study.rows.groupby(others, sort=False) if others else [(["all runs"], study.rows)]:
        rhos = (rank_correlation(cell, cause, "raw_mean_violations") for cause in causes)
        lines.append([", ".join(labels), *(NO_RESULT if rho is None else f"{rho:.2f}" for rho in rhos)])
    heading = ", ".join(key.removeprefix("by ") for key in others)
    note = "Spearman's rank correlation with violations a sample, over runs of all penalties."
    yield Table("What predicts raw quality", [heading, *causes.values()], lines, note=note)
