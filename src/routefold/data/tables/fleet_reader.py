"""A table of vehicles: a row for each, or for each type with its count."""

import math
import re
from collections import Counter
from functools import partial

from routefold.data.cells.amounts import VOLUMES, WEIGHTS, converted, split_unit
from routefold.data.cells.grid import Grid, Row
from routefold.data.cells.limits import MAX_CUSTOMERS
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import label_key, quoted
from routefold.data.cells.windows import split_window
from routefold.data.drafts.draft import require_distinct
from routefold.data.drafts.fleet_table import Capacity, Figure, FleetTable, Start, VehicleRow
from routefold.data.drafts.options import ReadOptions, headings_of
from routefold.data.tables.column import YES, says_no
from routefold.data.tables.figures import amount, read_figure, without_currency
from routefold.data.tables.fleet_headings import (
    ROUTE_LIMITS,
    SKILLS,
    fleet_role,
    length_unit,
    measure_of,
    states_a_limit,
    unkept_rule,
    wage_unit,
)
from routefold.data.tables.fleet_roles import KEY, assign_fleet_roles, refuse_unkept
from routefold.data.tables.header import best_header
from routefold.data.tables.headings import words_of
from routefold.data.tables.layout import Layout, layout_below, top_rows
from routefold.data.tables.places import find_axes, holds_positions, in_decimal_degrees
from routefold.data.tables.skill_names import names_equipment
from routefold.data.tables.skills import listed_skills
from routefold.data.tables.stops import TOTAL
from routefold.data.tables.times import share_halves
from routefold.data.tables.unused import ignoring
from routefold.errors import InputError

_LIMITS = ("shift_start", "shift_end", *ROUTE_LIMITS)
_TEXT = ("id", "type", "depot", "end_depot", "available", "shift", "returns", "skills")
_IN_SERVICE = re.compile(r"available|active|in[ _]service|ready|ok|operational|on", re.IGNORECASE)
_OUT_OF_SERVICE = re.compile(
    r"(un|not[ _])available|inactive|out[ _]of[ _]service|(in[ _]|under[ _])?(maintenance|repair|workshop)|off",
    re.IGNORECASE,
)


def fleet_header(rows: list[Row], options: ReadOptions) -> tuple[float, int]:
    """As `best_header`, by the headings of vehicles."""
    return best_header(rows, headings_of(options.fleet_columns), fleet_role)


def read_fleet_table(grid: Grid, options: ReadOptions) -> FleetTable:
    """Raises `InputError` for a cell that cannot be read, and for a column whose rule no plan would keep."""
    top = top_rows(grid)
    layout = layout_below(grid, top, fleet_header(top, options)[1], partial(assign_fleet_roles, options=options), KEY)
    if not layout.lines:
        raise InputError(f"{grid.source}: has no vehicle below its header")
    if not layout.columns:
        raise InputError(
            f"{layout.header_place}: this is no table of vehicles with a header such as vehicle_id, capacity_kg, "
            f"fixed_cost. It begins {quoted(' '.join(top[0][1]))}"
        )
    if "depot" in layout.columns and holds_positions(layout.columns["depot"]):
        del layout.cells["depot"]
        layout.unused.append(layout.columns.pop("depot"))
    axes = find_axes(layout, options)
    refuse_unkept(layout, options)
    for line, cells in grid.rows():
        if line > layout.lines[0] and TOTAL.fullmatch(next(filter(None, cells))):
            raise InputError(f"{grid.place(line)}: looks like a row of totals: remove it, or rename the vehicle")
    numeric = [cells for role, cells in layout.cells.items() if role.split()[0] not in _TEXT]
    notation = Notation(
        options.decimal, grid.separator, lambda: ([c for c in each if ":" not in c] for each in numeric)
    )
    counts = _counts(layout, notation)
    rows = [VehicleRow(layout.place(row), *named) for row, named in enumerate(zip(_names(layout), counts))]
    fleet = FleetTable(grid.source, rows, axes=axes, used={"fleet", KEY, "decimal"})
    fleet.capacities = [_capacity(layout, role, notation) for role in layout.cells if role.startswith("capacity")]
    _read_starts(layout, fleet, notation)
    _require_one_ending(layout, options)
    _read_costs(layout, fleet, notation, "cost_per_hour" in (options.fleet_columns or {}))
    _read_skills(layout, fleet, options)
    for at, row in enumerate(rows):
        if row.count != 0 and fleet.capacities and not any(capacity.values[at] for capacity in fleet.capacities):
            raise InputError(f"{row.place}: the vehicle has a capacity of 0. If it is not to be used, remove its row")
    _read_limits(layout, fleet, notation)
    fleet.headings = {role: column.shown for role, column in sorted(layout.columns.items(), key=lambda c: c[1].number)}
    if layout.unused:
        layout.doubts.append(f"columns not used: {', '.join(column.shown for column in layout.unused[:20])}")
    for column in (column for column in layout.unused if column.kind != "number" and column.time_in_words):
        layout.doubts.append(f"column {column.shown} mentions {quoted(column.time_in_words)}, which no plan will heed")
    fleet.doubts = [f"in {grid.source}, {doubt}" for doubt in layout.doubts]
    if idle := [row.name or f"number {number}" for number, row in enumerate(rows, 1) if row.count == 0]:
        fleet.facts.append(f"not available: {', '.join(idle[:20])}{' and more' if idle[20:] else ''}")
    return fleet


