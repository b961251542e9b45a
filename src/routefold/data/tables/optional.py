"""The orders of a table that may be left out, and at what price."""

import numpy as np

from routefold.data.cells.notation import Notation
from routefold.data.cells.text import quoted
from routefold.data.cells.windows import NO_TIME
from routefold.data.drafts.draft import Draft
from routefold.data.tables.column import YES, says_no
from routefold.data.tables.figures import amount, without_currency
from routefold.data.tables.layout import Layout
from routefold.errors import InputError


def read_penalties(layout: Layout, draft: Draft, notation: Notation, is_named: bool) -> None:
    """An empty cell means required. So does a column beside it that says so, such as `optional` or `mandatory`.

    A column of nothing but zeros makes no order optional, unless the user has named it.
    """
    column, orders = layout.columns["skip_penalty"], np.delete(np.arange(len(layout.lines)), draft.depots).tolist()
    if not (column.filled or is_named):
        if any(layout.cells["skip_penalty"]):
            draft.doubts.append(f"{column.shown} has no price above 0, so every order must be served")
        return
    cells = without_currency(layout.cells["skip_penalty"], layout.header_place, column.shown)
    penalties = np.full(len(cells), np.inf)
    for row in orders:
        is_optional, is_empty = _flag(layout, row), NO_TIME.fullmatch(cells[row]) or cells[row].lower() == "required"
        if is_optional and is_empty:
            raise InputError(f"{layout.place(row)}: the order is optional, but its {column.shown} is empty")
        if not is_empty and is_optional is not False:
            penalties[row] = amount(cells[row], layout.place(row), column.shown, notation, np.inf)
    if (free := int(np.sum(penalties == 0))) and not layout.cells.keys() & {"optional", "required"}:
        draft.doubts.append(
            f"{column.shown} is 0 for {free:,} of the orders, so they are skipped for nothing. "
            "For an order that must be served, leave the cell empty"
        )
    draft.skip_penalty = penalties if np.isfinite(penalties).any() else None


def _flag(layout: Layout, row: int) -> bool | None:
    """Whether the order is marked as optional. None if nothing says."""
    for role in ("optional", "required"):
        if role in layout.cells and (cell := layout.cells[role][row]):
            if not (says_no(cell) or YES.fullmatch(cell)):
                raise InputError(f"{layout.place(row)}: {layout.columns[role].shown} is {quoted(cell)}, not yes or no")
            return says_no(cell) == (role == "required")
    return None
