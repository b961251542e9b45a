"""A table of stops: a row for each, with its place, demand and window."""

import math
import re
from functools import partial

import numpy as np

from routefold.data.cells.grid import Grid
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import quoted
from routefold.data.drafts.draft import FIELDS, WORDS, Draft
from routefold.data.drafts.options import ROLES, ReadOptions
from routefold.data.tables.depot import HOW_TO_NAME, find_depot
from routefold.data.tables.layout import Layout, find_layout
from routefold.data.tables.loads import load_doubts
from routefold.data.tables.places import find_axes, in_decimal_degrees
from routefold.data.tables.rules import refuse_rules
from routefold.data.tables.stops import locations, name_stops, refuse_pickups, refuse_totals
from routefold.data.tables.times import read_times, split_windows
from routefold.data.tables.unused import ignoring, require_dispensable
from routefold.data.tables.vocabulary import sense_of
from routefold.errors import InputError

_NUMERIC = (*FIELDS, "longitude", "latitude", "capacity", "vehicles")
_AMOUNT = re.compile(
    r"(\d[\d.,]{0,20}) ?(kgs?|g|t|lbs?|l|pcs|units?|pallets?|box(?:es)?|crates?|parcels?)", re.IGNORECASE
)


def read_table(grid: Grid, name: str, options: ReadOptions) -> Draft:
    layout = find_layout(grid, options)
    refuse_rules(layout)
    require_dispensable(grid, layout.unused, layout.columns, options)
    axes = find_axes(layout, options)
    _require_enough(layout, axes, options)
    split_windows(layout)
    refuse_pickups(layout)
    depot, told_by = find_depot(layout, options, axes)
    is_unplaced = layout.has_added_depot and not any(layout.cells[axis][depot] for axis in axes)
    if is_unplaced and axes:
        layout.doubts.append("the coordinates are not used, as the depot has none. For a map, add the depot as a row")
    lacks_place, axes = is_unplaced and bool(axes), () if is_unplaced else axes
    numbers = [str(0 if stop == depot else stop + (stop < depot)) for stop in range(len(layout.lines))]
    ids, stops = name_stops(layout, depot) or (numbers, None)
    lines = dict.fromkeys(FIELDS, layout.lines)
    draft = Draft(grid.source, name, ids, {}, {**lines}, depot, stops, "latitude" in axes, line_word=grid.line_word)
    draft.is_table, draft.depot_told_by, draft.has_added_depot = True, told_by, layout.has_added_depot
    draft.locations, draft.needs_labels = locations(layout, options), lacks_place
    draft.used |= {"decimal", "columns", "depot"}
    for role in axes if draft.degrees else ():
        layout.cells[role] = list(map(in_decimal_degrees, layout.cells[role]))
    columns = [layout.cells[role] for role in _NUMERIC if role in layout.cells]
    notation = Notation(
        options.decimal, grid.separator, lambda: ([c for c in cells if ":" not in c] for cells in columns)
    )
    read = partial(_numbers, layout, draft, notation)
    for field, role in zip("xy", axes):
        draft.values[field] = read(role, layout.cells[role])
    if layout.lines and "demand" in layout.cells:
        cells = layout.cells["demand"]
        cells[depot] = "0" if cells[depot] in ("", "-") else cells[depot]
        draft.values["demand"] = read("demand", _without_common_unit(cells))
    refuse_totals(draft)
    read_times(layout, draft, read, options)
    _read_fleet(layout, draft, notation)
    _require_idle_depot(draft)
    _describe(layout, draft, axes, options)
    return draft


def _require_enough(layout: Layout, axes: tuple[str, ...], options: ReadOptions) -> None:
    unused = f" Not used: {', '.join(column.shown for column in layout.unused[:20])}." if layout.unused else ""
    if not axes and options.matrix is None:
        raise InputError(
            f"{layout.header_place}: has neither x and y nor latitude and longitude columns.{unused} Name them, "
            "as in columns.latitude=HEADING columns.longitude=HEADING, or give travel times with matrix="
        )
    has_capacity = options.capacity is not None or "capacity" in layout.cells
    if "demand" not in layout.cells and has_capacity and any(column.kind == "number" for column in layout.unused):
        raise InputError(
            f"{layout.header_place}: the header has no demand column.{unused} Name it with columns.demand=HEADING, "
            "or leave out the capacity"
        )


def _numbers(layout: Layout, draft: Draft, notation: Notation, role: str, cells: list[str]) -> np.ndarray:
    values = notation.quick_numbers(cells)
    for stop in np.flatnonzero(np.isnan(values)).tolist():
        what = f"the {WORDS.get(role, role)} of stop {(draft.stops or draft.ids)[stop]}"
        try:
            values[stop] = notation.number(cells[stop], layout.place(stop), what)
        except InputError as error:
            column = layout.columns.get(role)
            if column is None or column.kind in ("", "number", "clock", "duration"):
                raise
            raise InputError(f"{error}. If column {column.shown} is something else, add {ignoring([column])}") from None
    return values


def _without_common_unit(cells: list[str]) -> list[str]:
    """`12 kg` as 12, if no other cell has another unit."""
    amounts = {at: found for at, cell in enumerate(cells) if cell[-1:].isalpha() and (found := _AMOUNT.fullmatch(cell))}
    if len({found[2].lower()[:3].rstrip("s") for found in amounts.values()}) != 1:
        return cells
    return [amounts[at][1] if at in amounts else cell for at, cell in enumerate(cells)]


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


def _require_idle_depot(draft: Draft) -> None:
    """A first row with work to do is an order, and the table has no depot."""
    for role in ("demand", "service") if draft.depot_told_by == "the first row" else ():
        if (value := draft.column(role)[0]) > 0:
            raise InputError(
                f"{draft.source}, {draft.line_word} {draft.lines[role][0]}: no row is marked as the depot, and the "
                f"first has {WORDS[role]} {value:.10g}, but a depot has none. {HOW_TO_NAME}"
            )


def _describe(layout: Layout, draft: Draft, axes: tuple[str, ...], options: ReadOptions) -> None:
    idle = {"x", "y", "latitude", "longitude", "location"} - set(axes)
    draft.headings = {role: layout.columns[role].shown for role in ROLES if role in layout.columns.keys() - idle}
    draft.doubts += layout.doubts
    if layout.unused:
        draft.doubts.append(f"columns not used: {', '.join(column.shown for column in layout.unused[:20])}")
    if "demand" in layout.columns and "demand" not in options.named_columns:
        draft.doubts += load_doubts(layout.columns["demand"], layout.unused)
    for column in layout.unused:
        is_remark = column.kind == "text" or (column.kind != "clock" and sense_of(column.title).is_record)
        if is_remark and (cell := column.time_in_words):
            draft.doubts.append(f"column {column.shown} mentions times, as in {quoted(cell)}, which no plan will heed")
