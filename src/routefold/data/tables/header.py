"""Finding the header among the first rows of a table."""

import re
from collections.abc import Callable

from routefold.data.cells.grid import Grid, Row, text_grid
from routefold.data.cells.text import TextFile
from routefold.data.tables.column import same_heading
from routefold.data.tables.headings import role_of, sense_of
from routefold.data.tables.words import is_unit

MOST_COLUMNS = 1000
ENOUGH = 1.5  # the merit of a row that only has the shape of a header
_EVEN = 10_000  # the merit of rows that are as wide as their header
_Roles = Callable[[str], str | None]
_NUMBER = re.compile(r"[+-]?\d[\d.,:]*")
_NO_VALUE = re.compile(r"|:?[-–—=]+:?|\(.+\)|\[.+\]|units?", re.IGNORECASE)
_SEPARATOR = re.compile(r"[;|,\t]")


def named_roles(rows: list[Row]) -> int:
    """The most roles that any one of these rows calls by a usual name."""
    return max((len(set(map(role_of, cells[:MOST_COLUMNS])) - {None}) for _, cells in rows), default=0)


def best_header(rows: list[Row], wanted: list[str], role: _Roles) -> tuple[float, int]:
    """The merit and the position of the row that is most like a header. The user has named the `wanted` headings."""
    merits = [_merit(cells[:MOST_COLUMNS], rows[at + 1 : at + 5], wanted, role) for at, (_, cells) in enumerate(rows)]
    return (max(merits), merits.index(max(merits))) if merits else (0.0, 0)


def cut_table(file: TextFile, wanted: list[str], role: _Roles) -> Grid:
    """At the separator that gives the best header, and above all one with rows below it that are as wide."""

    def judge(rows: list[Row]) -> float:
        merit, at = best_header(rows, wanted, role)
        widths = [len(cells) for _, cells in rows[at:]]
        return merit + _EVEN * (merit >= ENOUGH and len(widths) > 1 and 4 * widths.count(widths[0]) > 3 * len(widths))

    return text_grid(file, judge, _EVEN)


def is_units_row(cells: list[str], below: list[Row]) -> bool:
    """Whether the row holds no value: only dashes and brackets, or else a unit above numbers."""
    if any(letter.isdigit() for cell in cells if not is_unit(cell) for letter in cell):
        return False
    return all(map(_NO_VALUE.fullmatch, cells)) or any(
        is_unit(cell) and any(row[at][:1].isdigit() or row[at][1:2].isdigit() for _, row in below if at < len(row))
        for at, cell in enumerate(cells)
    )


def _merit(cells: list[str], below: list[Row], wanted: list[str], role: _Roles) -> float:
    filled = [cell for cell in cells if cell]
    usual = set(map(role, filled)) - {None}
    merit = len(usual) + sum(any(same_heading(cell, name) for cell in filled) for name in wanted if not name.isdigit())
    if len(filled) < 2 or any(map(_NUMBER.fullmatch, filled)) or sum(map(is_unit, filled)) * 2 > len(filled):
        return merit
    # Cut at the wrong separator, a header has the right one inside its cells.
    whole = [cell for cell in filled if not _SEPARATOR.search(cell)]
    has_shape = 2 * len(whole) > len(filled) and 2 * len(filled) > max(
        (len(list(filter(None, row))) for _, row in below), default=0
    )
    has_shape &= 2 * sum(len(row) >= len(filled) for _, row in below) > len(below)
    has_shape &= any(any(map(_NUMBER.search, row)) for _, row in below)
    hinted = {sense_of(cell).role for cell in whole if not role(cell)} - usual - {None}
    return merit + (ENOUGH + len(hinted) / 2 if has_shape else 0)
