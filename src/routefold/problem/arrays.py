"""Any instance with its vehicles, as compiled code takes it."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from routefold.problem.fleet import BACKHAULS, STOPS
from routefold.problem.instance import DEPOT, Instance, fleet_of, writable, writable_travel
from routefold.problem.travel import Travel

# A group of vehicles that are alike. `place` is their depot's among the travel's nodes.
_OWN = "fixed_cost", "distance_cost", "duration_cost", "max_duration", "max_distance"
_FIGURES = attrgetter(*_OWN)
VEHICLE = np.dtype(
    [(name, np.float64) for name in (*_OWN, "ready", "due")]
    + [(name, np.int64) for name in ("count", "depot", "place")]
)
ANYWHERE = -1  # in the place of a depot, where there are several
DELIVERY, PICKUP, PEAK = range(3)
DELIVERS, PICKS_UP, MISORDERED = 1, 2, 4  # the bits of an `order`


class Loads(NamedTuple):
    """What some customers in a row ask of a vehicle. A table of these has a further axis in front."""

    amounts: np.ndarray  # (kinds of load, 3): their DELIVERY, their PICKUP, and the PEAK on board for their sake
    able: np.ndarray  # a bit for each group that may serve them, 64 to a word; no words if every group may serve all


class FleetArrays(NamedTuple):
    vehicles: np.ndarray  # a VEHICLE for each group of `Fleet.alike`
    capacity: np.ndarray  # (groups, kinds of load). Where stops are limited, they are the last kind
    loosest: np.ndarray  # one VEHICLE that can drive whatever any of them can
    largest: np.ndarray  # its capacity
    loads: Loads  # of each node
    order: np.ndarray  # of each node: whether it DELIVERS and PICKS_UP; zeros unless deliveries must come first
    pickups_alone: bool
    inner_distance: np.ndarray
    skip_penalty: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    travel: Travel  # between the nodes and the further depots
    cost: Travel


def fleet_arrays(instance: Instance) -> FleetArrays:
    fleet = fleet_of(instance)
    rows = [(*_FIGURES(kind), *fleet.shift(kind), len(numbers), kind.depot, 0) for kind, numbers in fleet.alike.items()]
    vehicles, capacity = np.array(rows, VEHICLE), np.array([kind.capacity for kind in fleet.alike], np.float64)
    vehicles["place"] = np.where(vehicles["depot"] > 0, vehicles["depot"] + instance.customers, DEPOT)
    loosest = np.array([tuple(map(max, zip(*rows)))], VEHICLE)
    loosest["ready"], loosest["place"] = vehicles["ready"].min(), ANYWHERE if len(fleet.depots) > 1 else DEPOT
    amounts, order = np.stack([fleet.loads, fleet.pickups, fleet.peaks], axis=2), np.zeros(instance.nodes, np.int64)
    able = np.zeros((instance.nodes, 0), np.uint64)
    if instance.fleet is not None:
        if STOPS in fleet.rules:
            amounts = np.concatenate([amounts, fleet.stops[:, None, None] * [1.0, 0.0, 1.0]], axis=1)
            capacity = np.column_stack([capacity, [kind.max_stops for kind in fleet.alike]])
        if BACKHAULS in fleet.rules:
            order[:] = DELIVERS * fleet.loads.any(axis=1) + PICKS_UP * fleet.pickups.any(axis=1)
        if fleet.barred.any():
            bits = np.pad(~fleet.barred, ((0, 0), (0, -len(rows) % 64)))
            able = np.packbits(bits, axis=1, bitorder="little").view("<u8")
    columns = fleet.inner_distance, fleet.skip_penalty, instance.ready, instance.due, instance.service
    return FleetArrays._make(
        (
            *(vehicles, capacity, loosest, capacity.max(axis=0)),
            *(Loads(np.ascontiguousarray(amounts), able), order, bool(fleet.pickups_alone)),
            *map(writable, columns),
            *map(writable_travel, instance.legs_with_depots),
        )
    )
