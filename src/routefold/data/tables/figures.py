"""The cells of shifts, limits and prices, each in the unit or currency that it or its heading states."""

import math
import re

import numpy as np

from routefold.data.cells.amounts import CENTS, LENGTHS, split_currency, split_unit
from routefold.data.cells.clock import read_clock, read_duration
from routefold.data.cells.limits import MAX_VALUE
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import quoted
from routefold.data.cells.windows import NO_TIME
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.fleet_table import Figure, FleetTable
from routefold.data.tables.column import YES, says_no
from routefold.data.tables.layout import Layout, Question
from routefold.data.tables.words import currencies_in, duration_unit, length_unit
from routefold.errors import InputError

_NO_LIMIT = re.compile(rf"{NO_TIME.pattern}|unlimited|no limit|inf(inity)?|∞", re.IGNORECASE)
_CODES = {"€": "eur", "euro": "eur", "euros": "eur", "£": "gbp", "₹": "inr", "yen": "jpy", "rmb": "cny"}
_CODES |= {"dollar": "$", "dollars": "$"} | dict.fromkeys(CENTS, "cents")


def read_figure(role: str, cell: str, heading: str, place: str, notation: Notation) -> Figure | None:
    """`role` is a shift's start or end, or one of `ROUTE_LIMITS`. None if the cell sets no limit."""
    if _NO_LIMIT.fullmatch(cell):
        return None
    origin, is_end = f"{place}: {heading} {quoted(cell)}", role.startswith("shift")
    if role == "max_distance":
        number, unit = split_unit(cell)
        number, unit = (number, unit) if unit in LENGTHS else (cell, length_unit(heading))
        figure = Figure(amount(number, place, heading, notation, math.inf), unit, origin)
    elif role == "max_stops":
        figure = Figure(amount(cell, place, heading, notation, math.inf), "", origin)
        if figure.value % 1 > 0:
            raise InputError(f"{origin} is not a whole number")
    elif is_end and (clock := read_clock(cell)):
        figure = Figure(clock.minutes, "minutes", origin, None if "min" in cell.lower() else clock)
    elif not is_end and (minutes := read_duration(cell)) is not None:
        figure = Figure(minutes, "minutes", origin)
    else:
        figure = Figure(amount(cell, place, heading, notation, math.inf), duration_unit(heading), origin)
    if figure.value == 0 and not is_end:
        raise InputError(f"{origin} allows no route. For no limit, leave it empty")
    return figure if figure.value <= MAX_VALUE else None


def amount(cell: str, place: str, what: str, notation: Notation, most: float = MAX_VALUE) -> float:
    """A number of at least 0, or an `InputError` that names `what` it is."""
    if not 0 <= (value := notation.number(cell, place, what)) <= most:
        raise InputError(f"{place}: {what} is {quoted(cell)}, not a number from 0 to {MAX_VALUE:g}")
    return value


def read_costs(layout: Layout, fleet: FleetTable, notation: Notation) -> None:
    roles = [role for role in ("fixed_cost", "cost_per_distance", "cost_per_hour") if role in layout.cells]
    stated = [(_currency(layout, role), layout.columns[role].shown) for role in roles if layout.columns[role].filled]
    fleet.currency = min(stated, key=lambda each: (each[0] == "cents", len(each[0]) != 3, not each[0]), default=None)
    for role in roles:
        column, scale = layout.columns[role], _scale(layout, role, fleet.currency, fleet.facts)
        origin = f"{fleet.source}: {column.shown}"
        for row, (cell, _) in zip(fleet.rows, map(split_currency, layout.cells[role])):
            if row.count == 0:
                continue
            price = scale * amount(cell or "0" * (role != "cost_per_distance"), row.place, column.shown, notation)
            if role == "fixed_cost":
                row.fixed_cost = price
            elif role == "cost_per_distance":
                row.figures["distance_cost"] = Figure(price, length_unit(column.title), origin)
            elif price:
                unit = duration_unit(column.title) or "hours" * (role in layout.named)
                row.figures["duration_cost"] = Figure(price, unit, origin)
            elif not cell:
                layout.doubts.append(f"{column.shown} is empty for some vehicles, whose time then costs nothing")


