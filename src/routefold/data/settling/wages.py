"""Bringing a fleet's costs for time to the unit in which the instance counts time."""

from routefold.data.drafts.draft import Draft
from routefold.data.drafts.options import ReadOptions
from routefold.data.settling.units import MATRIX_UNITS, in_minutes
from routefold.errors import InputError

_ROLE = "duration_cost"


def settle_wages(draft: Draft, options: ReadOptions) -> None:
    """Where nothing gives the instance's times a unit, they are taken to be minutes, with a warning."""
    holders = [row.figures for row in (draft.fleet.rows if draft.fleet else ()) if _ROLE in row.figures]
    if not holders:
        return
    first, unit = holders[0][_ROLE], draft.time_unit or ("minutes" if draft.clock_times else None)
    if draft.travel_unit not in (None, "minutes"):
        raise InputError(f"{first.origin} goes by time, but travel is in {draft.travel_unit}: add a speed, as speed=30")
    if not first.unit:
        draft.doubts.append(f"{first.origin} names no unit of time, and is taken to go by {unit or 'that of travel'}")
        return
    if draft.travel_unit is None and draft.matrix is not None and unit in (None, "minutes") and not draft.clock_times:
        draft.doubts.append(f"the matrix has no unit, and is read as minutes for {first.origin} ({MATRIX_UNITS})")
    elif unit is None and options.time_unit == "minutes":
        draft.used.add("time_unit")
    elif unit is None:
        draft.doubts.append(
            f"nothing gives the times a unit, so for {first.origin} a unit of x and y is taken to take a minute. "
            "time_unit=minutes confirms it. Else give latitude and longitude with speed=, or matrix= with matrix_unit="
        )
    if draft.travel_unit is None and draft.matrix is None and not (draft.clock_times or draft.units):
        draft.facts.append(f"a unit of x and y takes 1 {(unit or 'minutes').removesuffix('s')}")
    for figures in holders:
        figure = figures[_ROLE]
        rate = figure.value * in_minutes(1.0, unit or "minutes") / in_minutes(1.0, figure.unit)
        figures[_ROLE] = figure._replace(value=rate, unit=unit or "minutes")
