"""What the commands print. Plain text, so that a stop's name is never taken for markup."""

import math
from collections.abc import Sequence

from routefold.problem.checker import Violation
from routefold.problem.instance import Instance, Routes
from routefold.runs.rows import Row
from routefold.solvers.reference import gap
from routefold.studies.summary import headline

_MOST_LINES = 60
_SUMMARY = {
    "runs": ("runs", "d"),
    "feasible": ("feasible", ".1%"),
    "raw_feasible": ("raw feasible", ".1%"),
    "cost": ("cost", ".6g"),
    "vehicles": ("vehicles", ".1f"),
    "gap": ("gap to OR-Tools", "z.2%"),
    "best_known_gap": ("gap to best known", "z.2%"),
    "qubo_variables": ("variables", ".0f"),
}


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
    """A line for each size, and a column for each figure that some run has."""
    sizes = {size: [row for row in rows if row["customers"] == size] for size in sorted({r["customers"] for r in rows})}
    means = [headline(runs) for runs in sizes.values()]
    columns = [["customers", *map(str, sizes)]]
    for name, (title, form) in _SUMMARY.items():
        if any(name in each for each in means):
            columns.append([title, *(format(each[name], form) if name in each else "-" for each in means)])
    for line in zip(*columns):
        print("  ".join(cell.rjust(max(map(len, column))) for cell, column in zip(line, columns)))
    feasible = [row for row in rows if row["feasible"]]
    for name in ("gap", "best_known_gap"):
        if 0 < (count := sum(row.get(name) is not None for row in feasible)) < len(feasible):
            print(f"only {count} of the {len(feasible)} feasible runs have a {_SUMMARY[name][0]}")
    if unsampled := sum(row.get("reached_sampler") is False for row in rows):
        print(f"warning: {unsampled} of {len(rows)} runs had no samples, so their plans are classical")


def _print_some(lines: list[str]) -> None:
    for line in lines[:_MOST_LINES]:
        print("".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in line))
    if len(lines) > _MOST_LINES:
        print(f"... and {len(lines) - _MOST_LINES} more")