def _counts(layout: Layout, notation: Notation) -> list[int | None]:
    counts: list[int | None] = [1] * len(layout.lines)
    for row, cell in enumerate(layout.cells.get("count", ())):
        if cell.lower() in ("unlimited", "inf", "any"):
            counts[row] = None
        elif (count := amount(cell, layout.place(row), "the count", notation)) % 1:
            raise InputError(f"{layout.place(row)}: the count is {quoted(cell)}, not a whole number")
        else:
            counts[row] = int(count)
    for row, cell in enumerate(layout.cells.get("available", ())):
        if cell and (says_no(cell) or _OUT_OF_SERVICE.fullmatch(cell)):
            counts[row] = 0
        elif not (YES.fullmatch(cell) or _IN_SERVICE.fullmatch(cell)):
            column = layout.columns["available"]
            raise InputError(
                f"{layout.place(row)}: {column.shown} is {quoted(cell) if cell else 'empty'}, which does not say "
                f"whether the vehicle is available. Write yes or no, or add {ignoring([column], KEY)}"
            )
    if all(count == 0 for count in counts):
        raise InputError(f"{layout.grid.source}: has no vehicle that is available")
    if sum(count or 0 for count in counts) > MAX_CUSTOMERS:
        raise InputError(f"{layout.grid.source}: is past the limit of {MAX_CUSTOMERS:,} vehicles. Write unlimited")
    types = layout.cells.get("type", ())
    if types and not layout.cells.keys() & {"id", "count"} and len(set(types)) == len(types):
        layout.doubts.append("each type is read as one vehicle. A column called count can say how many there are")
    return counts


def _names(layout: Layout) -> list[str]:
    """A type that has several rows is told apart by its depot, and else by a number."""
    nothing = [""] * len(layout.lines)
    ids, types, depots = (layout.cells.get(role, nothing) for role in ("id", "type", "depot"))
    if "count" not in layout.cells:
        filled = [(key, line) for key, line in zip(ids, layout.lines) if key]
        require_distinct(
            layout.grid.source, "vehicle", [key for key, _ in filled], [at for _, at in filled], layout.grid.line_word
        )
    names = [str(key or kind) for key, kind in zip(ids, types)]
    uses = Counter(name for name, _ in set(zip(names, depots)))
    names = [f"{name} ({depot})" if name and uses[name] > 1 else name for name, depot in zip(names, depots)]
    uses, seen = Counter(names), Counter[str]()
    for row, name in enumerate(names):
        seen[name] += 1
        if name and uses[name] > 1:
            own = f"({layout.grid.line_word} {layout.lines[row]})" if "count" in layout.cells else seen[name]
            names[row] = f"{name} {own}"
    return names


def _capacity(layout: Layout, role: str, notation: Notation) -> Capacity:
    """A cell's own unit wins over its heading's."""
    column, cells = layout.columns[role], list(map(split_unit, layout.cells[role]))
    measure, units = measure_of(column.title), [unit for _, unit in cells if unit]
    unit = measure.unit or next(iter(units), "")
    dimension = measure.dimension or ("weight" if unit in WEIGHTS else "volume" if unit in VOLUMES else "")
    values = []
    for row, (number, own) in enumerate(cells):
        is_alien = own not in {"weight": WEIGHTS, "volume": VOLUMES}.get(dimension, ())
        if (own and is_alien) or (number and not own and units and not measure.unit):
            cause = f"which is no {dimension or 'load'}" if own else "while other rows have a unit"
            raise InputError(f"{layout.place(row)}: {column.shown} is {quoted(layout.cells[role][row])}, {cause}")
        values.append(converted(amount(number, layout.place(row), column.shown, notation), own or unit, unit))
    if not states_a_limit(column.title) and dimension == "weight" and fleet_role(column.title) == "capacity":
        layout.doubts.append(f"{column.shown} is read as what a vehicle carries, not as what it weighs")
    return Capacity(column.shown, measure._replace(dimension=dimension, unit=unit), values)


