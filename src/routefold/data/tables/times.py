"""The windows and service times of a table. Clock times become minutes here; plain numbers are left to `units`."""

import re
from collections.abc import Callable

import numpy as np

from routefold.data.cells.clock import DAY, Clock, minutes_to_dates, read_clock, read_duration, zone_offset
from routefold.data.cells.text import quoted
from routefold.data.cells.windows import NO_TIME, share_half, split_window
from routefold.data.drafts.draft import WORDS, Draft
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.layout import Layout
from routefold.data.tables.words import CLOSES, CLOSES_TOO, OPENS, OPENS_TOO, time_unit, words_in
from routefold.errors import InputError

Numbers = Callable[[str, list[str]], np.ndarray]
"""Reads the cells of a role."""

_ENDS = ("ready", "due")
_CLOCK_WITHOUT_COLON = re.compile(r"0\d[.,]?[0-5]\d")
_AFTERNOON_HOUR = re.compile(r"([1-5]|12)(:\d\d)?")


def split_windows(layout: Layout, role: str = "window", ends: tuple[str, str] = _ENDS) -> None:
    """Replaces the cells of a column of windows, or of shifts, by those of their two `ends`."""
    if role not in layout.cells:
        if all(end in layout.cells for end in ends):
            _share_halves(*(layout.cells[end] for end in ends))
        return
    windows, column = layout.cells.pop(role), layout.columns[role]
    if any(end in layout.cells for end in ends):
        raise InputError(
            f"{layout.header_place}: has the column {column.shown} as well as {' or '.join(ends)} times: "
            f"keep one of the two, as with {layout.ignoring([column])}"
        )
    pairs = {cell: split_window(cell) for cell in dict.fromkeys(windows)}
    for cell in (cell for cell, pair in pairs.items() if pair is None):
        raise InputError(f"{layout.place(windows.index(cell))}: {quoted(cell)} is not one {role} like 08:00-09:30")
    layout.cells |= {end: [pair[at] for pair in map(pairs.get, windows) if pair] for at, end in enumerate(ends)}


def _share_halves(ready: list[str], due: list[str]) -> None:
    """In two columns, 08:00 and 9:00 PM are a long day. Only what cannot be meant as written takes the other's PM."""
    for stop, (start, end) in enumerate(zip(ready, due)):
        opens_after_noon = end[-1:] in ("m", "M", ".") and _AFTERNOON_HOUR.fullmatch(start)
        if opens_after_noon or (start[-1:] in ("m", "M", ".") and not end.startswith("0")):
            ready[stop], due[stop] = share_half(start, end)


def read_times(layout: Layout, draft: Draft, numbers: Numbers, options: ReadOptions) -> None:
    clocks: dict[tuple[str, int], Clock] = {}
    for role in (role for role in (*_ENDS, "service") if role in layout.cells):
        read = _duration if role == "service" else read_clock
        known = {cell: read(cell) for cell in set(layout.cells[role]) if not cell.isdigit()}
        found = {stop: clock for stop, cell in enumerate(layout.cells[role]) if (clock := known.get(cell))}
        empty = "inf" if role == "due" else "0"
        cells = ["0" if s in found else empty if NO_TIME.fullmatch(c) else c for s, c in enumerate(layout.cells[role])]
        values = draft.values[role] = numbers(role, cells)
        draft.in_minutes[role] = np.zeros(len(cells), bool)
        draft.in_minutes[role][list(found)] = True
        values[list(found)] = [clock.minutes for clock in found.values()]
        if role != "service":
            clocks |= {(role, stop): clock for stop, clock in found.items()}
    draft.has_ready = [not NO_TIME.fullmatch(cell) for cell in layout.cells.get("ready", ())]
    _open_unfilled_depot(draft, clocks)
    _note_units(layout, draft, options)
    if options.time_unit is None:
        _refuse_ambiguous_numbers(layout, draft, bool(clocks))
    draft.clock_times = any("min" not in layout.cells[role][stop].lower() for role, stop in clocks)
    draft.has_halves = any(clock.has_half for clock in clocks.values())
    draft.dates = {clock.date for clock in clocks.values()} - {""}
    _add_dates(layout, draft, clocks)
    _align_zones(layout, draft, clocks)


