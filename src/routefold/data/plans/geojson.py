"""A plan as GeoJSON (RFC 7946), for maps."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from routefold.data.cells.clock import spelled_clock
from routefold.problem.checker import check
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.schedule import schedule
from routefold.storage import write_atomically

FORMAT_VERSION = 1


def write_geojson(path: str | os.PathLike[str], instance: Instance, routes: Sequence[Sequence[int]]) -> None:
    """A point for the depot, and for each vehicle a line straight from stop to stop and a point for each visit."""
    assert instance.degrees and instance.coordinates is not None
    places = instance.coordinates.tolist()
    features = [_feature("Point", places[DEPOT], kind="depot", stop=instance.stop_name(DEPOT))]
    for vehicle, route in enumerate((route for route in routes if len(route)), 1):
        visits = list(schedule(instance, route))
        line = [places[DEPOT], *(places[visit.node] for visit in visits)]
        features.append(
            _feature("LineString", line, kind="route", vehicle=vehicle, stops=len(route), load=visits[-1].load)
        )
        for order, visit in enumerate(visits[: len(route)], 1):
            clock = {"start_clock": spelled_clock(visit.start)} if instance.clock_times else {}
            stop = {"stop": instance.stop_name(visit.node), "vehicle": vehicle, "order": order}
            features.append(
                _feature("Point", places[visit.node], kind="stop", **stop, start=round(visit.start, 6), **clock)
            )
    about = {"format_version": FORMAT_VERSION, "feasible": check(instance, routes).feasible}
    write_atomically(Path(path), json.dumps({"type": "FeatureCollection", **about, "features": features}) + "\n")


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
