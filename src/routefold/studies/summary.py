"""The few figures by which a tracker sums up a grid."""

from collections.abc import Sequence
from statistics import fmean

from routefold.runs.rows import Row
from routefold.runs.tracking.tracker import BY_SIZE, SIZE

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


def by_size(rows: Sequence[Row]) -> list[dict[str, float]]:
    """The headline of each size, smallest first, as the points of curves over `customers`."""
    cells = {size: [row for row in rows if row[SIZE] == size] for size in sorted({row[SIZE] for row in rows})}
    return [{SIZE: size, **{BY_SIZE + k: v for k, v in headline(cell).items()}} for size, cell in cells.items()]
