"""Samples as lines of text, with a sample to a line."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from routefold.data.cells.grid import Row, text_grid
from routefold.data.cells.numerals import to_number, whole
from routefold.data.cells.text import TextFile
from routefold.errors import InputError

COUNTS = ("num_occurrences", "count", "counts", "shots", "reads", "occurrences", "frequency")
ENERGIES = ("energy", "energies", "objective", "objective_value", "obj", "fval")
BESIDE = ("", *ENERGIES, *COUNTS, "chain_break_fraction", "num_steps", "num_restarts")  # as in dimod's data frames
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")  # a spreadsheet's error is none
_TRUTHS = {"true": 1.0, "false": 0.0}


class Stated(NamedTuple):
    """One sample as its source gives it, before it is set against a model."""

    values: Any
    labels: list[str] | None = None  # None if the values are only in an order
    reads: Any = 1
    energy: Any = None  # a number, or its text
    place: str = ""  # for messages
    may_omit_zeros: bool = False
    is_counted_string: bool = False  # a bit string with its count, as gate computers give them


def rows_of(path: Path, own: set[str]) -> list[Row]:
    """The file's cells. `own` are the model's labels."""

    def merit(rows: list[Row]) -> float:
        return sum(cell in own or not math.isnan(value_of(cell)) for _, cells in rows for cell in cells)

    return list(text_grid(TextFile(path), merit).rows())


def from_table(rows: list[Row], own: set[str]) -> Iterator[Stated]:
    """The samples under a line of labels, or without one. Raises InputError, with the line, for a faulty row."""
    if not (rows := [(line, cells) for line, cells in rows if not COMMENT.match(cells[0])]):
        return
    size = len(own)
    rows = rows[next((at for at, (_, cells) in enumerate(rows) if not own.isdisjoint(cells)), 0) :]  # less any title
    head = rows[0][1]
    names_variables = not own.isdisjoint(head) or any({*map(str, range(k, size + k))} <= {*head} for k in (0, 1))
    first = next((at for at, (_, cells) in enumerate(rows) if _string_column(cells, size) is not None), None)
    is_titled = first == 1 and len(trimmed(head)) == 1 and heading(trimmed(head)[0]).isidentifier()
    if first is not None and not names_variables and (is_titled or len(trimmed(rows[first][1])) > 1):
        yield from _strings(rows, first, size)
    elif any(not value_of(cell) <= 1.5 for cell in _cells(head)):
        yield from _labelled(head, rows[1:], own)
    else:
        for line, cells in rows:
            yield Stated(list(map(value_of, _cells(cells) if size > 1 else cells)), place=f"line {line}")


def heading(cell: object) -> str:
    return "_".join(str(cell).lower().split())


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells that a spreadsheet leaves on either side."""
    filled = [place for place, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1]


def value_of(cell: str) -> float:
    """A bit or a spin. NaN if the cell is no number."""
    return _TRUTHS.get(cell.lower(), to_number(re.sub(r"^(-?[01]),(0+)$", r"\1.\2", cell.replace("−", "-"))))


def energy_of(stated: Any) -> tuple[float, float]:
    """An energy, and half a unit of its last digit. It is NaN if none is stated, and infinite if it is no number."""
    text = "" if stated is None else str(stated).strip().replace("−", "-").replace(",", ".")
    if text.lower() in ("", "nan", "n/a"):
        return math.nan, 0.0
    if not math.isfinite(value := to_number(text)):
        return math.inf, 0.0
    return value, 10.0 ** min(int(Decimal(text).as_tuple().exponent), 300) / 2


def _labelled(head: list[str], rows: list[Row], own: set[str]) -> Iterator[Stated]:
    """Beside all of our own variables, another column is one only if it holds bits, as of a larger QUBO."""
    named = [place for place, cell in enumerate(head) if heading(cell) not in BESIDE]
    if own <= set(head):
        named = [
            place
            for place in named
            if head[place] in own or all(place < len(row) and value_of(row[place]) in (-1, 0, 1) for _, row in rows)
        ]
    labels, beside = [head[place] for place in named], _beside(head)
    for line, cells in rows:
        _require_cells(line, cells, head, max([*named, beside.get("reads", 0)]))
        yield Stated([value_of(cells[place]) for place in named], labels, **_figures(line, cells, beside))


def _strings(rows: list[Row], first: int, size: int) -> Iterator[Stated]:
    """A column of bit strings, of which the first whole one is in row `first`.

    Without headings, the one other column holds the counts.
    """
    (line, example), column = rows[first], _string_column(rows[first][1], size) or 0
    top = next((at for at in range(first) if _beside(rows[at][1])), None)
    if top is not None:
        head, rows = rows[top][1], rows[top + 1 :]
    else:
        # A row with a number where the strings stand is a damaged sample, and no title.
        start = next(at for at, (_, cells) in enumerate(rows) if "".join(cells[column : column + 1])[:1].isdigit())
        others = [place for place, cell in enumerate(example) if cell and place != column]
        is_headed = start > 0 and len(trimmed(rows[start - 1][1])) == len(trimmed(example))
        if len(others) > 1 or (others and is_headed):
            raise InputError(f"line {line}: the columns beside the bit strings need the headings count or energy")
        head, rows = ["count" if place in others else "" for place in range(len(example))], rows[start:]
    beside = _beside(head)
    for line, cells in rows:
        _require_cells(line, cells, head, max(column, beside.get("reads", 0)))
        bits = list(map(value_of, cells[column].rstrip(":").replace(" ", "")))
        yield Stated(bits, **_figures(line, cells, beside), is_counted_string="reads" in beside)


def _string_column(cells: list[str], size: int) -> int | None:
    """Qiskit puts a blank between the bits of two registers."""
    strings = (cell.rstrip(":").replace(" ", "") for cell in cells)
    return next((at for at, cell in enumerate(strings) if len(cell) == size > 1 and not cell.strip("01")), None)


def _beside(head: list[str]) -> dict[str, int]:
    """The columns of the counts and of the energies, of those that there are."""
    found = {}
    for field, names in (("reads", COUNTS), ("energy", ENERGIES)):
        if places := [place for name in names for place, cell in enumerate(head) if heading(cell) == name]:
            found[field] = places[0]
    return found


def _figures(line: int, cells: list[str], beside: dict[str, int]) -> dict[str, Any]:
    figures: dict[str, Any] = {field: cells[place] for field, place in beside.items() if place < len(cells)}
    if "reads" in figures:
        figures["reads"] = whole(figures["reads"], f"line {line}", "the count")
    return figures | {"place": f"line {line}"}


def _require_cells(line: int, cells: list[str], head: list[str], last: int) -> None:
    if len(cells) <= last or len(trimmed(cells)) > len(head):
        raise InputError(f"line {line}: has {len(cells)} cells under {len(head)} headings")


def _cells(cells: list[str]) -> list[str]:
    """A string of bits is a cell for each."""
    cells = trimmed(cells)
    return list(cells[0]) if len(cells) == 1 and re.fullmatch("[01]+", cells[0]) else cells
