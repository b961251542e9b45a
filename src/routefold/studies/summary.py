"""The few figures by which a tracker sums up a grid."""

from collections.abc import Sequence
from statistics import fmean

from routefold.runs.rows import Row

_OVER_ALL = "feasible raw_feasible raw_violations qubo_variables qubo_calls seconds embedded qubits longest_chain"
_OVER_FEASIBLE = "gap best_known_gap"


def headline(rows: Sequence[Row]) -> dict[str, float]:
    """Means. Gaps are over feasible runs, and a figure with no values is left out."""
    feasible = [row for row in rows if row.get("feasible")]
    figures: dict[str, float] = {"runs": len(rows), "errors": sum(bool(row["error"]) for row in rows)}
    for columns, among in ((_OVER_ALL, rows), (_OVER_FEASIBLE, feasible)):
        for column in columns.split():
            if values := [row[column] for row in among if row.get(column) is not None]:
                figures[column] = fmean(values)
    return figures
