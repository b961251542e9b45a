"""Which columns hold what the vehicles carry, and which of a fleet's capacities each fills.

Tables of orders also hold money, a count beside a weight, and the weight of one item.
"""

import re

from routefold.data.cells.amounts import UNITS, VOLUMES, WEIGHTS, converted, split_unit
from routefold.data.drafts.fleet_table import Capacity, FleetTable, Measure
from routefold.data.tables import words as w
from routefold.data.tables.column import SAMPLE, Column
from routefold.data.tables.headings import FILLER, OF_A_LOAD, OF_ROOM, measures_goods, ranked_role, sense_of
from routefold.data.tables.layout import Layout, Question, key_for
from routefold.data.tables.rules import order_rule
from routefold.data.tables.words import among, currencies_in, words_in
from routefold.errors import InputError

_OWN_NAME, _LOOSE_NAME = ("demand", 0), ("demand", 2)  # the latter are such as size and delivery
_CENTS = re.compile(r"\d[.,]\d\d$")
_NO_GOODS = FILLER | OF_ROOM | w.LIMIT | w.CAPACITY | w.WEIGHT | w.VOLUME | w.OF_ANY_LOAD | {w.APIECE}
_NO_ORDERS_LOAD = (w.CONTRARY - {w.APIECE}) | w.LIMIT | w.VEHICLE | among("min capacity empty")
_OF_THE_WHOLE = among("total gross net line actual chargeable billed planned goods freight consignment shipping")
_ONE_ITEM = among("item piece pc sku product article single ea unitario stuckgewicht avg average")
_HOW_TO_PAIR = "List them in the same order, as in columns.demand=[weight,volume] fleet_columns.capacity=[kg,m3]"


def measure_of(column: Column) -> Measure:
    """The kind of load in a column of either table, by its heading and by the unit in its cells, as in `12 kg`."""
    words = words_in(column.title)
    units = [UNITS[word] for word in reversed(words) if word in w.LOAD_UNITS]
    rest = {word for word in words if word not in _NO_GOODS and [UNITS.get(word)] != units[:1]}
    goods = {"box" if word == "boxes" else word.removesuffix("s") if len(word) > 3 else word for word in rest}
    units = [unit for _, unit in map(split_unit, column.filled) if unit in WEIGHTS | VOLUMES][:1] + units
    unit = next(iter(units), "")
    by_word = "volume" if w.VOLUME.intersection(words) else "weight" if w.WEIGHT.intersection(words) else ""
    return Measure("weight" if unit in WEIGHTS else "volume" if unit else by_word, unit, frozenset(goods) - _NO_GOODS)


def scale_between(own: Measure, theirs: Measure, pair: str, place: str, doubts: list[str]) -> float:
    """From one unit of a load to another. `pair` names their two columns."""
    if own.dimension and theirs.dimension and own.dimension != theirs.dimension:
        raise InputError(
            f"{place}: {pair} are one load, but a {own.dimension} and a {theirs.dimension}. {_HOW_TO_PAIR}"
        )
    if {own.unit, theirs.unit} == {"t", "lb"}:
        raise InputError(f"{place}: {pair} are in pounds and tons, and a ton may be 2,000 lb or 1,000 kg: use one unit")
    if bool(own.unit) != bool(theirs.unit) and own.dimension:
        doubts.append(f"only one of {pair} has a unit, so both are taken to be in {own.unit or theirs.unit}")
    return converted(1.0, own.unit, theirs.unit) if own.unit and theirs.unit else 1.0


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
    # A volume beside another load is a second limit, which is asked about later.
    if any(column in filled and not measures_volume(column) for column in rivals):
        rivals = [column for column in rivals if not measures_volume(column)]
    if not any(column in filled for column in rivals):
        return filled[:1]
    rivals.sort(key=lambda column: column not in filled)
    return [c for at, c in enumerate(rivals) if len(c.top) >= SAMPLE or all(c.top != one.top for one in rivals[:at])]


def only_load(layout: Layout, rivals: list[Column], capacity: Capacity | None = None) -> Column:
    """Raises `InputError` if there are several, or if a word of its heading leaves open that it is an order's load."""
    goods = capacity.measure.goods if capacity else frozenset[str]()
    asked = {
        column: _question(layout, column, goods, not (capacity and capacity.measure.dimension)) for column in rivals
    }
    plain = {measure_of(column).dimension for column in rivals if not asked[column]}
    rivals = [column for column in rivals if not asked[column] or measure_of(column).dimension not in plain]
    layout.ask(asked.get, rivals)
    if capacity and rivals[1:]:
        raise InputError(
            f"{layout.header_place}: both {rivals[0].shown} and {rivals[1].shown} could be the load that "
            f"{capacity.heading} limits: choose one, as in columns.demand={rivals[0].typed}. For several loads, list "
            "one for each capacity"
        )
    return layout.only("demand", rivals)


