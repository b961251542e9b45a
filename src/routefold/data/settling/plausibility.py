"""Where a table's numbers suggest other units than those assumed.

A reading that may be the right one gets a warning. One that cannot be is refused. Both name the key that settles it.
"""

import numpy as np

from routefold.data.drafts.draft import Draft
from routefold.data.drafts.options import ReadOptions
from routefold.data.settling.units import MATRIX_UNITS
from routefold.errors import InputError
from routefold.problem.fleet import VehicleType

_NO_DEADLINE = [10.0**digits - less for digits in range(3, 16) for less in (0, 1) if digits > 3 or less]


def question_units(draft: Draft, options: ReadOptions) -> None:
    if not draft.is_table:
        return
    _question_coordinates(draft, options)
    _question_windows(draft, options)
    _question_service(draft)
    _question_matrix(draft)
    free = [draft.depots[kind.depot] for kind in draft.vehicle_types or [VehicleType(())] if kind.shift_start < 0]
    if draft.clock_times and not all(draft.has_ready and draft.has_ready[depot] for depot in free):
        draft.doubts.append("the depot has no opening time, so vehicles may leave at 00:00. A row for it can give one")


def assumed_units(draft: Draft, options: ReadOptions) -> str:
    """For the refusal of a stop that is out of reach, which is what a wrong unit usually leads to."""
    assumed = []
    if options.matrix is not None and draft.travel_unit is None:
        assumed.append(f"the matrix is taken to be in the unit of the windows ({MATRIX_UNITS})")
    elif draft.is_table and draft.matrix is None:
        plane = "a unit of x and y is taken as a unit of time (coordinates=degrees with speed=, or matrix=)"
        assumed.append(f"travel is at speed={options.speed:g} km/h" if draft.degrees and options.speed else plane)
    if draft.is_table and any(
        draft.plain(role).any() and role not in draft.units for role in ("ready", "due", "service")
    ):
        unit = "minutes" if draft.travel_unit or draft.clock_times else "in the unit of travel"
        assumed.append(
            f"plain numbers in windows and service are taken to be {unit} (time_unit=minutes|seconds|hours|hhmm)"
        )
    return f"Check the units: {'; '.join(assumed)}" if assumed else ""


def _question_coordinates(draft: Draft, options: ReadOptions) -> None:
    if "x" not in draft.values or draft.matrix is not None:
        return
    points = np.column_stack([draft.values["x"], draft.values["y"]])
    if draft.degrees:
        _question_outliers(draft, points)
    if draft.degrees or options.coordinates or np.abs(points).max() > 180 or np.abs(points).max(axis=0).min() > 90:
        return
    extent, is_fine = np.ptp(points, axis=0).max(), np.mean(np.abs(points * 100 - np.rint(points * 100)) > 1e-6) > 0.5
    is_off_centre = np.abs(points).min(axis=0).max() > max(2.0, 2 * extent)
    if is_off_centre and (extent < 1 or (is_fine and extent < 20)) and np.any(points % 1):
        doubt = (
            "x and y look like longitude and latitude. If they are, add coordinates=degrees and a speed in km/h, "
            "as in speed=30. If they are points in the plane, add coordinates=plane"
        )
        _say(draft, doubt, refuse=options.speed is not None or (draft.clock_times and extent < 1))


def _question_outliers(draft: Draft, points: np.ndarray) -> None:
    """A failed geocoding gives 0, 0, and a depot is easily typed the wrong way round."""
    middle = np.median(points[np.arange(len(points)) != draft.depot], axis=0)
    away, swapped = (np.abs(both - middle).max(axis=1) for both in (points, points[:, ::-1]))
    for stop in np.flatnonzero((away > 2 + 10 * np.median(away)) & ((10 * swapped < away) | ~points.any(axis=1)))[:1]:
        cause = (
            "its two coordinates may be the wrong way round" if points[stop].any() else "0, 0 may stand for no place"
        )
        if stop < draft.added_depots and draft.fleet and draft.added_by == draft.fleet.source:
            raise InputError(f"{draft.added_by}: the depot {draft.ids[stop]!r} lies far from all stops: {cause}")
        if stop < draft.added_depots:
            order = "latitude,longitude" if "latitude" in draft.headings else "x,y"
            raise InputError(f"{draft.source}: the depot lies far from all stops: give it as depot=[{order}]")
        draft.doubts.append(f"stop {(draft.stops or draft.ids)[stop]!r} lies far from the others: {cause}")


