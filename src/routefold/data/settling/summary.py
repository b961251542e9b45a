"""A few lines on what was read, so that a misreading can be seen before the plan is used."""

from collections.abc import Sequence

import numpy as np

from routefold.data.cells.clock import spelled_clock
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.fleet_table import ASSIGNED
from routefold.data.settling.units import in_minutes
from routefold.problem.fleet import Fleet, VehicleType
from routefold.problem.instance import DEPOT, Instance

_MOST_LISTED = 12


def summarise(instance: Instance, draft: Draft) -> list[str]:
    load = (
        f"demand {instance.demand.sum():.10g}, capacity {instance.capacity:.10g}"
        if "demand" in draft.values
        else "no demands"
    )
    if instance.fleet and draft.loads:
        totals = zip(instance.fleet.load_names, instance.fleet.loads.sum(axis=0))
        load = ", ".join(f"{name} {total:.10g}" for name, total in totals)
    elif instance.fleet and "demand" in draft.values:
        load = f"demand {instance.demand.sum():.10g}"
    if instance.fleet and instance.fleet.pickups.any():
        totals = zip(instance.fleet.load_names, instance.fleet.pickups.sum(axis=0))
        is_one = len(instance.fleet.load_names) == 1
        if is_one:
            load = f"deliveries {instance.demand.sum():.10g}"
        load += ", pickups " + " and ".join(f"{f'{name} ' * (not is_one)}{total:.10g}" for name, total in totals)
    fleet = "any number of vehicles" if instance.vehicles is None else f"a fleet of {instance.vehicles}"
    ends = ", which do not return" if instance.travel.open_routes else ""
    lines = [
        f"read {instance.name}: {instance.customers:,} customers, {load}, {fleet}{ends}",
        *(_fleet(instance, instance.fleet, draft) if instance.fleet else [f"depot: {_depot(instance, draft)}"]),
    ]
    if draft.headings:
        lines.append("columns: " + ", ".join(f"{role}={heading}" for role, heading in draft.headings.items()))
    if draft.fleet:
        headings = (f"{role}={heading}" for role, heading in draft.fleet.headings.items())
        lines.append("; ".join([f"columns of {draft.fleet.source}: {', '.join(headings)}", *draft.fleet.facts]))
    lines.append(f"times: {_times(instance, draft)}")
    unit = f" in {draft.travel_unit}" if draft.travel_unit else ""
    cost = [f"{'costs go by' if instance.fleet else 'cost is'} travel{unit}"] if instance.distances is None else []
    lines.append("; ".join([*dict.fromkeys(draft.facts), *cost]))
    return [lines[0], *(f"  {line}" for line in lines[1:])]


def _depot(instance: Instance, draft: Draft) -> str:
    label = (draft.stops or draft.ids)[draft.depot]
    text = (label if draft.stops else f"node {label}") + (f" ({draft.depot_told_by})" if draft.depot_told_by else "")
    return f"{text}, {_opening(instance, instance.ready[DEPOT], instance.due[DEPOT])}"


def _opening(instance: Instance, opens: float, closes: float) -> str:
    return f"open {hours}" if (hours := _hours(instance, opens, closes)) else "always open"


def _hours(instance: Instance, start: float, end: float) -> str:
    spell = spelled_clock if instance.clock_times else "{:.10g}".format
    if np.isfinite(end):
        return f"{spell(start)} to {spell(end)}"
    return f"from {spell(start)}" if start else ""


