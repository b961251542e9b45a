"""The rules by which TSPLIB and LKH-3 make distances of coordinates."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from routefold.data.cells.limits import require_size
from routefold.data.cells.numerals import number
from routefold.data.drafts.draft import Draft, Metric
from routefold.data.formats.vrplib_parts import Parts
from routefold.errors import InputError
from routefold.problem import travel
from routefold.problem.travel import Travel

METRICS = ("EUC_2D", "EXACT_2D", "CEIL_2D", "FLOOR_2D", "ATT", "GEO")
_TO_WHOLE: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "EUC_2D": lambda lengths: np.floor(lengths + 0.5),
    "CEIL_2D": lambda lengths: np.ceil(lengths - 1e-9) + 0.0,
    "FLOOR_2D": lambda lengths: np.floor(lengths + 1e-9),
}
# TSPLIB's own constants, on which its published optima rest.
_PI, _EARTH_RADIUS = 3.141592, 6378.388


def read_scale(parts: Parts) -> float | None:
    """LKH-3 keeps distances to 1/SCALE."""
    if "SCALE" not in parts.headers:
        return None
    scale = number(parts.headers["SCALE"][1], parts.place("SCALE"), "SCALE")
    if not 1 <= scale <= 1e9:
        raise InputError(f"{parts.place('SCALE')}: SCALE is {scale:g}, not a number from 1 to 1e9")
    return scale


def set_metric(parts: Parts, draft: Draft) -> None:
    """Plain Euclidean distances have none, and are left to `rounding`."""
    kind, scale = parts.word("EDGE_WEIGHT_TYPE", "EUC_2D"), read_scale(parts)
    if kind == "EXACT_2D" or (kind == "EUC_2D" and scale is None):
        return
    if kind in ("ATT", "GEO") and scale not in (None, 1):
        raise InputError(f"{parts.place('SCALE')}: SCALE is not supported with EDGE_WEIGHT_TYPE {kind}")
    rule: Callable[[np.ndarray], Travel]
    if kind == "ATT":
        rule = _pseudo_euclidean
    elif kind == "CEIL_2D" and scale in (None, 1):
        rule = travel.from_points_rounded_up
    elif rounding := {("FLOOR_2D", 10.0): "dimacs", ("EUC_2D", 1.0): "round"}.get((kind, scale or 1.0)):
        rule = partial(travel.from_points, rounding=rounding)
    else:
        require_size(parts.place("EDGE_WEIGHT_TYPE"), len(draft.ids), matrix=True)
        rule = _geographical if kind == "GEO" else partial(_scaled, kind, scale or 1.0)
    if kind == "GEO":
        latitude, longitude = (_decimal_degrees(draft.values[axis]) for axis in "xy")
        draft.values["x"], draft.values["y"] = longitude, latitude
        draft.degrees = bool(np.abs(latitude).max() <= 90 and np.abs(longitude).max() <= 180)
    draft.metric = Metric(kind if scale is None else f"{kind} with SCALE {scale:g}", rule)


def _pseudo_euclidean(points: np.ndarray) -> Travel:
    return travel.from_points_rounded_up(points / math.sqrt(10))


def _scaled(kind: str, scale: float, points: np.ndarray) -> Travel:
    return travel.from_matrix(_TO_WHOLE[kind](scale * travel.from_points(points).to_matrix()) / scale)


def _decimal_degrees(values: np.ndarray) -> np.ndarray:
    """From DDD.MM, degrees and minutes."""
    with np.errstate(invalid="ignore"):  # an infinite one is refused later, with its line
        return np.trunc(values) + 5 * (values - np.trunc(values)) / 3


def _geographical(points: np.ndarray) -> Travel:
    longitude, latitude = (_PI * points / 180).T
    matrix = np.empty((len(points), len(points)))
    for node, row in enumerate(matrix):
        east, north = np.cos(longitude[node] - longitude), np.cos(latitude[node] - latitude)
        cosine = ((1 + east) * north - (1 - east) * np.cos(latitude[node] + latitude)) / 2
        row[:] = np.floor(_EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1)
    return travel.from_matrix(matrix)
