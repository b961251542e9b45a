"""A table of stops: a row for each, with its place, demand and window."""

import math
import re

import numpy as np

from routefold.data.cells.clock import clock_minutes, minutes_to_dates
from routefold.data.cells.grid import Grid
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import quoted
from routefold.data.draft import FIELDS, WORDS, Draft
from routefold.data.options import ReadOptions
from routefold.data.tables.headings import time_unit
from routefold.data.tables.layout import Layout, find_layout
from routefold.data.tables.stops import find_depot, name_stops, refuse_totals
from routefold.errors import InputError

_TIMES = ("ready", "due", "service")
_NUMERIC = (*FIELDS, "longitude", "latitude", "capacity", "vehicles")
_CLOCK_WITHOUT_COLON = re.compile(r"0\d[.,]?[0-5]\d")


def read_table(grid: Grid, name: str, options: ReadOptions) -> Draft:
    layout = find_layout(grid)
    if "demand" not in layout.cells:
        raise InputError(f"{grid.place(layout.header_line)}: the header has no demand column")
    axes, depot, named = _axes(layout, options), find_depot(layout), name_stops(layout)
    numbers = [str(0 if stop == depot else stop + (stop < depot)) for stop in range(len(layout.lines))]
    ids, stops = named or (numbers, None)
    lines = dict.fromkeys(FIELDS, layout.lines)
    draft = Draft(grid.source, name, ids, {}, {**lines}, depot, stops, "latitude" in axes, line_word=grid.line_word)
    draft.used.add("decimal")
    columns = [layout.cells[role] for role in _NUMERIC if role in layout.cells]
    notation = Notation(
        options.decimal, grid.separator, lambda: ([c for c in cells if ":" not in c] for cells in columns)
    )
    if layout.lines:
        layout.cells["demand"][depot] = layout.cells["demand"][depot] or "0"
    for field, role in (*zip("xy", axes), ("demand", "demand")):
        draft.values[field] = _numbers(layout, draft, notation, role, layout.cells[role])
    refuse_totals(draft)
    _read_times(layout, draft, notation, by_speed=draft.degrees and options.matrix is None)
    _read_fleet(layout, draft, notation)
    return draft


def _axes(layout: Layout, options: ReadOptions) -> tuple[str, ...]:
    pairs = [("x", "y"), ("longitude", "latitude")]
    for pair in reversed(pairs) if options.speed else pairs:
        if all(role in layout.cells for role in pair):
            return pair
    for pair in pairs:
        for present, absent in (pair, pair[::-1]):
            if present in layout.cells:
                place = layout.grid.place(layout.header_line)
                raise InputError(f"{place}: the header has a column for {present} but none for {absent}")
    return ()


def _numbers(layout: Layout, draft: Draft, notation: Notation, role: str, cells: list[str]) -> np.ndarray:
    values = notation.quick_numbers(cells)
    for stop in np.flatnonzero(np.isnan(values)).tolist():
        what = f"the {WORDS.get(role, role)} of stop {(draft.stops or draft.ids)[stop]}"
        values[stop] = notation.number(cells[stop], layout.place(stop), what)
    return values


def _read_times(layout: Layout, draft: Draft, notation: Notation, by_speed: bool) -> None:
    roles = [role for role in _TIMES if role in layout.cells]
    clocks = {
        (role, stop): clock
        for role in roles
        for stop, cell in enumerate(layout.cells[role])
        if not cell.isdigit() and (clock := clock_minutes(cell))
    }
    for role in roles:
        empty = "inf" if role == "due" else "0"
        cells = ["0" if (role, stop) in clocks else cell or empty for stop, cell in enumerate(layout.cells[role])]
        draft.values[role] = _numbers(layout, draft, notation, role, cells)
    _require_one_scale(layout, draft, {role for role, _ in clocks}, by_speed)
    starts = minutes_to_dates({date for (role, _), (_, date) in clocks.items() if role != "service"})
    for (role, stop), (minutes, date) in clocks.items():
        if role == "service" and not date:
            draft.values[role][stop] = minutes
        elif role != "service" and starts is not None:
            draft.values[role][stop] = minutes + starts[date]
        elif date:
            raise draft.fault(
                stop,
                role,
                f"has {WORDS[role]} {quoted(layout.cells[role][stop])}. Windows on several days must all "
                "be written like 2025-03-31 08:00, and a service time has no date",
            )


def _require_one_scale(layout: Layout, draft: Draft, with_clocks: set[str], by_speed: bool) -> None:
    """Refuse plain numbers that may not be on the scale of the other times. Clock cells are still 0 here."""
    numeric = [
        role for role in _TIMES if role in draft.values and np.any(draft.values[role][np.isfinite(draft.values[role])])
    ]
    for role in (role for role in numeric if role != "service"):
        for stop, cell in enumerate(layout.cells[role]):
            is_mixed = with_clocks - {"service"} and 0 < draft.values[role][stop] < math.inf
            if is_mixed or (_CLOCK_WITHOUT_COLON.fullmatch(cell) and draft.values[role][stop]):
                raise draft.fault(
                    stop,
                    role,
                    f"has {WORDS[role]} {quoted(cell)}, which may be minutes or a time of day: "
                    "write all windows as clock times (08:30) or all as plain numbers (510)",
                )
    units = {
        unit: f"column {quoted(layout.headings[role])}"
        for role in numeric
        if (unit := time_unit(layout.headings[role]))
    }
    if with_clocks or by_speed:
        units["minutes"] = "clock times" if with_clocks else "travel times"
    if len(units) > 1:
        stated = " and ".join(f"{what} in {unit}" for unit, what in units.items())
        raise InputError(f"{layout.grid.place(layout.header_line)}: has {stated}: give all times in one unit")


def _read_fleet(layout: Layout, draft: Draft, notation: Notation) -> None:
    for role in ("capacity", "vehicles"):
        filled = [(stop, cell) for stop, cell in enumerate(layout.cells.get(role, ())) if cell]
        values = {notation.number(cell, layout.place(stop), role): stop for stop, cell in filled}
        values.pop(0.0, None)
        for value, stop in values.items():
            if len(values) > 1:
                listed = ", ".join(f"{value:g}" for value in list(values)[:5])
                raise InputError(f"{layout.place(stop)}: {role} varies ({listed}), but mixed fleets are not supported")
            if not 0 < value < math.inf or (role == "vehicles" and not value.is_integer()):
                raise InputError(f"{layout.place(stop)}: {role} cannot be {value:g}")
            setattr(draft, role, int(value) if role == "vehicles" else value)
