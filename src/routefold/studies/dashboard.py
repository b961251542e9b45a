"""The W&B dashboard."""

from typing import Any

import wandb_workspaces.reports.v2 as panels
import wandb_workspaces.workspaces as workspaces


def dashboard(entity: str, project: str) -> workspaces.Workspace:
    """Runs are grouped by sweep. Each panel shows a figure that the tracker logs."""
    sections: dict[str, list[Any]] = {
        "Solutions": [
            _bars("Gap to OR-Tools, over feasible runs", "gap"),
            _bars("Gap to the best known", "best_known_gap"),
            _bars("Feasible after repair", "feasible"),
            _scatter("Gap against QUBO size", "qubo_variables", "gap"),
            _scatter("Gap against annealer calls", "qubo_calls", "gap"),
        ],
        "Raw samples": [
            _bars("Best sample feasible", "raw_feasible"),
            _bars("Raw violations", "raw_violations"),
        ],
        "Training": [
            panels.LinePlot(title="Loss", y=["train_loss", "val_loss"]),
            panels.LinePlot(title="AUC", y=["train_auc", "val_auc"]),
            panels.LinePlot(title="Recall@k", y=["train_recall_at_k", "val_recall_at_k"]),
            panels.LinePlot(title="Rollouts that win the oracle", x="round", y=["rollout_win_rate"]),
            panels.LinePlot(title="Validation gap", y=["val_gap"]),
        ],
        "Embedding": [_bars("Embedded", "embedded"), _bars("Longest chain", "longest_chain")],
    }
    return workspaces.Workspace(
        entity=entity,
        project=project,
        name="routefold",
        sections=[workspaces.Section(name=name, panels=shown, is_open=True) for name, shown in sections.items()],
        runset_settings=workspaces.RunsetSettings(groupby=[workspaces.Metric("Group")]),
    )


def _bars(title: str, metric: str) -> panels.BarPlot:
    return panels.BarPlot(title=title, metrics=[metric])


def _scatter(title: str, x: str, y: str) -> panels.ScatterPlot:
    return panels.ScatterPlot(title=title, x=panels.SummaryMetric(x), y=panels.SummaryMetric(y), log_x=True)
