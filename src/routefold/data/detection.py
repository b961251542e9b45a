"""Telling formats apart by their content, and handing each to its reader."""

import os
import re
import zipfile
from collections.abc import Callable
from itertools import chain, islice
from pathlib import Path
from typing import Any

from routefold.data.cells.grid import TITLE_ROWS, Grid, text_grid, typed_rows
from routefold.data.cells.limits import require_size
from routefold.data.cells.text import TextFile, first_bytes
from routefold.data.cells.workbook import open_sheets
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.drafts.options import ReadOptions, headings_of, is_array, is_path
from routefold.data.formats import solomon, tsptw, vrplib_parts
from routefold.data.formats.batches import is_batch
from routefold.data.formats.references import References, cost_table_merit, read_cost_archive, read_cost_table
from routefold.data.formats.vrplib import read_vrplib
from routefold.data.matrices.legs import KM_IN, Matrix
from routefold.data.matrices.locations import between_stops
from routefold.data.matrices.pairs import find_pairs, read_pairs
from routefold.data.matrices.replies import is_json, read_reply
from routefold.data.matrices.square import matrix_from_array, matrix_merit, read_square
from routefold.data.tables.arrays import stops_grid, vehicles_grid
from routefold.data.tables.fleet_reader import read_fleet_table
from routefold.data.tables.header import cut_table, named_roles
from routefold.data.tables.headings import fleet_role, role_of
from routefold.data.tables.reader import read_table
from routefold.errors import InputError

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel workbook: save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"\x93NUMPY": "a NumPy file: load it in Python and pass the array",
    b"%PDF": "a PDF document: save the table as .xlsx or CSV",
}
_PICKLES = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_OLD_PICKLE = re.compile(rb"\(+[ldt]p0\n|[\]}(]+q\x00|c[a-z_.]+\n\w+\n(p0\n|q\x00)")  # protocols 0 and 1 have no mark
_MATRIX_SHEET = re.compile(r"matri|travel|times|distance|duration", re.IGNORECASE)
_DISTANCE_SHEET = re.compile(r"dist|\bkm\b|miles", re.IGNORECASE)
_FLEET_SHEET = re.compile(r"fleet|vehicle|\bvans\b|trucks|lorries|fahrzeug|fuhrpark", re.IGNORECASE)

SheetTest = Callable[[str, Grid], object]


def read_fleet(options: ReadOptions, stops: Any) -> FleetTable | None:
    """What `fleet=` names, if anything. `sheet=` belongs to the `stops` if they are in a workbook too."""
    if options.fleet is None:
        return None
    if not is_path(options.fleet):
        return read_fleet_table(vehicles_grid(options.fleet), options)
    path = Path(os.path.expanduser(options.fleet))  # noqa: PTH111
    if _is_workbook(path):
        with open_sheets(path) as sheets:
            own = os.path.expanduser(stops) if is_path(stops) else ""  # noqa: PTH111
            wanted = None if zipfile.is_zipfile(own) else options.sheet
            fleet = read_fleet_table(_sheet(path, sheets, wanted, lambda name, _: _FLEET_SHEET.search(name)), options)
        fleet.used.add("sheet")
        return fleet
    file = TextFile(path, options.encoding)
    if is_json(file):
        raise InputError(f"{path}: is JSON, which is read only for matrix= and distances=. Save the fleet as a table")
    fleet = read_fleet_table(cut_table(file, headings_of(options.fleet_columns), fleet_role), options)
    fleet.used.add("encoding")
    return fleet


def read_file(path: Path, options: ReadOptions, fleet: FleetTable | None = None) -> Draft:
    if _is_workbook(path):
        with open_sheets(path) as sheets:
            others: list[SheetTest] = [
                lambda name, _: not _MATRIX_SHEET.search(name),
                lambda name, _: not (fleet and _FLEET_SHEET.search(name)),
            ]
            grid = _sheet(path, sheets, options.sheet, _has_header, *others)
            draft = read_table(grid, path.stem, options, fleet)
            for name in sheets if fleet is None else ():
                if _FLEET_SHEET.search(name) and sheets[name] is not grid:
                    draft.doubts.append(f"the sheet {name} is not used. If it lists the vehicles, add fleet={path}")
        draft.used.add("sheet")
        draft.facts.append(f"read from {grid.source}")
        return draft
    file = TextFile(path, options.encoding)
    if is_json(file):
        raise InputError(f"{path}: is JSON, which is read only for matrix= and distances=. Save the stops as a table")
    start = [text[:200] for _, text in islice(file.statements(), 100)]
    if any(map(vrplib_parts.SIGN.match, start)):
        draft = read_vrplib(file)
    elif any(map(solomon.SIGN.match, start[:10])):
        draft = solomon.read_solomon(file)
    elif tsptw.is_tsptw(start):
        draft = tsptw.read_tsptw(file)
    else:
        draft = read_table(cut_table(file, headings_of(options.columns), role_of), path.stem, options, fleet)
    draft.used.add("encoding")
    return draft


