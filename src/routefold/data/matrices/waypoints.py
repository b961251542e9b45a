"""Holding a service's waypoints against the stops. A service moves each point that it is given to a road."""

from typing import Any

import numpy as np

from routefold.data.drafts.draft import Draft
from routefold.errors import InputError

_KM_A_DEGREE = 111.2
_SAME_KM = 0.05  # coordinates are rounded, and so is the earth
_NEAR_KM = 0.5
_FAR_KM = 1.0  # a stop that is moved further is worth a warning
_LOST_KM = 20.0  # and further than this, by a reply that does not say so, it is another place


def within(content: Any, *keys: str) -> Any:
    for key in keys:
        content = content.get(key) if isinstance(content, dict) else None
    return content


def stops_at(reply: dict[str, Any], key: str, source: str, draft: Draft) -> np.ndarray:
    """The stop of each row or column. The order is the table's, unless the reply's waypoints show another."""
    order, names, waypoints = np.arange(len(draft.ids)), draft.stops or draft.ids, reply.get(key)
    if not isinstance(waypoints, list) or len(waypoints) != len(order):
        waypoints = [None] * len(order)
    moved = (
        np.array([_figures([within(p, "distance") or within(p, "snapped_distance")], 1)[0] for p in waypoints]) / 1000
    )
    places = np.array([_figures(within(point, "location"), 2) for point in waypoints])
    stops = np.column_stack([draft.values["x"], draft.values["y"]]) if draft.degrees else None
    if stops is not None and np.all(np.abs(stops) <= 360):
        asked = _requested(reply, key, len(order))
        points, allowed = (places, moved) if asked is None else (asked, np.zeros(len(order)))
        to_km = _KM_A_DEGREE * np.array([np.cos(np.radians(stops[:, 1].mean())), 1.0])
        points = np.where(np.abs(points) <= 360, points, np.nan)
        order = _matched(points * to_km, stops * to_km, allowed, source, key, draft)
        if np.any(order != np.arange(len(order))):
            draft.facts.append(f"the {key} of {source} are matched with the stops by their places")
        moved = np.fmax(moved, np.linalg.norm((places - stops[order]) * to_km, axis=1))
    if far := sorted(np.flatnonzero(moved > _FAR_KM).tolist(), key=order.__getitem__):
        listed = ", ".join(f"{names[order[row]]} by {moved[row]:.1f} km" for row in far[:10])
        more = f" and {len(far) - 10:,} more" if far[10:] else ""
        draft.doubts.append(
            f"{source} moved stops to reach a road: {listed}{more}. That way is in no travel time, so check their "
            "coordinates and the service's map"
        )
    return order


def _figures(values: Any, count: int) -> list[float]:
    """NaN unless these are so many numbers."""
    is_list = isinstance(values, list) and len(values) == count
    if is_list and all(isinstance(value, int | float) and abs(value) < 1e9 for value in values):
        return list(map(float, values))
    return [np.nan] * count


def _requested(reply: dict[str, Any], key: str, count: int) -> np.ndarray | None:
    """The points as they were asked for, which openrouteservice repeats."""
    locations, chosen = (within(reply, "metadata", "query", name) for name in ("locations", key))
    if not isinstance(locations, list):
        return None
    if isinstance(chosen, list) and chosen != ["all"]:
        by_number = {str(number): location for number, location in enumerate(locations)}
        locations = [by_number.get(str(number)) for number in chosen]
    return np.array([_figures(location, 2) for location in locations]) if len(locations) == count else None


def _matched(
    points: np.ndarray, stops: np.ndarray, moved: np.ndarray, source: str, key: str, draft: Draft
) -> np.ndarray:
    """All in km. `moved` is how far the reply says that each point is from the one asked for, or NaN."""
    from scipy.spatial import KDTree

    in_order, is_known = np.arange(len(stops)), ~np.isnan(points).any(axis=1)
    points = np.where(is_known[:, None], points, stops)
    off = np.linalg.norm(points - stops, axis=1)
    if np.all((off <= 1.02 * moved + _SAME_KM / 10) | ~is_known):
        return in_order
    least, nearest = KDTree(stops).query(points)
    # The road may be nearer to the stop next door, so one point alone proves nothing.
    if len(set(nearest)) == len(nearest) and least.sum() < off.sum() / 4:
        return nearest
    unexplained = off - 1.02 * np.nan_to_num(moved)
    is_elsewhere = (unexplained > _NEAR_KM + 4 * least) & ((least < _SAME_KM) | (off > _FAR_KM))
    for row in np.flatnonzero(is_elsewhere | (unexplained > _LOST_KM))[:1]:
        raise InputError(
            f"{source}: number {row + 1} of its {key} lies {off[row]:.1f} km from stop "
            f"{(draft.stops or draft.ids)[row]}. Request the stops in the table's order, each as longitude,latitude"
        )
    return in_order
