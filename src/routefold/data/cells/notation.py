"""Numbers as people write them: a decimal point or comma, and thousands set apart."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from routefold.data.cells.grid import Exact
from routefold.data.cells.numerals import to_number, to_numbers
from routefold.data.cells.text import quoted
from routefold.errors import InputError

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' \xa0\u202f\u2009’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
# A mark can only be decimal if it is not placed as a thousands mark would be, or follows the other mark.
_DECIMAL = {
    mark: re.compile(
        rf"[{mark}](?:(?=\d)(?!\d{{3}}(?!\d))|(?<=\d{{4}}.)\d|(?<=\s.)\d|(?<=\D0.)\d|(?<=[{other}]\d{{3}}.)\d)"
    )
    for mark, other in (".,", ",.")
}


class Notation:
    """Reads the numbers of one table. Whether 1,234 is above a thousand is settled by its other numbers."""

    def __init__(self, decimal: str | None, separator: str, rows: Callable[[], Iterable[list[str]]]) -> None:
        self._stated = {"point": ".", "comma": ","}.get(decimal or "")
        self._separator, self._rows = separator, rows

    def number(self, cell: str, place: str, what: str) -> float:
        value = to_number(cell if isinstance(cell, Exact) else self._plain(cell, place, what))
        if math.isnan(value):
            cause = f"{quoted(cell)}, which is not a number" if cell else "empty"
            raise InputError(f"{place}: {what} is {cause}")
        return value

    def quick_numbers(self, cells: list[str]) -> np.ndarray:
        """Many cells at once. NaN marks those that need `number`."""
        joined = "\n".join(cells)
        has_points, has_commas = "." in joined, "," in joined
        if has_commas and not has_points and self._mark == ",":
            return to_numbers([cell.replace(",", ".") for cell in cells])
        if has_points and self._mark not in (".", None):
            return np.full(len(cells), np.nan)
        return to_numbers(cells)

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark; empty if it is in doubt; None if nothing speaks against a point."""
        if self._stated:
            return self._stated
        seen: set[str] = set()
        for cells in self._rows():
            text = "\n" + "\n".join(cell for cell in cells if not isinstance(cell, Exact))
            seen.update(mark for mark in ".," if mark not in seen and _DECIMAL[mark].search(text))
        if not seen:
            # Semicolons come from the countries where a point sets thousands apart.
            return "" if self._separator == ";" else None
        return seen.pop() if len(seen) == 1 else ""

    def _plain(self, cell: str, place: str, what: str) -> str:
        cell = cell.replace("\u2212", "-")
        if either := _EITHER.fullmatch(cell):
            mark = self._mark
            if not mark and (mark == "" or either[1] == ","):
                raise InputError(
                    f"{place}: {what} is {quoted(cell)}, which may be {cell.replace(',', '.')} or "
                    f"{cell.replace(either[1], '')}: name the decimal mark, decimal=point or decimal=comma"
                )
            return cell.replace(",", ".") if either[1] == (mark or ".") else cell.replace(either[1], "")
        if grouped := _GROUPED.fullmatch(cell):
            return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}"
        return cell.replace(",", ".")
