"""Writing instances and schedules."""

import csv
import io
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from routefold.data.cells.clock import spelled_clock
from routefold.data.cells.limits import require_size
from routefold.data.cells.numerals import spelled
from routefold.data.plans.trips import FleetPlan
from routefold.errors import InputError
from routefold.problem.fleet import OPTIONAL, PICKUPS
from routefold.problem.instance import DEPOT, TOLERANCE, Instance
from routefold.problem.keeping import require_kept
from routefold.problem.schedule import Visit
from routefold.storage import write_atomically

_SCHEDULE_COLUMNS = ("vehicle", "order", "stop", "arrival", "wait", "start", "load")
_CLOCK_COLUMNS = ("arrival_clock", "start_clock", "end_clock", "leave_depot_by")


def write_instance(path: str | os.PathLike[str], instance: Instance) -> None:
    """Write VRPLIB that reads back, with no options, as the same problem. Stop names are not kept."""
    require_kept((), instance, f"{path}: the VRPLIB writer", "keep the files that it was read from")
    if instance.distances is not None:
        raise InputError(
            f"{path}: VRPLIB has one matrix, and {instance.name} has distances apart from its travel times"
        )
    legs, points = instance.travel, instance.coordinates
    # The format cannot say that distances are rounded or on a sphere, so those are written out.
    is_euclidean = not (legs.is_explicit or legs.rounding or legs.minutes_per_radian)
    is_euclidean = is_euclidean and np.array_equal(legs.exits, legs.entries)
    has_windows = instance.has_windows
    lines = [
        f"NAME : {' '.join(instance.name.split())}",
        f"TYPE : {'O' if legs.open_routes else '' if has_windows else 'C'}VRP{'TW' if has_windows else ''}",
        f"DIMENSION : {instance.nodes}",
        *([] if instance.vehicles is None else [f"VEHICLES : {instance.vehicles}"]),
        f"CAPACITY : {spelled(instance.capacity)}",
        f"EDGE_WEIGHT_TYPE : {'EUC_2D' if is_euclidean else 'EXPLICIT'}",
    ]
    if is_euclidean:
        points = legs.exits
    else:
        require_size(str(path), instance.nodes, matrix=True)
        lines += ["EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += (" ".join(map(spelled, row.tolist())) for row in legs.to_matrix())
    if points is not None:
        lines += _section("NODE_COORD", *points.T)
    lines += _section("DEMAND", instance.demand)
    if has_windows:
        lines += _section("TIME_WINDOW", instance.ready, instance.due)
    lines += _section("SERVICE_TIME", instance.service)
    write_atomically(Path(path), "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""]))


def schedule_table(
    instance: Instance, routes: Sequence[Sequence[int]], vehicles: Sequence[int] | None = None
) -> tuple[tuple[str, ...], list[list]]:
    """Columns, and a row for each visit, a vehicle's return to the depot last. `load` is what was delivered so far.

    A fleet adds columns, and a row without a vehicle for each stop that is skipped. An empty cell is None there.
    """
    plan, rows = FleetPlan.of(instance, routes, vehicles, early=True), list[dict]()
    fleet, clocks = plan.fleet, (*_CLOCK_COLUMNS, "departure_clock") if instance.clock_times else ()
    loads = plan.by_load("load", fleet.loads[DEPOT]) if fleet.load_names[1:] else {}
    for column in ("delivery", "pickup", "on_board") if PICKUPS in fleet.rules else ():
        loads |= plan.by_load(column, fleet.loads[DEPOT])
    for driven in plan.driven:
        vehicle, name, kind, route, day = driven
        served = fleet.loads[[*route, DEPOT]].cumsum(axis=0).tolist()
        for order, ((stop, visit), so_far, handled) in enumerate(
            zip(plan.visits(driven), served, plan.handled(driven)), 1
        ):
            row: dict = dict(zip(_SCHEDULE_COLUMNS, (vehicle + 1, order, stop, *visit[1:])))
            row |= handled | (plan.by_load("load", so_far) if so_far[1:] else {})
            if clocks:
                cells = _clock_cells(instance, visit, fleet.shift(kind)[0], day.latest_departure)
                row |= dict(zip(clocks, (*cells, driven.departure_clock)))
            rows.append(row | {"vehicle_name": name, "depot": plan.depot_name(kind.depot), "departure": day.departure})
    more = (*clocks, "vehicle_name", "depot", "departure", *loads) if instance.fleet else clocks[:-1]
    columns = (*_SCHEDULE_COLUMNS, *more, *["skip_penalty"] * (OPTIONAL in fleet.rules))
    return columns, [[row.get(column) for column in columns] for row in rows + plan.skipped_rows()]


def write_schedule(
    path: str | os.PathLike[str],
    instance: Instance,
    routes: Sequence[Sequence[int]],
    vehicles: Sequence[int] | None = None,
) -> None:
    """`schedule_table` as CSV."""
    content, (columns, rows) = io.StringIO(), schedule_table(instance, routes, vehicles)
    writer = csv.writer(content)
    writer.writerow(columns)
    for row in rows:
        writer.writerow(map(_cell, columns, row))
    text = content.getvalue()
    # Without a byte-order mark, Excel takes accents for those of a legacy code page.
    write_atomically(Path(path), text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace"))


def _cell(column: str, value: str | float | None) -> str | None:
    if isinstance(value, str):
        return value if column.endswith(("_clock", "_by")) else as_text(value)
    return None if value is None else spelled(round(float(value), 6))


def _clock_cells(instance: Instance, visit: Visit, earliest: float, leave_by: float) -> list[str]:
    """The latest departure is rounded down, to be safe. Without deadlines, or with a missed one, there is none."""
    times = (visit.arrival, visit.start, visit.start + instance.service[visit.node])
    is_possible = earliest - TOLERANCE <= leave_by < math.inf
    return [*map(spelled_clock, times), spelled_clock(math.floor(leave_by + TOLERANCE)) if is_possible else ""]


def as_text(cell: str) -> str:
    """The cell, with an apostrophe in front if a spreadsheet would take it for a formula.

    A formula that has apostrophes gets one more, so that taking one off always gives the cell back.
    """
    bare = cell.lstrip("'")
    is_formula = bare.startswith(("\t", "\r")) or bare.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def _section(name: str, *columns: np.ndarray) -> Iterator[str]:
    yield f"{name}_SECTION"
    for node, values in enumerate(np.column_stack(columns).tolist(), 1):
        yield f"{node} {' '.join(map(spelled, values))}"