def _question(layout: Layout, load: Column, goods: frozenset[str], may_be_counted: bool) -> Question | None:
    """The weight of one item is no order's load, and neither is the most that a site admits."""
    if "demand" in layout.named or not load.filled:
        return None
    words, measure = words_in(load.title), measure_of(load)
    if odd := [word for word in words if word in _NO_ORDERS_LOAD]:
        return layout.about_words(load, "demand", odd)
    if "quantity" in layout.columns:
        return None
    # Beside a count, `parcel_weight` and `bottle_kg` may each be that of one.
    things = (measure.goods - goods - OF_A_LOAD) | set(words) & (w.PIECE | {"avg", "average"}) - goods
    counts = [column for column in layout.every if column.number != load.number and _counts(column, things)]
    is_whole = not measure.dimension or not things - _OF_THE_WHOLE or "total" in words
    if counts and (is_of_one_item(load) or not is_whole):
        cause = f", which may be for one item, of which {counts[0].shown} gives the number"
        if not (is_of_one_item(load) or things & _ONE_ITEM):
            cause += f" (for the load of the whole order, add columns.demand={load.typed})"
        return Question(cause, f"columns.quantity={counts[0].typed}", may_be_counted)
    if is_of_one_item(load):
        cause = ", which is for one item. Name the column of their number with columns.quantity=HEADING, unless each"
        return Question(f"{cause} order is one item", f"columns.demand={load.typed}", False)
    if unknown := sorted(measure.goods - goods - OF_A_LOAD - _OF_THE_WHOLE):
        layout.doubts.append(
            f"{load.shown} is read as each order's load, with {unknown[0]!r} as the name of the goods. "
            f"columns.demand={load.typed} confirms it"
        )
    return None


def is_of_one_item(column: Column) -> bool:
    """`unit_weight` is, where `demand_unit` is a demand in units."""
    words = words_in(column.title)
    return w.APIECE in words or "each" in words or ("unit" in words and bool(measure_of(column).dimension))


def _counts(column: Column, things: frozenset[str]) -> bool:
    measure = measure_of(column)
    is_named = _could_be_a_load(column) or measure.goods & things or w.COUNT.intersection(words_in(column.title))
    return bool(is_named and not measure.dimension and column.holds_figures and set(column.filled) != {"1"})


def match_loads(layout: Layout, free: list[Column], named: list[Column], fleet: FleetTable) -> list[Column]:
    """The columns that fill the fleet's capacities, among those that the user `named`, else among the `free`.

    The `fleet` is left with those capacities alone, each in the unit of its column. The others become `spare`.
    """
    matched, kept = _matched(layout, free, named, fleet), []
    for at, capacity in enumerate(fleet.capacities):
        if at not in matched:
            fleet.doubts.append(f"the capacity {capacity.heading} is not used: the orders have no such load")
            fleet.spare.append(capacity)
    for at, column in matched.items():
        capacity, theirs = fleet.capacities[at], measure_of(column)
        own, pair = capacity.measure, f"the capacity {capacity.heading} and {column.shown}"
        if (scale := scale_between(own, theirs, pair, layout.header_place, fleet.doubts)) != 1:
            fleet.facts.append(f"{capacity.heading} is converted, 1 {own.unit} to {scale:.6g} {theirs.unit}")
            values = [converted(value, own.unit, theirs.unit) for value in capacity.values]
            capacity = capacity._replace(measure=theirs, values=values)
        if not fleet.names_capacities and own.goods - theirs.goods - w.PIECE and theirs.is_general:
            fleet.doubts.append(f"{pair} are taken to be one load, though their headings do not say so")
        kept.append(capacity)
    fleet.capacities = kept
    return list(matched.values())


def _matched(layout: Layout, free: list[Column], named: list[Column], fleet: FleetTable) -> dict[int, Column]:
    capacities = fleet.capacities
    if len(named) == len(capacities) and fleet.names_capacities:
        return dict(enumerate(named))
    candidates = named or [column for column in free if _may_be_a_load(column)]
    found: dict[int, Column] = {}
    for is_strict in (True, False):
        for at, capacity in enumerate(capacities):
            fitting = [c for c in candidates if c not in found.values() and _fits(c, capacity.measure, is_strict)]
            if fitting and at not in found:
                found[at] = only_load(layout, fitting, capacity)
    left = [at for at in range(len(capacities)) if at not in found]
    rest = [column for column in named or free if column not in found.values()]
    general = [at for at in left if capacities[at].measure.is_general or len(capacities) == 1]
    if len(left) == 1 == len(rest) and named:
        found[left[0]] = rest[0]
    elif len(general) == 1 and not named:
        is_open = capacities[general[0]].measure.is_general
        if loads := load_columns([column for column in rest if is_open or _is_plain(measure_of(column))]):
            found[general[0]] = only_load(layout, loads, capacities[general[0]])
    if lost := [column for column in named if column not in found.values()] or (not found and load_columns(free)):
        raise InputError(
            f"{layout.header_place}: nothing says which capacity in {fleet.source} "
            f"({', '.join(capacity.heading for capacity in capacities)}) limits {lost[0].shown}. {_HOW_TO_PAIR}"
        )
    return dict(sorted(found.items(), key=lambda pair: pair[1].number))


