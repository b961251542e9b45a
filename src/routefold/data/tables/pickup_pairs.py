"""Tables in which goods go from one stop to another, which no plan of ours would do."""

from collections import defaultdict

from routefold.data.cells.text import label_key
from routefold.data.tables.column import Column
from routefold.data.tables.headings import PAIRS
from routefold.data.tables.layout import Layout
from routefold.data.tables.pickup_columns import DELIVERY, direction_words
from routefold.data.tables.pickup_marks import ORDER, has_amounts, marks_in
from routefold.data.tables.unused import ignoring
from routefold.data.tables.vocabulary import sense_of
from routefold.errors import InputError

_PARTNER = frozenset("pair paired pairing sibling partner linked link related".split())
_ELSEWHERE = frozenset("dropoff destination dest to".split())
_PLACE = frozenset("address location node stop place id".split())


def refuse_pairs(layout: Layout, axes: tuple[str, ...]) -> None:
    """Goods that go from one stop to another would be planned as two errands by way of the depot."""
    marks = marks_in(layout.cells["is_pickup"], True) if "is_pickup" in layout.cells else {}
    if not (any(marks.values()) or has_amounts(layout)):
        return
    found = [column for column in layout.unused if _names_a_partner(column)]
    if marks:
        ids = [column for column in layout.unused if sense_of(column.title).role == "id"]
        columns = [*zip(ids, layout.cells_of_each(ids))]
        columns += [(layout.columns["id"], layout.cells["id"])] if "id" in layout.cells else []
        found += [column for column, cells in columns if _links_places(layout, cells, marks, axes)]
    for column in found[:1]:
        raise InputError(
            f"{layout.header_place}: column {column.shown} ties pickups to deliveries elsewhere, but {PAIRS} are not "
            f"supported. If all that is picked up goes to the depot, add {ignoring([column])}"
        )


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