def read_references(path: Path, options: ReadOptions) -> References:
    if is_batch(path):
        return read_cost_archive(path)
    if _is_workbook(path):
        with open_sheets(path) as sheets:
            tables = [sheet for sheet in sheets.values() if next(sheet.rows(), None)]
            if len(tables) != 1:
                raise InputError(f"{path}: a workbook of references needs one sheet with rows, not {len(tables)}")
            return read_cost_table(tables[0], options.decimal)
    return read_cost_table(text_grid(TextFile(path, options.encoding), cost_table_merit, 1), options.decimal)


def read_table_in_memory(table: Any, options: ReadOptions, fleet: FleetTable | None = None) -> Draft:
    return read_table(stops_grid(table), "table", options, fleet)


def read_matrix(draft: Draft, options: ReadOptions, key: str) -> Matrix:
    """What `key`, which is matrix or distances, names."""
    require_size(draft.source, len(draft.ids), matrix=True)
    return between_stops(lambda stops: _read_matrix(stops, options, key), draft, "location" in options.named_columns)


def _read_matrix(draft: Draft, options: ReadOptions, key: str) -> Matrix:
    given, is_distances = getattr(options, key), key == "distances"
    wants_length = is_distances or options.matrix_unit in KM_IN

    def from_grid(grid: Grid) -> Matrix:
        draft.used.add("decimal")
        if pairs := find_pairs(grid, draft):
            return read_pairs(grid, pairs, draft, options.decimal, wants_length)
        return read_square(grid, draft, options.decimal)

    if is_array(given):
        if hasattr(given, "columns"):
            grid = Grid(key, lambda: typed_rows(chain([given.columns], given.itertuples(index=False))))
            if find_pairs(grid, draft):
                return from_grid(grid)
        return matrix_from_array(given, draft, key)
    path = Path(os.path.expanduser(given))  # noqa: PTH111
    if _is_workbook(path):
        with open_sheets(path) as sheets:
            # sheet= belongs to the table of stops, unless that has no sheets.
            wanted = None if "sheet" in draft.used else options.sheet
            draft.used.add("sheet")
            tests: list[SheetTest] = [
                lambda name, _: _MATRIX_SHEET.search(name) or _DISTANCE_SHEET.search(name),
                lambda name, _: bool(_DISTANCE_SHEET.search(name)) == wants_length,
            ]
            return from_grid(_sheet(path, sheets, wanted, *tests))
    draft.used.add("encoding")
    file = TextFile(path, options.encoding)
    if is_json(file):
        return read_reply(file, draft, wants_length, needs_length=is_distances)
    return from_grid(text_grid(file, matrix_merit))


def _is_workbook(path: Path) -> bool:
    start = first_bytes(path)
    for mark, what in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"{path}: is {what}")
    # torch.save writes a zip archive that begins with its pickle.
    if start.startswith(_PICKLES) or _OLD_PICKLE.match(start) or (start[:2] == b"PK" and b"/data.pkl" in start[:300]):
        raise InputError(
            f"{path}: is a pickle, which is never loaded, as that could run code. If you trust it, load it in Python "
            'and save its arrays as .npz: numpy.savez("batch.npz", depot=depots, locs=points, demand=demands, '
            "capacity=capacities), each with a row for each instance. Save a DataFrame with to_csv"
        )
    if is_batch(path):
        raise InputError(f"{path}: is a NumPy archive, which is read only as a batch of instances")
    return start.startswith(b"PK\x03\x04")


def _has_header(name: str, grid: Grid) -> bool:
    return named_roles(list(islice(grid.rows(), TITLE_ROWS))) > 1


def _sheet(path: Path, sheets: dict[str, Grid], wanted: str | int | None, *tests: SheetTest) -> Grid:
    """The sheet that is asked for, else the only one left by the tests. A test that none passes is skipped."""
    listed = ", ".join(sheets)
    if wanted is not None:
        by_key = {str(number): grid for number, grid in enumerate(sheets.values(), 1)}
        by_key |= {name.casefold(): grid for name, grid in sheets.items()}
        if str(wanted).casefold() not in by_key:
            raise InputError(f"{path}: has no sheet {wanted!r}; its sheets are {listed}")
        return by_key[str(wanted).casefold()]
    fitting = {name: grid for name, grid in sheets.items() if next(grid.rows(), None)}
    for fits in tests:
        fitting = {name: grid for name, grid in fitting.items() if fits(name, grid)} or fitting
    if not fitting:
        raise InputError(f"{path}: is empty")
    if len(fitting) > 1:
        raise InputError(
            f"{path}: has several sheets ({listed}): choose one with sheet=. "
            "Sheets named Matrix, Distances and Vehicles are found for matrix=, distances= and fleet="
        )
    return next(iter(fitting.values()))