def _open_unfilled_depot(draft: Draft, clocks: dict[tuple[str, int], Clock]) -> None:
    """A depot's row is often filled with zeros, and a day that ends as it begins cannot be meant."""
    for depot in draft.depots if draft.ids else ():
        if draft.column("due")[depot] == draft.column("ready")[depot] == 0 and ("due", depot) not in clocks:
            draft.values["due"][depot] = np.inf
            draft.doubts.append("the depot's due time is 0, which is read as no closing time")


def _duration(cell: str) -> Clock | None:
    minutes = read_duration(cell)
    return None if minutes is None else Clock(minutes)


def _note_units(layout: Layout, draft: Draft, options: ReadOptions) -> None:
    titles = {role: layout.columns.get(role, layout.columns.get("window")) for role in draft.in_minutes}
    units = {role: time_unit(column.title) for role, column in titles.items() if column}
    # `tw_min` is a window's minimum, and `ready_min` is in minutes.
    if (ready := layout.columns.get("ready")) and "(" not in ready.title and "min" in (words := words_in(ready.title)):
        units["ready"] = units["ready"] if (OPENS | OPENS_TOO | CLOSES | CLOSES_TOO).intersection(words) else None
    for role, other in (_ENDS, _ENDS[::-1]) if options.time_unit is None else ():
        units[role] = units.get(role) or units.get(other)
    draft.units = {role: unit for role, unit in units.items() if unit and role in titles}


def _refuse_ambiguous_numbers(layout: Layout, draft: Draft, beside_clocks: bool) -> None:
    for role in (role for role in _ENDS if role in layout.cells and draft.units.get(role) != "hhmm"):
        for stop in np.flatnonzero(draft.plain(role)).tolist():
            cell = layout.cells[role][stop]
            if beside_clocks or _CLOCK_WITHOUT_COLON.fullmatch(cell):
                raise draft.fault(
                    stop,
                    role,
                    f"has {WORDS[role]} {quoted(cell)}, which may be minutes or a time of day: say which with "
                    "time_unit=minutes, time_unit=hours or time_unit=hhmm, or write all windows like 08:30",
                )


def _add_dates(layout: Layout, draft: Draft, clocks: dict[tuple[str, int], Clock]) -> None:
    # In 2025-03-31 23:00-01:00, the end goes by the start's date.
    heirs = [
        stop
        for (role, stop), clock in clocks.items()
        if role == "due" and not clock.date and clocks.get(("ready", stop), clock).date
    ]
    for stop in heirs:
        opens, closes = clocks["ready", stop], clocks["due", stop]
        clocks["due", stop] = closes._replace(date=opens.date, zone=closes.zone or opens.zone)
        draft.values["due"][stop] += DAY * (closes.minutes < opens.minutes and "window" in layout.columns)
    starts = minutes_to_dates({clock.date for clock in clocks.values()})
    for (role, stop), clock in clocks.items():
        if starts is not None:
            draft.values[role][stop] += starts[clock.date]
        elif clock.date:
            cause = "Windows on several days must all be written like 2025-03-31 08:00"
            raise draft.fault(stop, role, f"has {WORDS[role]} {quoted(layout.cells[role][stop])}. {cause}")


def _align_zones(layout: Layout, draft: Draft, clocks: dict[tuple[str, int], Clock]) -> None:
    """All times are brought to the depot's zone, or else the first."""
    if not any(clock.zone for clock in clocks.values()):
        return
    zone = clocks.get(("ready", draft.depot), next(iter(clocks.values()))).zone
    for (role, stop), clock in clocks.items():
        if clock.zone != zone:
            home, own = zone_offset(zone), zone_offset(clock.zone)
            if home is None or own is None:
                others = f"the zone {zone}" if zone else "no zone"
                cause = f"while others have {others}: give each an offset like +01:00, or none"
                raise draft.fault(stop, role, f"has {WORDS[role]} {quoted(layout.cells[role][stop])}, {cause}")
            draft.values[role][stop] += home - own
    if min(draft.values[role][stop] for role, stop in clocks) < 0:
        for role, stop in clocks:
            draft.values[role][stop] += DAY
    draft.zone = zone
    draft.facts.append(f"clock times are those of the zone {zone}")