def about_spare_capacity(layout: Layout, fleet: FleetTable, column: Column) -> Question | None:
    """For an unused column that could be the load of a capacity which no other column fills."""
    sense, measure, words = sense_of(column.title), measure_of(column), set(words_in(column.title))
    is_known = (sense.is_other or sense.is_about_time) and not measures_goods(column.title)
    is_vague = bool(words) and words <= w.OF_ANY_LOAD - w.ID | w.NEUTRAL - w.AT_A_STOP | {"orders", "num"}
    # With no load at all, every order would go on one vehicle, so a faint hint is enough.
    is_vague |= not fleet.capacities and bool(words & (w.LOAD | {"size", "value", "total"})) and not words & w.ID
    if not column.holds_figures or is_money(column) or (is_known and not is_vague):
        return None
    is_a_count = bool(words & (w.PIECES | w.COUNT)) and not measure.dimension
    for capacity in fleet.spare:
        own = capacity.measure.dimension
        is_alien = own and (measure.dimension not in ("", own) or (is_a_count and fleet.capacities))
        if not is_alien and (own or not measure.dimension or not fleet.capacities or capacity.measure.is_general):
            loads = [layout.columns[role].typed for role in layout.roles("demand")] + [column.typed]
            limits = [each.typed for each in (*fleet.capacities, capacity)]
            key = f"{key_for('columns.demand', loads)} {key_for('fleet_columns.capacity', limits)}"
            return Question(f" and may be the load that {capacity.heading} in {fleet.source} limits", key)
    return None


def load_doubts(load: Column, unused: list[Column], has_fleet: bool) -> list[str]:
    """About a load that was chosen by its heading."""
    doubts = [
        f"nothing limits {other.shown}. If it fills a vehicle, give the fleet a capacity of that name"
        if has_fleet
        else f"the load is {load.shown}, and nothing limits {other.shown}. If that is what fills a vehicle, add "
        f"columns.demand={other.typed}"
        for other in unused
        if _could_be_a_load(other) and not _is_bare_amount(other) and not is_of_one_item(other)
    ]
    if _is_bare_amount(load):
        doubts.append(f"column {load.shown} is read as the load, not as money. columns.demand={load.typed} confirms it")
    return doubts


def is_money(column: Column) -> bool:
    has_cents = _is_bare_amount(column) and any(map(_CENTS.search, column.filled))
    return has_cents or any(map(currencies_in, (column.title, *column.filled[:10])))


def measures_volume(column: Column) -> bool:
    words = {UNITS.get(word, word) for word in words_in(column.title)}
    return measures_goods(column.title) and bool(words & {*w.VOLUME, *VOLUMES, "gallons", "ldm"})


def _is_named_a_load(column: Column) -> bool:
    if (usual := ranked_role(column.heading)) == _LOOSE_NAME:
        return column.kind not in ("clock", "window", "date") and (column.kind != "text" or column.has_digits)
    is_clear = sense_of(column.title)[:2] == ("demand", True) and not order_rule(column.heading)
    return usual[0] == "demand" or (is_clear and column.kind == "number")


def _could_be_a_load(column: Column) -> bool:
    by_heading = ranked_role(column.heading)[0] == "demand" or measures_goods(column.title)
    return by_heading and column.holds_figures and not is_money(column) and not order_rule(column.heading)


def _is_bare_amount(column: Column) -> bool:
    """Of goods or of money: nothing says which."""
    words = words_in(column.title)
    has_unit = sense_of(column.title).role == "demand" or not w.LOAD_UNITS.isdisjoint(words)
    return words[:1] == ("amount",) and not has_unit and column.kind == "number"


def _may_be_a_load(column: Column) -> bool:
    has_amounts = column.holds_figures or all(split_unit(cell)[1] for cell in column.filled)
    return has_amounts and any(column.top + column.filled) and not is_money(column)


def _fits(column: Column, capacity: Measure, is_strict: bool) -> bool:
    """Strictly, all words agree. Otherwise `net weight` fits `capacity_kg`, and `pallets` fits `pallet spaces`."""
    load = measure_of(column)
    if capacity.is_general or load.dimension != capacity.dimension:
        return False
    if is_strict:
        return load.goods == capacity.goods
    if not capacity.goods:
        return measures_goods(column.title) and "pickup" not in load.goods
    goods = load.goods - w.NEUTRAL - {"ordered"}
    return bool(goods) and goods <= capacity.goods


def _is_plain(measure: Measure) -> bool:
    """As `demand` and `customer_demand` are."""
    return not measure.dimension and measure.goods <= w.NEUTRAL | {"ordered"}
