"""The W&B dashboard."""

from collections.abc import Sequence
from typing import Any

import wandb_workspaces.reports.v2 as panels
import wandb_workspaces.workspaces as workspaces

from routefold.errors import InputError, require_choice
from routefold.runs.tracking.tracker import BY_SIZE, SIZE, STEP

_STAGES = ("solver", "scorer", "sampler")
_OF_THE_PIPELINE = ("coarsening", "encoding", "penalty")
_FIGURES = {"gap": "Gap", "cost": "Cost", "feasible": "Feasible", "vehicles": "Vehicles", "seconds": "Seconds"}


def dashboard(entity: str, project: str, extra: Sequence[str] = ()) -> workspaces.Workspace:
    """Runs are grouped by `arm`, so seeds are averaged and arms are not. `extra` names further sections."""
    further = _further_sections()
    if not isinstance(extra, list | tuple):
        raise InputError(f"extra must be a list of some of {', '.join(further)}, not {extra!r}")
    for name in extra:
        require_choice("extra", name, tuple(further))
    sections = _usual_sections() | dict(further[name] for name in extra)
    return workspaces.Workspace(
        entity=entity,
        project=project,
        name="routefold",
        sections=[workspaces.Section(name=name, panels=shown, is_open=True) for name, shown in sections.items()],
        runset_settings=workspaces.RunsetSettings(groupby=[workspaces.Config("arm")]),
    )


def _usual_sections() -> dict[str, list[Any]]:
    """A first training and a first sweep fill every one of these panels."""
    validation = ("validation/gap", "validation/baseline/savings")
    return {
        "Training": [
            _lines("Validation gap by round", "round", *validation),
            _lines("Validation gap by minutes", "validation/minutes", *validation),
            _bars("Validation gap of the kept network", "val_gap"),
            _lines("Loss", STEP, "train_loss", "val_loss"),
            _lines("AUC", STEP, "train_auc", "val_auc"),
            _lines("Recall@k", STEP, "train_recall_at_k", "val_recall_at_k"),
            _lines("The oracle's route cost", "round", "oracle_cost"),
        ],
        "Arms": [
            *(_bars(title, metric) for metric, title in _FIGURES.items()),
            _scatter("Gap against time", "seconds", "gap"),
            _scatter("Gap against annealer calls", "qubo_calls", "gap"),
            _scatter("Gap against QUBO size", "qubo_variables", "gap"),
        ],
        "Ablation": [
            *(_bars(f"Gap by {stage}", "gap", f"option.{stage}") for stage in _STAGES),
            _parallel("Stages, feasibility and gap", _STAGES, ("feasible", "gap")),
        ],
        "Scaling": [
            _lines(f"{title} by size", SIZE, BY_SIZE + metric)
            for metric, title in (_FIGURES | {"qubo_variables": "QUBO variables"}).items()
        ],
    }


def _further_sections() -> dict[str, tuple[str, list[Any]]]:
    """Each with its title. Only some datasets, solvers or commands fill them."""
    return {
        "best_known": (
            "Best known plans",
            [
                _bars("Gap to the best known", "best_known_gap"),
                _lines("Gap to the best known by size", SIZE, BY_SIZE + "best_known_gap"),
            ],
        ),
        "pipeline": (
            "The pipeline",
            [
                *(_bars(f"Gap by {stage}", "gap", f"option.{stage}") for stage in _OF_THE_PIPELINE),
                _parallel("All stages, feasibility and gap", (*_STAGES, *_OF_THE_PIPELINE), ("feasible", "gap")),
                _bars("Best sample feasible", "raw_feasible"),
                _bars("Raw violations", "raw_violations"),
                _bars("Raw violations by penalty", "raw_violations", "option.penalty"),
                _lines("Rollouts that win the oracle", "round", "rollout_win_rate"),
            ],
        ),
        "embedding": (
            "Embedding",
            [
                _bars("Embedded", "embedded"),
                _bars("Longest chain", "longest_chain"),
                _lines("Longest chain by size", SIZE, BY_SIZE + "longest_chain"),
            ],
        ),
    }


def _bars(title: str, metric: str, by: str = "arm") -> panels.BarPlot:
    return panels.BarPlot(title=title, metrics=[metric], groupby=panels.Config(by), groupby_aggfunc="mean")


def _lines(title: str, x: str, *metrics: str) -> panels.LinePlot:
    return panels.LinePlot(title=title, x=x, y=list(metrics), groupby=panels.Config("arm"), groupby_aggfunc="mean")


def _scatter(title: str, x: str, y: str) -> panels.ScatterPlot:
    return panels.ScatterPlot(title=title, x=panels.SummaryMetric(x), y=panels.SummaryMetric(y), log_x=True)


def _parallel(title: str, stages: tuple[str, ...], metrics: tuple[str, ...]) -> panels.ParallelCoordinatesPlot:
    axes: list[Any] = [*(panels.Config(f"option.{stage}") for stage in stages), *map(panels.SummaryMetric, metrics)]
    return panels.ParallelCoordinatesPlot(title=title, columns=list(map(panels.ParallelCoordinatesPlotColumn, axes)))
