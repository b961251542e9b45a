"""The role that each column of the vehicles claims, and the questions about those that have none."""

from functools import partial

import numpy as np

from routefold.data.drafts.options import FLEET_ROLES, ReadOptions
from routefold.data.tables import words as w
from routefold.data.tables.availability import about_status, is_a_status
from routefold.data.tables.column import Column, says_no
from routefold.data.tables.headings import ROUTE_LIMITS, fleet_role, meaning_of, sense_of
from routefold.data.tables.layout import Claim, Layout, Question, numbered
from routefold.data.tables.loads import measure_of
from routefold.data.tables.places import holds_positions
from routefold.data.tables.rules import ONE_ORDER, PICKUP_ROOM, SKILLS, SPEEDS, TRIPS, WAGES, vehicle_rule
from routefold.data.tables.skills import HAS, flagged_skill, lists_skills, names_equipment
from routefold.data.tables.words import words_in

_LABELS = ("id", "type", "depot", "end_depot")
_OPEN = (("open",), ("one", "way"), ("oneway",))
ONE_END = Question(", but all vehicles return, or with open_routes=true none does")
_UNREAD = {
    SKILLS: ("nothing says that these are skills which orders name", "skills"),
    WAGES: (
        "the only cost for time is one for each hour from leaving to being back, and it may be that",
        "cost_per_hour",
    ),
}


def assign_fleet_roles(layout: Layout) -> None:
    """A second capacity is `capacity 2`, and so on."""
    layout.give(partial(_claim, {"capacity": {}, "skills": {}}))


def ask_about_vehicles(layout: Layout, options: ReadOptions) -> None:
    """Raises `InputError` for columns without a role that state a rule, or may."""
    cells = layout.cells_of(layout.free)
    layout.ask(lambda c: _question(layout, c, cells[c], options), [c for c in layout.free if any(cells[c])])


def states_a_limit(column: Column) -> bool:
    """`max_weight` does, where `weight` may be the vehicle's own."""
    return not (w.CAPACITY | w.LIMIT | {"load", "cargo"}).isdisjoint(words_in(column.title))


def _claim(several: dict[str, dict[object, int]], column: Column) -> Claim:
    """`several` numbers the columns of skills, and the kinds of load, as they are met."""
    if lists_skills(column.heading):
        role: str | None = "skills"
    elif not any(column.top + column.filled):
        return None, 0
    else:
        roles = (_by_values(role, column) for role in meaning_of(column.title, True).roles)
        role = next(filter(None, roles), "skills" if _flags_a_skill(column) else None)
    if role in several:
        kind = measure_of(column)._replace(unit="") if role == "capacity" else column
        return numbered(role, several[role].setdefault(kind, len(several[role]))), not states_a_limit(column)
    words = set(words_in(column.heading))
    if role in _LABELS:
        return role, ("" in column.top, -len(set(column.top)), bool(words & w.PLATE), bool(words & w.ID), column.number)
    return role, role == "available" and not words & w.AVAILABLE


def _by_values(role: str, column: Column) -> str | None:
    """The role that a column plays whose heading has this one, if any."""
    words, is_text = words_in(column.heading), column.kind == "text" and not column.has_digits
    if role in ("returns", "open", "unavailable"):
        return role if column.is_flag else "available" if role == "unavailable" and is_a_status(column) else None
    if role in ("shift", "max_duration", "available") and column.kind == "window":
        return "shift"
    if words in (("start",), ("end",), ("from",), ("to",)) and column.kind != "clock":
        return ("depot" if role == "shift_start" else "end_depot") if is_text else None
    if role == "shift":  # or a shift's name or number
        return "max_duration" if column.kind == "duration" else None
    if role == "available" and column.kind == "number" and np.any(column.amounts > 1):
        return "count" if set(words) & w.AVAILABLE - {"status"} else None
    if role == "available":  # a `state` may be Texas
        return role if set(words) <= w.AVAILABLE | w.VEHICLE | {"is", "in", "today"} or is_a_status(column) else None
    if set(words) - {"fleet"} in ({"number"}, {"no"}, {"nr"}):
        return (
            "id" if column.kind != "number" or np.array_equal(column.numbers, range(1, len(column.top) + 1)) else None
        )
    if role == "count" and is_text and column.filled[0].lower() not in ("unlimited", "any"):
        return "id" if words == ("vehicles",) else None
    if role == "capacity":
        return None if is_text or vehicle_rule(column.heading) in (PICKUP_ROOM, ONE_ORDER) else role
    is_idle = role in ("cost_per_hour", "max_stops") and all(map(says_no, column.filled))
    is_a_flag = role in ("shift_start", "shift_end") and is_text and column.is_flag
    return None if is_idle or is_a_flag or (role == "depot" and holds_positions(column)) else role


