"""A plan as GeoJSON (RFC 7946), for maps."""

import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from routefold.data.cells.clock import spelled_clock
from routefold.data.plans.trips import FleetPlan
from routefold.problem.checker import check
from routefold.problem.instance import DEPOT, Instance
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
    plan, places = FleetPlan.of(instance, routes, vehicles, early=True), instance.coordinates.tolist()
    homes = [list(depot.coordinates or ()) for depot in plan.fleet.depots]
    names = map(plan.depot_name, range(len(homes))) if instance.fleet else [instance.stop_name(DEPOT)]
    features = [_feature("Point", home, kind="depot", stop=name) for name, home in zip(names, homes)]
    for driven, row in zip(plan.driven, plan.trip_rows()):
        vehicle, name, kind, route, day = driven
        back = [] if instance.travel.open_routes else [homes[kind.depot]]
        line = [homes[kind.depot], *(places[customer] for customer in route), *back]
        whose = {"vehicle": vehicle + 1} | ({"vehicle_name": name} if instance.fleet else {})
        figures = {"stops": len(route), "load": day.loads[0]} | (row if instance.fleet else {})
        features.append(_feature(*_line(line), kind="route", **whose | figures))
        for order, ((stop, visit), handled) in enumerate(zip(plan.visits(driven), plan.handled(driven)[:-1]), 1):
            start = {"order": order} | {
                key: round(value, 6) for key, value in ({"start": visit.start} | handled).items()
            }
            clock = {"start_clock": spelled_clock(visit.start)} if instance.clock_times else {}
            features.append(_feature("Point", places[visit.node], kind="stop", stop=stop, **whose | start | clock))
    features += [_feature("Point", places[row.pop("customer")], kind="skipped", **row) for row in plan.skipped_rows()]
    about = {"format_version": FORMAT_VERSION, "feasible": check(instance, routes, vehicles).feasible}
    write_atomically(Path(path), json.dumps({"type": "FeatureCollection", **about, "features": features}) + "\n")


def _line(points: list[list[float]]) -> tuple[str, list[Any]]:
    """The type and coordinates of a route. It is cut where it crosses the antimeridian, as the RFC's 3.1.9 asks.

    Each leg goes the shorter way round the globe. Uncut, a map would draw such a leg the longer way.
    """
    parts = [[points[0]]]
    for east, north in points[1:]:
        last_east, last_north = parts[-1][-1]
        edge = math.copysign(180.0, last_east)
        if abs(east - last_east) > 180 and east == -edge:  # a stop on the antimeridian lies on either side of it
            east = edge
        elif abs(east - last_east) > 180:
            crossing = last_north + (north - last_north) * (edge - last_east) / (east + 2 * edge - last_east)
            if last_east != edge:
                parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([east, north])
    parts = [part for part in parts if len(part) > 1]
    return ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)


def _feature(shape: str, coordinates: list[Any], /, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
