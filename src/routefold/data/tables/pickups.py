"""Which orders of a table send goods back to the depot, and how much, in the units of their loads."""

from collections import defaultdict

import numpy as np

from routefold.data.cells.text import label_key, quoted
from routefold.data.drafts.draft import Draft
from routefold.data.tables.column import YES, Column, says_no
from routefold.data.tables.headings import sense_of
from routefold.data.tables.layout import Layout, Question
from routefold.data.tables.loads import measure_of, scale_between
from routefold.data.tables.pickup_columns import DELIVERY, PICKUP, RETURN, direction_words
from routefold.data.tables.rules import PAIRS
from routefold.data.tables.words import VEHICLE, VEHICLES, words_of
from routefold.errors import InputError

ORDER = frozenset("order stop job task visit node shipment request customer service auftrag auftrags".split())
_KIND = frozenset("type typ kind category activity action operation direction flow art auftragsart".split())
_VEHICLE = VEHICLE | VEHICLES | {"body"}
# Each of these means a pickup only beside its opposite.
_OPPOSITES = (("p", "d"), ("pu", "del"), ("pu", "do"), ("b", "l"), ("pick", "drop"), ("inbound", "outbound"))
_PLAIN = frozenset("customer client stop depot warehouse hub".split())
_MOST_KINDS = 12
_PARTNER = frozenset("pair paired pairing sibling partner linked link related".split())
_ELSEWHERE = frozenset("dropoff destination dest to".split())
_PLACE = frozenset("address location node stop place id".split())


def fill_blanks(layout: Layout) -> None:
    """A stop that is only delivered to, or only picked up from, may leave the other cells empty."""
    own = {role: column for role, column in _amounts(layout).items() if column.filled or not _is_all(layout, role)}
    roles = [role for role in layout.cells if role.split()[0] in ("demand", "pickup")] if own else []
    has_load = [any(cell not in ("", "-") for cell in cells) for cells in zip(*(layout.cells[role] for role in roles))]
    for role in roles:
        may_lack = role in own and not _is_all(layout, role)
        if may_lack or role in own or role.replace("demand", "pickup") in own:
            cells = zip(layout.cells[role], has_load)
            layout.cells[role] = ["0" if cell in ("", "-") and (may_lack or has) else cell for cell, has in cells]


def settle_pickups(layout: Layout, draft: Draft, amounts: dict[str, np.ndarray]) -> None:
    """Sets the draft's pickups, and takes them out of its loads. `amounts` are the numbers of both, by role."""
    roles = [role for role in amounts if role.startswith("demand")]
    is_marked = read_marks(layout, draft)
    for role, name in zip(roles, draft.loads or ["load"]):
        load, own = amounts[role], role.replace("demand", "pickup")
        if own in amounts and _is_all(layout, own):
            draft.pickups[name], load[:] = load.copy(), 0.0
        elif own in amounts and (layout.columns[own].filled or is_marked is None):
            draft.pickups[name] = amounts[own] * _scale(layout, draft, layout.columns[own], layout.columns[role])
            for row in np.flatnonzero(is_marked & (load != 0))[:1] if is_marked is not None else ():
                raise InputError(
                    f"{layout.place(row)}: {layout.columns['is_pickup'].shown} marks a pickup, but "
                    f"{layout.columns[role].shown} has a delivery. If it has both, leave the mark out"
                )
        elif is_marked is not None:
            draft.pickups[name], load[is_marked] = np.where(is_marked, load, 0.0), 0.0
    draft.lines["pickup"] = layout.lines
    if is_marked is not None and is_marked.any() and not roles:
        draft.doubts.append("the orders have no load, so those that are marked as pickups are planned like the others")


def _amounts(layout: Layout) -> dict[str, Column]:
    return {role: column for role, column in layout.columns.items() if role.split()[0] == "pickup"}


def _is_all(layout: Layout, role: str) -> bool:
    """Whether this column of pickups is a load of which nothing is delivered."""
    return layout.columns[role] is layout.columns[role.replace("pickup", "demand")]