def _flags_a_skill(column: Column) -> bool:
    """As `refrigerated` and `has_crane` do, with yes and no."""
    is_named = names_equipment(column.heading) or bool(HAS.intersection(words_in(column.heading)))
    return is_named and bool(flagged_skill(column)) and vehicle_rule(column.title) in (None, SKILLS)


def _question(layout: Layout, column: Column, cells: list[str], options: ReadOptions) -> Question | None:
    rule, words = vehicle_rule(column.title), set(words_in(column.title))
    _, near, left_over = meaning_of(column.title, True)
    is_uniform = column.kind == "number" and len(set(cells)) == 1
    is_open = words & {"route", "trip", "tour"} and any(words_in(cell) in _OPEN for cell in column.filled)
    if is_open or (near in ("returns", "open") and column.is_flag):
        ends = {words_in(c) in _OPEN if is_open else says_no(c) == (near == "returns") for c in cells if c}
        if ends == {options.open_routes}:
            return None
        return (
            Question(" and may say that vehicles do not return", "open_routes=true") if False not in ends else ONE_END
        )
    if w.CURRENCY in words and column.kind == "text" and len({cell.lower() for cell in cells if cell}) > 1:
        return Question(" and other currencies, but all costs must be in one: convert them", "", False)
    if all(map(says_no, column.filled)):
        return about_status(layout, column, cells) if near == "available" or not rule else None
    if (
        rule == TRIPS
        and is_uniform
        and column.amounts[0] == 1
        and not any("reload" in x or "multi" in x for x in words)
    ):
        return None
    if rule == SPEEDS and is_uniform:
        is_kept = column.amounts[0] == options.speed and "mph" not in words
        cause = ", but a speed for each vehicle is not supported: speed= gives one for all, in km/h"
        return None if is_kept else Question(cause)
    if rule:
        cause, role = _UNREAD.get(rule, (f"{rule} are not supported", ""))
        if rule == WAGES and (w.CONTRARY | {"idle", "night"}) & words:
            return Question(", but the only cost for time is one for each hour from leaving to being back")
        return Question(f", but {cause}", f"{layout.key}.{role}={column.typed}" * bool(role))
    if not _may_bind(column, words, near, set(left_over)):
        return about_status(layout, column, cells)
    if near in FLEET_ROLES and left_over and near not in (*_LABELS, "available", "unavailable"):
        return layout.about_words(column, near, left_over)
    if odd := sorted(words & w.CONTRARY):
        return layout.about_words(column, "limit or cost that a plan keeps", odd)
    return Question(
        f", which may be a limit, a cost or a place. If so, name its role, as in {layout.key}.ROLE={column.typed}"
    )


def _may_bind(column: Column, words: set[str], near: str | None, left_over: set[str]) -> bool:
    """A year, a second id and the vehicle's own weight do not. Any other figure may be a limit or a cost."""
    is_limit = words & (w.LIMIT | w.CAPACITY) or (measure_of(column).unit and fleet_role(column.title) != "capacity")
    is_its_own = words & (w.OF_THE_VEHICLE | {"consumption"})
    if words & w.PRICE - {w.CURRENCY} or (is_limit and not is_its_own) or (w.CURRENCY in words and column.has_digits):
        return True
    if not (column.holds_figures or column.kind in ("clock", "window")) or column.is_flag or is_its_own:
        return False
    if near in ("capacity", *ROUTE_LIMITS) and left_over:
        return bool(left_over & w.CONTRARY or not left_over & w.OTHER)
    sense = sense_of(column.title)
    is_other = sense.is_other and sense.role not in ("x", "y", "latitude", "longitude")
    return words - {"fleet"} == {"number"} or not (is_other or fleet_role(column.title) in (*_LABELS[:3], "capacity"))
