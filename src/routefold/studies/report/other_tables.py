"""The tables of training and of embedding."""

import pandas as pd

from routefold.runs.naming import as_level
from routefold.studies.measures import NO_RESULT, Measure
from routefold.studies.report.findings import own_labels
from routefold.studies.results import Study
from routefold.studies.statistics import values_of
from routefold.studies.table import Table

_TRAINING = (
    Measure("algorithm", "algorithm", "s"),
    Measure("minutes", "minutes", ".1f"),
    Measure("instances", "instances", "d"),
    Measure("rollout_win_rate", "rollouts win", ".1%"),
    Measure("oracle_cost", "oracle's cost", ",.1f", digits=5),
    Measure("oracle_changes", "oracles unlike published", "d"),
    Measure("folded_gap", "labelled folding's gap", ".2%"),
    Measure("epoch", "epoch kept", "d"),
    Measure("val_loss", "validation loss", ".4f"),
    Measure("val_auc", "validation AUC", ".3f"),
    Measure("val_recall_at_k", "validation recall@k", ".3f"),
    Measure("entropy", "entropy", ".3f"),
    Measure("rollout_gap", "rollouts' gap", "z.2%"),
    Measure("val_gap", "validation gap", "z.2%"),
)


def training_table(study: Study) -> Table:
    rounds = [(job, each) for job in study.jobs if job.metrics for each in job.metrics["rounds"]]
    measures = [measure for measure in _TRAINING if any(measure.column in each for _, each in rounds)]
    lines = [
        [
            *(
                study.condition(job),
                job.level("seed"),
                str(each["round"]),
                f"{(job.metrics or {})['parameters']:,}",
            ),
            *(measure.write(each.get(measure.column)) for measure in measures),
        ]
        for job, each in rounds
    ]
    columns = ["arm", "seed", "round", "parameters", *(measure.label for measure in measures)]
    note = f"Each round, at the epoch that was kept. {own_labels(study)}".strip()
    return Table("Training", columns, lines, 3, note, bool(study.factors) or len(lines) > 10)


def names_table(study: Study) -> Table:
    names = study.all_jobs[0].names
    lines = {(key, names.of(key, value), as_level(value)): None for key, value in study.settings}
    note = "Weights are named by what differs between their trainings. arm_labels gives names of your own."
    return Table("Names", ["key", "name", "stands for"], [list(x) for x in lines if x[1] != x[2]], 3, note, True)


def embedding_table(study: Study) -> Table:
    keys, lines = ["condition", "customers", "target"], []
    for labels, cell in study.rows.groupby(keys, sort=False):
        variables, qubits, chains = (values_of(cell, name) for name in ("qubo_variables", "qubits", "longest_chain"))
        outcomes = ", ".join(f"{count} {status}" for status, count in cell["status"].value_counts().items())
        figures = (variables.median(), qubits.median(), chains.median(), chains.max())
        lines.append([*map(str, labels), outcomes, *(NO_RESULT if pd.isna(x) else f"{x:,g}" for x in figures)])
    columns = ["arm", *keys[1:], "searches", "variables", "qubits", "longest chain", "worst chain"]
    return Table(
        "Embeddings",
        columns,
        lines,
        3,
        "Medians, in ideal graphs. The worst chain is the longest of any search.",
        folded=len(lines) > 12,
    )
