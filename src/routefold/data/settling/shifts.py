"""Bringing a fleet's shifts to the scale of the stops' times."""

import math

import numpy as np

from routefold.data.cells.clock import DAY, minutes_to_dates, spelled_clock, zone_offset
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.fleet_table import Figure, VehicleRow
from routefold.data.drafts.options import ReadOptions
from routefold.data.settling.midnight import unroll_midnight
from routefold.data.settling.units import MATRIX_UNITS, in_minutes
from routefold.errors import InputError

_ENDS = ("shift_start", "shift_end")
_HOW = "say which with time_unit=minutes|seconds|hours|hhmm, or write it like 08:30"


def settle_shifts(draft: Draft, options: ReadOptions) -> None:
    """Converts the times among the vehicles' figures, and moves to the next day what is meant there, windows too."""
    rows = [row for row in draft.fleet.rows if row.count != 0] if draft.fleet else []
    timed = [(row.figures, role) for row in rows for role in (*_ENDS, "max_duration") if role in row.figures]
    timed += [(draft.limits, role) for role in draft.limits if role == "max_duration"]
    _require_one_scale(draft, options, [figures[role] for figures, role in timed])
    for figures, role in timed:
        figures[role] = _in_travel_time(figures[role], role, draft, options)
    _add_dates(draft, rows)
    _count_from_the_first_shift(draft, rows)
    for row in rows:
        _through_midnight(row, draft)
    shifts = np.array([[_end(row, role) for role in _ENDS] for row in rows])
    if not (draft.clock_times and np.isfinite(shifts).all() and np.any(shifts > DAY)) or draft.is_dated:
        unroll_midnight(draft)
    else:
        _unroll_night(draft, shifts[:, 0].min(), shifts[:, 1].max())
    for row in rows:
        _into_depot_hours(row, draft)


def _end(row: VehicleRow, role: str) -> float:
    return row.figures[role].value if role in row.figures else math.inf if role == "shift_end" else -math.inf


def _require_one_scale(draft: Draft, options: ReadOptions, figures: list[Figure]) -> None:
    for figure in figures[:1] if draft.travel_unit not in (None, "minutes") else ():
        raise InputError(
            f"{figure.origin} is a time, but travel is in {draft.travel_unit}: add a speed, as in speed=30"
        )
    for figure in [figure for figure in figures if figure.clock][:1]:
        if not draft.clock_times and any(draft.plain(end).any() and end not in draft.units for end in ("ready", "due")):
            raise InputError(
                f"{figure.origin} is a time of day, but the windows of {draft.source} are plain numbers. "
                "Say what they count since midnight, as in time_unit=minutes"
            )
        draft.clock_times = True
    if any(figure.unit for figure in figures) and draft.travel_unit is None and not draft.clock_times:
        if draft.matrix is None:
            draft.facts.append("a unit of x and y takes a minute")
        elif not options.matrix_unit:
            draft.doubts.append(f"the matrix has no unit, and is read as minutes beside the shifts ({MATRIX_UNITS})")


def _in_travel_time(figure: Figure, role: str, draft: Draft, options: ReadOptions) -> Figure:
    value, unit, key = figure.value, figure.unit, options.time_unit
    if key and (not unit or (key == "hhmm" and unit == "hours" and role in _ENDS)):
        unit = "minutes" if key == "hhmm" and role not in _ENDS else key
        draft.used.add("time_unit")
    if unit == "hhmm":
        hours, minutes = divmod(round(value * 100, 6) if value <= 24 else value, 100)
        if minutes >= 60 or hours > 48 or minutes % 1:
            raise InputError(f"{figure.origin} is no time of day as time_unit=hhmm takes it")
        return figure._replace(value=60 * hours + minutes)
    if unit == "hours" and role in _ENDS and value > 48:
        raise InputError(f"{figure.origin} is read as hours. If 830 is 8:30, add time_unit=hhmm")
    if unit or not value:
        return figure._replace(value=in_minutes(value, unit or "minutes"))
    windows = draft.units.get("due") or draft.units.get("ready") or "minutes"
    if role in _ENDS and (draft.clock_times or windows != "minutes"):
        raise InputError(f"{figure.origin} may be minutes or a time of day: {_HOW}")
    is_in_minutes = draft.clock_times or draft.travel_unit == "minutes" or bool(draft.units)
    if role != "shift_start" and (windows != "minutes" or (is_in_minutes and not 24 < value <= 7 * DAY)):
        raise InputError(
            f"{figure.origin} may be minutes, hours or seconds: write it with its unit, as in 8h or 480min"
        )
    return figure


