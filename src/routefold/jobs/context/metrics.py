"""The figures that `optimized_metric` may name."""

from typing import Any

from routefold.config.keys import has_papers_oracle
from routefold.errors import InputError, nearest


def grid_figures() -> list[str]:
    """The report's measures of one `evaluate` job. The others are of embedding or training, or compare jobs."""
    from routefold.studies.measures import BY_COLUMN

    others = ("embedded", "longest_chain", "qubits", "found_gap", "primal_integral")
    return [column for column in BY_COLUMN if column not in others and not column.startswith("val_")]


def require_metric(config: dict[str, Any]) -> None:
    """`optimized_metric` is one name, or a list for a search with several objectives."""
    if not (names := metric_names(config)):
        return
    figures = grid_figures() if config["command"] == "evaluate" else _training_figures(config)
    for name in names:
        if name not in figures:
            hint = f"did you mean {close}? " if (close := nearest(str(name), figures)) else ""
            raise InputError(f"optimized_metric={name} is no figure of this job; {hint}It has: {', '.join(figures)}")


def metric_names(config: dict[str, Any]) -> list[Any]:
    metric = config.get("optimized_metric") if config["command"] in ("evaluate", "train") else None
    return [] if metric is None else metric if isinstance(metric, list) else [metric]


def _training_figures(config: dict[str, Any]) -> list[str]:
    has_gap = not has_papers_oracle(config) or (config.get("validation") or {}).get("dataset") is not None
    return ["val_loss", "val_auc", "val_recall_at_k", *["val_gap"] * has_gap]
