"""A table of stops: a row for each, with its place, demand and window."""

import math
import re
from functools import partial
from itertools import count

import numpy as np

from routefold.data.cells.grid import Grid
from routefold.data.cells.notation import Notation
from routefold.data.drafts.draft import FIELDS, WORDS, Draft
from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.assigned import find_assigned, read_assigned
from routefold.data.tables.column import says_nothing
from routefold.data.tables.depot import HOW_TO_NAME, find_depot
from routefold.data.tables.figures import read_figure, read_penalties
from routefold.data.tables.fleet_depots import find_depots, tied_depots
from routefold.data.tables.headings import ROUTE_LIMITS, role_of
from routefold.data.tables.layout import Layout, collect, find_layout
from routefold.data.tables.loads import is_of_one_item, load_doubts
from routefold.data.tables.order_questions import ask_about_orders
from routefold.data.tables.order_roles import assign_order_roles
from routefold.data.tables.pickups import fill_blanks, find_marks, refuse_pairs, settle_pickups
from routefold.data.tables.places import find_axes, in_decimal_degrees
from routefold.data.tables.skills import find_skills, read_skills
from routefold.data.tables.stops import locations, name_stops, refuse_totals
from routefold.data.tables.times import read_times, split_windows
from routefold.errors import InputError

_NUMERIC = (*FIELDS, "longitude", "latitude", "capacity", "vehicles", "skip_penalty", "quantity", "pickup")
_AMOUNT = re.compile(
    r"(\d[\d.,]{0,20}) ?(kgs?|g|t|lbs?|l|m[3³]|cbm|pcs|units?|pallets?|box(?:es)?|crates?|parcels?)", re.IGNORECASE
)


def read_table(grid: Grid, name: str, options: ReadOptions, fleet: FleetTable | None = None) -> Draft:
    """With a `fleet`, the table has its loads and its depots. Raises `InputError` for what cannot be read or kept."""
    layout = find_layout(grid, "columns", options.columns, role_of)
    assign_order_roles(layout, options, fleet)
    collect(layout)
    find_marks(layout)
    find_assigned(layout, fleet)
    find_skills(layout, fleet)
    ask_about_orders(layout, options, fleet)
    axes = find_axes(layout, options)
    _require_enough(layout, axes, options)
    split_windows(layout)
    refuse_pairs(layout, axes)
    fill_blanks(layout)
    if fleet and fleet.starts:
        depots, told_by = find_depots(layout, fleet, options, axes)
    else:
        depot, told_by = find_depot(layout, options, axes)
        depots = [depot]
    is_unplaced = any(not any(layout.cells[axis][row] for axis in axes) for row in range(layout.added_depots))
    if is_unplaced and axes:
        layout.doubts.append("the coordinates are not used, as the depot has none. For a map, add the depot as a row")
        layout.columns = {role: column for role, column in layout.columns.items() if role not in axes}
    lacks_place, axes = is_unplaced and bool(axes), () if is_unplaced else axes
    ids, stops = _names(layout, depots, fleet)
    lines = dict.fromkeys(FIELDS, layout.lines)
    draft = Draft(grid.source, name, ids, {}, {**lines}, depots[0], stops, "latitude" in axes, line_word=grid.line_word)
    draft.is_table, draft.depot_told_by, draft.other_depots = True, told_by, depots[1:]
    draft.added_depots, draft.added_by = layout.added_depots, layout.added_by
    draft.locations, draft.needs_labels = locations(layout, options), lacks_place
    draft.used |= {"decimal", "columns", "depot"}
    for role in axes if draft.degrees else ():
        layout.cells[role] = list(map(in_decimal_degrees, layout.cells[role]))
    loads = [*layout.roles("demand"), *layout.roles("pickup")]
    notation = layout.notation(options.decimal, _NUMERIC)
    read = partial(_numbers, layout, draft, notation)
    for field, role in zip("xy", axes):
        draft.values[field] = read(role, layout.cells[role])
    amounts = {}
    of_items = [role for role in loads if is_of_one_item(layout.columns[role])]
    of_items = of_items or [role for role in loads if layout.columns[role] is not layout.columns.get("quantity")]
    if "quantity" in layout.cells and not of_items:
        raise InputError(f"{grid.source}: columns.quantity needs the load of one item. Name it with columns.demand=")
    for role in loads if layout.lines else ():
        amounts[role] = read(role, _amounts(layout.cells[role], depots))
        if "quantity" in layout.cells and role in of_items:
            amounts[role] *= read("quantity", _amounts(layout.cells["quantity"], depots))
        draft.values.setdefault("demand", amounts[role])
        if fleet and fleet.capacities and role.startswith("demand"):
            heading = layout.columns[role].written or layout.columns[role].heading
            draft.loads[heading if heading and heading not in draft.loads else role] = amounts[role]
    refuse_totals(draft)
    read_times(layout, draft, read, options)
    _read_fleet(layout, draft, notation)
    _read_limits(layout, draft, notation)
    if "skip_penalty" in layout.cells and layout.lines:
        read_penalties(layout, draft, notation, fleet)
    if "depot_id" in layout.cells:
        if not (fleet and fleet.starts):
            raise InputError(f"{grid.source}: columns.depot_id needs fleet=, a table that says where vehicles start")
        draft.tied_depot = tied_depots(layout, fleet, depots)
    if fleet and fleet.capacities and draft.capacity is not None:
        raise InputError(f"{grid.source}: has a column for the vehicles' capacity, which {fleet.source} gives too")
    settle_pickups(layout, draft, amounts)
    if fleet:
        read_skills(layout, draft, fleet)
        read_assigned(layout, draft, fleet)
    _require_idle_depot(draft)
    _describe(layout, draft)
    return draft


