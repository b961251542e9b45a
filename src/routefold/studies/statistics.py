"""Intervals and paired tests, as the paper does them. Instances are the independent observations; seeds are not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

COST_GAPS = ("gap", "best_known_gap")
_RESAMPLES = 2000


class Estimate(NamedTuple):
    mean: float | None
    low: float | None = None
    high: float | None = None


class Test(NamedTuple):
    pairs: int
    p: float | None
    no_result: str | None = None  # why there is no p


class Comparison(NamedTuple):
    """Means are over the runs that could be paired."""

    first: float | None
    second: float | None
    by_instance: Test
    pooled: Test


def values_of(rows: pd.DataFrame, measure: str) -> pd.Series:
    """As floats, with NaN where it is missing. A cost gap is missing where the run is infeasible."""
    if measure not in rows:
        return pd.Series(np.nan, rows.index)
    values = rows[measure].astype(float)
    return values.where(rows["feasible"].astype(float) == 1) if measure in COST_GAPS else values


def estimate(rows: pd.DataFrame, measure: str) -> Estimate:
    """The mean over runs, with a 95% interval from resampling whole instances if there are two or more."""
    values = values_of(rows, measure).dropna()
    if values.empty:
        return Estimate(None)
    sums, counts = values.groupby(rows["instance"]).agg(["sum", "count"]).to_numpy().T
    if len(sums) < 2:
        return Estimate(values.mean())
    interval = stats.bootstrap(
        (sums, counts),
        lambda sums, counts, axis: sums.sum(axis) / counts.sum(axis),
        paired=True,
        n_resamples=_RESAMPLES,
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return Estimate(values.mean(), float(interval.low), float(interval.high))


def compare(first: pd.DataFrame, second: pd.DataFrame, measure: str, keys: Sequence[str]) -> Comparison:
    """Pairs the runs that agree in `keys`, one of which is `instance`, and in which both have a value."""
    sides = (values_of(rows, measure).groupby([rows[key] for key in keys]).mean() for rows in (first, second))
    pairs = pd.concat(sides, axis=1, keys=["first", "second"]).dropna()
    one, other = (None, None) if pairs.empty else pairs.mean()
    return Comparison(one, other, wilcoxon(pairs.groupby(level="instance").median()), wilcoxon(pairs))


def wilcoxon(pairs: pd.DataFrame) -> Test:
    """The two-sided signed-rank test. Tied pairs are dropped, as Wilcoxon did."""
    # Rounding keeps float noise from turning a tie into a difference.
    differences = (pairs["first"] - pairs["second"]).round(10).to_numpy()
    if len(differences) < 2:
        return Test(len(differences), None, "too few pairs")
    if not differences.any():
        return Test(len(differences), None, "all tied")
    return Test(len(differences), float(stats.wilcoxon(differences[differences != 0]).pvalue))


def rank_correlation(rows: pd.DataFrame, cause: str, effect: str) -> float | None:
    """Spearman's rho. None if either is constant."""
    both = pd.concat([values_of(rows, cause), values_of(rows, effect)], axis=1).dropna()
    return float(stats.spearmanr(both).statistic) if (both.nunique() > 1).all() else None
