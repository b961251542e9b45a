"""VRPLIB's explicit travel matrix, in each of its layouts."""

from collections.abc import Iterable, Iterator

import numpy as np

from routefold.data.cells.limits import require_size
from routefold.data.cells.numerals import to_numbers
from routefold.data.cells.text import Line, quoted
from routefold.data.drafts.draft import unusable_travel
from routefold.data.formats.vrplib_parts import Parts
from routefold.errors import InputError

# The triangle that is filled row by row, and whether it has the diagonal. One triangle
# listed by columns is the other listed by rows.
_TRIANGLES = {
    "LOWER_ROW": ("lower", False),
    "UPPER_COL": ("lower", False),
    "LOWER_DIAG_ROW": ("lower", True),
    "UPPER_DIAG_COL": ("lower", True),
    "UPPER_ROW": ("upper", False),
    "LOWER_COL": ("upper", False),
    "UPPER_DIAG_ROW": ("upper", True),
    "LOWER_DIAG_COL": ("upper", True),
}
_PIECE = 1 << 16


def read_edge_weights(parts: Parts, ids: list[str]) -> np.ndarray:
    nodes, place = len(ids), parts.place("EDGE_WEIGHT_SECTION")
    require_size(place, nodes, matrix=True)
    layout = parts.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    listed = _listed_cells(parts, layout, nodes)
    needed = int(listed.sum())
    values, found = np.empty(needed), 0
    for line, words in in_pieces(parts.matrix_rows()):
        if found + len(words) > needed:
            raise InputError(
                f"{parts.source}, line {line}: EDGE_WEIGHT_SECTION has more than the {needed} values "
                f"of a {layout} for {nodes} nodes"
            )
        values[found : found + len(words)] = to_numbers(words)
        found += len(words)
    if found < needed:
        raise InputError(
            f"{place}: EDGE_WEIGHT_SECTION has {found} values, but a {layout} of {nodes} nodes has {needed}"
        )
    matrix = np.zeros((nodes, nodes))
    matrix[listed] = values
    np.fill_diagonal(matrix, 0.0)
    for cell in unusable_travel(matrix)[:1]:
        line, word = _locate(parts, int(listed.ravel()[:cell].sum()))
        raise InputError(
            f"{parts.source}, line {line}: travel from node {ids[cell // nodes]} to node "
            f"{ids[cell % nodes]} is {quoted(word)}, not a number of at least 0"
        )
    return matrix if layout == "FULL_MATRIX" else matrix + matrix.T


def _listed_cells(parts: Parts, layout: str, nodes: int) -> np.ndarray:
    if layout == "FULL_MATRIX":
        return np.ones((nodes, nodes), dtype=bool)
    if layout not in _TRIANGLES:
        raise InputError(
            f"{parts.place('EDGE_WEIGHT_FORMAT')}: EDGE_WEIGHT_FORMAT {quoted(layout)} is not one of "
            f"FULL_MATRIX, {', '.join(_TRIANGLES)}"
        )
    side, diagonal = _TRIANGLES[layout]
    lower = np.tri(nodes, k=0 if diagonal else -1, dtype=bool)
    return lower if side == "lower" else lower.T


def in_pieces(lines: Iterable[Line]) -> Iterator[tuple[int, list[str]]]:
    """The words of each line, a long line in several pieces: as strings they take ten times its memory."""
    for line, text in lines:
        carried = ""
        for start in range(0, len(text), _PIECE):
            piece = carried + text[start : start + _PIECE]
            words = piece.split()
            is_cut = start + _PIECE < len(text) and not piece[-1].isspace() and len(words[-1]) < _PIECE
            carried = words.pop() if is_cut else ""
            yield line, words


def _locate(parts: Parts, index: int) -> Line:
    """The line and the text of the section's value number `index`."""
    for line, words in in_pieces(parts.matrix_rows()):
        if index < len(words):
            return line, words[index]
        index -= len(words)
    raise IndexError(index)