def _names(layout: Layout, depots: list[int], fleet: FleetTable | None) -> tuple[list[str], list[str] | None]:
    """The ids and the names to show. Without either, orders are numbered from 1."""
    given = [start.name for start in fleet.starts] if fleet else []
    called = {
        row: name if name and not name.isdecimal() else f"Depot {name or at}" if depots[1:] else "Depot"
        for at, (row, name) in enumerate(zip(depots, given + [""] * len(depots)), 1)
    }
    if named := name_stops(layout, called):
        return named
    numbers = map(str, count(1))
    ids = [(called[row] if given else "0") if row in called else next(numbers) for row in range(len(layout.lines))]
    return ids, ids if given else None


def _require_enough(layout: Layout, axes: tuple[str, ...], options: ReadOptions) -> None:
    unused = f" Not used: {', '.join(column.shown for column in layout.unused[:20])}." if layout.unused else ""
    if not axes and options.matrix is None:
        raise InputError(
            f"{layout.header_place}: has neither x and y nor latitude and longitude columns.{unused} Name them, "
            "as in columns.latitude=HEADING columns.longitude=HEADING, or give travel times with matrix="
        )
    has_capacity = options.capacity is not None or "capacity" in layout.cells
    if "demand" not in layout.cells and has_capacity and any(column.holds_figures for column in layout.unused):
        raise InputError(
            f"{layout.header_place}: the header has no demand column.{unused} Name it with columns.demand=HEADING, "
            "or leave out the capacity"
        )


def _numbers(layout: Layout, draft: Draft, notation: Notation, role: str, cells: list[str]) -> np.ndarray:
    values = notation.quick_numbers(cells)
    for stop in np.flatnonzero(np.isnan(values)).tolist():
        word = (
            f"load {layout.columns[role].shown}" if role.startswith(("demand ", "pickup ")) else WORDS.get(role, role)
        )
        what = f"the {word} of stop {(draft.stops or draft.ids)[stop]}"
        try:
            values[stop] = notation.number(cells[stop], layout.place(stop), what)
        except InputError as error:
            column = layout.columns.get(role)
            if column is None or column.kind in ("", "number", "clock", "duration"):
                raise
            raise InputError(
                f"{error}. If column {column.shown} is something else, add {layout.ignoring([column])}"
            ) from None
    return values


def _amounts(cells: list[str], depots: list[int]) -> list[str]:
    """A depot's empty cell as 0, and `12 kg` as 12 if no other cell has another unit."""
    cells = ["0" if cell in ("", "-") and row in depots else cell for row, cell in enumerate(cells)]
    amounts = {at: found for at, cell in enumerate(cells) if cell[-1:].isalnum() and (found := _AMOUNT.fullmatch(cell))}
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
                raise InputError(
                    f"{layout.place(stop)}: {role} varies ({listed}), but mixed fleets are read from fleet="
                )
            if not 0 < value < math.inf or (role == "vehicles" and not value.is_integer()):
                raise InputError(f"{layout.place(stop)}: {role} cannot be {value:g}")
            setattr(draft, role, int(value) if role == "vehicles" else value)


def _read_limits(layout: Layout, draft: Draft, notation: Notation) -> None:
    """One figure in the depot's row, or in all rows, holds for every route. Any other may be about its order."""
    for role in (role for role in ROUTE_LIMITS if role in layout.cells):
        column, cells = layout.columns[role], layout.cells[role]
        filled = [row for row, cell in enumerate(cells) if not says_nothing(cell)]
        is_general = set(filled) <= set(draft.depots) or len(filled) >= len(cells) - len(draft.depots)
        if (
            not is_general
            or len({cells[row] for row in filled}) > 1
            or (draft.other_depots and len(filled) < len(draft.depots))
        ):
            raise InputError(
                f"{layout.place(filled[0])}: column {column.shown} is not the same for all rows, but limits on a "
                f"route are read from {f'{role}= or ' * (role != 'max_stops')}the table of fleet=. To plan without it, "
                f"add {layout.ignoring([column])}"
            )
        if figure := read_figure(role, cells[filled[0]], column.title, layout.place(filled[0]), notation):
            draft.limits[role] = figure


def _require_idle_depot(draft: Draft) -> None:
    """A first row with work to do is an order, and the table has no depot."""
    work = [(role, draft.column(role)) for role in ("demand", "service")]
    work += [("pickup", values) for values in draft.pickups.values()]
    for role, values in work if draft.depot_told_by == "the first row" else ():
        if (value := values[0]) > 0:
            raise InputError(
                f"{draft.source}, {draft.line_word} {draft.lines[role][0]}: no row is marked as the depot, and the "
                f"first has {WORDS[role]} {value:.10g}, but a depot has none. {HOW_TO_NAME}"
            )


def _describe(layout: Layout, draft: Draft) -> None:
    draft.headings, doubts = layout.account()
    for role in (
        role for role in layout.roles("demand") if layout.columns[role] is layout.columns.get("pickup" + role[6:])
    ):
        del draft.headings[role]
    draft.doubts += doubts
    if "demand" in layout.columns.keys() - layout.named:
        draft.doubts += load_doubts(layout.columns["demand"], layout.unused, bool(draft.loads))
