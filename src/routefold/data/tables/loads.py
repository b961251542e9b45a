"""Which column holds what the vehicles carry. Tables of orders also hold money, and a count beside a weight."""

import re

from routefold.data.tables.column import SAMPLE, Column
from routefold.data.tables.headings import names_a_currency, ranked_role, unmodelled_feature, words_of
from routefold.data.tables.vocabulary import measures_goods, measures_volume, sense_of

_OWN_NAME, _LOOSE_NAME = ("demand", 0), ("demand", 2)  # the latter are such as size and delivery
_FIGURE = re.compile(r"\d[\d.,' ]* ?[^\W\d]*")
_CENTS = re.compile(r"\d[.,]\d\d$")


def load_columns(columns: list[Column]) -> list[Column]:
    """The column of the load, or the several between which only the user can choose."""
    named = [column for column in columns if _is_named_a_load(column) and not is_money(column)]
    filled = [column for column in named if column.filled]
    own = [column for column in filled if ranked_role(column.heading) == _OWN_NAME]
    if own or not filled:
        return own or sorted(named, key=lambda column: ranked_role(column.heading)[1])[:1]
    rivals = [column for column in columns if _could_be_a_load(column)]
    if len(rivals) > 1:
        rivals = [c for c in rivals if not (_is_bare_amount(c) and (c.amounts % 1).any())] or rivals
    # A volume beside another load is a second limit, which `rules` refuses.
    if any(column in filled and not measures_volume(column.title) for column in rivals):
        rivals = [column for column in rivals if not measures_volume(column.title)]
    if not any(column in filled for column in rivals):
        return filled[:1]
    rivals.sort(key=lambda column: column not in filled)
    return [column for at, column in enumerate(rivals) if not any(_are_alike(column, one) for one in rivals[:at])]


def load_doubts(load: Column, unused: list[Column], has_fleet: bool) -> list[str]:
    """About a load that was chosen by its heading."""
    doubts = [
        f"nothing limits {other.shown}. If it fills a vehicle, give the fleet a capacity of that name"
        if has_fleet
        else f"the load is {load.shown}, and nothing limits {other.shown}. If that is what fills a vehicle, add "
        f"columns.demand={other.typed}"
        for other in unused
        if _could_be_a_load(other) and not _is_bare_amount(other)
    ]
    if _is_bare_amount(load):
        doubts.append(f"column {load.shown} is read as the load, not as money. columns.demand={load.typed} confirms it")
    return doubts


def is_money(column: Column) -> bool:
    has_cents = _is_bare_amount(column) and any(map(_CENTS.search, column.filled))
    return has_cents or names_a_currency(column.title) or any(map(names_a_currency, column.filled[:10]))


def holds_figures(column: Column) -> bool:
    """Numbers, with or without a unit."""
    return column.kind == "number" or (
        column.kind in ("text", "duration") and all(map(_FIGURE.fullmatch, column.filled))
    )


def _is_named_a_load(column: Column) -> bool:
    if (usual := ranked_role(column.heading)) == _LOOSE_NAME:
        return column.kind not in ("clock", "window", "date") and (column.kind != "text" or column.has_digits)
    sense = sense_of(column.title)
    is_clear = sense.role == "demand" and sense.is_clear and not unmodelled_feature(column.heading)
    return usual[0] == "demand" or (is_clear and column.kind == "number")


def _could_be_a_load(column: Column) -> bool:
    by_heading = ranked_role(column.heading)[0] == "demand" or measures_goods(column.title)
    return by_heading and holds_figures(column) and not is_money(column) and not unmodelled_feature(column.heading)


def _is_bare_amount(column: Column) -> bool:
    """Of goods or of money: nothing says which."""
    has_unit = sense_of(column.title).role == "demand" or words_of(column.title)[-1:] in (["t"], ["l"], ["g"], ["lb"])
    return words_of(column.heading)[:1] == ["amount"] and not has_unit and column.kind == "number"


def _are_alike(one: Column, other: Column) -> bool:
    return one.top == other.top and len(one.top) < SAMPLE
