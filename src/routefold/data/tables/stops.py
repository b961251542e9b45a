"""What the stops of a table are called, and which of them is the depot."""

import math
import re
from collections import Counter
from itertools import accumulate

from routefold.data.cells.text import quoted
from routefold.data.draft import Draft, require_distinct
from routefold.data.tables.layout import Layout, says_nothing
from routefold.errors import InputError

_DEPOT = re.compile(r"(?<![^\W\d_])d[eé]p[oô]t(?![^\W\d_])", re.IGNORECASE)
_YES = re.compile(r"1([.,]0*)?|y|yes|true|x|ja|wahr|oui|depot", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum(me)?:?|gesamt:?", re.IGNORECASE)
_PICKUP = re.compile(r"pick[- _]?up|backhaul|collection", re.IGNORECASE)


def name_stops(layout: Layout) -> tuple[list[str], list[str]] | None:
    """Each stop's id and the name to show. None if the table has neither."""
    given = [layout.cells[role] for role in ("id", "name") if any(layout.cells.get(role, ()))]
    if not given:
        return None
    ids = [str(key or name) for key, name in zip(given[0], given[-1])]
    names = [str(name or key) for key, name in zip(given[0], given[-1])]
    if "" in ids:
        raise InputError(f"{layout.place(ids.index(''))}: the stop has no name or id")
    require_distinct(layout.grid.source, "id", ids, layout.lines, layout.grid.line_word)
    uses = Counter(names)
    return ids, [name if uses[name] == 1 else f"{name} ({key})" for key, name in zip(ids, names)]


def find_depot(layout: Layout) -> int:
    """The row that is marked or called so, else the first."""
    depots = set()
    for role in ("kind", "name", "id"):
        for stop, cell in enumerate(layout.cells.get(role, ())):
            # "Depot North" is a depot. "Home Depot", with a demand, is a customer.
            if _DEPOT.fullmatch(cell) or (_DEPOT.search(cell) and says_nothing(layout.cells["demand"][stop])):
                depots.add(stop)
            if role == "kind" and _PICKUP.fullmatch(cell):
                raise InputError(f"{layout.place(stop)}: the stop is a {cell}, but pickups are not supported")
    depots |= _flagged(layout)
    if len(depots) > 1:
        first, second = sorted(depots)[:2]
        raise InputError(
            f"{layout.place(second)}: is a second depot, after that on {layout.grid.line_word} "
            f"{layout.lines[first]}, but only one depot is supported"
        )
    return min(depots, default=0)


def refuse_totals(draft: Draft) -> None:
    """A spreadsheet's row of sums can pass for a stop. A shop may be called Total too, so the sum decides."""
    demand = draft.values["demand"].tolist()
    for stop, (*labels, so_far) in enumerate(zip(draft.ids, draft.stops or draft.ids, accumulate(demand))):
        if stop > 2 and any(map(_TOTAL.fullmatch, labels)) and math.isclose(2 * demand[stop], so_far):
            raise draft.fault(stop, "demand", "looks like a row of totals: remove it, or rename the stop")


def _flagged(layout: Layout) -> set[int]:
    """The rows that a column called depot marks. It may also name the one depot that serves every row."""
    cells = layout.cells.get("depot", [])
    marks = {
        cell: stop
        for stop, cell in enumerate(cells)
        if not says_nothing(cell) and cell.lower() not in ("n", "nein", "falsch", "non")
    }
    if len(marks) > 1 and not all(map(_YES.fullmatch, marks)):
        raise InputError(
            f"{layout.place(max(marks.values()))}: the depot column names several depots "
            f"({', '.join(map(quoted, list(marks)[:5]))}), but only one depot is supported"
        )
    flagged = {stop for stop, cell in enumerate(cells) if _YES.fullmatch(cell)}
    return set() if len(flagged) == len(cells) else flagged
