"""A plan as GeoJSON (RFC 7946), for maps."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from routefold.data.cells.clock import spelled_clock
from routefold.data.plans.trips import FleetPlan
from routefold.problem.checker import check
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.schedule import Visit, trips
from routefold.storage import write_atomically

FORMAT_VERSION = 1


def write_geojson(
    path: str | os.PathLike[str],
    instance: Instance,
    routes: Sequence[Sequence[int]],
    vehicles: Sequence[int] | None = None,
) -> None:
    """A point for each depot, and for each vehicle a line straight from stop to stop and a point for each visit.

    With a fleet, a line has the figures of its trip, and each stop that is skipped has a point too.
    """
    assert instance.degrees and instance.coordinates is not None
    places = instance.coordinates.tolist()
    if instance.fleet is None:
        features = _features(instance, routes, places)
    else:
        features = _fleet_features(FleetPlan.of(instance, routes, vehicles), places)
    about = {"format_version": FORMAT_VERSION, "feasible": check(instance, routes, vehicles).feasible}
    write_atomically(Path(path), json.dumps({"type": "FeatureCollection", **about, "features": features}) + "\n")


def _features(instance: Instance, routes: Sequence[Sequence[int]], places: list[Any]) -> list[dict[str, Any]]:
    features = [_feature("Point", places[DEPOT], kind="depot", stop=instance.stop_name(DEPOT))]
    for vehicle, day in enumerate(trips(instance, routes, at_opening=True), 1):
        route, visits = day.visits[:-1], day.visits[:-1] if instance.travel.open_routes else day.visits
        line = [places[DEPOT], *(places[visit.node] for visit in visits)]
        features.append(
            _feature("LineString", line, kind="route", vehicle=vehicle, stops=len(route), load=visits[-1].load)
        )
        features += _stops(instance, visits[: len(route)], places, vehicle)
    return features


def _fleet_features(plan: FleetPlan, places: list[Any]) -> list[dict[str, Any]]:
    homes = [list(depot.coordinates or ()) for depot in plan.fleet.depots]
    features = [_feature("Point", home, kind="depot", stop=plan.depot_name(k)) for k, home in enumerate(homes)]
    for (vehicle, name, kind, route, day), row in zip(plan.driven, plan.trip_rows()):
        back = [] if plan.instance.travel.open_routes else [homes[kind.depot]]
        line = [homes[kind.depot], *(places[customer] for customer in route), *back]
        features.append(_feature("LineString", line, kind="route", **{"load": day.loads[0]} | row))
        features += _stops(plan.instance, day.visits[:-1], places, vehicle + 1, vehicle_name=name)
    skipped = plan.skipped_rows()
    return features + [_feature("Point", places[row.pop("customer")], kind="skipped", **row) for row in skipped]


def _stops(
    instance: Instance, visits: list[Visit], places: list[Any], vehicle: int, **more: str
) -> Iterator[dict[str, Any]]:
    for order, visit in enumerate(visits, 1):
        clock = {"start_clock": spelled_clock(visit.start)} if instance.clock_times else {}
        stop = {"stop": instance.stop_name(visit.node), "vehicle": vehicle, **more, "order": order}
        yield _feature("Point", places[visit.node], kind="stop", **stop, start=round(visit.start, 6), **clock)


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
