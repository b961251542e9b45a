"""The cost of each run's best plan over time, and the primal integral of it."""

from typing import Any

import numpy as np
import pandas as pd

from routefold.studies.statistics import values_of

TRACE = "trace"  # the column of a study's rows that holds each run's steps
RIVAL = "rival_cost"  # the column with the cheapest plan of the baselines that a training was tested beside
_YARDSTICKS = {"best_known_gap": "best_known", "gap": "reference_cost"}


def steps_of(row: dict[Any, Any], trace: list[dict[str, Any]]) -> np.ndarray:
    """Seconds and cost, a line for each better plan. The checker's verdict ends it, and an infeasible run has none."""
    if pd.isna(row["feasible"]) or not row["feasible"] or pd.isna(row["seconds"]):
        return np.empty((0, 2))
    points = [(min(each["seconds"], row["seconds"]), each["cost"]) for each in trace if each["cost"] is not None]
    steps = np.array([*points, (row["seconds"], row["cost"])])
    steps[:, 1] = np.minimum.accumulate(np.maximum(steps[:, 1], row["cost"]))
    return steps[np.diff(steps[:, 1], prepend=np.inf) < 0]


def cheapest_found(rows: pd.DataFrame) -> pd.Series:
    """For each run, the cost of the best feasible plan that any run found for its instance and size."""
    costs = pd.Series(np.fmin(values_of(rows, "cost"), values_of(rows, RIVAL)))
    return costs.groupby([rows["instance"], rows["customers"]]).transform("min")


def yardstick(rows: pd.DataFrame, gap: str | None) -> pd.Series:
    """The cost from which each run's `gap` column is measured."""
    return values_of(rows, _YARDSTICKS[gap]) if gap in _YARDSTICKS else cheapest_found(rows)


def primal_integrals(rows: pd.DataFrame, gap: str | None) -> pd.Series:
    """The mean over time of 1 - best / cost, which is 1 until there is a plan.

    `best` is the lower of the yardstick and the cheapest plan found. The time is that of the longest run on the same
    instance and size, and a run that has ended keeps its last plan.
    """
    bests = np.fmin(yardstick(rows, gap), cheapest_found(rows))
    horizons = values_of(rows, "seconds").groupby([rows["instance"], rows["customers"]]).transform("max")
    return pd.Series(list(map(_integral, rows[TRACE], bests, horizons)), rows.index)


def _integral(steps: np.ndarray, best: float, horizon: float) -> float:
    if not len(steps) or not horizon > 0:
        return 1.0
    times, costs = steps.T
    gaps = 1 - np.divide(best, costs, out=np.ones_like(costs), where=costs > 0)
    return float(times[0] + gaps @ np.diff(times, append=horizon)) / horizon


def gaps_at(traces: list[np.ndarray], yardsticks: list[float], times: np.ndarray) -> np.ndarray:
    """A line for each run and a column for each time, with NaN before the run has a plan."""
    gaps = np.empty((len(traces), len(times)))
    for line, steps, best in zip(gaps, traces, yardsticks):
        line[:] = np.append(np.nan, steps[:, 1] / best - 1)[np.searchsorted(steps[:, 0], times, side="right")]
    return gaps
