"""From a draft's vehicles and the user's options to the fleet of an instance."""

from dataclasses import replace

import numpy as np

from routefold.data.cells.grid import cell_text
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import quoted
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.fleet_table import FleetTable, Start
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.figures import read_figure
from routefold.errors import InputError
from routefold.problem.fleet import VehicleType
from routefold.problem.instance import Instance


def attach_fleet(draft: Draft, fleet: FleetTable | None, options: ReadOptions) -> None:
    """Gives the draft the table of `fleet=`, and the keys that limit every route. Both replace what it had."""
    for key in ("max_duration", "max_distance"):
        if (value := getattr(options, key)) is not None:
            figure = read_figure(key, cell_text(value), key, draft.source, Notation(options.decimal, "", list))
            if figure is None:
                raise InputError(f"{key}={value} sets no limit: leave it out")
            draft.limits[key] = figure._replace(origin=f"{key}={value}")
    if fleet is None:
        return
    if not draft.is_table:
        _beside_a_file(draft, fleet)
    elif draft.vehicles is not None:
        raise InputError(f"{draft.source}: has a column for the number of vehicles, which {fleet.source} gives too")
    if not fleet.capacities and len({kind.capacity for kind in draft.vehicle_types}) > 1:
        raise InputError(f"{fleet.source}: replaces the vehicles of {draft.source}, so it needs their capacities")
    for key in draft.limits:
        if replaced := [row.figures.pop(key) for row in fleet.rows if key in row.figures]:
            draft.doubts.append(f"{draft.limits[key].origin} replaces {len(replaced)} limits of the fleet")
    for refusal in fleet.unexplained.values():
        raise InputError(refusal)
    if not draft.skills and (idle := [shown for role, shown in fleet.headings.items() if role.startswith("skills")]):
        draft.doubts.append(f"no order needs a skill, so {', '.join(idle)} in {fleet.source} changes nothing")
    draft.fleet = fleet
    draft.used |= fleet.used
    draft.doubts += fleet.doubts


def _beside_a_file(draft: Draft, fleet: FleetTable) -> None:
    """Solomon's and VRPLIB's files have their own depots, and loads without names."""
    if len(fleet.capacities) not in (0, loads := len(draft.loads) or 1):
        raise InputError(
            f"{fleet.source}: has {len(fleet.capacities)} capacities, but {draft.source} has {loads} loads"
        )
    if draft.skills:
        raise InputError(f"{fleet.source}: cannot replace the vehicles of {draft.source}, to which its stops are tied")
    if draft.other_depots and not fleet.starts:
        raise InputError(f"{fleet.source}: needs a column depot, as {draft.source} has several")
    for row in fleet.rows if fleet.starts else ():
        row.start = _depot_of(fleet.starts[row.start], draft, row.place)


def _depot_of(start: Start, draft: Draft, place: str) -> int:
    for at, row in enumerate(draft.depots):
        point = (draft.values["x"][row], draft.values["y"][row]) if "x" in draft.values else None
        if point == start.point if start.point else start.name == draft.ids[row]:
            return at
    names = ", ".join(quoted(draft.ids[row]) for row in draft.depots[:20])
    raise InputError(f"{place}: the vehicle starts at none of the depots of {draft.source}, which are {names}")


def list_vehicles(draft: Draft) -> None:
    """Sets `vehicle_types` from the fleet's table and the limits, once their units are settled."""
    if (fleet := draft.fleet) is not None:
        own = draft.vehicle_types[0].capacity if draft.vehicle_types else ()
        draft.vehicle_types = [
            VehicleType(
                tuple(capacity.values[at] for capacity in fleet.capacities) or own,
                row.count or len(draft.ids) - len(draft.depots),
                row.name,
                row.start,
                row.fixed_cost,
                skills=tuple(row.skills),
                **{role: figure.value for role, figure in row.figures.items()},
            )
            for at, row in enumerate(fleet.rows)
            if row.count != 0
        ]
        draft.vehicles = sum(kind.count for kind in draft.vehicle_types)
    if limits := {role: figure.value for role, figure in draft.limits.items()}:
        draft.vehicle_types = [kind._replace(**limits) for kind in draft.vehicle_types or [VehicleType(())]]  # type: ignore[arg-type]


