"""Which column of the orders fills each of the fleet's capacities."""

from routefold.data.cells.amounts import VOLUMES, WEIGHTS, converted, split_unit
from routefold.data.drafts.fleet_table import Capacity, FleetTable, Measure
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.column import Column
from routefold.data.tables.fleet_headings import measure_of
from routefold.data.tables.loads import holds_figures, is_money, load_columns
from routefold.data.tables.vocabulary import measures_goods, sense_of
from routefold.errors import InputError

_HOW_TO_PAIR = "List them in the same order, as in columns.demand=[weight,volume] fleet_columns.capacity=[kg,m3]"


def match_loads(
    free: list[Column], named: list[Column], fleet: FleetTable, options: ReadOptions, place: str
) -> list[Column]:
    """The columns that fill the fleet's capacities, among those that the user `named`, else among the `free`.

    The `fleet` is left with those capacities alone, each in the unit of its column.
    """
    matched = _matched(free, named, fleet, options, place)
    for at, capacity in enumerate(fleet.capacities):
        if at not in matched:
            fleet.doubts.append(f"the capacity {capacity.heading} is not used: the orders have no such load")
    fleet.capacities = [_in_unit_of(column, fleet.capacities[at], fleet, place) for at, column in matched.items()]
    return list(matched.values())


def _matched(
    free: list[Column], named: list[Column], fleet: FleetTable, options: ReadOptions, place: str
) -> dict[int, Column]:
    capacities = fleet.capacities
    if len(named) == len(capacities) and "capacity" in (options.fleet_columns or {}):
        return dict(enumerate(named))
    candidates = named or [column for column in free if _may_be_a_load(column)]
    found: dict[int, Column] = {}
    for is_strict in (True, False):
        for at, capacity in enumerate(capacities):
            fitting = [c for c in candidates if c not in found.values() and _fits(c, capacity.measure, is_strict)]
            if fitting and at not in found:
                found[at] = _only(fitting, capacity, place)
    left = [at for at in range(len(capacities)) if at not in found]
    rest = [column for column in named or free if column not in found.values()]
    general = [at for at in left if capacities[at].measure.is_general or len(capacities) == 1]
    if len(left) == 1 == len(rest) and named:
        found[left[0]] = rest[0]
    elif len(general) == 1 and not named:
        is_open = capacities[general[0]].measure.is_general
        if loads := load_columns([column for column in rest if is_open or load_measure(column).is_general]):
            found[general[0]] = _only(loads, capacities[general[0]], place)
    if lost := [column for column in named if column not in found.values()] or (not found and load_columns(free)):
        raise InputError(
            f"{place}: nothing says which capacity in {fleet.source} "
            f"({', '.join(capacity.heading for capacity in capacities)}) limits {lost[0].shown}. {_HOW_TO_PAIR}"
        )
    if not found and (numeric := [c for c in free if c.kind == "number" and not sense_of(c.title).is_other]):
        raise InputError(
            f"{place}: the header has no demand column for the capacities in {fleet.source}. Name it, as in "
            f"columns.demand={numeric[0].typed}, or pass over the capacities with fleet_columns.ignore"
        )
    return dict(sorted(found.items(), key=lambda pair: pair[1].number))


def _in_unit_of(column: Column, capacity: Capacity, fleet: FleetTable, place: str) -> Capacity:
    own, theirs = capacity.measure, load_measure(column)
    pair = f"{column.shown} and the capacity {capacity.heading}"
    if own.dimension and theirs.dimension and own.dimension != theirs.dimension:
        raise InputError(f"{place}: {pair} are a {theirs.dimension} and a {own.dimension}. {_HOW_TO_PAIR}")
    if {own.unit, theirs.unit} == {"t", "lb"}:
        raise InputError(f"{place}: {pair} are in pounds and tons, and a ton may be 2,000 lb or 1,000 kg: use one unit")
    if bool(own.unit) != bool(theirs.unit) and (own.unit or own.dimension):
        fleet.doubts.append(f"only one of {pair} has a unit, so both are taken to be in {own.unit or theirs.unit}")
    if not (own.unit and theirs.unit) or own.unit == theirs.unit:
        return capacity
    scale = converted(1.0, own.unit, theirs.unit)
    fleet.facts.append(f"{capacity.heading} is converted, 1 {own.unit} to {scale:.6g} {theirs.unit}")
    return Capacity(capacity.heading, theirs, [converted(value, own.unit, theirs.unit) for value in capacity.values])


def load_measure(column: Column) -> Measure:
    """By its heading, and by the unit in its cells, as in `12 kg`."""
    measure, unit = measure_of(column.title), next(filter(None, (split_unit(cell)[1] for cell in column.filled)), "")
    if unit in WEIGHTS | VOLUMES:
        return measure._replace(dimension="weight" if unit in WEIGHTS else "volume", unit=unit)
    return measure


def _may_be_a_load(column: Column) -> bool:
    has_amounts = holds_figures(column) or all(split_unit(cell)[1] for cell in column.filled)
    return has_amounts and any(column.top + column.filled) and not is_money(column)


def _fits(column: Column, capacity: Measure, is_strict: bool) -> bool:
    """Strictly, all words agree. Otherwise `net weight` fits `capacity_kg`, and `pallets` fits `pallet spaces`."""
    load = load_measure(column)
    if capacity.is_general or load.dimension != capacity.dimension:
        return False
    if is_strict:
        return load.goods == capacity.goods
    if not capacity.goods:
        return measures_goods(column.title) and "pickup" not in load.goods
    return bool(load.goods) and load.goods < capacity.goods


def _only(rivals: list[Column], capacity: Capacity, place: str) -> Column:
    if len(rivals) > 1:
        raise InputError(
            f"{place}: both {rivals[0].shown} and {rivals[1].shown} could be the load that {capacity.heading} limits: "
            f"choose one, as in columns.demand={rivals[0].typed}. For several loads, list one for each capacity"
        )
    return rivals[0]