def _add_dates(draft: Draft, rows: list[VehicleRow]) -> None:
    """Shifts count from the first date of the windows, or else from their own, and in the windows' zone."""
    ends = [
        (row, role, clock)
        for row in rows
        for role in _ENDS
        if role in row.figures
        if (clock := row.figures[role].clock)
    ]
    dates = {clock.date for _, _, clock in ends} - {""}
    starts = minutes_to_dates(dates | draft.dates) if dates else {}
    zone = draft.zone or next((clock.zone for _, _, clock in ends if clock.zone), "")
    for row, role, clock in ends:
        figure, home, own = row.figures[role], zone_offset(zone), zone_offset(clock.zone)
        if starts is None or (not draft.dates and role == "shift_start" and starts.get(clock.date)):
            raise InputError(
                f"{figure.origin}: shifts and windows on several days must all be written like 2025-03-31 08:00"
            )
        if clock.zone not in ("", zone) and (home is None or own is None):
            raise InputError(f"{figure.origin} is not in the zone {zone}: give each an offset like +01:00, or none")
        days = starts[clock.date] - min(map(starts.__getitem__, draft.dates), default=0) if clock.date else 0
        row.figures[role] = figure._replace(value=figure.value + days + (0 if own is None else (home or 0) - own))
        if not clock.date and len(draft.dates) > 1:
            draft.doubts.append("the windows have several dates, and shifts without one are taken to be on the first")


def _count_from_the_first_shift(draft: Draft, rows: list[VehicleRow]) -> None:
    """Times start at 0, and a dated shift may begin on the day before the first window."""
    ends = [(row.figures, role) for row in rows for role in _ENDS if role in row.figures]
    if days := DAY * math.ceil(-min([0.0, *(figures[role].value for figures, role in ends)]) / DAY):
        for figures, role in ends:
            figures[role] = figures[role]._replace(value=figures[role].value + days)
        for role in draft.in_minutes.keys() & {"ready", "due"}:
            draft.values[role][draft.in_minutes[role]] += days


def _through_midnight(row: VehicleRow, draft: Draft) -> None:
    """22:00 to 06:00 is a night shift, while 9:00 to 5:00 is likelier an office day."""
    start, end = (_end(row, role) for role in _ENDS)
    if end > max(start, 0):
        return
    figure = row.figures["shift_end"]
    is_undated = draft.clock_times and not (figure.clock and figure.clock.date)
    if not (is_undated and (end == 0 or (end < start and start >= DAY / 2))):
        spell = spelled_clock if draft.clock_times else "{:g}".format
        advice = ". Write the afternoon as 17:00 or 5:00 PM, and a long shift into the next day as 26:00"
        raise InputError(f"{figure.origin} is not after the shift's start, {spell(max(start, 0))}{advice * is_undated}")
    row.figures["shift_end"] = figure._replace(value=end + DAY)


def _unroll_night(draft: Draft, start: float, end: float) -> None:
    """The shifts stand in for the hours of a depot that has none."""
    ready, due, depot = draft.column("ready").copy(), draft.column("due").copy(), draft.depot
    if ready[depot] or np.isfinite(due[depot]):
        unroll_midnight(draft)
        return
    ready[depot], due[depot] = start, end
    draft.values |= {"ready": ready, "due": due}
    draft.has_ready = draft.has_ready or [False] * len(ready)
    unroll_midnight(draft)
    ready, due = draft.values["ready"], draft.values["due"]
    ready[depot], due[depot] = 0.0, np.inf
    if np.any(missed := (due < start) & (ready + DAY <= end)):
        ready[missed & np.array(draft.has_ready)] += DAY
        due[missed] += DAY
    draft.facts.append("shifts run through midnight, and windows before their start are on the next day")


def _into_depot_hours(row: VehicleRow, draft: Draft) -> None:
    """At a depot that is open through the night, a shift in the small hours is on the next day."""
    depot, (start, end) = draft.depots[row.start], (_end(row, role) for role in _ENDS)
    if (
        draft.clock_times
        and end <= draft.column("ready")[depot]
        and 0 <= start < draft.column("due")[depot] - DAY < DAY
    ):
        row.figures |= {role: row.figures[role]._replace(value=row.figures[role].value + DAY) for role in _ENDS}