def read_penalties(layout: Layout, draft: Draft, notation: Notation, fleet: FleetTable | None) -> None:
    """An empty cell means required. So does a column beside it that says so, such as `optional` or `mandatory`.

    A 0 for every order is a column that nobody filled in, unless the user has named it or some order is marked.
    """
    column, orders = layout.columns["skip_penalty"], np.delete(np.arange(len(layout.lines)), draft.depots).tolist()
    cells = [split_currency(cell)[0] for cell in layout.cells["skip_penalty"]]
    scale = _scale(layout, "skip_penalty", fleet.currency if fleet else None, draft.facts)
    penalties, is_marked = np.full(len(cells), np.inf), bool(layout.cells.keys() & {"optional", "required"})
    for row in orders:
        is_optional = _flag(layout, row)
        is_empty = NO_TIME.fullmatch(cells[row]) or cells[row].lower() in ("required", "no", "false")
        if is_optional and is_empty:
            raise InputError(f"{layout.place(row)}: the order is optional, but its {column.shown} is empty")
        if not is_empty and is_optional is not False:
            penalties[row] = scale * amount(cells[row], layout.place(row), column.shown, notation, np.inf)
    free = 0 if is_marked else int(np.sum(penalties == 0))
    if free and free == len(orders) and "skip_penalty" not in layout.named:
        draft.doubts.append(
            f"{column.shown} is 0 for every order, which is read as no price, so every order must be served. "
            f"With columns.skip_penalty={column.typed} they are skipped for nothing"
        )
        return
    if free:
        draft.doubts.append(
            f"{column.shown} is 0 for {free:,} of the orders, so they are skipped for nothing. "
            "For an order that must be served, leave the cell empty"
        )
    draft.skip_penalty = penalties if np.isfinite(penalties).any() else None


def _flag(layout: Layout, row: int) -> bool | None:
    """Whether the order is marked as optional. None if nothing says."""
    for role in ("optional", "required"):
        if role in layout.cells and (cell := layout.cells[role][row]):
            if not (says_no(cell) or YES.fullmatch(cell)):
                raise InputError(f"{layout.place(row)}: {layout.columns[role].shown} is {quoted(cell)}, not yes or no")
            return says_no(cell) == (role == "required")
    return None


def _currency(layout: Layout, role: str) -> str:
    """That which the cells state, or else the heading. Cents are one of their own."""
    column = layout.columns[role]
    marks = {_CODES.get(mark, mark) for _, mark in map(split_currency, set(layout.cells[role])) if mark}
    if len(marks) > 1:
        raise InputError(f"{layout.header_place}: {column.shown} is in several currencies ({', '.join(sorted(marks))})")
    marks = marks or {_CODES.get(mark, mark) for mark in currencies_in(column.title)}
    return "cents" if "cents" in marks else max(sorted(marks), key=len, default="")


def _scale(layout: Layout, role: str, common: tuple[str, str] | None, facts: list[str]) -> float:
    """From the currency of a column to the `common` one, which comes with the column that states it."""
    column, own = layout.columns[role], _currency(layout, role)
    if common is None or not column.filled or own == common[0]:
        return 1.0
    theirs, other = common
    if "cents" not in (own, theirs):
        # A sign such as $ stands for many currencies, but not for the euro or the pound.
        if own and theirs and (len(own) == len(theirs) == 3 or {own, theirs} & {"eur", "gbp"}):
            raise InputError(
                f"{layout.header_place}: {column.shown} is in {own} and {other} in {theirs}, but they are added up. "
                "Convert them to one currency"
            )
        return 1.0
    if not (own and theirs) and role not in layout.named:
        cause = (
            f", but only one of it and {other} is said to be in cents. If both are, say so in both headings. The other "
            "may instead be in whole units, of 100 cents each"
        )
        layout.ask(lambda _: Question(cause, f"{layout.key}.{role}={column.typed}", False), [column])
    facts.append(f"{column.shown} is converted {'from' if own == 'cents' else 'to'} cents")
    return 0.01 if own == "cents" else 100.0
