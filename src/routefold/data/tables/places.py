"""The columns that say where a stop is."""

import re

from routefold.data.cells.grid import Exact
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.column import Column
from routefold.data.tables.layout import Layout
from routefold.data.tables.words import words_of
from routefold.errors import InputError

_PAIRS = (("x", "y"), ("longitude", "latitude"))
_DECIMAL = r"([+-]?\d{1,3}\.\d+)"
_BOTH = re.compile(rf"(point ?)?[\[(]?\s*{_DECIMAL}\s*[,; ]\s*{_DECIMAL}\s*[\])]?", re.IGNORECASE)
_ANGLE = re.compile(
    r"(?P<lead>[NSEW])?\s*(?P<sign>-)?(?P<degrees>\d{1,3}(?:[.,]\d+)?)\s*(?:[°º]\s*(?:(?P<minutes>\d{1,2}(?:[.,]\d+)?)['′’]\s*"
    r"(?:(?P<seconds>\d{1,2}(?:[.,]\d+)?)(?:[\"″”]|''))?)?)?\s*(?P<side>[NSEW])?"
)


def find_axes(layout: Layout, options: ReadOptions) -> tuple[str, ...]:
    """The roles that give x and y, if any do. The columns of the other pair lose their roles."""
    if not any(role in layout.cells for pair in _PAIRS for role in pair):
        _split_positions(layout, options)
    prefers_degrees = options.coordinates == "degrees" or (options.speed and options.coordinates is None)
    for pair in reversed(_PAIRS) if prefers_degrees else _PAIRS:
        if all(role in layout.cells for role in pair):
            for role in layout.cells.keys() & {*_PAIRS[0], *_PAIRS[1]} - {*pair}:
                del layout.cells[role], layout.columns[role]
            return pair
    for pair in _PAIRS:
        for present, absent in (pair, pair[::-1]):
            if present in layout.cells:
                raise InputError(
                    f"{layout.header_place}: the header has a column for {present} but none for {absent}: "
                    f"name it with {layout.key}.{absent}=HEADING, "
                    f"or add {layout.ignoring([layout.columns[present]])}"
                )
    return ()


def in_decimal_degrees(cell: str) -> str:
    """`52°5'24"N` and `4.43 W` as signed numbers. Any other cell is returned as it is."""
    angle = None if cell[-1:].isdigit() and not cell[:1].isalpha() else _ANGLE.fullmatch(cell)
    if not angle:
        return cell
    parts = (float((angle[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds"))
    value = sum(part / 60**power for power, part in enumerate(parts))
    return Exact(-value if angle["sign"] or (angle["lead"] or angle["side"] or "N") in "SW" else value)


def holds_positions(column: Column) -> bool:
    """Both coordinates in each cell."""
    return bool(column.filled) and all(map(_BOTH.fullmatch, column.filled)) and "" not in column.top


def _split_positions(layout: Layout, options: ReadOptions) -> None:
    """One column may hold both, as `52.09, 4.43` or `POINT (4.43 52.09)`."""
    found = [column for column in layout.unused if holds_positions(column)]
    if len(found) != 1 or options.matrix is not None:
        return
    column = found[0]
    pairs = list(map(_BOTH.fullmatch, layout.cells_of(found)[column]))
    for side, role in enumerate(_order(layout, column), 2):
        layout.cells[role], layout.columns[role] = [Exact(pair[side]) if pair else "" for pair in pairs], column


def _order(layout: Layout, column: Column) -> tuple[str, str]:
    heading = "".join(words_of(column.heading))
    if column.filled[0][0] in "pP" or re.search(r"(lon|lng).*lat", heading):
        return "longitude", "latitude"
    if re.search(r"xy", heading):
        return "x", "y"
    if not re.search(r"lat.*(lon|lng)", heading):
        layout.doubts.append(
            f"column {column.shown} is read as latitude, then longitude. If it is not, call it lon_lat"
        )
    return "latitude", "longitude"
