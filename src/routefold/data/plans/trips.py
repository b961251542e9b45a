"""What results say of a plan: each vehicle's trip, and the stops that are skipped."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from routefold.data.cells.clock import spelled_clock
from routefold.problem.checker import check
from routefold.problem.fleet import Fleet, VehicleType
from routefold.problem.instance import DEPOT, TOLERANCE, Instance, fleet_of
from routefold.problem.schedule import Trip, Visit, trips


class Driven(NamedTuple):
    vehicle: int  # from 0
    name: str
    kind: VehicleType
    route: list[int]
    trip: Trip

    @property
    def departure_clock(self) -> str:
        """Rounded down, since the next minute may be too late."""
        return spelled_clock(math.floor(self.trip.departure + TOLERANCE))


class FleetPlan(NamedTuple):
    instance: Instance
    fleet: Fleet
    driven: list[Driven]
    skipped: dict[int, float]  # each optional customer that is left out, and its penalty

    @classmethod
    def of(
        cls, instance: Instance, routes: Sequence[Sequence[int]], vehicles: Sequence[int] | None, early: bool = False
    ) -> "FleetPlan":
        """The first arguments are those of `check`. With `early`, a plain instance's vehicles leave at the opening."""
        fleet, verdict, is_plain = fleet_of(instance), check(instance, routes, vehicles), instance.fleet is None
        routes = [list(route) for route in routes if len(route)]
        if is_plain:  # a faulty plan may have more routes than vehicles
            fleet = replace(fleet, types=(fleet.types[0]._replace(count=max(1, len(routes))),))
        used = list(verdict.route_vehicles or range(len(routes)))
        days = zip(used, routes, trips(instance, routes, fleet.groups[used].tolist(), early and is_plain))
        driven = [Driven(k, fleet.vehicle_name(k), fleet.type_of(k), list(route), day) for k, route, day in days]
        return cls(instance, fleet, driven, {node: float(fleet.skip_penalty[node]) for node in verdict.skipped})

    def visits(self, driven: Driven) -> list[tuple[str, Visit]]:
        """Each with the name of its place. The return is the last, if there is one."""
        home, name = self.depot_name(driven.kind.depot), self.instance.stop_name
        visits = driven.trip.visits[: -1 if self.instance.travel.open_routes else None]
        return [(home if visit.node == DEPOT else name(int(visit.node)), visit) for visit in visits]

    def depot_name(self, depot: int) -> str:
        """A depot that only has a number is told apart from the customer of that number."""
        name = self.fleet.depots[depot].name
        return name if self.instance.stops is not None else "depot" if len(self.fleet.depots) == 1 else f"depot {name}"

    @property
    def load_columns(self) -> list[str]:
        names = self.fleet.load_names
        return ["load"] if len(names) == 1 else [f"load_{name}" for name in names]

    def trip_rows(self) -> list[dict[str, Any]]:
        """A row for each route. Vehicles count from 1 here, as the routes of `solution.sol` do."""
        rows = []
        for driven in self.driven:
            vehicle, name, kind, route, day = driven
            times = {"departure": day.departure, "end": day.visits[-1].arrival}
            figures = times | {"duration": day.duration, "distance": day.distance, "cost": day.cost}
            figures |= dict(zip(self.load_columns, day.loads))
            row = {"vehicle": vehicle + 1, "vehicle_name": name, "depot": self.depot_name(kind.depot)}
            row |= {"stops": len(route)} | {key: round(float(value), 6) for key, value in figures.items()}
            if self.instance.clock_times:
                row |= {"departure_clock": driven.departure_clock, "end_clock": spelled_clock(times["end"])}
            rows.append(row)
        return rows

    def skipped_rows(self) -> list[dict[str, Any]]:
        name = self.instance.stop_name
        return [{"customer": node, "stop": name(node), "skip_penalty": price} for node, price in self.skipped.items()]
