"""Intervals and paired tests, as the paper does them. Instances are the independent observations; seeds are not."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

OVER_FEASIBLE = ("gap", "best_known_gap", "found_gap", "cost", "vehicles", "best_known_vehicles", "extra_vehicles")
_RESAMPLES = 2000
_MOST_EXACT, _MOST_EXACT_WITH_TIES = 50, 13  # pairs; beyond them SciPy too takes the normal approximation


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
    difference: Estimate = Estimate(None)  # first less second


def values_of(rows: pd.DataFrame, measure: str) -> pd.Series:
    """As floats, with NaN where it is missing. What a plan costs is missing where it is infeasible."""
    if measure not in rows:
        return pd.Series(np.nan, rows.index)
    values = rows[measure].astype(float)
    return values.where(values_of(rows, "feasible") == 1) if measure in OVER_FEASIBLE else values


def estimate(rows: pd.DataFrame, measure: str) -> Estimate:
    """The mean over runs, with a 95% interval from resampling whole instances if there are two or more."""
    return estimates(rows, [], measure).get((), Estimate(None))


def estimates(rows: pd.DataFrame, keys: Sequence[str], measure: str) -> dict[tuple[Any, ...], Estimate]:
    """The `estimate` of each cell that has a value, by its values of `keys`."""
    totals = values_of(rows, measure).groupby([rows[key] for key in (*keys, "instance")]).agg(["sum", "count"])
    totals, cells = totals[totals["count"] > 0], {}  # type: ignore[var-annotated]
    for label, pair in zip(totals.index, totals.to_numpy()):
        cells.setdefault(label[:-1] if keys else (), []).append(pair)
    return {label: _interval(np.array(pairs), measure) for label, pairs in cells.items()}


def _interval(totals: np.ndarray, measure: str) -> Estimate:
    """`totals` has the sum and the count of each instance's values."""
    mean = float(totals[:, 0].sum() / totals[:, 1].sum())
    if len(totals) < 2:
        return Estimate(mean)
    if measure.startswith("val_"):
        from scipy import stats

        # The observations are trainings, of which there are too few to resample.
        reach = float(stats.t.ppf(0.975, len(totals) - 1) * stats.sem(totals[:, 0] / totals[:, 1]))
        return Estimate(mean, mean - reach, mean + reach)
    sums, counts = (_resamples(len(totals)) @ totals).T
    return Estimate(mean, *np.quantile(sums / counts, [0.025, 0.975]).tolist())


def mean_band(values: np.ndarray, instances: pd.Series) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As `estimate`, for each column of `values`, which has a line for each run: the means, and the intervals' ends."""
    groups = pd.DataFrame(values).groupby(instances.to_numpy())
    draws = _resamples(groups.ngroups)
    means = (draws @ groups.sum().to_numpy()) / (draws @ groups.size().to_numpy())[:, None]
    low, high = np.quantile(means, [0.025, 0.975], axis=0)
    return values.mean(axis=0), low, high


@lru_cache(maxsize=64)
def _resamples(instances: int) -> np.ndarray:
    """How often each resample draws each instance. A report takes thousands of intervals, and they share these."""
    draws = np.random.default_rng(0).integers(0, instances, (_RESAMPLES, instances))
    places = draws + instances * np.arange(_RESAMPLES)[:, None]
    return np.bincount(places.ravel(), minlength=draws.size).reshape(draws.shape).astype(float)


