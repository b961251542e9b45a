"""Whether a vehicle can be sent out, by a status or by a yes or a no."""

import re

from routefold.data.cells.text import quoted
from routefold.data.tables.column import YES, Column, are_flags, says_no
from routefold.data.tables.headings import meaning_of
from routefold.data.tables.layout import Layout, Question
from routefold.data.tables.words import AVAILABLE, OF_THE_VEHICLE, words_in, words_of
from routefold.errors import InputError

_FREE = re.compile(r"available|idle|free|standby|stand by|parked|verfugbar|frei|disponible|libre")
_IN_SERVICE = re.compile(rf"{_FREE.pattern}|active?|aktiv|activo|in service|ready|ok|operational|on|online|working")
_OFF_THE_ROAD = (
    r"(un|not )available|inactive|out of (service|order)|off (the )?road|broken( down)?|breakdown|"
    r"((in|under|at) (the )?)?(maintenance|repairs?|workshop)|werkstatt|wartung|defekt|mantenimiento|en panne"
)
_OUT_OF_SERVICE = re.compile(
    rf"{_OFF_THE_ROAD}|busy|occupied|off|offline|off duty|down|disabled|retired|sold|decommissioned|damaged|grounded|"
    r"suspended|defect(ive)?|scrapped|(driver )?sick|on leave|not in service|inaktiv|nicht verfugbar|ocupado|inactivo"
)
# Beside `available` these say that a vehicle is away. Alone they may say that it belongs to the fleet.
_AWAY = re.compile(r"in use|in transit|(on|en) ?(route|trip|delivery|road)|assigned|reserved|booked|dispatched|driving")


def _says(cells: list[str]) -> dict[str, bool | None]:
    """For each different cell, whether the vehicle is available. None if it does not say."""
    texts = {cell: " ".join(words_of(cell)) for cell in cells}
    has_free = any(map(_FREE.fullmatch, texts.values()))
    found: dict[str, bool | None] = {}
    for cell, text in texts.items():
        is_out = (cell and says_no(cell)) or _OUT_OF_SERVICE.fullmatch(text) or (has_free and _AWAY.fullmatch(text))
        found[cell] = False if is_out else True if YES.fullmatch(cell) or _IN_SERVICE.fullmatch(text) else None
    return found


def is_a_status(column: Column) -> bool:
    """Under a heading such as `status`, if any cell is one. A `state` may be Texas, so there all must be."""
    are_known = [says is not None for cell, says in _says(column.filled + column.top).items() if cell]
    return any(are_known) if AVAILABLE.intersection(words_in(column.heading)) else all(are_known)


def unavailable_rows(layout: Layout) -> set[int]:
    """Raises `InputError` for a cell that does not say. Under `unavailable`, a yes keeps the vehicle at home."""
    rows = set()
    for role in layout.cells.keys() & {"available", "unavailable"}:
        column, cells = layout.columns[role], layout.cells[role]
        says = _says(cells)
        if role == "unavailable":
            says = {cell: says_no(cell) if are_flags([cell]) else said for cell, said in says.items()}
        elif role in layout.named and "" in says and are_flags(cells) and False not in says.values():
            says[""] = False  # the others are ticked
        for cell in (cell for cell, said in says.items() if said is None):
            # Passing over a column that is known to be a status would send out the vehicles which it keeps at home.
            way_out = f", or if the column is about something else, add {layout.ignoring([column])}"
            raise InputError(
                f"{layout.place(cells.index(cell))}: {column.shown} is {quoted(cell) if cell else 'empty'}, which does "
                "not say whether the vehicle is available. Write available or unavailable there"
                + way_out
                * (set(says.values()) == {None})
            )
        rows |= {row for row, cell in enumerate(cells) if not says[cell]}
    return rows


def about_status(layout: Layout, column: Column, cells: list[str]) -> Question | None:
    """For a column without a role that sets some vehicles apart by a yes, a no or a status."""
    key, says, near = layout.key, _says(cells), meaning_of(column.title, True).near
    if are_flags(cells):
        is_set_apart = len({says_no(cell) for cell in says}) > 1 and near not in ("id", "type", "depot")
        is_set_apart &= bool(set(words_of(column.heading)) - OF_THE_VEHICLE - {"has", "is", "with", "enabled"})
        if not (is_set_apart or (near == "available" and False in says.values())):
            return None
        return Question(
            f" and sets vehicles apart. If only those with a yes can be sent out, add {key}.available={column.typed}; "
            f"if only the others, {key}.unavailable={column.typed}; and if orders need it, {key}.skills={column.typed}"
        )
    worded = {cell: said for cell, said in says.items() if len(cell) > 2 and not are_flags([cell])}
    kept = [c for c in worded if worded[c] is False or re.search(rf"\b({_OFF_THE_ROAD})\b", " ".join(words_of(c)))]
    is_mixed = True in worded.values() and len(set(says.values())) > 1
    if not (kept or is_mixed or ("status" in words_of(column.heading) and len(says) > 1)):
        return None
    cause = f", and {quoted(kept[0]) if kept else 'some of its cells'} may keep a vehicle at home"
    may_be_ignored = not (kept and True in worded.values())
    if None in says.values() or "available" in layout.columns:
        return Question(f"{cause}. If so, remove that vehicle's row", "", may_be_ignored)
    return Question(cause, f"{key}.available={column.typed}", may_be_ignored)
