"""A table of vehicles: a row for each, or for each type with its count."""

import math
from collections import Counter
from dataclasses import replace

from routefold.data.cells.amounts import VOLUMES, WEIGHTS, converted, split_unit
from routefold.data.cells.grid import Grid
from routefold.data.cells.limits import MAX_CUSTOMERS
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import label_key, quoted
from routefold.data.drafts.draft import require_distinct
from routefold.data.drafts.fleet_table import Capacity, FleetTable, Start, VehicleRow
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.availability import about_status, unavailable_rows
from routefold.data.tables.column import says_no
from routefold.data.tables.figures import amount, read_costs, read_figure
from routefold.data.tables.fleet_roles import ONE_END, ask_about_vehicles, assign_fleet_roles, states_a_limit
from routefold.data.tables.headings import ROUTE_LIMITS, fleet_role
from routefold.data.tables.layout import Layout, Question, collect, find_layout
from routefold.data.tables.loads import measure_of
from routefold.data.tables.places import find_axes, in_decimal_degrees
from routefold.data.tables.rules import SKILLS, vehicle_rule
from routefold.data.tables.skills import flagged_skill, listed_skills, names_equipment, skill_key
from routefold.data.tables.stops import TOTAL
from routefold.data.tables.times import split_windows
from routefold.data.tables.words import words_of
from routefold.errors import InputError

_ROOM = frozenset({"seat", "seats", "seating", "tank"})
_TEXT = ("id", "type", "depot", "end_depot", "available", "shift", "returns", "open", "unavailable", "skills")


def read_fleet_table(grid: Grid, options: ReadOptions) -> FleetTable:
    """Raises `InputError` for a cell that cannot be read, and for a column whose rule no plan would keep."""
    layout = find_layout(grid, "fleet_columns", options.fleet_columns, fleet_role)
    assign_fleet_roles(layout)
    collect(layout)
    if not layout.lines:
        raise InputError(f"{grid.source}: has no vehicle below its header")
    if not layout.columns:
        raise InputError(
            f"{layout.header_place}: this is no table of vehicles with a header such as vehicle_id, capacity_kg, "
            f"fixed_cost. It begins {quoted(' '.join(layout.above[0][1]))}"
        )
    axes = find_axes(layout, options)
    ask_about_vehicles(layout, options)
    for line, cells in grid.rows():
        if line > layout.lines[0] and TOTAL.fullmatch(next(filter(None, cells))):
            raise InputError(f"{grid.place(line)}: looks like a row of totals: remove it, or rename the vehicle")
    notation = layout.notation(options.decimal, {role.split()[0] for role in layout.cells} - set(_TEXT))
    counts = _counts(layout, notation)
    rows = [VehicleRow(layout.place(row), *named) for row, named in enumerate(zip(_names(layout), counts))]
    fleet = FleetTable(grid.source, rows, axes=axes, used={"fleet", layout.key, "decimal"})
    fleet.capacities = [_capacity(layout, role, notation) for role in layout.cells if role.startswith("capacity")]
    fleet.names_capacities, fleet.spare = "capacity" in layout.named, _spare(layout, fleet)
    _read_starts(layout, fleet, notation)
    _require_one_ending(layout, options)
    read_costs(layout, fleet, notation)
    _read_skills(layout, fleet)
    for at, row in enumerate(rows):
        if row.count != 0 and fleet.capacities and not any(capacity.values[at] for capacity in fleet.capacities):
            raise InputError(f"{row.place}: the vehicle has a capacity of 0. If it is not to be used, remove its row")
    _read_limits(layout, fleet, notation)
    fleet.headings, doubts = layout.account()
    fleet.doubts = [f"in {grid.source}, {doubt}" for doubt in doubts]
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
    for row in unavailable_rows(layout):
        counts[row] = 0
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
    measure, units = measure_of(replace(column, filled=[])), [unit for _, unit in cells if unit]
    unit = measure.unit or next(iter(units), "")
    dimension = measure.dimension or ("weight" if unit in WEIGHTS else "volume" if unit in VOLUMES else "")
    values = []
    for row, (number, own) in enumerate(cells):
        is_alien = own not in {"weight": WEIGHTS, "volume": VOLUMES}.get(dimension, ())
        if (own and is_alien) or (number and not own and units and not measure.unit):
            cause = f"which is no {dimension or 'load'}" if own else "while other rows have a unit"
            raise InputError(f"{layout.place(row)}: {column.shown} is {quoted(layout.cells[role][row])}, {cause}")
        values.append(converted(amount(number, layout.place(row), column.shown, notation), own or unit, unit))
    if not states_a_limit(column) and dimension == "weight" and fleet_role(column.title) == "capacity":
        layout.doubts.append(f"{column.shown} is read as what a vehicle carries, not as what it weighs")
    return Capacity(column.shown, measure._replace(dimension=dimension, unit=unit), values, column.typed)


def _spare(layout: Layout, fleet: FleetTable) -> list[Capacity]:
    """The columns without a role that limit a load if the orders have it: seats, a tank, or one that was not named."""
    kinds = {each.measure._replace(unit="") for each in fleet.capacities}
    return [
        Capacity(column.shown, measure_of(column), [], column.typed)
        for column in layout.unused
        if column.holds_figures
        and measure_of(column)._replace(unit="") not in kinds
        and (fleet_role(column.title) == "capacity" or (not kinds and _ROOM.intersection(words_of(column.heading))))
    ]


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
                f"that return, add {layout.ignoring(ends)}; for those that do not, also open_routes=true"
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
    for role in layout.cells.keys() & {"returns", "open"}:
        are_open = {says_no(cell) == (role == "returns") for cell in layout.cells[role] if cell}
        if are_open != {options.open_routes}:
            asked = ONE_END if False in are_open else Question(", so no vehicle returns", "open_routes=true", False)
            raise InputError(layout.refusal({layout.columns[role]: asked}))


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


def _read_skills(layout: Layout, fleet: FleetTable) -> None:
    """And the labels by which an order may name its vehicle."""
    for row, names in zip(fleet.rows, listed_skills(layout)):
        row.skills = names
    for role in set(layout.roles("skills")) - layout.named:
        column = layout.columns[role]
        if (flag := flagged_skill(column)) and not names_equipment(column.heading):
            asked = about_status(layout, column, layout.cells[role])
            fleet.unexplained |= {skill_key(flag): layout.refusal({column: asked})} if asked else {}
    fleet.ignores_skills = any(vehicle_rule(c.heading) == SKILLS or names_equipment(c.heading) for c in layout.ignored)
    others = [c for c in layout.unused if fleet_role(c.title) in ("id", "type") or "driver" in words_of(c.heading)]
    fleet.labels = {role: layout.cells[role] for role in ("id", "type") if role in layout.cells}
    fleet.labels |= {column.shown: cells for column, cells in layout.cells_of(others).items()}


def _read_limits(layout: Layout, fleet: FleetTable, notation: Notation) -> None:
    split_windows(layout, "shift", ("shift_start", "shift_end"))
    for role in (role for role in ("shift_start", "shift_end", *ROUTE_LIMITS) if role in layout.cells):
        title = (layout.columns.get(role) or layout.columns["shift"]).title
        for row, cell in zip(fleet.rows, layout.cells[role]):
            if row.count != 0 and (figure := read_figure(role, cell, title, row.place, notation)):
                row.figures[role] = figure
