"""The column that tells the orders which are picked up from those which are delivered."""

import numpy as np

from routefold.data.cells.text import quoted
from routefold.data.drafts.draft import Draft
from routefold.data.tables.column import YES, Column, says_no
from routefold.data.tables.headings import words_of
from routefold.data.tables.layout import Layout
from routefold.data.tables.pickup_columns import DELIVERY, PICKUP, RETURN, direction_words
from routefold.data.tables.roles import only_column
from routefold.data.tables.unused import ignoring
from routefold.data.tables.vocabulary import sense_of
from routefold.errors import InputError

ORDER = frozenset("order stop job task visit node shipment request customer service auftrag auftrags".split())
_KIND = frozenset("type typ kind category activity action operation direction flow art auftragsart".split())
_VEHICLE = frozenset("vehicle vehicles truck van car body".split())
# Each of these means a pickup only beside its opposite.
_OPPOSITES = (("p", "d"), ("pu", "del"), ("pu", "do"), ("b", "l"), ("pick", "drop"), ("inbound", "outbound"))
_PLAIN = frozenset("customer client stop depot warehouse hub".split())
_MOST_KINDS = 12


def find_marks(layout: Layout) -> None:
    """Gives the role `is_pickup` to the column that tells pickups from deliveries. All its rows are looked at."""
    if "is_pickup" in layout.columns:
        return
    few = [c for c in layout.unused if len(set(c.filled)) <= _MOST_KINDS and (c.kind == "text" or _is_a_flag(c))]
    few = [c for c in few if not sense_of(c.title).is_record and not _VEHICLE.intersection(direction_words(c.heading))]
    columns = list(zip(few, layout.cells_of_each(few)))
    columns += [(layout.columns["type"], layout.cells["type"])] if "type" in layout.cells else []
    found = []
    for column, cells in columns:
        kinds = marks_in(cells, _is_a_flag(column))
        marks = [cell for cell, kind in kinds.items() if kind]
        said = {word for cell in kinds for word in direction_words(cell)}
        if None in kinds.values() and not said & (PICKUP | DELIVERY) and words_of(column.heading) == ["category"]:
            continue  # a collection among shoes and bags
        if _is_a_flag(column) or _tells_the_kind(column) or column is layout.columns.get("type"):
            if marks or any(PICKUP.intersection(direction_words(cell)) for cell in (column.heading, *kinds)):
                found.append((column, cells))
        elif marks := [cell for cell in marks if PICKUP.intersection(direction_words(cell))]:
            raise InputError(
                f"{layout.place(cells.index(marks[0]))}: column {column.shown} holds {quoted(marks[0])}. If a vehicle "
                f"fetches such orders, add columns.is_pickup={column.typed}. To deliver them, add {ignoring([column])}"
            )
    if found:
        column = only_column("is_pickup", [column for column, _ in found], layout.header_place)
        layout.take("is_pickup", column, list(found[0][1]))


def read_marks(layout: Layout, draft: Draft) -> np.ndarray | None:
    """Whether each row is a pickup. None if no column says."""
    if "is_pickup" not in layout.cells:
        return None
    column = layout.columns["is_pickup"]
    cells = ["" if row in draft.depots else cell for row, cell in enumerate(layout.cells["is_pickup"])]
    kinds = marks_in(cells, column is not layout.columns.get("type"))
    unknown = [cell for cell, kind in kinds.items() if kind is None]
    if not has_amounts(layout):
        for cell in unknown:
            if cell[0].isdigit() or (PICKUP | RETURN | {"both"}).intersection(direction_words(cell)):
                raise InputError(
                    f"{layout.place(cells.index(cell))}: {column.shown} is {quoted(cell)}, which is neither pickup nor "
                    "delivery. For a stop with both, give two columns, such as delivery_kg and pickup_kg"
                )
        if unknown:
            listed = ", ".join(map(quoted, unknown[:10]))
            draft.doubts.append(f"orders whose {column.shown} is {listed} are read as deliveries")
    for cell in [cell for cell, kind in kinds.items() if kind and cell.lower() in dict(_OPPOSITES)][:1]:
        draft.doubts.append(f"{quoted(cell)} in {column.shown} is read as a pickup. If not, add {ignoring([column])}")
    if column.kind == "number" and set(direction_words(column.heading)) <= PICKUP:
        draft.doubts.append(
            f"a 1 in {column.shown} is read to mark the order as a pickup. If it is an amount, add "
            f"columns.pickup={column.typed}"
        )
    return np.array([bool(kinds[cell]) for cell in cells])


def marks_in(cells: list[str], is_a_flag: bool) -> dict[str, bool | None]:
    """For each different cell, whether it marks a pickup. None if it says neither."""
    words = {cell: set(direction_words(cell)) - {"only"} for cell in dict.fromkeys(cells)}
    others = {cell.lower() for cell in words if not words[cell] <= _PLAIN}
    letters = next(({both[0]: True, both[1]: False} for both in _OPPOSITES if others == set(both)), {})
    kinds: dict[str, bool | None] = {}
    for cell, said in words.items():
        rest = said - ORDER
        if cell.lower() in letters:
            kinds[cell] = letters[cell.lower()]
        elif not cell or says_no(cell) or (said and said <= _PLAIN | DELIVERY | ORDER):
            kinds[cell] = False
        elif (is_a_flag and YES.fullmatch(cell)) or (rest and rest <= PICKUP | RETURN and "customer" not in said):
            kinds[cell] = True
        else:
            kinds[cell] = None
    return kinds


def has_amounts(layout: Layout) -> bool:
    """Whether pickups have columns of their own, with something in them."""
    return any(layout.columns[role].filled for role in layout.roles("pickup"))


def _is_a_flag(column: Column) -> bool:
    words = set(direction_words(column.heading))
    is_named = bool(words & PICKUP) or bool(words & RETURN and words & {"is", "flag"})
    is_yes_or_no = all(says_no(cell) or YES.fullmatch(cell) for cell in column.filled)
    return is_named and is_yes_or_no and words <= PICKUP | RETURN | ORDER | {"is", "a", "flag"}


def _tells_the_kind(column: Column) -> bool:
    """`order_type` does. In `delivery_type`, a pickup is as likely an order that the customer fetches."""
    words = set(direction_words(column.heading))
    if words & PICKUP:
        return words <= PICKUP | DELIVERY | _KIND | {"or", "is"} and bool(words & DELIVERY or words <= PICKUP | {"is"})
    return words == {"p", "d"} or (words <= ORDER | _KIND | {"of"} and not words <= {"customer", "of"})
