"""Samplers compared over many QUBOs: medians that may be bounds, and sweeps chosen apart from where they are shown."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from routefold.testbed.scoring import time_to_solution, timed_seconds

ANY_FAMILY = "QUBOs"  # of those that no index gives one
VALID = "valid_probability"  # the column that counts reads of the best valid state
_RESAMPLES = 2000
_LEAST_FOR_AN_INTERVAL = 3
_UNITS = (("µs", 1e-6), ("ms", 1e-3), ("s", 1.0))


class Median(NamedTuple):
    seconds: float
    is_bound: bool  # half of the QUBOs or more were never solved, so the median is above this
    low: float | None = None
    high: float | None = None  # infinite if unsolved QUBOs leave the interval open

    def text(self, with_interval: bool = True) -> str:
        """As in `1.2 ms [0.8, 3.1]`, or `> 4 s`."""
        name, unit = next((each for each in _UNITS if self.seconds < 999.5 * each[1]), _UNITS[-1])

        def written(seconds: float) -> str:
            return "∞" if seconds == np.inf else f"{float(f'{seconds / unit:.2g}'):,g}"

        if self.is_bound or self.low is None or self.high is None or not with_interval:
            return f"{'> ' * self.is_bound}{written(self.seconds)} {name}"
        return f"{written(self.seconds)} {name} [{written(self.low)}, {written(self.high)}]"


def per_qubo(rows: pd.DataFrame, chance: str = "success_probability") -> pd.DataFrame:
    """A line for each `arm`, QUBO and number of sweeps, with the reads of its seeds pooled. No sweeps counts as 0.

    `chance` is the column that says what succeeds. `seconds` is the time to that, or a bound if `is_bound`, and
    `proven` says whether nothing better exists. Rows without that chance are left out.
    """
    if (rows := rows[rows[chance].notna()]).empty:
        return pd.DataFrame()
    rows = rows.assign(
        family=rows["family"].fillna(ANY_FAMILY),
        instance=rows["instance"].fillna(rows["qubo"]),
        sweeps=rows["sweeps"].astype(float).fillna(0),
        hits=(rows[chance] * rows["reads"]).astype(float).round(),
        spent=list(map(timed_seconds, rows.to_dict("records"))),
        feasible_share=rows["feasible_share"].astype(float),
        proven=rows["valid_proven" if chance == VALID else "proven"].astype(bool),
        is_decoded=rows["reference_valid"].notna(),
        reference_valid=rows["reference_valid"].eq(True),
        valid_is_incumbent=rows["valid_is_incumbent"].eq(True),
    )
    keys = ["family", "arm", "sweeps", "instance", "qubo", "digest", "variables"]
    sums = {"hits": "sum", "reads": "sum", "spent": "sum", "feasible_share": "mean", "proven": "all"}
    sums |= {"is_decoded": "any", "reference_valid": "any", "valid_is_incumbent": "any"}
    lines = rows.groupby(keys, sort=False).agg(sums).reset_index()
    times = [time_to_solution(*line) for line in lines[["hits", "reads", "spent"]].itertuples(index=False)]
    seconds, is_bound = zip(*times)
    return lines.assign(seconds=seconds, is_bound=is_bound, success_probability=lines["hits"] / lines["reads"])


def median_time(lines: pd.DataFrame) -> Median:
    """Over the lines of `per_qubo`, with a 95% bootstrap interval. An unsolved QUBO counts as the slowest."""
    seconds = lines["seconds"].to_numpy(float)
    times = np.where(lines["is_bound"], np.inf, seconds)
    if np.isinf(median := float(np.median(times))):
        return Median(float(np.median(seconds)), True)
    if len(times) < _LEAST_FOR_AN_INTERVAL:
        return Median(median, False)
    medians = np.median(np.random.default_rng(0).choice(np.sort(times), (_RESAMPLES, len(times))), axis=1)
    low, high = np.quantile(medians, [0.025, 0.975], method="nearest").tolist()
    return Median(median, False, low, high)


def at_best_sweeps(lines: pd.DataFrame) -> pd.DataFrame:
    """For each family, arm and QUBO, its line at the sweeps that are best on the other half of the family's QUBOs.

    The halves share no instance, unless there is only one. A single QUBO has no others, and gets the most sweeps.
    """
    kept = []
    for _, family in lines.groupby("family", sort=False):
        by = "instance" if family["instance"].nunique() > 1 else "digest"
        half = family[by].map({name: place % 2 for place, name in enumerate(sorted(set(family[by])))})
        for _, arm in family.assign(half=half).groupby("arm", sort=False):
            for side, shown in arm.groupby("half"):
                others = arm[(arm["half"] != side) & arm["sweeps"].isin(shown["sweeps"])]
                kept.append(shown[shown["sweeps"] == (_best_sweeps(others) if len(others) else shown["sweeps"].max())])
    return pd.concat(kept)


def _best_sweeps(lines: pd.DataFrame) -> float:
    """Where no median is a number: the sweeps that solve the most QUBOs, and then the most sweeps."""

    def rank(sweeps: float) -> tuple[float, float, float]:
        median = median_time(cell := lines[lines["sweeps"] == sweeps])
        return np.inf if median.is_bound else median.seconds, cell["is_bound"].mean(), -sweeps

    return min(lines["sweeps"].unique(), key=rank)
