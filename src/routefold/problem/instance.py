"""A routing problem. A folded problem is one too."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routefold.errors import InputError, require_whole
from routefold.problem.fleet import FREE, Depot, Fleet, VehicleType
from routefold.problem.travel import Travel

DEPOT = 0
TOLERANCE = 1e-6
# Solvers allow what the checker does, less a margin for adding the same numbers in another order.
SLACK = 0.99 * TOLERANCE
_UNLIMITED = 2**31

Routes = list[list[int]]
"""Each route lists its customers in order, numbered from 1, without the depot."""


class Arrays(NamedTuple):
    """An instance as compiled code takes it."""

    travel: Travel
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: float
    vehicles: int
    cost: Travel  # what is paid for; `travel` itself, unless the instance has distances


class LeftOut(NamedTuple):
    stop: str
    reason: str


@dataclass(frozen=True, eq=False)
class Instance:
    """Node 0 is the depot. Service starts within [ready, due]; `due` may be infinite.

    Vehicles leave no earlier than the depot's `ready` and are back by its `due`. Windows go by `travel`, and
    plans are paid for by `cost`. A missing road is infinite in both, and with open routes a leg into the depot is 0.

    Args:
        name: For messages and result rows.
        travel: The time of each leg.
        demand, ready, due, service: A value for each node.
        capacity: Of a vehicle.
        vehicles: The most routes. None is unlimited.
        coordinates: (nodes, 2), for plots and the paper's features.
        stops: The user's own name of each node.
        family: C1, C2, R1, R2, RC1 or RC2.
        best_known: A cost, set only while the instance is the one that it belongs to.
        sizes: Customers folded into each node. None before any folding.
        distances: The cost of each leg, where that is not the travel time.
        best_known_vehicles: The smallest fleet known to do, set only as long as that holds.
        clock_times: Times were given by the clock, and are minutes since midnight.
        degrees: `coordinates` are longitude and latitude.
        left_out: The input's stops that no vehicle can serve, with `skip_impossible`.
        fleet: Vehicle types, further depots and their rules: see `with_fleet`.
        reference: The cost that a row's `gap` is measured from, if a dataset supplies one in place of OR-Tools'.

    Raises:
        InputError: There is no customer, a value is NaN, or the parts differ in their numbers of nodes.
    """

    name: str
    travel: Travel
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: float
    vehicles: int | None = None
    coordinates: np.ndarray | None = None
    stops: tuple[str, ...] | None = None
    family: str | None = None
    best_known: float | None = None
    sizes: np.ndarray | None = None
    distances: Travel | None = None
    best_known_vehicles: int | None = None
    clock_times: bool = False
    degrees: bool = False
    left_out: tuple[LeftOut, ...] = ()
    # Where there is one, it has the rules: `capacity` is then its largest, and the depot's window spans all shifts.
    fleet: Fleet | None = None
    reference: float | None = None

    def __post_init__(self) -> None:
        for field in ("demand", "ready", "due", "service"):
            values = np.array(getattr(self, field), dtype=np.float64)
            if values.shape != (self.travel.nodes,):
                raise InputError(f"{self.name}: {field} has {values.size} values for {self.travel.nodes} nodes")
            if np.isnan(values).any():
                raise InputError(f"{self.name}: {field} holds NaN")
            object.__setattr__(self, field, values)
        if self.customers < 1:
            raise InputError(f"{self.name}: has no customers")
        if self.vehicles is not None:
            require_whole("vehicles", self.vehicles)
        if self.fleet is not None and len(self.fleet.loads) != self.nodes:
            raise InputError(f"{self.name}: its fleet has loads for {len(self.fleet.loads)} nodes, not {self.nodes}")
        if self.distances is not None and self.distances.nodes != self.nodes:
            raise InputError(f"{self.name}: has distances between {self.distances.nodes} nodes, not {self.nodes}")

    def __repr__(self) -> str:
        windows = int(np.sum((self.ready[1:] > 0) | np.isfinite(self.due[1:])))
        rules = f", with {', '.join(self.fleet.rules)}" if self.fleet and self.fleet.rules else ""
        return (
            f"Instance({self.name!r}, customers={self.customers}, windows={windows}, "
            f"demand={self.demand.sum():.7g}, capacity={self.capacity:.7g}, vehicles={self.vehicles}{rules})"
        )

    @property
    def cost(self) -> Travel:
        return self.travel if self.distances is None else self.distances

    @property
    def legs_with_depots(self) -> tuple[Travel, Travel]:
        """`travel` and `cost`, with a fleet's further depots after the last customer."""
        if self.fleet is None or self.fleet.travel is None:
            return self.travel, self.cost
        return self.fleet.travel, self.fleet.travel if self.fleet.distances is None else self.fleet.distances

    @property
    def nodes(self) -> int:
        return len(self.demand)

    @property
    def has_windows(self) -> bool:
        """Whether any node has a time window."""
        return bool(self.ready.any() or np.isfinite(self.due).any())

    @property
    def customers(self) -> int:
        return self.nodes - 1

    @property
    def arrays(self) -> Arrays:
        travel = writable_travel(self.travel)
        cost = travel if self.distances is None else writable_travel(self.distances)
        demand, ready, due, service = map(writable, (self.demand, self.ready, self.due, self.service))
        fleet = _UNLIMITED if self.vehicles is None else min(int(self.vehicles), _UNLIMITED)
        return Arrays(travel, demand, ready, due, service, float(self.capacity), fleet, cost)

    def bridged(self) -> "Instance":
        """For scores and features, never for feasibility.

        Returns:
            The instance with finite legs where there is no road.
        """
        travel = self.travel.bridged()
        if travel is self.travel:
            return self
        return replace(self, travel=travel, distances=None if self.distances is None else self.distances.bridged())

    def stop_name(self, node: int) -> str:
        """What the user calls a node.

        Args:
            node: Its number.

        Returns:
            Its name in the input, or else its number as text.
        """
        return str(node) if self.stops is None else self.stops[node]

    def first(self, customers: int) -> "Instance":
        """Keep the depot and the first customers.

        Args:
            customers: How many.

        Returns:
            The smaller instance.

        Raises:
            InputError: The instance has fewer.
        """
        require_whole("customers", customers)
        if customers > self.customers:
            raise InputError(f"{self.name} has {self.customers} customers, fewer than customers={customers}")
        if customers == self.customers:
            return self
        return self.only(np.arange(customers + 1))

    def only(self, keep: np.ndarray) -> "Instance":
        """Keep some of the nodes.

        Args:
            keep: Their numbers, the depot first.

        Returns:
            The instance of those, numbered anew.
        """
        return replace(
            self,
            travel=self.travel.select(keep, keep),
            distances=None if self.distances is None else self.distances.select(keep, keep),
            demand=self.demand[keep],
            ready=self.ready[keep],
            due=self.due[keep],
            service=self.service[keep],
            coordinates=None if self.coordinates is None else self.coordinates[keep],
            stops=None if self.stops is None else tuple(self.stops[node] for node in keep),
            sizes=None if self.sizes is None else self.sizes[keep],
            best_known=None,
            reference=None,
            best_known_vehicles=None,
            fleet=None if self.fleet is None else self.fleet.select(keep, keep),
        )

    def with_fleet(
        self,
        types: Sequence[VehicleType],
        depots: int = 1,
        loads: Mapping[str, ArrayLike] | None = None,
        tied_depot: ArrayLike | None = None,
        skip_penalty: ArrayLike | None = None,
        *,
        pickups: Mapping[str, ArrayLike] | None = None,
        skills: Mapping[str, ArrayLike] | None = None,
        deliveries_first: bool = False,
        pickups_alone: bool = True,
    ) -> "Instance":
        """This instance with a fleet. Its first `depots` nodes become depots, and the others customers from 1 on.

        Args:
            types: The vehicles.
            depots: How many nodes are depots. Their windows are their hours.
            loads: For each kind of load, what each node takes. By default `demand` alone.
            tied_depot: For each node, the depot that must serve it, or -1 for any.
            skip_penalty: For each node, the price of leaving it out; infinite if it is required.
            pickups: For some of the `loads`, what each node sends back to the depot. Without `loads`, the one kind
                is called "load".
            skills: For each skill, whether each node needs a vehicle that has it.
            deliveries_first: Whether no delivery may follow a pickup.
            pickups_alone: With `deliveries_first`, whether a route may have pickups and no delivery.

        Returns:
            The new instance.

        Raises:
            InputError: If a vehicle or a column does not fit the instance.
        """
        columns = {name: np.array(values, np.float64) for name, values in (loads or {"load": self.demand}).items()}
        tied = np.full(self.nodes, FREE) if tied_depot is None else np.array(tied_depot, np.int64)
        prizes = np.full(self.nodes, np.inf) if skip_penalty is None else np.array(skip_penalty, np.float64)
        returns = {name: np.array(values, np.float64) for name, values in (pickups or {}).items()}
        needs = {name: np.array(values, bool) for name, values in (skills or {}).items()}
        for name in returns.keys() - columns.keys():
            raise InputError(f"{self.name}: has pickups of {name}, but its loads are {', '.join(columns)}")
        others = ("tied_depot", tied), ("skip_penalty", prizes)
        for name, values in (*columns.items(), *returns.items(), *needs.items(), *others):
            if values.shape != (self.nodes,):
                raise InputError(f"{self.name}: {name} has {values.size} values for {self.nodes} nodes")
        if not ((tied >= FREE) & (tied < depots)).all():
            raise InputError(f"{self.name}: tied_depot must be -1, or a depot from 0 to {depots - 1}")
        keep = np.array([DEPOT, *range(depots, self.nodes)])
        places, table = np.append(keep, np.arange(1, depots)), np.column_stack([*columns.values()])[keep]
        picked = np.column_stack([returns.get(name, np.zeros(self.nodes)) for name in columns])[keep]
        needed = np.array([*needs.values()], bool).reshape(len(needs), self.nodes).T[keep]
        table[DEPOT], picked[DEPOT], needed[DEPOT], tied[DEPOT], prizes[DEPOT] = 0.0, 0.0, False, FREE, np.inf
        points = [None] * depots if self.coordinates is None else map(tuple, self.coordinates[:depots].tolist())
        fleet = Fleet(
            tuple(kind.settled(needs) for kind in types),
            tuple(
                Depot(self.stop_name(k), float(self.ready[k]), float(self.due[k]), at) for k, at in enumerate(points)
            ),
            tuple(columns),
            table,
            tied[keep],
            prizes[keep],
            np.zeros(len(keep)),
            *(legs.select(places, places) if legs and depots > 1 else None for legs in (self.travel, self.distances)),
            pickups=picked,
            peaks=np.maximum(table, picked),
            stops=np.minimum(keep, 1),
            skill_names=tuple(needs),
            needs=needed,
            deliveries_first=deliveries_first,
            pickups_alone=pickups_alone,
        )
        starts, ends = zip(*map(fleet.shift, fleet.types))
        return replace(
            replace(self, fleet=None).only(keep),
            demand=table[:, 0],
            ready=np.append(min(starts), self.ready[depots:]),
            due=np.append(max(ends), self.due[depots:]),
            capacity=max(kind.capacity[0] for kind in fleet.types),
            vehicles=fleet.size,
            fleet=fleet,
        )

    def finite_due(self) -> np.ndarray:
        """For arithmetic on windows.

        Returns:
            `due`, with each open end replaced by a time that no route can pass.
        """
        if np.isfinite(self.due).all():
            return self.due
        nodes = np.arange(self.nodes)
        if self.travel.is_explicit:
            longest = self.legs_with_depots[0].longest()
        else:
            round_trip = self.travel._replace(open_routes=False).between
            longest = np.max(round_trip(DEPOT, nodes) + round_trip(nodes, DEPOT))
        starts = [self.fleet.shift(kind)[0] for kind in self.fleet.types] if self.fleet else []
        closing = np.max(self.due, where=np.isfinite(self.due), initial=max([self.ready.max(), *starts]))
        return np.minimum(self.due, closing + self.service.sum() + self.nodes * longest + 1.0)

    def digest(self) -> str:
        """Tell instances apart.

        Returns:
            A hash of all that decides which routes are feasible and what they cost.
        """
        content = hashlib.sha256(repr((float(self.capacity), self.vehicles, *self.travel[3:5])).encode())
        for values in (*self.travel[:3], self.demand, self.ready, self.due, self.service):
            content.update(np.ascontiguousarray(values).tobytes())
        # Journals hold digests, so what an instance does not use must leave its digest as it is.
        if self.travel.open_routes:
            content.update(b"open routes")
        if self.distances is not None:
            content.update(repr(self.distances[3:]).encode())
            for values in self.distances[:3]:
                content.update(np.ascontiguousarray(values).tobytes())
        for part in self.fleet.content() if self.fleet else ():
            content.update(part)
        return content.hexdigest()


