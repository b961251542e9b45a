"""A few scorers side by side on one grid."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from routefold.runs.rows import Row
from routefold.solvers.reference import gap

_YARDSTICKS = {"best_known": "the best known plans", "reference_cost": "OR-Tools"}


class Standing(NamedTuple):
    scorer: str
    feasible: float  # the share of its runs
    gap: float | None
    ratio: float | None  # of its gap to the best hand-made scorer's, if that is above 0


class Comparison(NamedTuple):
    standings: list[Standing]
    yardstick: str  # what the gaps are to
    runs: int  # of each scorer
    compared: int  # those in which every scorer found a feasible plan, which alone count in the gaps


def compare(rows: Mapping[str, Sequence[Row]], hand_made: Collection[str]) -> Comparison:
    """Each scorer has the rows of the same instances and seeds, in the same order."""
    runs = list(zip(*rows.values(), strict=True))
    shared = [run for run in runs if all(row["feasible"] for row in run)]
    column = next((name for name in _YARDSTICKS if all(run[0][name] is not None for run in shared)), None)
    found = defaultdict(list)
    for row in (row for run in runs for row in run if row["feasible"]):
        found[row["instance"], row["customers"]].append(row["cost"])
    bests = [first[column] if column else min(found[first["instance"], first["customers"]]) for first, *_ in shared]
    gaps = {
        name: fmean(gap(row["cost"], best) or 0.0 for row, best in zip(own, bests))
        for name, own in zip(rows, zip(*shared))
    }
    least = min((gaps[name] for name in hand_made if name in gaps), default=0.0)
    standings = [
        Standing(
            name,
            fmean(bool(row["feasible"]) for row in own),
            gaps.get(name),
            gaps[name] / least if least > 1e-9 else None,
        )
        for name, own in rows.items()
    ]
    yardstick = _YARDSTICKS[column] if column else "the best plans of this test"
    return Comparison(standings, yardstick, len(runs), len(shared))
