"""The cells of a vehicle's shift, limits and costs, each with the unit that it or its heading states."""

import math
import re

from routefold.data.cells.amounts import LENGTHS, split_currency, split_unit
from routefold.data.cells.clock import read_clock, read_duration
from routefold.data.cells.limits import MAX_VALUE
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import quoted
from routefold.data.cells.windows import NO_TIME
from routefold.data.drafts.fleet_table import Figure
from routefold.data.tables.fleet_headings import duration_unit, length_unit
from routefold.errors import InputError

_NO_LIMIT = re.compile(rf"{NO_TIME.pattern}|unlimited|no limit|inf(inity)?|∞", re.IGNORECASE)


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


def without_currency(cells: list[str], place: str, what: str) -> list[str]:
    """The cells as bare numbers, or an `InputError` if they have several currencies."""
    split = list(map(split_currency, cells))
    if len(marks := sorted({mark for _, mark in split if mark})) > 1:
        raise InputError(f"{place}: {what} is in several currencies ({', '.join(marks)})")
    return [number for number, _ in split]
