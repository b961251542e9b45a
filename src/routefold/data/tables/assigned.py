"""Orders that name the vehicles which may serve them, or may not. Each such choice becomes a skill."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from routefold.data.cells.text import label_key, quoted
from routefold.data.cells.windows import NO_TIME
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.fleet_table import ASSIGNED, FleetTable
from routefold.data.tables.column import Column
from routefold.data.tables.layout import Layout
from routefold.data.tables.skills import names_in
from routefold.data.tables.words import NEEDS, TYPE, VEHICLE, VEHICLES, words_of
from routefold.errors import InputError

_LABEL = TYPE | frozenset(
    "id ids name names no nr number code ref plate to by for restriction restrictions restricted".split()
)
_ONLY = NEEDS - {"requirement", "requirements"} | frozenset(
    "assigned assign assignment allowed permitted compatible eligible fixed locked".split()
)
_NOT = frozenset("not forbidden excluded exclude banned barred disallowed prohibited incompatible".split())
_ANY = frozenset({"all", "*", "unassigned", "tbd", "no", "false"})
_ASSIGNED_TO = {"assigned", "to"}  # which may as well be a clerk
_MOST_LISTS = 100


def find_assigned(layout: Layout, fleet: FleetTable | None) -> None:
    """Gives the role `vehicle` to such columns. One that only says `vehicle` must name some of the fleet."""
    found = [] if layout.roles("vehicle") else [column for column in layout.unused if _names_vehicles(column)]
    for column, cells in layout.cells_of(found).items():
        words = set(words_of(column.heading))
        if (words & (_ONLY | _NOT | TYPE) and words != _ASSIGNED_TO) or (fleet and _is_of(fleet, column, cells)):
            layout.take("vehicle", column, cells)
            if not words & (_ONLY | _NOT):
                layout.doubts.append(
                    f"each order must go on the vehicle that {column.shown} names. To let any take it, add "
                    f"{layout.ignoring([column])}"
                )
    for role in layout.roles("vehicle"):
        column, cells = layout.columns[role], layout.cells[role]
        named = [row for row, cell in enumerate(cells) if _names(cell, {})]
        if named and not (fleet and _is_of(fleet, column, cells)):
            lack = f"no id or type in {fleet.source} is called so" if fleet else "there is no fleet= that lists them"
            raise InputError(
                f"{layout.place(named[0])}: column {column.shown} holds {quoted(cells[named[0]])} and names the "
                f"vehicles that may serve an order, but {lack}. To plan without it, add {layout.ignoring([column])}"
            )


def read_assigned(layout: Layout, draft: Draft, fleet: FleetTable) -> None:
    """Adds to the skills of the draft and of the fleet."""
    everyone = frozenset(range(len(fleet.rows)))
    for role in layout.roles("vehicle"):
        column, rows = layout.columns[role], defaultdict(list)
        known, is_ban = _labels(fleet, column), bool(_NOT.intersection(words_of(column.heading)))
        for row, cell in enumerate(layout.cells[role]):
            if row not in draft.depots and (listed := _names(cell, known)):
                rows[tuple(sorted(listed))].append(row)
        if unknown := sorted({name for names in rows for name in names} - known.keys()):
            draft.doubts.append(f"{column.shown} names {', '.join(map(quoted, unknown[:10]))}, which the fleet lacks")
        # Thousands of different lists take a skill for each vehicle that they bar, and not one for each list.
        is_by_vehicle = len(rows) > max(_MOST_LISTS, 2 * len(known))
        barred = np.zeros((len(fleet.rows) * is_by_vehicle, len(layout.lines)), bool)
        for names, orders in rows.items():
            chosen = {at for name in names for at in known.get(name, ())}
            able = everyone - chosen if is_ban else chosen
            if is_by_vehicle and able:
                barred[np.ix_(sorted(everyone - able), orders)] = True
            else:
                shown = " or ".join(_spelling(fleet, known, name) for name in names)
                _add(draft, fleet, f"{'other than ' * is_ban}{shown}", orders, able)
        for at in np.flatnonzero(barred.any(axis=1)).tolist():
            _add(draft, fleet, f"other than {fleet.rows[at].name or at + 1}", barred[at], everyone - {at})


def _add(draft: Draft, fleet: FleetTable, name: str, orders: list[int] | np.ndarray, able: Iterable[int]) -> None:
    draft.skills.setdefault(ASSIGNED + name, np.zeros(len(draft.ids), bool))[orders] = True
    for at in able:
        fleet.rows[at].skills.append(ASSIGNED + name)


def _names_vehicles(column: Column) -> bool:
    """`needs_van` with yes and no does not, and a `driver` only where one is said to be assigned."""
    heading = column.heading.lower().replace("vehicle", " vehicle ").replace("vehicle s", "vehicles ")
    words = set(words_of(column.heading if len(words_of(column.heading)) > 1 else heading))
    whom = VEHICLE | VEHICLES | ({"driver", "drivers"} if words & (_ONLY | _NOT) else set())
    is_flag = all(cell.lower() in ("yes", "y", "true", "n") for cell in column.filled)
    return bool(words & whom or words == _ASSIGNED_TO) and words <= whom | _LABEL | _ONLY | _NOT and not is_flag


def _labels(fleet: FleetTable, column: Column) -> dict[str, list[int]]:
    """The rows of the fleet that each name means. An id comes before a type, unless the heading speaks of types."""
    known: dict[str, list[int]] = {}
    wants_type = bool(TYPE.intersection(words_of(column.heading)))
    for role in sorted(fleet.labels, key=lambda role: (role == "type") != wants_type):
        rows = defaultdict(list)
        for at, cell in enumerate(fleet.labels[role]):
            rows[label_key(cell)].append(at)
        known = rows | known
    known.pop("", None)
    return dict(known)


def _spelling(fleet: FleetTable, known: dict[str, list[int]], name: str) -> str:
    cells = (str(cells[at]) for at in known.get(name, ())[:1] for cells in fleet.labels.values())
    return next((cell for cell in cells if label_key(cell) == name), name)


def _names(cell: str, known: dict[str, list[int]]) -> set[str]:
    """Empty where any vehicle will do."""
    if (whole := label_key(cell)) in known:
        return {whole}
    if NO_TIME.fullmatch(cell) or whole in _ANY or whole == "0":
        return set()
    parts = ([name] if name in known else name.replace(" or ", "|").split("|") for name in names_in(cell))
    names = [name for each in parts for name in each]
    return {
        word
        for name in names
        for word in (name.split() if name not in known and set(name.split()) <= known.keys() else [name])
    }


def _is_of(fleet: FleetTable, column: Column, cells: list[str]) -> bool:
    known = _labels(fleet, column)
    return any(_names(cell, known) & known.keys() for cell in set(cells))
