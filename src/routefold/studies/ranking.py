"""Which arm is best, and by how much."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csgraph

from routefold.studies.measures import BY_COLUMN, Measure, success
from routefold.studies.statistics import OVER_FEASIBLE, Comparison, Estimate, Pairing, estimates, holm, values_of

PAIRED_BY = ("instance", "customers", "seed")
LEVEL = 0.05
_FLEETS = ("vehicles", "extra_vehicles")


@dataclass(frozen=True)
class Place:
    arm: str
    runs: int
    solved: float  # the share of the ranking's instances and sizes; an error or a missing job counts against it
    estimate: Estimate
    behind: Comparison | None  # its difference is how much worse than the first this arm is
    holm: float | None

    @property
    def is_beaten(self) -> bool:
        """Both the corrected test and the interval say so."""
        low = self.behind.difference.low if self.behind else None
        return self.holm is not None and self.holm < LEVEL and low is not None and low > 0


@dataclass(frozen=True)
class Ranking:
    measure: Measure
    rows: pd.DataFrame
    places: list[Place]


def rankings(rows: pd.DataFrame, measure: Measure) -> list[Ranking]:
    """One for each set of arms that share instances. An arm must not win by having had easier ones."""
    arm, cell = pd.factorize(rows["condition"])[0], rows.groupby(["instance", "customers"]).ngroup().to_numpy()
    nodes = arm.max() + cell.max() + 2
    graph = coo_array((np.ones(len(rows)), (arm, arm.max() + 1 + cell)), (nodes, nodes))
    component = csgraph.connected_components(graph, directed=False)[1][arm]
    return [rank(part.reset_index(drop=True), measure) for _, part in rows.groupby(component)]


def is_conditional(measure: Measure) -> bool:
    """Only solved runs have it."""
    return measure.column in (*OVER_FEASIBLE, "longest_chain", "qubits")


def rank(rows: pd.DataFrame, measure: Measure) -> Ranking:
    positions, found = rows.groupby("condition", sort=False).indices, estimates(rows, ["condition"], measure.column)
    solved, sign = _solved(rows), -1 if measure.higher_wins else 1
    costs = values_of(rows, "cost").groupby(rows["condition"]).mean().fillna(np.inf)

    def merit(arm: str) -> tuple[float, ...]:
        mean = found.get((arm,), Estimate(None)).mean
        value = np.inf if mean is None else round(sign * mean, 10)
        return value, -solved[arm].mean(), costs[arm] if measure.column in _FLEETS else 0

    arms = sorted(rows["condition"].unique(), key=merit)
    best, *others = (
        _demoted(arms, solved, _by_cell(rows, values_of(rows, measure.column))) if is_conditional(measure) else arms
    )
    pairing, behind = Pairing(rows, PAIRED_BY), []
    for arm in others:
        worse, better = (positions[arm], positions[best])[::sign]
        behind.append(pairing.compare(worse, better, measure.column))
    corrected = holm([comparison.by_instance.p for comparison in behind])
    places = [
        Place(arm, len(positions[arm]), round(solved[arm].mean(), 10), found.get((arm,), Estimate(None)), comparison, p)
        for arm, comparison, p in zip([best, *others], [None, *behind], [None, *corrected])
    ]
    return Ranking(measure, rows, places)


def tie_break(ranking: Ranking) -> Ranking | None:
    """The arms that share the smallest fleet, by cost."""
    if ranking.measure.column not in _FLEETS or (best := ranking.places[0]).estimate.mean is None:
        return None
    tied = [
        place.arm
        for place in ranking.places
        if np.allclose([place.solved, place.estimate.mean or 0.0], [best.solved, best.estimate.mean])
    ]
    rows = ranking.rows[ranking.rows["condition"].isin(tied)].reset_index(drop=True)
    return rank(rows, BY_COLUMN["cost"]) if len(tied) > 1 else None


def _demoted(arms: list[str], solved: pd.DataFrame, values: pd.DataFrame) -> list[str]:
    """A mean over solved runs flatters an arm that fails on the hard instances.

    So `arms` keep their order, except that one goes behind any that solves more and is no worse on a count of
    instances, where failing loses. Ranking by the share solved alone would let one run outweigh any gap.
    """
    shares, lows = solved[arms].to_numpy().T, values[arms].to_numpy().T.round(10)
    totals = shares.mean(axis=1).round(10)
    yields_to = np.zeros((len(arms), len(arms)), bool)
    for arm in np.flatnonzero(totals < totals.max()):
        ahead = np.where(shares == shares[arm], np.nan_to_num(np.sign(lows[arm] - lows)), np.sign(shares - shares[arm]))
        yields_to[arm] = (totals > totals[arm]) & (ahead.sum(axis=1) >= 0)
    waiting, order = np.ones(len(arms), bool), []
    while waiting.any():
        arm = np.argmax(waiting & ~(yields_to & waiting).any(axis=1))
        waiting[arm] = False
        order.append(arms[arm])
    return order


def _solved(rows: pd.DataFrame) -> pd.DataFrame:
    measure = success(rows)
    flags = values_of(rows, measure.column).fillna(0.0) if measure else pd.Series(1.0, rows.index)
    return _by_cell(rows, flags).fillna(0.0)


def _by_cell(rows: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """Means, with a line for each instance and size and a column for each arm."""
    return values.groupby([rows[key] for key in ("instance", "customers", "condition")]).mean().unstack()
