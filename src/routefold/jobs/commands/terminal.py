"""What the commands print. Plain text, so that a stop's name is never taken for markup."""

import math
from collections.abc import Sequence

import numpy as np

from routefold.data.cells.clock import spelled_clock
from routefold.data.plans.trips import Driven, FleetPlan
from routefold.problem.checker import Violation
from routefold.problem.fleet import PICKUPS, Fleet
from routefold.problem.instance import TOLERANCE, Instance, Routes, fleet_of
from routefold.runs.rows import Row
from routefold.solvers.reference import gap
from routefold.studies.summary import headline

_MOST_LINES, _MOST_SKIPPED = 60, 20
_SUMMARY = {
    "runs": ("runs", "d"),
    "feasible": ("feasible", ".1%"),
    "raw_feasible": ("raw feasible", ".1%"),
    "cost": ("cost", ".6g"),
    "vehicles": ("vehicles", ".1f"),
    "skipped": ("skipped", ".1f"),
    "gap": ("gap to reference", "z.2%"),
    "best_known_gap": ("gap to best known", "z.2%"),
    "qubo_variables": ("variables", ".0f"),
}


def print_routes(instance: Instance, routes: Routes, vehicles: Sequence[int] | None = None) -> None:
    between, trips = " " if instance.stops is None else " > ", [""] * len(routes)
    if instance.fleet is not None:
        plan = FleetPlan.of(instance, routes, vehicles)
        trips = [f" ({_trip(plan, each)})" for each in plan.driven]
    picks = fleet_of(instance).pickups.sum(axis=1) > 0
    stops = (between.join(instance.stop_name(node) + "^" * int(picks[node]) for node in route) for route in routes)
    _print_some([f"route {n}{trip}: {names}" for n, (trip, names) in enumerate(zip(trips, stops), 1)])
    if picks.any():
        print("^: a stop with a pickup")


def _trip(plan: FleetPlan, driven: Driven) -> str:
    fleet, day = plan.fleet, driven.trip
    at = spelled_clock if plan.instance.clock_times else lambda time: f"{round(time, 1):.10g}"
    depot = plan.depot_name(driven.kind.depot)
    start = "" if len(fleet.depots) == 1 else f" {depot}" if "depot" in depot.lower() else f" depot {depot}"
    end = "ends" if plan.instance.travel.open_routes else "back"
    loads = []
    for name, room, aboard in zip(fleet.load_names, driven.kind.capacity, day.on_board.T):
        of = f" of {room:.7g}" if room < math.inf else ""
        changes = f"{aboard[0]:.7g} out, {aboard[-1]:.7g} back, at most " if PICKUPS in fleet.rules else ""
        loads.append(f"{'load' if changes and not fleet.load_names[1:] else name} {changes}{aboard.max():.7g}{of}")
    if wages := driven.kind.duration_cost * day.duration:
        loads.append(f"cost {day.cost:.2f} with wages of {wages:.2f}")
    departure = driven.departure_clock if plan.instance.clock_times else at(day.departure)
    times = f"leaves{start} at {departure}, {end} at {at(day.visits[-1].arrival)}"
    return ", ".join([f"vehicle {driven.name}", times, *loads])


def print_skipped(instance: Instance, skipped: Sequence[int]) -> None:
    """The dearest first."""
    if not skipped:
        return
    prices = fleet_of(instance).skip_penalty
    dearest = sorted(skipped, key=lambda customer: -prices[customer])
    names = [f"{instance.stop_name(customer)} ({prices[customer]:.10g})" for customer in dearest[:_MOST_SKIPPED]]
    more = f", and {len(dearest) - _MOST_SKIPPED:,} more" if dearest[_MOST_SKIPPED:] else ""
    stops = "1 optional stop" if len(skipped) == 1 else f"{len(skipped):,} optional stops"
    _print_some([f"skipped {stops}, for {prices[dearest].sum():.10g} of the cost: {', '.join(names)}{more}"])


def print_verdict(
    instance: Instance, cost: float, vehicles: int, violations: Sequence[Violation], objective: str = "distance"
) -> None:
    fleet = "" if instance.vehicles is None else f" of {instance.vehicles}"
    verdict = "INFEASIBLE" if violations else "feasible"
    print(f"{instance.name}: {verdict}, cost {cost:.4f}, {vehicles}{fleet} vehicles")
    _print_some([f"  {violation}" for violation in violations])
    if violations and instance.fleet is not None:
        _print_some(_shortfalls(instance.fleet))
    elif violations and instance.vehicles and instance.demand.sum() > instance.vehicles * instance.capacity:
        needed = math.ceil(instance.demand.sum() / instance.capacity - 1e-9)
        print(f"  the fleet is too small: a demand of {instance.demand.sum():.10g} takes at least {needed} vehicles")
    if objective == "vehicles":
        if not violations and instance.best_known_vehicles is not None:
            print(f"the best known fleet is {instance.best_known_vehicles} vehicles")
    elif not violations and (above := gap(cost, instance.best_known)) is not None:
        print(f"gap to the best known ({instance.best_known:.10g}): {round(above, 9) + 0.0:.2%}")


def _shortfalls(fleet: Fleet) -> list[str]:
    required = np.isinf(fleet.skip_penalty)
    rooms = np.sum([np.multiply(kind.capacity, kind.count) for kind in fleet.types], axis=0)
    lines = [
        f"the required stops {verb} {load:.10g} of {name}, and it carries {room:.10g}"
        for verb, amounts in (("take", fleet.loads), ("send back", fleet.pickups))
        for name, load, room in zip(fleet.load_names, amounts[required].sum(axis=0), rooms)
        if load > room + TOLERANCE
    ]
    if (stops := fleet.stops[required].sum()) > (most := sum(kind.max_stops * kind.count for kind in fleet.types)):
        lines.append(f"there are {stops:,} required stops, and its max_stops allow {most:,.0f}")
    return [f"  the fleet is too small: {line}" for line in lines]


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
    if unsampled := sum(map(lacks_samples, rows)):
        print(f"warning: {unsampled} of {len(rows)} runs had no samples, so their plans are classical")


def lacks_samples(row: Row) -> bool:
    """Whether a sampler was to answer and never did. Refolding rightly asks nothing where a QUBO could save nothing."""
    was_needless = row.get("qubos_sampled") is not None and row["qubo_calls"] and not row.get("qpu_unanswered")
    return row.get("reached_sampler") is False and not was_needless


def _print_some(lines: list[str]) -> None:
    for line in lines[:_MOST_LINES]:
        print("".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in line))
    if len(lines) > _MOST_LINES:
        print(f"... and {len(lines) - _MOST_LINES} more")
