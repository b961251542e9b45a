"""NumPy and pandas tables as grids."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from routefold.data.cells.grid import Grid, typed_rows
from routefold.data.cells.limits import require_size
from routefold.data.tables.headings import role_of
from routefold.errors import InputError

_BY_WIDTH = {
    3: ["x", "y", "demand"],
    5: ["x", "y", "demand", "ready", "due"],
    6: ["x", "y", "demand", "ready", "due", "service"],
    7: ["id", "x", "y", "demand", "ready", "due", "service"],
}


def stops_grid(table: Any) -> Grid:
    """A header, then the rows numbered from 1. Columns without names are known by their number."""
    is_frame = hasattr(table, "columns")
    source = "the DataFrame" if is_frame else "the array"
    require_size(source, table.shape[0] if table.shape else 0)
    header: list[Any] = []
    if is_frame:
        table = _with_index(table)
        header = [] if list(table.columns) == list(range(table.shape[1])) else list(table.columns)
        rows = table.astype(object).where(table.notna(), None).to_numpy()
    else:
        rows = np.asarray(table)
        header = list(rows.dtype.names or ())
    if rows.ndim != (1 if rows.dtype.names else 2) or not (header or rows.shape[1] in _BY_WIDTH):
        layouts = "; ".join(", ".join(names) for names in _BY_WIDTH.values())
        raise InputError(f"{source}: has shape {rows.shape}, but needs a row a stop and the columns {layouts}")
    header = header or _BY_WIDTH[rows.shape[1]]
    return Grid(source, lambda: typed_rows(chain([header], rows), first=0))


def vehicles_grid(table: Any) -> Grid:
    """Of a DataFrame, a list with a dict for each row, or a dict with a list for each column."""
    rows: list[Any]
    if hasattr(table, "columns"):
        return replace(stops_grid(table), source="the fleet")
    if isinstance(table, Mapping):
        columns = [list(each) if np.ndim(each) else [each] for each in table.values()]
        length = max(map(len, columns), default=0)
        if any(len(each) not in (1, length) for each in columns):
            raise InputError("the fleet: its columns differ in length")
        rows = [list(table), *zip(*(each * length if len(each) == 1 else each for each in columns))]
    elif isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        header = list(dict.fromkeys(key for row in table for key in row))
        rows = [header, *([row.get(key) for key in header] for row in table)]
    else:
        raise InputError("fleet must have headings: give a path, a DataFrame, or a dict for each vehicle")
    return Grid("the fleet", lambda: typed_rows(rows, first=0))


def _with_index(frame: Any) -> Any:
    """The frame with its index as a column, where the index names the stops."""
    if frame.index.nlevels > 1 or (frame.index.name is not None and frame.index.name not in frame.columns):
        return frame.reset_index(allow_duplicates=True)
    has_names = any(role_of(str(column)) == "name" for column in frame.columns)
    if frame.index.inferred_type == "string" and not has_names:
        return frame.rename_axis("name").reset_index()
    return frame
