"""Travel between nodes: looked up in a matrix, or computed from coordinates on demand."""

import math
from typing import NamedTuple

import numpy as np

from routefold.errors import require_choice
from routefold.jit import compiled, inlined

ROUNDINGS = ("exact", "dimacs", "round", "thousandths")
EARTH_RADIUS_KM = 6371.0088
_EXACT, _DIMACS, _ROUND, _CEIL, _THOUSANDTHS = range(5)  # only files ask for _CEIL
_CODES = dict(zip(ROUNDINGS, (_EXACT, _DIMACS, _ROUND, _THOUSANDTHS)))


class Travel(NamedTuple):
    """Travel times or distances, infinite where there is no road. Build it with a constructor below.

    A folded node is entered at its first customer and left from its last, hence two sets of points.
    """

    matrix: np.ndarray  # (nodes, nodes), or empty when travel comes from the points
    exits: np.ndarray  # (nodes, 2), or empty
    entries: np.ndarray  # (nodes, 2), or empty
    rounding: int  # one of the codes above
    minutes_per_radian: float  # 0 in the plane; else the points are longitude and latitude in degrees
    open_routes: bool = False  # every leg into the depot is 0

    @property
    def is_explicit(self) -> bool:
        return self.matrix.size > 0

    @property
    def nodes(self) -> int:
        return len(self.matrix) if self.is_explicit else len(self.exits)

    def between(self, origins: np.ndarray | int, destinations: np.ndarray | int) -> np.ndarray:
        """Travel for each origin and destination, broadcast against each other."""
        origins, destinations = np.broadcast_arrays(origins, destinations)
        flat = _legs(self, origins.astype(np.int64).ravel(), destinations.astype(np.int64).ravel())
        return flat.reshape(origins.shape)

    def to_matrix(self) -> np.ndarray:
        return self.matrix if self.is_explicit else _all_legs(self)

    def select(self, firsts: np.ndarray, lasts: np.ndarray) -> "Travel":
        """Travel between new nodes, each entered at `firsts[k]` and left from `lasts[k]`."""
        if self.is_explicit:
            return from_matrix(self.matrix[np.ix_(lasts, firsts)])._replace(open_routes=self.open_routes)
        return self._replace(exits=self.exits[lasts], entries=self.entries[firsts])

    def without_return(self) -> "Travel":
        """For vehicles that end their day at their last customer."""
        matrix = self.matrix.copy()
        matrix[:, :1] = 0.0
        return self._replace(matrix=matrix, open_routes=True)

    def rounding_down(self) -> tuple[float, float]:
        """(s, b) if a leg is floor(s * d + b) / s, for the distance d between two exits in the plane; else zeros."""
        if self.is_explicit or self.minutes_per_radian or self.open_routes or (self.exits != self.entries).any():
            return 0.0, 0.0
        return {_DIMACS: (10.0, 1e-9), _ROUND: (1.0, 0.5)}.get(self.rounding, (0.0, 0.0))

    def missing_roads(self) -> int:
        return int(np.isinf(self.matrix).sum())

    def longest(self) -> float:
        """The longest leg that has a road."""
        matrix = self.to_matrix()
        return float(np.max(matrix, where=np.isfinite(matrix), initial=0.0))

    def bridged(self) -> "Travel":
        """With the longest leg in place of each missing road, for arithmetic that needs finite numbers."""
        return self._replace(matrix=np.minimum(self.matrix, self.longest())) if self.missing_roads() else self


def from_matrix(matrix: np.ndarray) -> Travel:
    """`matrix[i, j]` is the travel from i to j. Its diagonal is never used."""
    matrix = np.array(matrix, dtype=np.float64, order="C")
    np.fill_diagonal(matrix, 0.0)
    return Travel(matrix, np.empty((0, 2)), np.empty((0, 2)), 0, 0.0)


def from_points(points: np.ndarray, rounding: str = "exact") -> Travel:
    """Euclidean distance: unrounded, truncated to one decimal (`dimacs`), or to the nearest integer or thousandth."""
    require_choice("rounding", rounding, ROUNDINGS)
    points = np.array(points, dtype=np.float64, order="C")
    return Travel(np.empty((0, 0)), points, points, _CODES[rounding], 0.0)


def from_points_rounded_up(points: np.ndarray) -> Travel:
    return from_points(points)._replace(rounding=_CEIL)


def from_degrees(points: np.ndarray, speed: float, rounding: str = "exact") -> Travel:
    """Minutes along great circles between (longitude, latitude) points, at `speed` km/h."""
    return from_points(points, rounding)._replace(minutes_per_radian=60.0 * EARTH_RADIUS_KM / speed)


@inlined
def leg(travel: Travel, origin: int, destination: int) -> float:
    if travel.matrix.shape[0] > 0:
        return travel.matrix[np.uint64(origin), np.uint64(destination)]
    if origin == destination or (destination == 0 and travel.open_routes):
        return 0.0
    x, y = travel.exits[np.uint64(origin), 0], travel.exits[np.uint64(origin), 1]
    to_x, to_y = travel.entries[np.uint64(destination), 0], travel.entries[np.uint64(destination), 1]
    if travel.minutes_per_radian > 0.0:
        length = travel.minutes_per_radian * _arc(x, y, to_x, to_y)
    else:
        length = math.sqrt((x - to_x) ** 2 + (y - to_y) ** 2)
    if travel.rounding == _EXACT:
        return length
    if travel.rounding == _DIMACS:
        return np.floor(10.0 * length + 1e-9) / 10.0
    if travel.rounding == _ROUND:
        return np.floor(length + 0.5)
    if travel.rounding == _THOUSANDTHS:
        return np.rint(1000.0 * length) / 1000.0
    return np.ceil(length - 1e-9) + 0.0  # the sum turns -0 into 0


@compiled
def _arc(longitude: float, latitude: float, to_longitude: float, to_latitude: float) -> float:
    north = math.sin(math.radians(to_latitude - latitude) / 2) ** 2
    east = math.sin(math.radians(to_longitude - longitude) / 2) ** 2
    haversine = north + east * math.cos(math.radians(latitude)) * math.cos(math.radians(to_latitude))
    return 2.0 * math.asin(math.sqrt(min(1.0, haversine)))


@compiled
def _legs(travel: Travel, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    lengths = np.empty(len(origins))
    for k in range(len(origins)):
        lengths[k] = leg(travel, origins[k], destinations[k])
    return lengths


@compiled
def _all_legs(travel: Travel) -> np.ndarray:
    nodes = len(travel.exits)
    matrix = np.empty((nodes, nodes))
    for origin in range(nodes):
        for destination in range(nodes):
            matrix[origin, destination] = leg(travel, origin, destination)
    return matrix
