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
from routefold.errors import InputError
from routefold.problem.instance import DEPOT, TOLERANCE, Instance
from routefold.problem.schedule import Visit, latest_departure, schedule
from routefold.storage import write_atomically

_SCHEDULE_COLUMNS = ("vehicle", "order", "stop", "arrival", "wait", "start", "load")
_CLOCK_COLUMNS = ("arrival_clock", "start_clock", "end_clock", "leave_depot_by")


def write_instance(path: str | os.PathLike[str], instance: Instance) -> None:
    """Write VRPLIB that reads back, with no options, as the same problem. Stop names are not kept."""
    if instance.distances is not None:
        raise InputError(
            f"{path}: VRPLIB has one matrix, and {instance.name} has distances apart from its travel times"
        )
    legs, points = instance.travel, instance.coordinates
    # The format cannot say that distances are rounded or on a sphere, so those are written out.
    is_euclidean = not (legs.is_explicit or legs.rounding or legs.minutes_per_radian)
    is_euclidean = is_euclidean and np.array_equal(legs.exits, legs.entries)
    has_windows = instance.ready.any() or np.isfinite(instance.due).any()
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


def schedule_table(instance: Instance, routes: Sequence[Sequence[int]]) -> tuple[tuple[str, ...], list[list]]:
    """Columns, and a row for each visit, a vehicle's return to the depot last. `load` is the demand served so far."""
    rows = []
    for vehicle, route in enumerate((route for route in routes if len(route)), 1):
        leave_by = latest_departure(instance, route)
        for order, visit in enumerate(schedule(instance, route), 1):
            node, *figures = visit
            stop = "depot" if node == DEPOT and instance.stops is None else instance.stop_name(int(node))
            clocks = _clock_cells(instance, visit, leave_by) if instance.clock_times else []
            rows.append([vehicle, order, stop, *figures, *clocks])
    return _SCHEDULE_COLUMNS + (_CLOCK_COLUMNS if instance.clock_times else ()), rows


def write_schedule(path: str | os.PathLike[str], instance: Instance, routes: Sequence[Sequence[int]]) -> None:
    """`schedule_table` as CSV."""
    content, (columns, rows) = io.StringIO(), schedule_table(instance, routes)
    writer = csv.writer(content)
    writer.writerow(columns)
    for vehicle, order, stop, *rest in rows:
        cells = (cell if isinstance(cell, str) else spelled(round(cell, 6)) for cell in rest)
        writer.writerow([vehicle, order, as_text(stop), *cells])
    text = content.getvalue()
    # Without a byte-order mark, Excel takes accents for those of a legacy code page.
    write_atomically(Path(path), text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace"))


def _clock_cells(instance: Instance, visit: Visit, leave_by: float) -> list[str]:
    """The latest departure is rounded down, to be safe. Without deadlines, or with a missed one, there is none."""
    times = (visit.arrival, visit.start, visit.start + instance.service[visit.node])
    is_possible = instance.ready[DEPOT] - TOLERANCE <= leave_by < math.inf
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
