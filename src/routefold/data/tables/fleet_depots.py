"""The depots at which a fleet's vehicles start, among the rows of a table of stops, and the orders tied to them."""

import math
from collections import defaultdict

import numpy as np

from routefold.data.cells.grid import Exact
from routefold.data.cells.numerals import spelled, to_number
from routefold.data.cells.text import label_key, quoted
from routefold.data.cells.windows import NO_TIME
from routefold.data.drafts.fleet_table import FleetTable, Start
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.depot import add_row, find_depot, is_idle, label_of, lookalikes, marked_depots
from routefold.data.tables.layout import Layout
from routefold.data.tables.places import in_decimal_degrees
from routefold.errors import InputError
from routefold.problem.fleet import FREE

_LABELS = ("id", "name", "location")


def find_depots(
    layout: Layout, fleet: FleetTable, options: ReadOptions, axes: tuple[str, ...]
) -> tuple[list[int], str]:
    """The row of each of the fleet's starts and then of any other depot, and how they were told.

    A start that the table lacks becomes a row above the others.
    """
    if not layout.lines:
        raise InputError(f"{layout.grid.source}: has no customers")
    marked, starts = marked_depots(layout), [_on_axes(start, fleet, axes, options) for start in fleet.starts]
    alike, (by_name, unladen) = lookalikes(layout), _candidates(layout, marked)
    rivals = [*marked, *alike, *unladen]
    rows = [_row_of(layout, s, by_name[label_key(s.name)], marked, rivals, axes, fleet.source) for s in starts]
    is_only_a_name = rows == [None] and starts[0].point is None
    if is_only_a_name and (options.depot is not None or marked or (options.matrix is None and is_idle(layout, 0))):
        depot, told_by = find_depot(layout, options, axes)
        if (told_by == "the first row" and "demand" not in layout.cells) or len(marked) > 1:
            raise _unknown(layout, starts[0], fleet)
        layout.doubts.append(f"the fleet's depot {quoted(starts[0].name)} is taken to be the table's only one")
        return [depot], told_by
    if options.depot is not None:
        raise InputError(f"{layout.grid.source}: depot= would have no effect: {fleet.source} says where vehicles start")
    for at, row in enumerate(rows):
        if row is not None and row in rows[:at]:
            raise InputError(f"{layout.place(row)}: is two of the depots in {fleet.source}; give each one name")
        if row is None and starts[at].point is None and options.matrix is None:
            raise _unknown(layout, starts[at], fleet)
        if row is not None and row not in marked and starts[at].point is None and "demand" not in layout.cells:
            layout.doubts.append(f"{quoted(label_of(layout, row))} is a depot of the fleet, and so is no order")
    idle = [row for row in marked if row not in rows]
    for row in idle:
        layout.doubts.append(f"no vehicle starts at the depot {quoted(label_of(layout, row))}")
    for row in [row for row in alike if row not in rows + idle and "demand" in layout.cells][:1]:
        layout.doubts.append(f"{quoted(label_of(layout, row))} is called like a depot, and is visited as a customer")
    added = [at for at, row in enumerate(rows) if row is None]
    labels = [role for role in ("id", "name") if role in layout.cells]
    taken = {label_key(cell) for role in labels for cell in layout.cells[role]}
    for at in reversed(added):
        place: dict[str, str] = {axis: Exact(spelled(value)) for axis, value in zip(axes, starts[at].point or ())}
        add_row(layout, _unique_name(taken, starts[at].name, at, len(starts)), place)
        taken |= {label_key(layout.cells[role][0]) for role in labels}
    layout.added_by = fleet.source
    depots = [added.index(at) if row is None else row + len(added) for at, row in enumerate([*rows, *idle])]
    return depots, "from the fleet"


