"""From a draft's vehicles and the user's options to the fleet of an instance."""

from dataclasses import replace

import numpy as np

from routefold.data.drafts.draft import Draft
from routefold.data.drafts.options import ReadOptions
from routefold.errors import InputError
from routefold.problem.fleet import VehicleType
from routefold.problem.instance import Instance


def with_vehicles(instance: Instance, draft: Draft, order: np.ndarray, options: ReadOptions) -> Instance:
    """`instance` has the draft's rows in `order`, the depots first. It stays as it is where it needs no fleet."""
    tied, prizes = (None if each is None else each[order] for each in (draft.tied_depot, draft.skip_penalty))
    if not draft.vehicle_types and prizes is None:
        return instance
    kinds = [
        kind._replace(capacity=kind.capacity or (instance.capacity,))
        for kind in draft.vehicle_types or [VehicleType(())]
    ]
    kinds = _counted(_with_capacity(kinds, draft, options), instance, draft, options)
    if draft.other_depots and instance.stops is None:  # as solution files number them
        instance = replace(instance, stops=tuple(map(str, range(instance.nodes))))
    loads = {name: values[order] for name, values in draft.loads.items()}
    try:
        return instance.with_fleet(kinds, len(draft.depots), loads, tied, prizes)
    except InputError as error:
        raise InputError(f"{draft.source}: {error}") from None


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
        return [kind._replace(count=plenty) for kind in dict.fromkeys(kind._replace(count=1) for kind in kinds)]
    if options.vehicles not in (None, size := sum(kind.count for kind in kinds)):
        raise InputError(
            f"{draft.source}: vehicles={options.vehicles} does not say which of the fleet's {size} vehicles are meant. "
            "Change the fleet itself, or give vehicles=unlimited for any number of each"
        )
    return kinds