def _fleet(instance: Instance, fleet: Fleet, draft: Draft) -> list[str]:
    depots = []
    for at, (row, depot) in enumerate(zip(draft.depots, fleet.depots)):
        tied = int(np.sum(fleet.tied_depot == at)) if len(fleet.depots) > 1 else 0
        name = draft.stops[row] if draft.stops else f"node {draft.ids[row]}"
        if not draft.stops and len(fleet.depots) > 1:  # results count the places as solutions do
            name = f"{depot.name} ({name})"
        depots.append(
            f"depot: {name}, {_opening(instance, depot.ready, depot.due)}" + f", {tied:,} tied to it" * bool(tied)
        )
    kinds = [_vehicles(instance, fleet, kind, numbers, _time_unit(draft)) for kind, numbers in fleet.alike.items()]
    lines = [
        line
        for listed, what in ((depots, "depots"), (kinds, "kinds of vehicle"))
        for line in listed[:_MOST_LISTED]
        + [f"and {len(listed) - _MOST_LISTED} more {what}"] * (len(listed) > _MOST_LISTED)
    ]
    if (prizes := fleet.skip_penalty[np.isfinite(fleet.skip_penalty)]).size:
        lines.append(f"optional: {prizes.size:,} customers, each skipped for {prizes.min():.7g} to {prizes.max():.7g}")
    if picks := int(fleet.pickups.any(axis=1).sum()):
        both = int(np.sum(fleet.pickups.any(axis=1) & fleet.loads.any(axis=1)))
        order = "no delivery follows a pickup" if fleet.deliveries_first else "in any order with the deliveries"
        alone = ", and no route has pickups alone" * (not fleet.pickups_alone)
        lines.append(f"pickups: at {_count(picks, 'stop')}, {both:,} with a delivery too; {order}{alone}")
    is_assigned = np.array([name.startswith(ASSIGNED) for name in fleet.skill_names], bool)
    counts = zip(fleet.skill_names, fleet.needs.sum(axis=0) * ~is_assigned, (~fleet.lacks[fleet.groups]).sum(axis=0))
    if skills := [f"{name} ({_count(n, 'stop')}, {_count(able, 'vehicle')})" for name, n, able in counts if n]:
        lines.append(f"skills: {_some(skills, _MOST_LISTED)}")
    if assigned := int(fleet.needs[:, is_assigned].any(axis=1).sum()):
        lines.append(f"assigned: {_count(assigned, 'stop')}, which only some vehicles may serve")
    return lines


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * int(number != 1)}"


def _some(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def _time_unit(draft: Draft) -> str:
    """That to which the fleet's costs for time were converted, if they were."""
    rows = draft.fleet.rows if draft.fleet else []
    return next((row.figures["duration_cost"].unit for row in rows if "duration_cost" in row.figures), "")


def _vehicles(instance: Instance, fleet: Fleet, kind: VehicleType, numbers: list[int], unit: str) -> str:
    names = list(dict.fromkeys(filter(None, (fleet.type_of(number).name for number in numbers[:1000]))))
    called = f" ({', '.join(names[:3])}{' and more' if names[3:] else ''})" if names else ""
    home = fleet.depots[kind.depot].name
    skills = [name for name in kind.skills if not name.startswith(ASSIGNED)]
    has_load = instance.demand.any() or fleet.pickups.any()
    wage = (
        f"{kind.duration_cost / in_minutes(1.0, unit) * 60:.7g} an hour"
        if unit
        else f"{kind.duration_cost:.7g} x duration"
    )
    traits = {
        ", ".join(f"{name} {room:.7g}" for name, room in zip(fleet.load_names, kind.capacity)): has_load,
        f"at {'depot ' * home.isdigit()}{home}": len(fleet.depots) > 1,
        f"cost {kind.fixed_cost:.7g} + {kind.distance_cost:.7g} x distance" + f" + {wage}" * bool(kind.duration_cost): (
            kind.fixed_cost or kind.distance_cost != 1 or kind.duration_cost
        ),
        f"shift {_hours(instance, *fleet.shift(kind))}": kind.shift_start > 0 or kind.shift_end < np.inf,
        f"max_duration {kind.max_duration:.7g}": kind.max_duration < np.inf,
        f"max_distance {kind.max_distance:.7g}": kind.max_distance < np.inf,
        f"max_stops {kind.max_stops:.7g}": kind.max_stops < np.inf,
        f"skills {_some(skills, 4)}": skills,
    }
    listed = "; ".join(trait for trait, applies in traits.items() if applies)
    return f"{_count(len(numbers), 'vehicle')}{called}{': ' * bool(listed)}{listed}"


def _times(instance: Instance, draft: Draft) -> str:
    bare = "minutes" if draft.clock_times or draft.travel_unit == "minutes" or draft.units else "the unit of travel"
    windows = int(np.sum((instance.ready[1:] > 0) | np.isfinite(instance.due[1:])))
    unit = draft.units.get("due") or draft.units.get("ready")
    scale = f"in {unit}" if unit else "as clock times" if draft.clock_times else f"in {bare}"
    service = instance.service[1:]
    if not service.any():
        stay = "no service time"
    else:
        span = f"{service.min():.4g}" + (f" to {service.max():.4g}" if service.max() > service.min() else "")
        given = f", given in {draft.units['service']}" if draft.units.get("service", "minutes") != "minutes" else ""
        stay = f"service {span}{' minutes' if bare == 'minutes' else ''}{given}"
    return f"{f'{windows:,} windows {scale}' if windows else 'no windows'}; {stay}"
