"""What the orders of a table send back to the depot, in the units of their loads."""

import numpy as np

from routefold.data.cells.amounts import converted
from routefold.data.drafts.draft import Draft
from routefold.data.tables.column import Column
from routefold.data.tables.fleet_loads import load_measure
from routefold.data.tables.layout import Layout
from routefold.data.tables.pickup_columns import RETURN, direction_words
from routefold.data.tables.pickup_marks import read_marks
from routefold.data.tables.unused import ignoring
from routefold.errors import InputError


def fill_blanks(layout: Layout) -> None:
    """A stop that is only delivered to, or only picked up from, may leave the other cells empty."""
    own = {role: column for role, column in _amounts(layout).items() if column.filled or not _is_all(layout, role)}
    roles = [role for role in layout.cells if role.split()[0] in ("demand", "pickup")] if own else []
    has_load = [any(cell not in ("", "-") for cell in cells) for cells in zip(*(layout.cells[role] for role in roles))]
    for role in roles:
        may_lack = role in own and not _is_all(layout, role)
        if may_lack or role in own or role.replace("demand", "pickup") in own:
            cells = zip(layout.cells[role], has_load)
            layout.cells[role] = ["0" if cell in ("", "-") and (may_lack or has) else cell for cell, has in cells]


def settle_pickups(layout: Layout, draft: Draft, amounts: dict[str, np.ndarray]) -> None:
    """Sets the draft's pickups, and takes them out of its loads. `amounts` are the numbers of both, by role."""
    roles = [role for role in amounts if role.startswith("demand")]
    is_marked = read_marks(layout, draft)
    for role, name in zip(roles, draft.loads or ["load"]):
        load, own = amounts[role], role.replace("demand", "pickup")
        if own in amounts and _is_all(layout, own):
            draft.pickups[name], load[:] = load.copy(), 0.0
        elif own in amounts and (layout.columns[own].filled or is_marked is None):
            draft.pickups[name] = amounts[own] * _scale(layout, draft, layout.columns[own], layout.columns[role])
            for row in np.flatnonzero(is_marked & (load != 0))[:1] if is_marked is not None else ():
                raise InputError(
                    f"{layout.place(row)}: {layout.columns['is_pickup'].shown} marks a pickup, but "
                    f"{layout.columns[role].shown} has a delivery. If it has both, leave the mark out"
                )
        elif is_marked is not None:
            draft.pickups[name], load[is_marked] = np.where(is_marked, load, 0.0), 0.0
    draft.lines["pickup"] = layout.lines
    if is_marked is not None and is_marked.any() and not roles:
        draft.doubts.append("the orders have no load, so those that are marked as pickups are planned like the others")


def _amounts(layout: Layout) -> dict[str, Column]:
    return {role: column for role, column in layout.columns.items() if role.split()[0] == "pickup"}


def _is_all(layout: Layout, role: str) -> bool:
    """Whether this column of pickups is a load of which nothing is delivered."""
    return layout.columns[role] is layout.columns[role.replace("pickup", "demand")]


def _scale(layout: Layout, draft: Draft, pickup: Column, load: Column) -> float:
    """From the unit of the pickups to that of their load."""
    own, theirs, pair = load_measure(pickup), load_measure(load), f"{pickup.shown} and {load.shown}"
    if not pickup.filled:
        return 1.0
    if RETURN.intersection(direction_words(pickup.written)):
        draft.doubts.append(f"{pickup.shown} is read as pickups. If no vehicle fetches them, add {ignoring([pickup])}")
    if own.dimension and theirs.dimension and own.dimension != theirs.dimension:
        raise InputError(f"{layout.header_place}: {pair} are one load, but a {own.dimension} and a {theirs.dimension}")
    if {own.unit, theirs.unit} == {"t", "lb"}:
        raise InputError(f"{layout.header_place}: {pair} are in pounds and tons, and a ton may be 2,000 lb or 1,000 kg")
    if bool(own.unit) != bool(theirs.unit):
        draft.doubts.append(f"only one of {pair} has a unit, so both are taken to be in {own.unit or theirs.unit}")
    if not (own.unit and theirs.unit) or own.unit == theirs.unit:
        return 1.0
    scale = converted(1.0, own.unit, theirs.unit)
    draft.facts.append(f"{pickup.shown} is converted, 1 {own.unit} to {scale:.6g} {theirs.unit}")
    return scale
