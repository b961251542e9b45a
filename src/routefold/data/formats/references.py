"""Reference costs that come in a file of their own: an .npz, or a table of names and costs."""

import re
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routefold.data.cells.grid import TITLE_ROWS, Grid, Row
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import quoted
from routefold.data.drafts.draft import require_distinct
from routefold.data.formats.archives import read_archive
from routefold.errors import InputError

_NAME = re.compile(r"instances?|(instance_?|file_?)?names?|files?")
_COST = re.compile(r"((best_?known|best|ref|reference|optimal)_?)?costs?|reference|best_?known|bks|objective")
_FIGURE = re.compile(r"[+-]?[\d.,'’\s]*\d[.,]?(e[+-]?\d+)?", re.IGNORECASE)
_NO_COST = ("", "-", "nan", "n/a", "na", "null", "inf")


class References(NamedTuple):
    source: str
    costs: list[float | None]  # None where the file has no cost
    names: list[str] | None = None  # without them, the costs are in the order of the instances
    unused: tuple[str, ...] = ()  # the headings of a table's other columns


def read_cost_archive(path: Path) -> References:
    """The array `costs`, with `names` if there are any. RouteFinder saves rewards, so the costs may all be negated."""
    arrays, others = read_archive(path, {"costs", "names"})
    if "costs" not in arrays:
        raise InputError(f"{path}: needs an array costs, but has {', '.join([*arrays, *others][:20]) or 'none'}")
    costs, names = arrays["costs"], arrays.get("names")
    if costs.dtype.kind not in "iuf" or costs.size != len(np.atleast_1d(costs)):
        raise InputError(
            f"{path}: costs needs one number for each instance, but is {costs.dtype} of shape {costs.shape}"
        )
    # By way of text, single precision's 16.208 does not become 16.207999.
    costs = costs.ravel().astype(str).astype(np.float64)
    known = costs[np.isfinite(costs)]
    if (known < 0).any() and (known > 0).any():
        raise InputError(f"{path}: has costs of both signs, so it is not clear whether they are negated")
    found = References(str(path), [abs(cost) if np.isfinite(cost) else None for cost in costs.tolist()])
    if names is None:
        return found
    if names.dtype.kind != "U" or names.size != costs.size:
        raise InputError(
            f"{path}: names needs text for each of {costs.size:,} costs, but has {names.size:,} {names.dtype}"
        )
    require_distinct(str(path), "name", names.ravel().tolist(), range(names.size), "entry")
    return found._replace(names=names.ravel().tolist())


def cost_table_merit(rows: list[Row]) -> float:
    """How well a separator suits the table: by its header, else by the rows that are a name and a figure."""
    if _header(rows) is not None:
        return np.inf
    return sum(len(filled := [*filter(None, cells)]) == 2 and bool(_FIGURE.fullmatch(filled[1])) for _, cells in rows)


def read_cost_table(grid: Grid, decimal: str | None) -> References:
    """Two columns need no header. Among more, the headings say which hold the names and the costs."""
    rows = list(grid.rows())
    if (top := _header(rows)) is not None:
        (line, headings), rows = rows[top], rows[top + 1 :]
        name, cost = (_column(headings, *role, grid.place(line)) for role in ((_NAME, "names"), (_COST, "costs")))
    else:
        filled = sorted({at for _, cells in rows for at, cell in enumerate(cells) if cell})
        if len(filled) != 2:
            raise InputError(f"{grid.source}: needs the headings instance and cost, or those two columns and no other")
        (name, cost), headings = filled, []
        if (first := _cell(rows[0], cost)).lower() not in _NO_COST and not _FIGURE.fullmatch(first):
            del rows[0]  # headings in other words
    if not rows:
        raise InputError(f"{grid.source}: has no rows below its headings")
    notation = Notation(decimal, grid.separator, lambda: ([_cell(row, cost)] for row in rows))
    for line, cells in rows:
        if headings and any(cells[len(headings) :]):
            raise InputError(f"{grid.place(line)}: has more cells than there are headings")
        if not _cell((line, cells), name):
            raise InputError(f"{grid.place(line)}: names no instance")
    names = [_cell(row, name) for row in rows]
    require_distinct(grid.source, "instance", names, [line for line, _ in rows], grid.line_word)
    costs = [_cost(_cell(row, cost), notation, grid.place(row[0])) for row in rows]
    unused = tuple(heading for at, heading in enumerate(headings) if heading and at not in (name, cost))
    return References(grid.source, costs, names, unused)


def _header(rows: list[Row]) -> int | None:
    for at, (_, cells) in enumerate(islice(rows, TITLE_ROWS)):
        if _headed(cells, _NAME) and _headed(cells, _COST):
            return at
    return None


def _headed(headings: list[str], role: re.Pattern[str]) -> list[int]:
    return [at for at, heading in enumerate(headings) if role.fullmatch(re.sub(r"[\s-]+", "_", heading.lower()))]


def _column(headings: list[str], role: re.Pattern[str], what: str, place: str) -> int:
    found = _headed(headings, role)
    if found[1:]:
        raise InputError(
            f"{place}: {' and '.join(quoted(headings[at]) for at in found)} may each hold the {what}: keep one"
        )
    return found[0]


def _cell(row: Row, column: int) -> str:
    return row[1][column] if column < len(row[1]) else ""


def _cost(cell: str, notation: Notation, place: str) -> float | None:
    if cell.lower() in _NO_COST:
        return None
    if not 0 <= (cost := notation.number(cell, place, "the cost")) < np.inf:
        raise InputError(f"{place}: the cost is {quoted(cell)}, not a finite number of at least 0")
    return cost
