"""Travel times given apart from the stops: a square table, with or without the stops' names around it."""

import math
import re
from collections.abc import Iterator
from itertools import dropwhile, islice, takewhile
from typing import Any

import numpy as np

from routefold.data.cells.grid import TITLE_ROWS, Grid, Row, cell_text
from routefold.data.cells.notation import Notation
from routefold.data.cells.numerals import number, to_number
from routefold.data.drafts.draft import Draft
from routefold.data.matrices.labels import positions
from routefold.data.matrices.legs import NO_ROAD, Matrix, read_legs, stated_unit
from routefold.errors import InputError

_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")


def matrix_merit(rows: list[Row]) -> bool:
    """Whether the last rows fall into cells, some of them numbers. The first separator to do so is taken."""
    return all(len(cells) > 1 and any(map(_NUMERIC.fullmatch, cells)) for _, cells in rows[-1:])


def read_square(grid: Grid, draft: Draft, decimal: str | None) -> Matrix:
    """Travel from each row's stop to each column's, in the draft's order."""
    nodes = len(draft.ids)

    def body() -> Iterator[Row]:
        return dropwhile(lambda row: _is_title(row[1], nodes), grid.rows())

    shapes = [(line, cells[0], len(_trimmed(cells))) for line, cells in islice(body(), nodes + TITLE_ROWS)]
    # A number in the corner is no header's: this is the matrix of one stop more.
    is_larger = len(shapes) > nodes and shapes[0][2] > nodes and _NUMERIC.fullmatch(shapes[0][1])
    if is_larger or len(shapes) not in (nodes, nodes + 1):
        count = f"more than {nodes + 1}" if len(shapes) == nodes + TITLE_ROWS else len(shapes)
        raise InputError(f"{grid.source}: has {count} rows, but {draft.source} has {nodes} stops with the depot")
    top = len(shapes) - nodes
    left = int(_has_labels(shapes[top:], nodes))
    origins = destinations = np.arange(nodes)
    if left:
        places = [grid.place(line) for line, *_ in shapes[top:]]
        origins = destinations = positions([label for _, label, _ in shapes[top:]], places, draft)
    if top:
        line, header = next(body())
        labels = _trimmed(header)
        destinations = positions(labels[len(labels) > nodes :], [grid.place(line)] * len(labels), draft)
        origins = origins if left else destinations
    notation = Notation(decimal, grid.separator, lambda: (cells[left:] for _, cells in islice(body(), top, None)))
    matrix, names = np.empty((nodes, nodes)), draft.stops or draft.ids
    for origin, (line, cells) in zip(origins.tolist(), islice(body(), top, None)):
        cells, diagonal = cells[left:], int(np.argmax(destinations == origin))
        # A sheet's row ends at its last value. A line of text has a separator before each empty cell.
        is_short = len(cells) < nodes and grid.separator and not len(cells) == diagonal == nodes - 1
        if is_short or any(cells[nodes:]):
            raise InputError(f"{grid.place(line)}: has {len(_trimmed(cells))} travel times for {nodes} stops")
        cells = cells[:nodes] + [""] * (nodes - len(cells))
        cells[diagonal] = "0"

        def describe(column: int, origin: int = origin, line: int = line) -> tuple[str, str]:
            return grid.place(line), f"travel from {names[origin]} to {names[destinations[column]]}"

        matrix[origin, destinations] = read_legs(cells, notation, describe)
    above = [" ".join(cells) for _, cells in takewhile(lambda row: row[0] < shapes[0][0], grid.rows())]
    corner = shapes[0][1] if top and shapes[0][2] > nodes else ""
    return Matrix(
        grid.source, matrix, hinted_unit=stated_unit(" ".join([*above, corner])), has_labels=bool(top or left)
    )


def _has_labels(shapes: list[tuple[int, str, int]], nodes: int) -> bool:
    """Whether the rows begin with their stop. Rows that end in missing roads are no wider for it."""
    firsts, wide = [first for _, first, _ in shapes], sum(width > nodes for *_, width in shapes)
    in_words = all(not _NUMERIC.fullmatch(first) and not NO_ROAD.fullmatch(first) for first in firsts)
    # The last row has the diagonal in its last column.
    return in_words or 2 * wide >= nodes or (shapes[-1][2] > nodes and len(set(firsts) - {""}) == nodes)


def matrix_from_array(table: Any, draft: Draft, key: str) -> Matrix:
    nodes = len(draft.ids)
    if hasattr(table, "columns") and table.shape == (nodes, nodes + 1):
        table = table.set_index(table.columns[0])
    if tuple(table.shape) != (nodes, nodes):
        raise InputError(f"{key}: has shape {table.shape}, but {draft.source} has {nodes} stops with the depot")
    given = np.asarray(table)
    if given.dtype.kind not in "iuf":
        cells = (cell_text(value) for value in given.ravel())
        given = np.array([np.nan if NO_ROAD.fullmatch(cell) else _number(cell, key) for cell in cells]).reshape(
            nodes, nodes
        )
    # The 0, 1, 2 that pandas supplies by default say nothing about the stops.
    axes = [axis for axis in getattr(table, "axes", ()) if type(axis).__name__ != "RangeIndex"]
    orders = [positions(list(map(cell_text, axis)), [key] * nodes, draft) for axis in axes] or [np.arange(nodes)]
    matrix = np.empty((nodes, nodes))
    matrix[np.ix_(orders[0], orders[-1])] = given
    np.fill_diagonal(matrix, 0.0)
    return Matrix(key, matrix, has_labels=bool(axes))


def _number(cell: str, key: str) -> float:
    return number(cell, key, "a cell")


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: next((end for end in range(len(cells), 0, -1) if cells[end - 1]), 0)]


def _is_title(cells: list[str], nodes: int) -> bool:
    filled = [cell for cell in cells if cell]
    in_words = cells[0] != "" and math.isnan(to_number(cells[0].replace(",", ".")))
    return in_words and (
        len(filled) == 1 or cells[0].startswith("# ") or (len(filled) < nodes and not _NUMERIC.fullmatch(filled[1]))
    )
