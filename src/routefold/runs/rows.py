"""The fields of a result, shared by `result.json` and `results.csv`."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from routefold.data.generator.mtvrp import parse_name
from routefold.data.plans.writing import as_text
from routefold.problem.instance import Instance
from routefold.solvers.reference import gap
from routefold.solvers.solver import Result
from routefold.storage import write_atomically

FORMAT_VERSION = 1
Row = dict[str, Any]

_ALWAYS = (
    "feasible cost vehicles violations reference_cost gap best_known best_known_gap raw_feasible raw_violations "
    "raw_feasible_rate raw_mean_violations qubo_variables qubo_calls seconds error objective best_known_vehicles"
)


def column_of(key: str) -> str:
    """The column that holds a swept key: its own name, unless a result has that name."""
    return f"config.{key}" if key in _ALWAYS.split() else key


def identity(instance: Instance, seed: int, options: dict[str, Any]) -> Row:
    """`options` holds the chosen option of each group and each swept key, None where the job has no use for it."""
    made = parse_name(instance.name)
    return {
        "instance": instance.name,
        "family": made.variant if made else instance.family,
        "customers": instance.customers,
        "seed": seed,
        **options,
    }


def blank() -> Row:
    return dict.fromkeys(_ALWAYS.split())


def measured(instance: Instance, result: Result, reference: float | None) -> Row:
    """Gaps are filled for infeasible results too. Averages must leave those out."""
    objective = result.measures.get("objective", "distance")
    return {
        **blank(),
        "feasible": result.feasible,
        "cost": result.cost,
        "vehicles": result.vehicles,
        **({} if instance.fleet is None else {"skipped": len(result.skipped)}),
        "violations": len(result.violations),
        **gaps(instance, result.cost, objective, reference),
        "objective": objective,
        "best_known_vehicles": instance.best_known_vehicles,
        "qubo_calls": 0,
        "seconds": result.seconds,
        "error": result.outcome.halted,
        **result.measures,
    }


def gaps(instance: Instance, cost: float, objective: str, reference: float | None) -> Row:
    """A reference that the dataset supplies comes before `reference`.

    It and the best known cost are of plans that minimise distance, so another objective has no gap to them.
    """
    supplied, by_distance = instance.reference, objective == "distance"
    reference = reference if supplied is None else supplied
    best_known = None if instance.best_known is None else float(instance.best_known)
    return {
        "reference_cost": reference,
        "gap": gap(cost, reference) if by_distance else None,
        "best_known": best_known,
        "best_known_gap": gap(cost, best_known) if by_distance else None,
    }


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    text = io.StringIO()
    columns = [*dict.fromkeys(column for row in rows for column in row), "format_version"]
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        cells = {column: as_text(value) if isinstance(value, str) else value for column, value in row.items()}
        writer.writerow({**cells, "format_version": FORMAT_VERSION})
    write_atomically(path, text.getvalue())
