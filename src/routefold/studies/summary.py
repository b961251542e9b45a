"""The few figures by which a tracker sums up a grid."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from routefold.runs.rows import Row
from routefold.runs.tracking.tracker import BY_SIZE, SIZE
from routefold.solvers.reference import gap

Cheapest = dict[tuple[str, int], float]

_OVER_ALL = "feasible raw_feasible raw_violations qubo_variables qubo_calls seconds embedded qubits longest_chain"
_OVER_FEASIBLE = "gap best_known_gap cost vehicles skipped"


def headline(rows: Sequence[Row]) -> dict[str, float]:
    """Means. Gaps, cost and vehicles are over feasible runs, and a figure with no values is left out."""
    feasible = [row for row in rows if row.get("feasible")]
    figures: dict[str, float] = {"runs": len(rows), "errors": sum(bool(row["error"]) for row in rows)}
    for columns, among in ((_OVER_ALL, rows), (_OVER_FEASIBLE, feasible)):
        for column in columns.split():
            if values := [row[column] for row in among if row.get(column) is not None]:
                figures[column] = fmean(values)
    return figures


def with_gaps(rows: Sequence[Row], best: Cheapest | None = None) -> tuple[list[Row], str | None]:
    """The rows with a `gap` even where no reference was computed, and what it is a gap to.

    It is then to the best known plans, or else to `best`, the `cheapest` of these rows and those of other arms.
    """
    feasible = [row for row in rows if row.get("feasible") and row["objective"] == "distance"]
    if not feasible or any(row["gap"] is not None for row in feasible):
        return list(rows), "reference" if feasible else None
    if all(row["best_known_gap"] is not None for row in feasible):
        return [row | {"gap": row["best_known_gap"]} for row in rows], "best known"
    if best is None:
        return list(rows), None
    gaps = [gap(row["cost"], best[row["instance"], row[SIZE]]) or 0.0 if row["feasible"] else None for row in rows]
    return [row | {"gap": each} for row, each in zip(rows, gaps)], "best found"


def cheapest(rows: Sequence[dict[Any, Any]]) -> Cheapest:
    """The cost of the best feasible plan for each instance and size."""
    feasible = sorted((row for row in rows if row["feasible"] == 1), key=lambda row: -row["cost"])
    return {(row["instance"], row[SIZE]): row["cost"] for row in feasible}


def by_size(rows: Sequence[Row]) -> list[dict[str, float]]:
    """The headline of each size, smallest first, as the points of curves over `customers`."""
    cells = {size: [row for row in rows if row[SIZE] == size] for size in sorted({row[SIZE] for row in rows})}
    return [{SIZE: size, **{BY_SIZE + k: v for k, v in headline(cell).items()}} for size, cell in cells.items()]
