"""Which columns of the orders hold what is picked up, and of which load."""

import re
from dataclasses import replace

import numpy as np

from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.tables.column import Column, says_nothing
from routefold.data.tables.headings import measures_goods
from routefold.data.tables.loads import is_money, load_columns, measure_of
from routefold.data.tables.words import PIECE, words_of

PICKUP = frozenset(
    "pickup pickups backhaul backhauls abholung abholmenge ramassage enlevement recogida coleta ritiro ophalen".split()
)
# These may also name a day's only load, as in waste collection, or something that no vehicle carries.
RETURN = frozenset("collect collection collections collecte return returns empties leergut retoure retouren".split())
DELIVERY = frozenset(
    "delivery deliveries deliver dropoff dropoffs drop linehaul linehauls lieferung liefermenge zustellung livraison "
    "entrega consegna levering".split()
)
_NUMBERING = {"no", "num", "number", "order", "shipment"}


def direction_words(text: str) -> list[str]:
    """With `pick-up` as one word, and `pickupkg` as two."""
    text = re.sub(r"\b(pick|drop|back|line)(?:ed)? (ups?|offs?|hauls?)\b", r"\1\2", " ".join(words_of(text)))
    return re.sub(r"(pickups?+|backhauls?+|linehauls?+|delivery)", r" \1 ", text).split()


def as_load(column: Column) -> Column:
    """The column as if its heading did not say which way the goods go. Deliveries are then the demand."""
    is_delivered = DELIVERY.intersection(direction_words(column.heading))
    heading = f"{'demand' if is_delivered else 'load'} ({' '.join(_rest(column))})"
    return replace(column, heading=heading, written=column.heading)


def split_pickups(
    free: list[Column], named: list[Column], loads: list[Column], fleet: FleetTable | None
) -> tuple[list[Column], list[Column]]:
    """The columns of pickups, and the other `free` ones. The user has `named` some pickups and some `loads`, or none.

    Where there are pickups, they and the deliveries beside them come back `as_load`.
    """
    goods = frozenset[str]().union(*(each.measure.goods for each in fleet.capacities)) if fleet else frozenset[str]()
    goods = goods.union(*(measure_of(column).goods - DELIVERY for column in loads))
    found = named or [c for c in free if _holds_goods(c, PICKUP, goods) and not _is_a_mark(c, loads or free)]
    if not found:
        found = [column for column in free if _holds_returns(column, [*loads, *free], goods)]
        rest = [column for column in free if column not in found]
        if not (loads or load_columns(rest) or any(_holds_goods(column, DELIVERY, goods) for column in rest)):
            found = []
    if not found:
        return [], free
    others = [as_load(c) if _holds_goods(c, DELIVERY, goods) else c for c in free if c not in found]
    return list(map(as_load, found)), others


def undelivered(pickups: list[Column], others: list[Column], is_named: bool) -> list[Column]:
    """The `pickups` of a load that none of the `others` delivers."""
    kinds = {_kind(column) for column in pickups} - {("", frozenset())}
    loads = [c for c in others if load_columns([c]) or (c.holds_figures and _kind(c) in kinds) or is_named]
    paired = pair_pickups(pickups, loads, is_named).values()
    return [column for column in pickups if column.filled and column not in paired]


def pair_pickups(pickups: list[Column], loads: list[Column], is_named: bool) -> dict[int, Column]:
    """By the place of its load. Pickups that `is_named` by the user go in order, if there is one for each load."""
    if is_named and len(pickups) == len(loads) and not any(column in loads for column in pickups):
        return dict(enumerate(pickups))
    found = {loads.index(column): column for column in pickups if column in loads}
    for looseness in range(3 if len(pickups) == len(loads) == 1 else 2):
        for at, load in enumerate(loads):
            fitting = [c for c in pickups if c not in found.values() and _fits(c, load, looseness)]
            if len(fitting) == 1:
                found.setdefault(at, fitting[0])
    return found


def _fits(pickup: Column, load: Column, looseness: int) -> bool:
    """First all words agree. Then `pickup_kg` fits `net weight`, and at last `demand`."""
    one, other = measure_of(pickup), measure_of(load)
    return (
        _kind(pickup) == _kind(load),
        one.dimension == other.dimension != "" and not one.goods,
        one.is_general or other.is_general,
    )[looseness]


def _kind(column: Column) -> tuple[str, frozenset[str]]:
    measure = measure_of(column)
    return measure.dimension, measure.goods - DELIVERY


def _rest(column: Column) -> list[str]:
    return [word for word in direction_words(column.heading) if word not in PICKUP | RETURN | DELIVERY | {"to"}]


def _holds_goods(column: Column, direction: frozenset[str], goods: frozenset[str]) -> bool:
    """`pickup_pallets` does, where `pickup_location`, `pickup_no` and `pickup_time` do not."""
    words = direction_words(column.heading)
    ways = [way for way in (PICKUP | RETURN, DELIVERY) if way.intersection(words)]
    if not direction.intersection(words) or len(ways) > 1 or words[-1] in _NUMBERING or is_money(column):
        return False
    load = as_load(column)
    measure = measure_of(load)
    is_load = measure.goods <= PIECE | {"paletten", "ldm"} | goods or bool(
        measure.dimension and measures_goods(load.title)
    )
    return is_load and (column.holds_figures or not column.filled)


def _holds_returns(column: Column, columns: list[Column], goods: frozenset[str]) -> bool:
    """Not where the fleet has a capacity of their own for them, and `collect_amount` is likelier cash."""
    if (
        not column.filled
        or not _holds_goods(column, RETURN, goods)
        or measure_of(column).goods & goods & (RETURN | {"emptie"})
    ):
        return False
    is_mirrored = any(_holds_goods(other, DELIVERY, goods) and _rest(other) == _rest(column) for other in columns)
    return is_mirrored or _rest(column) not in ([], ["amount"])


def _is_a_mark(column: Column, others: list[Column]) -> bool:
    """Ones and zeros under a bare `pickup` mark the orders, unless those that they would mark have no load."""
    if _rest(column) or not column.filled or np.any(column.amounts != 1):
        return False
    loads = load_columns([other for other in others if _rest(other)])
    cells = [cell for load in loads for cell, mark in zip(load.top, column.numbers) if mark == 1]
    return bool(loads) and not (cells and all(map(says_nothing, cells)))
