"""The W&B dashboard."""

from typing import Any

import wandb_workspaces.reports.v2 as panels
import wandb_workspaces.workspaces as workspaces

from routefold.runs.tracking.tracker import BY_SIZE, SIZE, STEP

_STAGES = ("solver", "scorer", "coarsening", "encoding", "penalty", "sampler")
_FIGURES = {
    "gap": "Gap to reference",
    "best_known_gap": "Gap to the best known",
    "feasible": "Feasible after repair",
    "vehicles": "Vehicles",
    "seconds": "Seconds",
}


def dashboard(entity: str, project: str) -> workspaces.Workspace:
    """Runs are grouped by `arm`, so seeds are averaged and arms are not. Each panel shows what the tracker logs."""
    sections: dict[str, list[Any]] = {
        "Arms": [
            *(_bars(title, metric) for metric, title in _FIGURES.items()),
            _scatter("Gap against QUBO size", "qubo_variables", "gap"),
            _scatter("Gap against annealer calls", "qubo_calls", "gap"),
        ],
        "Ablation": [
            *(_bars(f"Gap by {stage}", "gap", f"option.{stage}") for stage in _STAGES),
            _bars("Raw violations by penalty", "raw_violations", "option.penalty"),
            _parallel("Stages, feasibility and gap", _STAGES, ("feasible", "gap")),
        ],
        "Scaling": [
            _lines(f"{title} by size", SIZE, BY_SIZE + metric)
            for metric, title in (_FIGURES | {"qubo_variables": "QUBO variables"}).items()
        ],
        "Raw samples": [_bars("Best sample feasible", "raw_feasible"), _bars("Raw violations", "raw_violations")],
        "Training": [
            _lines("Loss", STEP, "train_loss", "val_loss"),
            _lines("AUC", STEP, "train_auc", "val_auc"),
            _lines("Recall@k", STEP, "train_recall_at_k", "val_recall_at_k"),
            _lines("The oracle's route cost", "round", "oracle_cost"),
            _lines("Rollouts that win the oracle", "round", "rollout_win_rate"),
            _lines("Validation gap", STEP, "val_gap"),
        ],
        "Embedding": [
            _bars("Embedded", "embedded"),
            _bars("Longest chain", "longest_chain"),
            _lines("Longest chain by size", SIZE, BY_SIZE + "longest_chain"),
        ],
    }
    return workspaces.Workspace(
        entity=entity,
        project=project,
        name="routefold",
        sections=[workspaces.Section(name=name, panels=shown, is_open=True) for name, shown in sections.items()],
        runset_settings=workspaces.RunsetSettings(groupby=[workspaces.Config("arm")]),
    )


def _bars(title: str, metric: str, by: str = "arm") -> panels.BarPlot:
    return panels.BarPlot(title=title, metrics=[metric], groupby=panels.Config(by), groupby_aggfunc="mean")


def _lines(title: str, x: str, *metrics: str) -> panels.LinePlot:
    return panels.LinePlot(title=title, x=x, y=list(metrics), groupby=panels.Config("arm"), groupby_aggfunc="mean")


def _scatter(title: str, x: str, y: str) -> panels.ScatterPlot:
    return panels.ScatterPlot(title=title, x=panels.SummaryMetric(x), y=panels.SummaryMetric(y), log_x=True)


def _parallel(title: str, stages: tuple[str, ...], metrics: tuple[str, ...]) -> panels.ParallelCoordinatesPlot:
    axes: list[Any] = [*(panels.Config(f"option.{stage}") for stage in stages), *map(panels.SummaryMetric, metrics)]
    return panels.ParallelCoordinatesPlot(title=title, columns=list(map(panels.ParallelCoordinatesPlotColumn, axes)))
