"""The tables of training and of embedding."""

import pandas as pd

from routefold.studies.measures import NO_RESULT, Measure
from routefold.studies.results import Study
from routefold.studies.statistics import values_of
from routefold.studies.table import Table

_TRAINING = (
    Measure("instances", "instances", "d"),
    Measure("rollout_win_rate", "rollouts win", ".1%"),
    Measure("oracle_cost", "oracle's cost", ",.1f"),
    Measure("oracle_changes", "oracles unlike published", "d"),
    Measure("folded_gap", "labelled folding's gap", ".2%"),
    Measure("epoch", "epoch kept", "d"),
    Measure("val_loss", "validation loss", ".4f"),
    Measure("val_auc", "validation AUC", ".3f"),
    Measure("val_recall_at_k", "validation recall@k", ".3f"),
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
    return Table("Training", columns, lines, 3, "Each round, at the epoch that was kept.", bool(study.factors))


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
