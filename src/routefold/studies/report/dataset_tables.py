"""The table that papers on neural routing give: mean cost, gap and total time for each dataset."""

from collections.abc import Iterator

import pandas as pd

from routefold.data.generator.mtvrp import parse_name
from routefold.studies.measures import BY_COLUMN, Measure, counts_vehicles, gap_column, with_derived
from routefold.studies.report.findings import Finding, counted, listed
from routefold.studies.results import Study
from routefold.studies.statistics import values_of
from routefold.studies.table import Table

_MOST_OPEN = 40  # lines of a table that the page does not fold
_TOTAL = Measure("seconds", "total seconds", ",.1f", digits=3)
_NOTE = (
    "Cost and gap are means over feasible runs. The time is that of solving each instance once, one after the other, "
    "as a mean over seeds."
)


def dataset_tables(study: Study) -> Iterator[Table]:
    """A training's test is shown beside the scorers that it was run with."""
    if len(tested := _tested(study)):
        yield _table("Test beside other scorers", tested, "scorer")
    elif "cost" in study.rows:
        yield _table("By dataset", study.rows, "arm")


def finding_of_test(study: Study) -> Finding | None:
    """For a single arm, which has no other to be ranked against."""
    if not len(rows := _tested(study)) or study.rows["condition"].nunique() > 1 or not (column := gap_column(rows)):
        return None
    measure, by_scorer = BY_COLUMN[column], rows["condition"]
    gaps, shares = (values_of(rows, name).groupby(by_scorer, sort=False).mean() for name in (column, "feasible"))
    trained, *others = (
        measure.write(gap)
        + f" for {name}" * bool(place)
        + f" (feasible in {shares[name]:.0%})" * bool(shares[name] < 1)
        for place, (name, gap) in enumerate(gaps.items())
    )
    instances = counted(rows["instance"].nunique(), "held-out instance")
    return Finding(f"Test: {measure.label} {trained}", f"On these {instances} it is {listed(others)}.")


def _tested(study: Study) -> pd.DataFrame:
    """The rows of every scorer in the tests. A baseline counts once for all arms in which it found the same plans."""
    tables = [
        job.tested.assign(arm=study.condition(job), dataset=job.setting("test.dataset") or "test")
        for job in study.jobs
        if len(job.tested)
    ]
    if not tables:
        return pd.DataFrame()
    rows, run = pd.concat(tables, ignore_index=True), ["scorer", "instance", "customers", "seed"]
    is_trained = rows["scorer"] == "trained"
    differs = values_of(rows, "cost").groupby([rows[key] for key in run]).transform("nunique") > 1
    is_apart = differs.groupby(rows["scorer"]).transform("any") | is_trained
    names = (rows["scorer"].astype(str) + ", " + rows["arm"]).str.removesuffix(", all runs")
    rows = rows.assign(condition=names.where(is_apart, rows["scorer"]))
    return with_derived(rows.loc[is_trained.sort_values(ascending=False, kind="stable").index].reset_index(drop=True))


def _table(title: str, rows: pd.DataFrame, heading: str) -> Table:
    variants = {name: made.variant for name in rows["instance"].unique() if (made := parse_name(name))}
    datasets = rows["instance"].map(variants).astype(object).fillna(rows.get("dataset", "all")).fillna("all")
    gap = gap_column(rows)
    shown = ["feasible", *["vehicles"] * counts_vehicles(rows), "cost", *([gap] if gap else []), "primal_integral"]
    measures, lines = [BY_COLUMN[column] for column in shown], []
    rows = rows.assign(**{column: values_of(rows, column) for column in (*shown[1:], "seconds")})
    for dataset, part in rows.groupby(datasets, sort=False):
        # Where most instances have a size of their own, as in the X set, the sizes share a line.
        is_split = part["customers"].nunique() <= max(1, part["instance"].nunique() / 2)
        for _, block in part.groupby("customers") if is_split else [(None, part)]:
            sizes = " to ".join(map(str, dict.fromkeys(block["customers"].agg(["min", "max"]))))
            for arm, cell in block.groupby("condition", sort=False):
                seconds = cell.groupby(["instance", "customers"])["seconds"].mean()
                means = [BY_COLUMN["feasible"].write(values_of(cell, "feasible").fillna(0.0).mean())]
                means += [measure.write(cell[measure.column].mean()) for measure in measures[1:]]
                total = _TOTAL.write(seconds.sum(min_count=1))
                lines.append([str(dataset), sizes, str(arm), f"{len(seconds):,}", *means, total])
    columns = ["dataset", "customers", heading, "instances", *(measure.label for measure in measures), _TOTAL.label]
    return Table(title, columns, lines, 3, _NOTE, folded=len(lines) > _MOST_OPEN)