class Pairing:
    """Pairs the runs that agree in `keys`, one of which is `instance`. Runs on one side that agree are averaged."""

    def __init__(self, rows: pd.DataFrame, keys: Sequence[str]) -> None:
        self._rows, self._values = rows, {}  # type: ignore[var-annotated]
        self._cell = rows.groupby(list(keys), dropna=False).ngroup().to_numpy()
        self._instance = np.zeros(self._cell.max(initial=0) + 1, int)
        self._instance[self._cell] = pd.factorize(rows["instance"], sort=True)[0]

    def compare(self, first: np.ndarray, second: np.ndarray, measure: str) -> Comparison:
        """Each side is the positions of its rows. Pairs in which one has no value are left out."""
        if measure not in self._values:
            self._values[measure] = values_of(self._rows, measure).to_numpy()
        (cells, one), (others, other) = (self._means(side, self._values[measure]) for side in (first, second))
        cells, here, there = np.intersect1d(cells, others, assume_unique=True, return_indices=True)
        if not len(cells):
            return Comparison(None, None, wilcoxon(one[:0]), wilcoxon(one[:0]))
        one, other = one[here], other[there]
        instance = np.unique(self._instance[cells], return_inverse=True)[1]
        totals = np.column_stack([np.bincount(instance, one - other), np.bincount(instance)])
        by_instance = wilcoxon(_medians(one, instance) - _medians(other, instance))
        return Comparison(one.mean(), other.mean(), by_instance, wilcoxon(one - other), _interval(totals, measure))

    def _means(self, side: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        side = side[~np.isnan(values[side])]
        cells, cell = np.unique(self._cell[side], return_inverse=True)
        return cells, np.bincount(cell, values[side]) / np.bincount(cell)


def _medians(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    ordered, sizes = values[np.lexsort((values, group))], np.bincount(group)
    starts = np.cumsum(sizes) - sizes
    return (ordered[starts + (sizes - 1) // 2] + ordered[starts + sizes // 2]) / 2


def compare(first: pd.DataFrame, second: pd.DataFrame, measure: str, keys: Sequence[str]) -> Comparison:
    places = np.arange(len(first) + len(second))
    pairing = Pairing(pd.concat([first, second], ignore_index=True), keys)
    return pairing.compare(places[: len(first)], places[len(first) :], measure)


def wilcoxon(differences: np.ndarray) -> Test:
    """The two-sided signed-rank test. Tied pairs are dropped, as Wilcoxon did.

    It gives the p of `scipy.stats.wilcoxon`, which is too slow for the thousands of tests of a large sweep.
    """
    # Rounding keeps float noise from turning a tie into a difference.
    pairs, differences = len(differences), differences.round(10)
    if pairs < 2:
        return Test(pairs, None, "too few pairs")
    if not len(differences := differences[differences != 0]):
        return Test(pairs, None, "all tied")
    _, group, tied = np.unique(np.abs(differences), return_inverse=True, return_counts=True)
    doubled = (2 * np.cumsum(tied) - tied + 1)[group]  # twice each rank, since tied ones end in .5
    statistic = abs(doubled @ np.sign(differences))
    if len(doubled) > (_MOST_EXACT if tied.max() == 1 else _MOST_EXACT_WITH_TIES):
        return Test(pairs, math.erfc(statistic / math.sqrt(2 * np.square(doubled, dtype=float).sum())))
    chances = np.zeros(doubled.sum() + 1)  # of each sum of the positive ranks, if signs fall by chance
    chances[0] = 0.5 ** len(doubled)
    for rank in doubled:
        chances[rank:] += chances[:-rank].copy()
    return Test(pairs, float(chances[np.abs(2 * np.arange(len(chances)) - doubled.sum()) >= statistic].sum()))


def holm(ps: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction of one family of tests. None stays None, and does not count."""
    corrected: list[float | None] = [None] * len(ps)
    rising, highest = sorted((p, place) for place, p in enumerate(ps) if p is not None), 0.0
    for rank, (p, place) in enumerate(rising):
        corrected[place] = highest = min(1.0, max(highest, (len(rising) - rank) * p))
    return corrected


def rank_correlation(rows: pd.DataFrame, cause: str, effect: str) -> float | None:
    """Spearman's rho. None if either is constant."""
    both = pd.concat([values_of(rows, cause), values_of(rows, effect)], axis=1).dropna()
    return float(both.rank().corr().iloc[0, 1]) if (both.nunique() > 1).all() else None