def _scale(layout: Layout, draft: Draft, pickup: Column, load: Column) -> float:
    """From the unit of the pickups to that of their load."""
    own, theirs, pair = measure_of(pickup), measure_of(load), f"{pickup.shown} and {load.shown}"
    if not pickup.filled:
        return 1.0
    if RETURN.intersection(direction_words(pickup.written)):
        draft.doubts.append(
            f"{pickup.shown} is read as pickups. If no vehicle fetches them, add {layout.ignoring([pickup])}"
        )
    if (scale := scale_between(own, theirs, pair, layout.header_place, draft.doubts)) != 1:
        draft.facts.append(f"{pickup.shown} is converted, 1 {own.unit} to {scale:.6g} {theirs.unit}")
    return scale


def find_marks(layout: Layout) -> None:
    """Gives the role `is_pickup` to the column that tells pickups from deliveries. All its rows are looked at."""
    if "is_pickup" in layout.columns:
        return
    few = [c for c in layout.unused if len(set(c.filled)) <= _MOST_KINDS and (c.kind == "text" or _is_a_flag(c))]
    few = [c for c in few if not sense_of(c.title).is_record and not _VEHICLE.intersection(direction_words(c.heading))]
    columns = list(layout.cells_of(few).items())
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
                f"fetches such orders, add columns.is_pickup={column.typed}. To deliver them, add "
                f"{layout.ignoring([column])}"
            )
    if found:
        layout.take("is_pickup", layout.only("is_pickup", [column for column, _ in found]), list(found[0][1]))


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
        draft.doubts.append(
            f"{quoted(cell)} in {column.shown} is read as a pickup. If not, add {layout.ignoring([column])}"
        )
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
    return is_named and column.is_flag and words <= PICKUP | RETURN | ORDER | {"is", "a", "flag"}


def _tells_the_kind(column: Column) -> bool:
    """`order_type` does. In `delivery_type`, a pickup is as likely an order that the customer fetches."""
    words = set(direction_words(column.heading))
    if words & PICKUP:
        return words <= PICKUP | DELIVERY | _KIND | {"or", "is"} and bool(words & DELIVERY or words <= PICKUP | {"is"})
    return words == {"p", "d"} or (words <= ORDER | _KIND | {"of"} and not words <= {"customer", "of"})


def refuse_pairs(layout: Layout, axes: tuple[str, ...]) -> None:
    """Goods that go from one stop to another would be planned as two errands by way of the depot."""
    marks = marks_in(layout.cells["is_pickup"], True) if "is_pickup" in layout.cells else {}
    if not (any(marks.values()) or has_amounts(layout)):
        return
    found = [column for column in layout.unused if _names_a_partner(column)]
    if marks:
        ids = [column for column in layout.unused if sense_of(column.title).role == "id"]
        columns = [*layout.cells_of(ids).items()]
        columns += [(layout.columns["id"], layout.cells["id"])] if "id" in layout.cells else []
        found += [column for column, cells in columns if _links_places(layout, cells, marks, axes)]
    cause = f" and ties pickups to deliveries elsewhere, but {PAIRS} are not supported: all pickups go to the depot"
    layout.ask(lambda _: Question(cause), found[:1])


def _names_a_partner(column: Column) -> bool:
    words, role = set(direction_words(column.heading)), sense_of(column.title).role
    is_place = role in ("x", "y", "latitude", "longitude") or bool(words & {"x", "y"})
    return bool(words & _PARTNER and words <= _PARTNER | ORDER | _PLACE | DELIVERY | {"with", "to", "no", "index"}) or (
        bool(words & (_ELSEWHERE | DELIVERY) and is_place) or bool(words & _ELSEWHERE and words & _PLACE)
    )


def _links_places(layout: Layout, ids: list[str], marks: dict[str, bool | None], axes: tuple[str, ...]) -> bool:
    """Whether most pickups share their id with one other row, which is a delivery at another place."""
    rows = defaultdict(list)
    for row, cell in enumerate(ids):
        rows[label_key(cell)].append(row)
    rows.pop("", None)
    is_pickup = [bool(marks[cell]) for cell in layout.cells["is_pickup"]]
    places = [layout.cells[role] for role in axes or ("location",) if role in layout.cells]
    pairs = [both for both in rows.values() if len(both) == 2 and is_pickup[both[0]] != is_pickup[both[1]]]
    apart = [(one, other) for one, other in pairs if not places or any(each[one] != each[other] for each in places)]
    return 2 * len(apart) > sum(is_pickup)
