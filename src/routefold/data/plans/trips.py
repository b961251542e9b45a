"""What results say of a plan: each vehicle's trip, and the stops that are skipped."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from routefold.data.cells.clock import spelled_clock
from routefold.problem.checker import check
from routefold.problem.fleet import PICKUPS, WAGES, Fleet, VehicleType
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

    def by_load(self, column: str, amounts: Iterable[float]) -> dict[str, float]:
        """A figure of each load, under the column's name alone if there is one load."""
        names = self.fleet.load_names
        return {f"{column}_{name}" if names[1:] else column: float(amount) for name, amount in zip(names, amounts)}

    def handled(self, driven: Driven) -> list[dict[str, float]]:
        """For each visit, what is delivered, picked up, and then on board. Nothing on a day without pickups."""
        fleet, nodes, on_board = self.fleet, [*driven.route, DEPOT], driven.trip.on_board
        if PICKUPS not in fleet.rules:
            return [{} for _ in nodes]
        return [
            self.by_load("delivery", fleet.loads[node])
            | self.by_load("pickup", fleet.pickups[node])
            | self.by_load("on_board", aboard)
            for node, aboard in zip(nodes, [*on_board[1:], on_board[-1]])
        ]

    def trip_rows(self) -> list[dict[str, Any]]:
        """A row for each route. Vehicles count from 1 here, as the routes of `solution.sol` do."""
        rows = []
        for driven in self.driven:
            vehicle, name, kind, route, day = driven
            times = {"departure": day.departure, "end": day.visits[-1].arrival}
            figures = times | {"duration": day.duration, "distance": day.distance, "cost": day.cost}
            figures |= {"wages": kind.duration_cost * day.duration} if WAGES in self.fleet.rules else {}
            figures |= self.by_load("load", day.loads)
            if PICKUPS in self.fleet.rules:
                figures |= self.by_load("pickup", day.pickups) | self.by_load("most_on_board", day.on_board.max(axis=0))
            row = {"vehicle": vehicle + 1, "vehicle_name": name, "depot": self.depot_name(kind.depot)}
            row |= {"stops": len(route)} | {key: round(float(value), 6) for key, value in figures.items()}
            if self.instance.clock_times:
                row |= {"departure_clock": driven.departure_clock, "end_clock": spelled_clock(times["end"])}
            rows.append(row)
        return rows

    def skipped_rows(self) -> list[dict[str, Any]]:
        name = self.instance.stop_name
        return [{"customer": node, "stop": name(node), "skip_penalty": price} for node, price in self.skipped.items()]
