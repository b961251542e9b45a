"""Travel times given apart from the stops: a square table, with or without the stops' names around it."""

import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import dropwhile, islice
from typing import Any

import numpy as np

from routefold.data.cells.grid import TITLE_ROWS, Grid, Row, cell_text
from routefold.data.cells.notation import Notation
from routefold.data.cells.numerals import to_number
from routefold.data.cells.text import quoted
from routefold.data.draft import Draft, unusable_travel
from routefold.errors import InputError

_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")


def matrix_merit(rows: list[Row]) -> bool:
    """Whether the last rows fall into cells, some of them numbers. The first separator to do so is taken."""
    return all(len(cells) > 1 and any(map(_NUMERIC.fullmatch, cells)) for _, cells in rows[-1:])


def read_matrix(grid: Grid, draft: Draft, decimal: str | None) -> np.ndarray:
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
    left = int(2 * sum(width > nodes for *_, width in shapes[top:]) >= nodes)
    origins = destinations = np.arange(nodes)
    if left:
        places = [grid.place(line) for line, *_ in shapes[top:]]
        origins = destinations = _positions([label for _, label, _ in shapes[top:]], places, draft)
    if top:
        line, header = next(body())
        labels = _trimmed(header)
        destinations = _positions(labels[len(labels) > nodes :], [grid.place(line)] * len(labels), draft)
        origins = origins if left else destinations
    notation = Notation(decimal, grid.separator, lambda: (cells[left:] for _, cells in islice(body(), top, None)))
    matrix, names = np.empty((nodes, nodes)), draft.stops or draft.ids
    for origin, (line, cells) in zip(origins, islice(body(), top, None)):
        cells, diagonal = _trimmed(cells[left:]), int(np.argmax(destinations == origin))
        if len(cells) != nodes and not len(cells) == diagonal == nodes - 1:
            raise InputError(f"{grid.place(line)}: has {len(cells)} travel times for {nodes} stops")
        cells[diagonal : diagonal + 1] = ["0"]
        values = notation.quick_numbers(cells)
        for column in unusable_travel(values):
            what = f"travel from {names[origin]} to {names[destinations[column]]}"
            values[column] = notation.number(cells[column], grid.place(line), what)
            if unusable_travel(values[column : column + 1]).size:
                raise InputError(f"{grid.place(line)}: {what} is {cells[column]}, not a finite number of at least 0")
        matrix[origin, destinations] = values
    return matrix


def matrix_from_array(table: Any, draft: Draft) -> np.ndarray:
    nodes, names = len(draft.ids), draft.stops or draft.ids
    if hasattr(table, "columns") and table.shape == (nodes, nodes + 1):
        table = table.set_index(table.columns[0])
    if tuple(table.shape) != (nodes, nodes):
        raise InputError(f"matrix: has shape {table.shape}, but {draft.source} has {nodes} stops with the depot")
    given = np.asarray(table)
    if given.dtype.kind not in "iuf":
        given = np.array([to_number(cell_text(value)) for value in given.ravel()]).reshape(nodes, nodes)
    # The 0, 1, 2 that pandas supplies by default say nothing about the stops.
    axes = [axis for axis in getattr(table, "axes", ()) if type(axis).__name__ != "RangeIndex"]
    orders = [_positions(list(map(cell_text, axis)), ["matrix"] * nodes, draft) for axis in axes] or [np.arange(nodes)]
    matrix = np.empty((nodes, nodes))
    matrix[np.ix_(orders[0], orders[-1])] = given
    np.fill_diagonal(matrix, 0.0)
    for cell in unusable_travel(matrix)[:1]:
        raise InputError(
            f"matrix: travel from {names[cell // nodes]} to {names[cell % nodes]} is {matrix.flat[cell]}, "
            "not a finite number of at least 0"
        )
    return matrix


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: next((end for end in range(len(cells), 0, -1) if cells[end - 1]), 0)]


def _is_title(cells: list[str], nodes: int) -> bool:
    filled = [cell for cell in cells if cell]
    in_words = cells[0] != "" and math.isnan(to_number(cells[0].replace(",", ".")))
    return in_words and (
        len(filled) == 1 or cells[0].startswith("# ") or (len(filled) < nodes and not _NUMERIC.fullmatch(filled[1]))
    )


def _positions(labels: list[str], places: list[str], draft: Draft) -> np.ndarray:
    """The stop that each label names. Labels that only count, from 0 or 1, keep the table's order."""
    nodes, keys = len(draft.ids), list(map(_key, labels))
    if len(labels) != nodes:
        raise InputError(f"{places[0]}: names {len(labels)} stops, but {draft.source} has {nodes}")
    spellings = [(labels, draft.ids), (labels, draft.stops or draft.ids)]
    spellings += [(keys, list(map(_key, names))) for _, names in spellings]
    lookups = [(wanted, dict(zip(names, range(nodes)))) for wanted, names in spellings]
    wanted, known = max(lookups, key=lambda pair: len(pair[1].keys() & pair[0]))
    counts = any(keys == list(map(str, range(start, start + nodes))) for start in (0, 1))
    if counts and known.keys() != set(wanted):
        return np.arange(nodes)
    positions = []
    for label, key, place in zip(labels, wanted, places):
        if key not in known:
            raise InputError(f"{place}: {quoted(label)} is not a stop of {draft.source}, or is named twice")
        positions.append(known.pop(key))
    return np.array(positions)


def _key(label: str) -> str:
    return unicodedata.normalize("NFKC", " ".join(label.split())).casefold()
