"""Telling formats apart by their content, and handing each to its reader."""

import os
import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from routefold.data.cells.grid import TITLE_ROWS, Grid, text_grid
from routefold.data.cells.text import TextFile, first_bytes
from routefold.data.cells.workbook import open_sheets
from routefold.data.draft import Draft
from routefold.data.formats import solomon, vrplib_parts
from routefold.data.formats.vrplib import read_vrplib
from routefold.data.limits import require_size
from routefold.data.matrices.square import matrix_from_array, matrix_merit, read_matrix
from routefold.data.options import ReadOptions, is_array
from routefold.data.tables.arrays import stops_grid
from routefold.data.tables.layout import header_merit
from routefold.data.tables.reader import read_table
from routefold.errors import InputError

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel workbook: save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"\x93NUMPY": "a NumPy file: load it in Python and pass the array",
    b"%PDF": "a PDF document: save the table as .xlsx or CSV",
}
_MATRIX_SHEET = re.compile(r"matri|travel|times|distance|duration", re.IGNORECASE)


def read_file(path: Path, options: ReadOptions) -> Draft:
    if _is_workbook(path):
        with open_sheets(path) as sheets:
            grid = _sheet(
                path,
                sheets,
                options.sheet,
                lambda _, grid: header_merit(list(islice(grid.rows(), TITLE_ROWS))) > 1,
            )
            draft = read_table(grid, path.stem, options)
        draft.used.add("sheet")
        return draft
    file = TextFile(path, options.encoding)
    start = [text[:200] for _, text in islice(file.statements(), 100)]
    if any(map(vrplib_parts.SIGN.match, start)):
        draft = read_vrplib(file)
    elif any(map(solomon.SIGN.match, start[:10])):
        draft = solomon.read_solomon(file)
    else:
        draft = read_table(text_grid(file, header_merit), path.stem, options)
    draft.used.add("encoding")
    return draft


def read_table_in_memory(table: Any, options: ReadOptions) -> Draft:
    return read_table(stops_grid(table), "table", options)


def read_travel_times(draft: Draft, options: ReadOptions) -> np.ndarray:
    if draft.matrix is not None:
        raise InputError(f"{draft.source}: has a travel matrix of its own, so matrix= cannot be used")
    require_size(draft.source, len(draft.ids), matrix=True)
    if is_array(options.matrix):
        return matrix_from_array(options.matrix, draft)
    path = Path(os.path.expanduser(options.matrix))  # noqa: PTH111
    draft.used.add("decimal")
    if _is_workbook(path):
        with open_sheets(path) as sheets:
            # sheet= belongs to the table of stops, unless that has no sheets.
            wanted = None if "sheet" in draft.used else options.sheet
            draft.used.add("sheet")
            grid = _sheet(path, sheets, wanted, lambda name, _: bool(_MATRIX_SHEET.search(name)))
            return read_matrix(grid, draft, options.decimal)
    draft.used.add("encoding")
    return read_matrix(text_grid(TextFile(path, options.encoding), matrix_merit), draft, options.decimal)


def _is_workbook(path: Path) -> bool:
    start = first_bytes(path)
    for mark, what in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"{path}: is {what}")
    return start.startswith(b"PK\x03\x04")


def _sheet(path: Path, sheets: dict[str, Grid], wanted: str | int | None, fits: Callable[[str, Grid], bool]) -> Grid:
    """The sheet that is asked for, else the only one that fits."""
    listed = ", ".join(sheets)
    if wanted is not None:
        by_key = {str(number): grid for number, grid in enumerate(sheets.values(), 1)}
        by_key |= {name.casefold(): grid for name, grid in sheets.items()}
        if str(wanted).casefold() not in by_key:
            raise InputError(f"{path}: has no sheet {wanted!r}; its sheets are {listed}")
        return by_key[str(wanted).casefold()]
    filled = {name: grid for name, grid in sheets.items() if next(grid.rows(), None)}
    fitting = [grid for name, grid in filled.items() if fits(name, grid)] or list(filled.values())
    if not fitting:
        raise InputError(f"{path}: is empty")
    if len(fitting) > 1:
        raise InputError(
            f"{path}: has several sheets ({listed}): choose one with sheet=. "
            "A sheet of travel times is found by the name Matrix"
        )
    return fitting[0]
