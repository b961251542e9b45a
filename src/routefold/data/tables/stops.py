"""What the stops of a table are called, and the rows that are no stops."""

import math
import re
from collections import Counter
from itertools import accumulate

from routefold.data.cells.text import quoted
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.headings import names_a_location, ranked_role
from routefold.data.tables.layout import Layout
from routefold.errors import InputError

TOTAL = re.compile(r"(grand |sub)?totals?:?|sum(me)?:?|gesamt:?", re.IGNORECASE)
_SHARED_NAMES = 3  # from this rank on, a name is a customer's or a place's, which may have several orders


def name_stops(layout: Layout, depots: dict[int, str]) -> tuple[list[str], list[str]] | None:
    """Each stop's id and the name to show. None if the table has neither. `depots` names the rows that have none."""
    roles = [role for role in ("id", "name") if any(layout.cells.get(role, ()))]
    if not roles:
        return None
    keys, shown, column = layout.cells[roles[0]], layout.cells[roles[-1]], layout.columns[roles[0]]
    ids = [str(key or name) for key, name in zip(keys, shown)]
    names = [str(name or key) for key, name in zip(keys, shown)]
    for depot, name in depots.items():
        ids[depot], names[depot] = ids[depot] or name, names[depot] or name
    way_out = "Name a column that tells the stops apart with columns.id=HEADING, or number them with "
    way_out += layout.ignoring([column])
    if "" in ids:
        raise InputError(f"{layout.place(ids.index(''))}: the stop has no name or id. {way_out}")
    seen: dict[str, int] = {}
    for stop, key in enumerate(ids):
        if seen.setdefault(key, stop) != stop:
            usual, rank = ranked_role(column.heading)
            if (usual == "id" and not names_a_location(column.heading)) or (usual == "name" and rank < _SHARED_NAMES):
                other = f"{layout.grid.line_word} {layout.lines[seen[key]]}"
                raise InputError(f"{layout.place(stop)}: duplicate id {key}, also on {other}. {way_out}")
            layout.doubts.append(f"{quoted(key)} has several rows, and each is a stop of its own")
            uses = Counter(ids)
            ids = [
                key if uses[key] == 1 else f"{key} ({layout.grid.line_word} {at})" for key, at in zip(ids, layout.lines)
            ]
            names = names if len(roles) > 1 else ids
            break
    uses = Counter(names)
    return ids, [name if uses[name] == 1 else f"{name} ({key})" for key, name in zip(ids, names)]


def locations(layout: Layout, options: ReadOptions) -> dict[str, list[str]]:
    """By heading, the columns that may give each stop's row of a matrix, where its id or name as shown does not."""
    roles = ["location"] if "location" in options.named_columns else ["location", "id", "name"]
    cells = {role: layout.cells[role] for role in roles if role in layout.cells}
    return {
        layout.columns[role].typed: labels
        for role, labels in cells.items()
        if role == "location" or (len(set(labels)) < len(labels) and all(labels))
    }


def refuse_totals(draft: Draft) -> None:
    """A spreadsheet's row of sums can pass for a stop. A shop may be called Total too, so the sum decides."""
    demand = draft.column("demand").tolist()
    for stop, (*labels, so_far) in enumerate(zip(draft.ids, draft.stops or draft.ids, accumulate(demand))):
        if stop > 2 and any(map(TOTAL.fullmatch, labels)) and math.isclose(2 * demand[stop], so_far):
            raise draft.fault(stop, "demand", "looks like a row of totals: remove it, or rename the stop")
