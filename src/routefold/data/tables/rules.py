"""Columns that state a rule which no plan of ours would keep."""

from collections import Counter

from routefold.data.cells.text import quoted
from routefold.data.tables.column import Column, marked, says_no, says_nothing
from routefold.data.tables.fleet_loads import load_measure
from routefold.data.tables.headings import (
    DEPOTS,
    LIMITS,
    LOADS,
    MANDATORY,
    OPTIONAL,
    PAIRS,
    PICKUPS,
    SKILLS,
    unmodelled_feature,
    words_of,
)
from routefold.data.tables.layout import Layout
from routefold.data.tables.loads import holds_figures
from routefold.data.tables.pickup_columns import PICKUP, direction_words
from routefold.data.tables.unused import ignoring
from routefold.data.tables.vocabulary import measures_goods, measures_volume
from routefold.errors import InputError

_NEEDS = {
    LOADS: "need fleet=, a table of vehicles with a capacity for each",
    DEPOTS: "need fleet=, a table that says where each vehicle starts, and one column with the depots' names",
    LIMITS: "are read from max_duration=, max_distance= or the table of fleet=",
    SKILLS: "need fleet=, a table of vehicles with theirs, and a column called skills or named by columns.skills",
    **dict.fromkeys((OPTIONAL, MANDATORY), "need a column skip_penalty, with the price of leaving each out"),
}
_OF_THE_VISIT = {"date", "day", "delivery", "service", "visit", "of", "datum", "lieferdatum"}


def refuse_rules(layout: Layout, has_fleet: bool) -> None:
    """One refusal names them all."""
    if found := [(column, rule) for column in layout.unused if (rule := _rule(layout, column, has_fleet))]:
        causes = "; ".join(f"column {column.shown} {rule}" for column, rule in found)
        raise InputError(
            f"{layout.grid.place(found[0][0].line)}: {causes}. To plan without {'them' if found[1:] else 'it'}, "
            f"add {ignoring([column for column, _ in found])}"
        )


def _rule(layout: Layout, column: Column, has_fleet: bool) -> str | None:
    feature, shown, load = unmodelled_feature(column.heading), column.filled[:1], layout.columns.get("demand")
    if column.written and PICKUP.intersection(direction_words(column.written)):
        feature = PICKUPS
    elif feature == DEPOTS:
        shown = _depots(layout.cells_of(column))
    elif feature == LIMITS and not column.has_digits:
        shown = []
    elif feature == OPTIONAL:
        shown = [cell for cell in layout.cells_of(column) if not says_no(cell)][:1]
    elif feature == MANDATORY:
        orders = layout.cells.get("demand") or ["", *("1" for _ in layout.lines)]
        cells = [cell for cell, order in zip(layout.cells_of(column), orders) if not says_nothing(order)]
        shown = [cell for cell in cells if cell and says_no(cell)][:1]
    elif not feature and load and holds_figures(column) and _is_second_load(column, load, has_fleet):
        feature = LOADS
    if feature == PICKUPS:
        return f"holds {quoted(shown[0])}, {_about_pickups(column)}"
    if feature and shown:
        beside = f" (here beside {load.shown})" if feature == LOADS and load else ""
        need = _NEEDS.get(feature, "are not supported")
        return f"holds {' and '.join(map(quoted, shown))}, but {feature}{beside} {need}"
    if _sets_days_apart(column, layout.columns):
        return (
            f"holds {quoted(column.filled[0])} and other days. Plan one day at a time, or write the date into each "
            "window, as in 2025-03-31 08:00"
        )
    return None


def _about_pickups(column: Column) -> str:
    """Why a column that speaks of them has no role."""
    if column.written:
        return (
            "but no capacity limits these pickups. Several loads need fleet=, a table of vehicles with a capacity for "
            "each. To pair them, list both in order, as in columns.demand=[a,b] columns.pickup=[c,d]"
        )
    role = "pickup" if holds_figures(column) else "is_pickup"
    return (
        f"and speaks of pickups. If it says {'how much is' if role == 'pickup' else 'which orders are'} picked up, add "
        f"columns.{role}={column.typed}. They have no place or time but their row's: {PAIRS} are not supported"
    )


def _is_second_load(column: Column, load: Column, has_fleet: bool) -> bool:
    """A volume is a limit of its own. Beside a fleet's capacity for volume, so is a weight."""
    dimensions = load_measure(column).dimension, load_measure(load).dimension
    return measures_volume(column.title) or (
        has_fleet and measures_goods(column.title) and dimensions == ("weight", "volume")
    )


def _depots(cells: list[str]) -> list[str]:
    """Two that the column names, if it does. It may also mark one row, or name the one depot of every order."""
    counts = Counter(cell.casefold() for cell in cells)
    named = list({cell.casefold(): cell for cell in marked(cells)}.values())
    if len(named) == 1 and min(counts["0"], counts[named[0].casefold()]) > 1:
        return ["0", *named]
    return named[:2] if len(named) > 1 else []


def _sets_days_apart(column: Column, roles: dict[str, Column]) -> bool:
    words = set(words_of(column.heading))
    times = [roles[role] for role in ("ready", "due", "window") if role in roles]
    is_undated = any(time.kind in ("clock", "window") and not time.is_dated for time in times)
    return (
        is_undated and column.kind == "date" and bool(words) and words <= _OF_THE_VISIT and len(set(column.filled)) > 1
    )
