"""A few scorers side by side on one grid."""

from collections.abc import Collection, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from routefold.runs.rows import Row
from routefold.solvers.reference import gap
from routefold.studies.summary import cheapest

COMPARISON = "comparison.csv"  # in a training's folder: the rows of every scorer in its test
_YARDSTICKS = {"best_known": "the best known plans", "reference_cost": "OR-Tools"}


class Standing(NamedTuple):
    scorer: str
    feasible: float  # the share of its runs
    gap: float | None  # over its feasible runs
    ratio: float | None  # of its gap to the best hand-made scorer's on the runs that both solved, if that is above 0


class Comparison(NamedTuple):
    standings: list[Standing]
    yardstick: str  # what the gaps are to
    runs: int  # of each scorer


def compare(rows: Mapping[str, Sequence[Row]], hand_made: Collection[str]) -> Comparison:
    """Each scorer has the rows of the same instances and seeds, in the same order.

    The best hand-made scorer is the one with the lowest gap among those that are feasible most often.
    """
    feasible = [row for own in rows.values() for row in own if row["feasible"]]
    column = next((name for name in _YARDSTICKS if all(row[name] is not None for row in feasible)), None)
    best, runs = cheapest(feasible), len(next(iter(rows.values())))
    gaps = {
        name: {
            run: gap(row["cost"], row[column] if column else best[row["instance"], row["customers"]]) or 0.0
            for run, row in enumerate(own)
            if row["feasible"]
        }
        for name, own in rows.items()
    }
    controls = [gaps[name] for name in hand_made if gaps[name]]
    control = min(controls, key=lambda own: (-len(own), fmean(own.values())), default={})
    standings = []
    for name, own in gaps.items():
        mine, theirs = (sum(side[run] for run in own if run in control) for side in (own, control))
        mean = fmean(own.values()) if own else None
        standings.append(Standing(name, len(own) / runs, mean, mine / theirs if theirs > 1e-9 else None))
    return Comparison(standings, _YARDSTICKS[column] if column else "the best plans of this test", runs)