def tied_depots(layout: Layout, fleet: FleetTable, depots: list[int]) -> np.ndarray:
    """For each row, the place in `depots` of the one that its `depot_id` names, or FREE for an empty cell."""
    cells, column = layout.cells["depot_id"], layout.columns["depot_id"]
    roles = [role for role in (*_LABELS, "depot_id") if role in layout.cells]
    known = {label_key(layout.cells[role][row]): at for role in roles for at, row in enumerate(depots)}
    known |= {label_key(start.name): at for at, start in enumerate(fleet.starts)}
    tied = np.full(len(cells), FREE)
    for row, cell in enumerate(cells):
        if row in depots or NO_TIME.fullmatch(cell):
            continue
        if label_key(cell) not in known and (len(depots) > 1 or len(set(cells) - {""}) > 1):
            names = [start.name for start in fleet.starts if start.name]
            theirs = f"has {', '.join(map(quoted, names[:20]))}" if names else "needs a column depot with their names"
            raise InputError(
                f"{layout.place(row)}: {column.shown} is {quoted(cell)}, which is none of the depots: {fleet.source} "
                f"{theirs}. To let any depot serve the orders, add {layout.ignoring([column])}"
            )
        tied[row] = known.get(label_key(cell), FREE)
    return tied


def _on_axes(start: Start, fleet: FleetTable, axes: tuple[str, ...], options: ReadOptions) -> Start:
    if start.point is None or fleet.axes == axes or (axes and options.coordinates == "degrees"):
        return start
    if not axes and start.name:
        fleet.doubts.append(f"the coordinates in {fleet.source} are not used, as the orders have none")
        return start._replace(point=None)
    theirs = " and ".join(axes) or "no coordinates, so a column depot must give its name in the matrix"
    raise InputError(f"{fleet.source}: gives a depot by {' and '.join(fleet.axes)}, but the orders have {theirs}")


def _candidates(layout: Layout, marked: list[int]) -> tuple[defaultdict[str, list[int]], list[int]]:
    """The rows that may be depots: by each of their labels, the marked ones first, and those with nothing to do.

    An order may have a depot's number, or its address. So a row is a depot only if it orders nothing.
    """
    idle = [row for row in range(len(layout.lines)) if row in marked or is_idle(layout, row)]
    labelled = [
        (label_key(layout.cells[role][row]), row)
        for role in (*_LABELS, "depot_id")
        for row in (marked if role == "depot_id" else idle)
        if role in layout.cells and layout.cells[role][row]
    ]
    by_name = defaultdict(list)
    for name, row in sorted(labelled, key=lambda pair: pair[1] not in marked):
        by_name[name].append(row)
    return by_name, [row for row in idle if "demand" in layout.cells and is_idle(layout, row, "service")]


def _row_of(
    layout: Layout,
    start: Start,
    named: list[int],
    marked: list[int],
    rivals: list[int],
    axes: tuple[str, ...],
    source: str,
) -> int | None:
    """Among the rows that are `named` like the start, and else among the `rivals` that lie at its place."""
    if start.point is None:
        return next(iter(named), None)
    for row in [row for row in named if row in marked][:1]:
        if not any(layout.cells[axis][row] for axis in axes):
            for axis, value in zip(axes, start.point):
                layout.cells[axis][row] = Exact(spelled(value))
        if not _lies_at(layout, row, axes, start.point):
            raise InputError(f"{layout.place(row)}: the depot {quoted(start.name)} lies elsewhere in {source}")
    return next((row for row in (*named, *rivals) if _lies_at(layout, row, axes, start.point)), None)


def _lies_at(layout: Layout, row: int, axes: tuple[str, ...], point: tuple[float, float]) -> bool:
    values = (to_number(in_decimal_degrees(layout.cells[axis][row]).replace(",", ".")) for axis in axes)
    return all(math.isclose(value, wanted, rel_tol=0, abs_tol=1e-4) for value, wanted in zip(values, point))


def _unique_name(taken: set[str], name: str, at: int, depots: int) -> str:
    """A depot that has an order's id is told from it by the word."""
    if name and label_key(name) not in taken and (taken or not name.isdecimal()):
        return name
    return f"Depot {name or at + 1}" if name or depots > 1 or "depot" in taken else "Depot"


def _unknown(layout: Layout, start: Start, fleet: FleetTable) -> InputError:
    return InputError(
        f"{fleet.source}: the depot {quoted(start.name)} is no row without a demand in {layout.grid.source}. Add such "
        "a row, or give its place in the fleet's columns start_lat and start_lon, or start_x and start_y"
    )