def fleet_of(instance: Instance) -> Fleet:
    """The instance's own fleet, or for a plain instance one kind of vehicle at its one depot, paid for by distance."""
    if instance.fleet is not None:
        return instance.fleet
    nodes, loads = instance.nodes, np.append(0.0, instance.demand[1:])[:, None]
    count = min(instance.vehicles or instance.customers, instance.customers)
    at = None if instance.coordinates is None else tuple(instance.coordinates[DEPOT].tolist())
    return Fleet(
        (VehicleType((float(instance.capacity),), count),),
        (Depot(instance.stop_name(DEPOT), float(instance.ready[DEPOT]), float(instance.due[DEPOT]), at),),
        ("load",),
        loads,
        np.full(nodes, FREE),
        np.full(nodes, np.inf),
        np.zeros(nodes),
        pickups=np.zeros((nodes, 1)),
        peaks=loads,
        stops=np.minimum(np.arange(nodes), 1),
        skill_names=(),
        needs=np.zeros((nodes, 0), bool),
    )


def writable_travel(travel: Travel) -> Travel:
    matrix, exits, entries = map(writable, travel[:3])
    return travel._replace(matrix=matrix, exits=exits, entries=entries)


def writable(values: np.ndarray) -> np.ndarray:
    """Unpickled arrays may be read-only, which would make Numba compile everything a second time."""
    return values if values.flags.writeable else values.copy()