def _read_starts(layout: Layout, fleet: FleetTable, notation: Notation) -> None:
    """Rows with the same name share a depot, and so do those without a name at the same place."""
    starts = [_start(layout, fleet.axes, "", row, notation) for row in range(len(layout.lines))]
    placed = {label_key(start.name): start for start in reversed(starts) if start.name and start.point}
    known: dict[object, int] = {}
    for row, (vehicle, start) in enumerate(zip(fleet.rows, starts)):
        first = placed.get(label_key(start.name), start)
        if start.point not in (None, first.point):
            raise InputError(f"{vehicle.place}: depot {quoted(start.name)} lies elsewhere than in an earlier row")
        end = _start(layout, fleet.axes or ("longitude", "latitude"), "end_", row, notation)
        if label_key(end.name) not in ("", label_key(first.name)) or end.point not in (None, first.point):
            ends = [column for role, column in layout.columns.items() if role.startswith("end_")]
            raise InputError(
                f"{vehicle.place}: the vehicle ends elsewhere than it starts, which is not supported. For vehicles "
                f"that return, add {ignoring(ends, KEY)}; for those that do not, also open_routes=true"
            )
        if first == ("", None):
            if any(each != first for each in starts):
                raise InputError(f"{vehicle.place}: does not say where the vehicle starts, as other rows do")
            continue
        vehicle.start = known.setdefault(label_key(first.name) or first.point, len(known))
        if vehicle.start == len(fleet.starts):
            for twin in [each for each in fleet.starts if first.point and each.point == first.point][:1]:
                layout.doubts.append(f"{quoted(twin.name)} and {quoted(first.name)} lie at one place, as two depots")
            fleet.starts.append(first)


def _require_one_ending(layout: Layout, options: ReadOptions) -> None:
    for row, cell in enumerate(layout.cells.get("returns", ())):
        if cell and says_no(cell) != options.open_routes:
            raise InputError(
                f"{layout.place(row)}: {layout.columns['returns'].shown} is {quoted(cell)}, but all vehicles return, "
                "or with open_routes=true none does. "
                f"To plan without it, add {ignoring([layout.columns['returns']], KEY)}"
            )


def _start(layout: Layout, axes: tuple[str, ...], side: str, row: int, notation: Notation) -> Start:
    name, *cells = (layout.cells[side + role][row] if side + role in layout.cells else "" for role in ("depot", *axes))
    if not any(cells):
        return Start(str(name), None)
    cells = list(map(in_decimal_degrees, cells)) if "latitude" in axes else cells
    whose = "the end's" if side else "the depot's"
    x, y = (notation.number(cell, layout.place(row), f"{whose} {axis}") for axis, cell in zip(axes, cells))
    if not math.isfinite(x + y):
        raise InputError(f"{layout.place(row)}: {whose} place is not finite")
    return Start(str(name), (x, y))


def _read_skills(layout: Layout, fleet: FleetTable, options: ReadOptions) -> None:
    """And the labels by which an order may name its vehicle."""
    for row, names in zip(fleet.rows, listed_skills(layout)):
        row.skills = names
    passed = (options.fleet_columns or {}).get("ignore", ())
    fleet.ignores_skills = any(
        name.isdigit() or unkept_rule(name) == SKILLS or names_equipment(name) for name in passed
    )
    others = [c for c in layout.unused if fleet_role(c.title) in ("id", "type") or "driver" in words_of(c.heading)]
    fleet.labels = {role: layout.cells[role] for role in ("id", "type") if role in layout.cells}
    fleet.labels |= {column.shown: cells for column, cells in zip(others, layout.cells_of_each(others))}


def _read_costs(layout: Layout, fleet: FleetTable, notation: Notation, is_hourly: bool) -> None:
    """`is_hourly` holds for a cost for time whose heading names no unit."""
    for role in layout.cells.keys() & {"fixed_cost", "cost_per_distance", "cost_per_hour"}:
        column = layout.columns[role]
        for row, cell in zip(fleet.rows, without_currency(layout.cells[role], layout.header_place, column.shown)):
            if role == "fixed_cost":
                row.fixed_cost = amount(cell or "0", row.place, column.shown, notation)
            elif role == "cost_per_hour":
                if row.count != 0 and not cell:
                    layout.doubts.append(f"{column.shown} is empty for some vehicles, whose time then costs nothing")
                if row.count != 0 and (rate := amount(cell or "0", row.place, column.shown, notation)):
                    unit = wage_unit(column.title) or "hours" * is_hourly
                    row.figures["duration_cost"] = Figure(rate, unit, f"{fleet.source}: {column.shown}")
            elif row.count != 0:
                rate = amount(cell, row.place, column.shown, notation)
                row.figures["distance_cost"] = Figure(
                    rate, length_unit(column.title), f"{fleet.source}: {column.shown}"
                )


def _read_limits(layout: Layout, fleet: FleetTable, notation: Notation) -> None:
    columns, cells = dict(layout.columns), dict(layout.cells)
    if "shift" in cells:
        windows = list(map(split_window, cells["shift"]))
        for at in (at for at, ends in enumerate(windows) if ends is None):
            raise InputError(f"{layout.place(at)}: {quoted(cells['shift'][at])} is not one shift like 08:00-16:30")
        for side, role in enumerate(_LIMITS[:2]):
            columns[role], cells[role] = columns["shift"], [ends[side] for ends in windows if ends]
    elif "shift_start" in cells and "shift_end" in cells:
        share_halves(cells["shift_start"], cells["shift_end"])
    for role in (role for role in _LIMITS if role in cells):
        for row, cell in zip(fleet.rows, cells[role]):
            if row.count != 0 and (figure := read_figure(role, cell, columns[role].title, row.place, notation)):
                row.figures[role] = figure