def settle_order(draft: Draft, options: ReadOptions) -> None:
    """Applies `deliveries_first`, and says where that changes nothing or more than the user may think."""
    if not (options.deliveries_first and draft.pickups):
        return
    draft.used.add("deliveries_first")
    picks = np.any([*draft.pickups.values()], axis=0)
    drops = np.any([draft.column("demand"), *draft.loads.values()], axis=0)
    if draft.deliveries_first or not (picks.any() and drops.any()):
        cause = "the file says so itself" if draft.deliveries_first else "there are not both pickups and deliveries"
        draft.doubts.append(f"deliveries_first=true changes nothing, as {cause}")
    elif (both := int(np.sum(picks & drops))) > 1:
        draft.doubts.append(
            f"{both:,} stops have both a delivery and a pickup, and with deliveries_first=true no two share a route"
        )
    draft.deliveries_first = True


def with_vehicles(instance: Instance, draft: Draft, order: np.ndarray, options: ReadOptions) -> Instance:
    """`instance` has the draft's rows in `order`, the depots first. It stays as it is where it needs no fleet."""
    tied, prizes = (None if each is None else each[order] for each in (draft.tied_depot, draft.skip_penalty))
    loads, pickups, skills = (
        {name: values[order] for name, values in columns.items()}
        for columns in (draft.loads, draft.pickups, draft.skills)
    )
    if not draft.vehicle_types and prizes is None and not any(map(np.any, [*pickups.values(), *skills.values()])):
        return instance
    kinds = [
        kind._replace(capacity=kind.capacity or (instance.capacity,))
        for kind in draft.vehicle_types or [VehicleType(())]
    ]
    kinds = _counted(_with_capacity(kinds, draft, options), instance, draft, options)
    if draft.other_depots and instance.stops is None:  # as solution files number them
        instance = replace(instance, stops=tuple(map(str, range(instance.nodes))))
    try:
        return instance.with_fleet(
            kinds,
            len(draft.depots),
            loads,
            tied,
            prizes,
            pickups=pickups,
            skills=skills,
            deliveries_first=draft.deliveries_first,
            pickups_alone=draft.pickups_alone,
        )
    except InputError as error:
        raise InputError(f"{draft.fleet.source if draft.fleet else draft.source}: {error}") from None


def _with_capacity(kinds: list[VehicleType], draft: Draft, options: ReadOptions) -> list[VehicleType]:
    if options.capacity is None:
        return kinds
    if len(kinds[0].capacity) > 1 or len({kind.capacity for kind in kinds}) > 1:
        cause = "several loads" if len(kinds[0].capacity) > 1 else "vehicles of several sizes"
        raise InputError(f"{draft.source}: capacity= is one figure for all vehicles, but there are {cause}")
    return [kind._replace(capacity=(float(options.capacity),)) for kind in kinds]


def _counted(kinds: list[VehicleType], instance: Instance, draft: Draft, options: ReadOptions) -> list[VehicleType]:
    """No plan needs more vehicles of a type than there are customers."""
    plenty = instance.nodes - len(draft.depots)
    if len(kinds) == 1:
        return [kinds[0]._replace(count=instance.vehicles or plenty)]
    if options.vehicles == "unlimited":
        first = {kind.traits: kind for kind in reversed(kinds)}
        return [kind._replace(count=plenty) for kind in kinds if kind is first[kind.traits]]
    if options.vehicles not in (None, size := sum(kind.count for kind in kinds)):
        raise InputError(
            f"{draft.source}: vehicles={options.vehicles} does not say which of the fleet's {size} vehicles are meant. "
            "Change the fleet itself, or give vehicles=unlimited for any number of each"
        )
    return kinds
