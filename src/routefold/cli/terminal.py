"""What the commands print. Plain text, so that a stop's name is never taken for markup."""

import math
from collections.abc import Sequence
from statistics import fmean

from routefold.problem.checker import Violation
from routefold.problem.instance import Instance, Routes
from routefold.runs.rows import Row
from routefold.solvers.reference import gap

_MOST_LINES = 60


def print_routes(instance: Instance, routes: Routes) -> None:
    between = " " if instance.stops is None else " > "
    _print_some([f"route {n}: {between.join(map(instance.stop_name, route))}" for n, route in enumerate(routes, 1)])


def print_verdict(
    instance: Instance, cost: float, vehicles: int, violations: Sequence[Violation], objective: str = "distance"
) -> None:
    fleet = "" if instance.vehicles is None else f" of {instance.vehicles}"
    verdict = "INFEASIBLE" if violations else "feasible"
    print(f"{instance.name}: {verdict}, cost {cost:.4f}, {vehicles}{fleet} vehicles")
    _print_some([f"  {violation}" for violation in violations])
    if violations and instance.vehicles and instance.demand.sum() > instance.vehicles * instance.capacity:
        needed = math.ceil(instance.demand.sum() / instance.capacity - 1e-9)
        print(f"  the fleet is too small: a demand of {instance.demand.sum():.10g} takes at least {needed} vehicles")
    if objective == "vehicles":
        if not violations and instance.best_known_vehicles is not None:
            print(f"the best known fleet is {instance.best_known_vehicles} vehicles")
    elif not violations and (above := gap(cost, instance.best_known)) is not None:
        print(f"gap to the best known ({instance.best_known:.10g}): {round(above, 9) + 0.0:.2%}")


def print_summary(rows: Sequence[Row]) -> None:
    """A line for each size."""
    print(f"{'customers':>9} {'runs':>6} {'feasible':>9} {'raw feasible':>13} {'gap':>8} {'variables':>10}")
    for size in sorted({row["customers"] for row in rows}):
        runs = [row for row in rows if row["customers"] == size]
        feasible = [row for row in runs if row["feasible"]]
        print(
            f"{size:>9} {len(runs):>6} {_mean(runs, 'feasible', '.1%'):>9} {_mean(runs, 'raw_feasible', '.1%'):>13} "
            f"{_mean(feasible, 'gap', '.1%'):>8} {_mean(runs, 'qubo_variables', '.0f'):>10}"
        )
    if unsampled := sum(row.get("reached_sampler") is False for row in rows):
        print(f"warning: {unsampled} of {len(rows)} runs had no samples, so their plans are classical")


def _mean(rows: Sequence[Row], column: str, form: str) -> str:
    values = [row[column] for row in rows if row[column] is not None]
    return format(fmean(values), form) if values else "-"


def _print_some(lines: list[str]) -> None:
    for line in lines[:_MOST_LINES]:
        print("".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in line))
    if len(lines) > _MOST_LINES:
        print(f"... and {len(lines) - _MOST_LINES} more")