def _question_windows(draft: Draft, options: ReadOptions) -> None:
    ready, due = (draft.column(role)[draft.plain(role)] for role in ("ready", "due"))
    times = np.unique(np.concatenate([ready, due[~np.isin(due, _NO_DEADLINE)]]))
    if options.time_unit or not times.size:
        return
    if unit := draft.units.get("ready") or draft.units.get("due"):
        if unit == "hours" and times.min() >= 100 * 60 and _may_be_hhmm(times / 60):
            _say(draft, "the windows are headed as hours, but look like 830 for 8:30. If so, add time_unit=hhmm", True)
        return
    in_minutes = draft.travel_unit == "minutes"
    reading = "are read as minutes" if in_minutes else "are read in the unit of travel"
    other, is_sure = None, False
    if _may_be_hhmm(times):
        other = "times of day, with 830 for 8:30. If so, add time_unit=hhmm"
        is_sure = len(times) >= 5 and times.min() >= 400 and bool(np.any(times % 100) and np.any(times % 15))
        is_sure &= not np.any(times % 100 % 15)
    elif times.max() <= 1 and len(times) > 1 and (in_minutes or _typical_leg(draft) > 1):
        other = "a spreadsheet's fractions of a day. If so, format them as times and save again"
    elif times.max() <= 24 and (in_minutes or (times.min() >= 5 and times.max() >= 10)):
        other = "hours. If so, add time_unit=hours, or time_unit=hhmm if 8.30 is half past eight"
    elif times.min() > 36526 and np.ptp(times) < 31 and np.any(times % 1):  # days since 1900
        other, is_sure = "a spreadsheet's dates as numbers. If so, format them as dates with times and save again", True
    elif 1e9 < times.min() < 1e10:
        other, is_sure = "seconds since 1970. If so, add time_unit=seconds", in_minutes
    elif times.min() > 1e12:
        other, is_sure = "milliseconds. If so, put (ms) in their headings", in_minutes
    elif np.median(times) > 2880 and (in_minutes or (not np.any(times % 60) and _typical_leg(draft) < 120)):
        other, is_sure = "seconds. If so, add time_unit=seconds", in_minutes and ready.size > 0 and ready.min() >= 14400
    elif in_minutes and draft.matrix is not None and options.matrix_unit != "minutes":
        draft.facts.append("windows have no unit, and are read as minutes; time_unit= names another")
    if other:
        _say(draft, f"the windows {reading}, but look like {other}. time_unit=minutes keeps them as they are", is_sure)


def _may_be_hhmm(times: np.ndarray) -> bool:
    if np.any(times % 1) or np.any(times % 100 >= 60) or times.max() > 2400 or np.median(times) < 500:
        return False
    # Quarters of an hour in minutes since midnight, such as 540 and 720, are no round times as hhmm.
    return bool(np.any(times % 15) or not np.any(times % 100 % 15))


def _question_service(draft: Draft) -> None:
    service, unit = draft.column("service"), draft.units.get("service")
    if not service.any() or not (draft.clock_times or draft.travel_unit == "minutes" or draft.units):
        return
    typical, is_bare = float(np.median(service[service > 0])), draft.plain("service").any() and unit is None
    read = f"the service time is read as {typical:.4g} minutes at a typical stop"
    if is_bare and (typical >= 120 or (service.max() <= 2 and typical < 1)):
        other = "seconds" if typical > 1 else "hours"
        draft.doubts.append(f"{read}, and may be in {other}. Name its unit with time_unit=, or in its heading")
    elif typical >= 300 or (unit == "seconds" and typical < 1):
        draft.doubts.append(f"{read}. If its plain numbers have a unit of their own, head it like service (min)")


def _question_matrix(draft: Draft) -> None:
    if draft.matrix is None or draft.travel_unit is not None:
        return
    leg, due = _typical_leg(draft), draft.column("due")
    latest = np.max(due, where=np.isfinite(due), initial=0)
    has_minutes = bool(draft.units) or any(mask.any() for mask in draft.in_minutes.values())
    if draft.clock_times or set(draft.units.values()) - {"minutes"} or (has_minutes and leg > 240):
        other = "seconds or metres" if leg > 240 else "hours" if leg < 1.5 else None
        draft.doubts.append(
            f"the matrix has no unit, and is read as minutes: a typical leg takes {leg:.4g}"
            f"{f', which looks more like {other}' if other else ''}. Confirm or change it with {MATRIX_UNITS}"
        )
    elif 0 < latest <= 1440 and leg > max(240, latest / 4):
        draft.doubts.append(
            f"a typical leg takes {leg:.4g} of a day that ends at {latest:g}. "
            f"If the matrix has another unit, add {MATRIX_UNITS}"
        )


def _typical_leg(draft: Draft) -> float:
    """From the depot, before any speed applies."""
    if draft.matrix is not None:
        legs = draft.matrix[draft.depot]
    else:
        legs = np.hypot(*(draft.values[axis] - draft.values[axis][draft.depot] for axis in "xy"))
    legs = legs[np.isfinite(legs) & (legs > 0)]
    return float(np.median(legs)) if legs.size else 0.0


def _say(draft: Draft, doubt: str, refuse: bool) -> None:
    if refuse:
        raise InputError(f"{draft.source}: {doubt}")
    draft.doubts.append(doubt)
