"""Which column of a table of vehicles plays which role, and which columns state what no plan would keep."""

from collections import defaultdict

import numpy as np

from routefold.data.cells.text import quoted
from routefold.data.drafts.options import ReadOptions, by_role
from routefold.data.tables.column import YES, Column, says_no
from routefold.data.tables.fleet_headings import (
    PICKUP_ROOM,
    SKILLS,
    SPEEDS,
    TRIPS,
    WAGES,
    describes_the_vehicle,
    fleet_role,
    label_rank,
    may_bind,
    measure_of,
    states_a_limit,
    unkept_rule,
)
from routefold.data.tables.headings import words_of
from routefold.data.tables.layout import Layout
from routefold.data.tables.loads import holds_figures
from routefold.data.tables.roles import find_column, numbered, only_column
from routefold.data.tables.skill_names import HAS, flagged_skill, lists_skills, names_equipment
from routefold.data.tables.unused import ignoring
from routefold.data.tables.vocabulary import sense_of
from routefold.errors import InputError

KEY = "fleet_columns"
_LABELS = ("id", "type")
_UNREAD = {
    SKILLS: f"nothing says that these are skills. If orders name them, add {KEY}.skills=HEADING",
    WAGES: f"the only cost for time is one for each hour from leaving to being back. If it is that, add "
    f"{KEY}.cost_per_hour=HEADING",
}


def assign_fleet_roles(
    columns: list[Column], options: ReadOptions, place: str
) -> tuple[dict[str, Column], list[Column]]:
    """The column of each role, and the filled ones without one. A second capacity is `capacity 2`, and so on."""
    named = by_role(options.fleet_columns)
    roles = {role: find_column(columns, f"{KEY}.{role.split()[0]}", name, place)[0] for role, name in named.items()}
    passed = (options.fleet_columns or {}).get("ignore", ())
    settled = [*roles.values(), *(c for name in passed for c in find_column(columns, f"{KEY}.ignore", name, place))]
    for column in (column for column in roles.values() if settled.count(column) > 1):
        raise InputError(f"{place}: {KEY} names the column {column.shown} twice")
    found = defaultdict(list)
    for column in (column for column in columns if column not in settled):
        is_filled = any(column.top + column.filled) or lists_skills(column.heading)
        if is_filled and (role := _role(column)) and role not in roles:
            found[role].append(column)
    for role, several in (
        ("capacity", _capacities(found.pop("capacity", []), place)),
        ("skills", found.pop("skills", [])),
    ):
        roles |= {numbered(role, at): column for at, column in enumerate(several)}
    for role, rivals in found.items():
        if role in (*_LABELS, "depot", "end_depot"):
            roles[role] = min(rivals, key=lambda c: ("" in c.top, -len(set(c.top)), label_rank(c.heading)))
        else:
            roles[role] = only_column(role, rivals, place, KEY)
    if "shift" in roles and roles.keys() & {"shift_start", "shift_end"}:
        raise InputError(
            f"{place}: has the column {roles['shift'].shown} as well as a shift's start or end: keep one of the two, "
            f"as with {ignoring([roles['shift']], KEY)}"
        )
    return roles, [column for column in columns if column.filled and column not in (*settled, *roles.values())]


def refuse_unkept(layout: Layout, options: ReadOptions) -> None:
    """One refusal names every column that is a rule which no plan would keep, or that may be one."""
    if found := [(column, cause) for column in layout.unused if (cause := _objection(column, options))]:
        causes = "; ".join(f"column {column.shown} holds {quoted(column.filled[0])}{cause}" for column, cause in found)
        raise InputError(
            f"{layout.grid.place(found[0][0].line)}: {causes}. To plan without {'them' if found[1:] else 'it'}, "
            f"add {ignoring([column for column, _ in found], KEY)}"
        )


def _role(column: Column) -> str | None:
    role, words = fleet_role(column.title), words_of(column.heading)
    is_text = column.kind == "text" and not column.has_digits
    if lists_skills(column.heading) or (role is None and _flags_a_skill(column)):
        return "skills"
    if role in ("cost_per_hour", "max_stops") and all(map(says_no, column.filled)):
        return None
    if role in ("shift", "max_duration", "available") and column.kind == "window":
        return "shift"
    if words in (["start"], ["end"], ["from"], ["to"]) and column.kind != "clock":
        return ("depot" if role == "shift_start" else "end_depot") if is_text else None
    if role == "end_depot" and "to" in words and all(says_no(cell) or YES.fullmatch(cell) for cell in column.top):
        return "returns"
    if role == "shift":  # or a shift's name or number
        return "max_duration" if column.kind == "duration" else None
    if role == "available" and column.kind == "number" and np.any(column.amounts > 1):
        return "count" if "status" not in words else None
    if words in (["number"], ["no"], ["nr"]) and column.kind == "number":
        return "id" if np.array_equal(column.numbers, np.arange(1, len(column.top) + 1)) else None
    if role == "capacity" and (is_text or unkept_rule(column.heading) in (PICKUP_ROOM, "limits on a single order")):
        return None
    return "id" if role == "count" and words == ["vehicles"] and is_text else role


def _flags_a_skill(column: Column) -> bool:
    """As `refrigerated` and `has_crane` do, with yes and no."""
    is_named = names_equipment(column.heading) or bool(HAS.intersection(words_of(column.heading)))
    return is_named and bool(flagged_skill(column)) and unkept_rule(column.title) in (None, SKILLS)


def _capacities(columns: list[Column], place: str) -> list[Column]:
    """One for each kind of load. A bare `weight` beside a `max_weight` is the vehicle's own."""
    by_kind = defaultdict(list)
    for column in columns:
        by_kind[measure_of(column.title)._replace(unit="")].append(column)
    return [
        only_column("capacity", [column for column in rivals if states_a_limit(column.title)] or rivals, place, KEY)
        for rivals in by_kind.values()
    ]


def _objection(column: Column, options: ReadOptions) -> str | None:
    """The cause for which a column without a role cannot be passed over."""
    rule, heading = unkept_rule(column.title), column.title.lower()
    is_uniform = column.kind == "number" and len(set(column.top)) == 1
    if rule == TRIPS and is_uniform and column.amounts[0] == 1 and "reload" not in heading and "multi" not in heading:
        return None
    if rule == SPEEDS and is_uniform:
        is_kept = column.amounts[0] == options.speed and "mph" not in heading
        return None if is_kept else ", but a speed for each vehicle is not supported: speed= gives one for all, in km/h"
    if rule:
        cause = _UNREAD.get(rule, f"{rule} are not supported").replace("HEADING", column.typed)
        return None if all(map(says_no, column.filled)) else f", but {cause}"
    has_figures = holds_figures(column) or column.kind in ("clock", "window")
    if may_bind(column.title) or (has_figures and not _is_harmless(column)):
        return f", which may be a limit, a cost or a place. If so, name its role, as in {KEY}.ROLE={column.typed}"
    return None


def _is_harmless(column: Column) -> bool:
    """A year, a second id, or the vehicle's own weight."""
    if words_of(column.heading) == ["number"]:
        return False
    sense = sense_of(column.title)
    is_other = sense.is_other and sense.role not in ("x", "y", "latitude", "longitude")
    return (
        is_other or describes_the_vehicle(column.title) or fleet_role(column.title) in (*_LABELS, "depot", "capacity")
    )
