"""The orders' columns without a role that cannot be passed over: they state a rule, or may play a vacant role."""

import re
from collections import Counter
from functools import partial
from itertools import permutations

import numpy as np

from routefold.data.cells.text import quoted
from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables import words as w
from routefold.data.tables.column import Column, marked, says_no, says_nothing
from routefold.data.tables.headings import meaning_of, measures_goods, misspelt_role, remark_in, role_of, sense_of
from routefold.data.tables.layout import Layout, Question
from routefold.data.tables.loads import about_spare_capacity, is_money, is_of_one_item, measure_of, measures_volume
from routefold.data.tables.pickup_columns import PICKUP, direction_words
from routefold.data.tables.rules import DEPOTS, LIMITS, LOADS, MANDATORY, OPTIONAL, PAIRS, PICKUPS, SKILLS, order_rule
from routefold.data.tables.skills import lists_skills, names_equipment

_NEEDS = {
    LOADS: "need fleet=, a table of vehicles with a capacity for each",
    DEPOTS: "need fleet=, a table that says where each vehicle starts, and one column with the depots' names",
    LIMITS: "are read from max_duration=, max_distance= or the table of fleet=",
    SKILLS: "need fleet=, a table of vehicles with theirs, and a column called skills or named by columns.skills",
    **dict.fromkeys((OPTIONAL, MANDATORY), "need a column skip_penalty, with the price of leaving each out"),
}
_OF_THE_VISIT = {"date", "day", "delivery", "service", "visit", "of", "datum", "lieferdatum"}
# What any driver can do at the door.
_OF_ANY_VEHICLE = w.among(
    "signature sign id age verification pod proof photo call sms email notification notice confirmation invoice "
    "receipt payment cash cod"
)
_MOST_COMPARED = 30
_SHORTEST_DAY = 9  # smaller numbers are counts and grades


def ask_about_orders(layout: Layout, options: ReadOptions, fleet: FleetTable | None) -> None:
    """Raises `InputError` with the columns in doubt, and the keys that settle them."""
    layout.ask(partial(_about_a_rule, layout, fleet))
    unused = [column for column in layout.unused if not sense_of(column.title).is_record and not is_money(column)]
    suspects = dict(_suspects(unused, layout.columns, options))

    def question(column: Column) -> Question | None:
        role, (_, near, left_over) = suspects.get(column), meaning_of(column.title)
        odd = w.changes_the_meaning(column.heading, remark_in(column.heading))
        if odd and (usual := role_of(column.heading)) and usual not in layout.columns:
            return layout.about_words(column, usual, odd)
        if fleet and role in (None, "demand", "service") and (asked := about_spare_capacity(layout, fleet, column)):
            return asked
        return layout.about_words(column, role, left_over if near == role else ()) if role else None

    layout.ask(question, unused)
    for role in layout.columns.keys() & {"ready", "due", "window", "service"} - layout.named:
        if remark := remark_in((column := layout.columns[role]).heading):
            layout.doubts.append(f"{column.shown} is read as {role}, though {remark[0]!r} is not understood")


def _about_a_rule(layout: Layout, fleet: FleetTable | None, column: Column) -> Question | None:
    rule, shown, load = order_rule(column.heading), column.filled[:1], layout.columns.get("demand")
    if column.written and PICKUP.intersection(direction_words(column.written)):
        return Question(
            ", but no capacity limits these pickups. Several loads need fleet=, a table of vehicles with a capacity "
            "for each. To pair them, list both in order, as in columns.demand=[a,b] columns.pickup=[c,d]"
        )
    if rule == PICKUPS:
        role, what = ("pickup", "how much is") if column.holds_figures else ("is_pickup", "which orders are")
        cause = f", but a pickup has no place or time other than its row's: {PAIRS} are not supported"
        if sense_of(column.title).role in (None, "demand") and not sense_of(column.title).is_about_time:
            return Question(f"{cause}. It may say {what} picked up", f"columns.{role}={column.typed}")
        return Question(cause)
    if rule in (DEPOTS, OPTIONAL, MANDATORY):
        shown = _evidence(layout, rule, layout.cells_of([column])[column])
    elif not rule and load and column.holds_figures and _is_second_load(column, load, fleet is not None):
        rule = LOADS
    if rule and shown and (rule != LIMITS or column.has_digits):
        others = "".join(f" and {quoted(cell)}" for cell in shown if cell.casefold() != column.filled[0].casefold())
        beside = f" (here beside {load.shown})" if rule == LOADS and load else ""
        return Question(f"{others}, but {rule}{beside} {_NEEDS.get(rule, 'are not supported')}")
    if _sets_days_apart(column, layout.columns):
        return Question(
            " and other days. Plan one day at a time, or write the date into each window, as in 2025-03-31 08:00"
        )
    if not rule and _requires_something(column, fleet):
        cause = f" and may say what an order requires of its vehicle, but {SKILLS} {_NEEDS[SKILLS]}"
        return Question(cause, f"columns.skills={column.typed}" * bool(fleet and "skills" in fleet.headings))
    return None


def _evidence(layout: Layout, rule: str, cells: list[str]) -> list[str]:
    """The cells which show that the rule binds. A column may also mark one row, or name the depot of every order."""
    if rule == OPTIONAL:
        return [cell for cell in cells if not says_no(cell)][:1]
    if rule == MANDATORY:
        orders = layout.cells.get("demand") or ["", *("1" for _ in layout.lines)]
        return [cell for cell, order in zip(cells, orders) if cell and says_no(cell) and not says_nothing(order)][:1]
    counts = Counter(cell.casefold() for cell in cells)
    named = list({cell.casefold(): cell for cell in marked(cells)}.values())
    if len(named) == 1 and min(counts["0"], counts[named[0].casefold()]) > 1:
        return ["0", *named]
    return named[:2] if len(named) > 1 else []


def _requires_something(column: Column, fleet: FleetTable | None) -> bool:
    """By its heading, as `needs_two_men` does. Beside a fleet, so do `frozen` and a remark such as "needs a lift"."""
    words, sense = set(w.words_in(column.heading)), sense_of(column.title)
    cells = [cell for cell in column.filled if not says_no(cell) and cell.lower() not in ("n/a", "na", "any")]
    if not cells or column.kind not in ("text", "number") or (fleet and fleet.ignores_skills):
        return False
    if words & (w.NEEDS | {"restriction", "restrictions"}):
        is_figure = words & (w.LOAD | w.MONEY | w.ID | {"date", "day"}) or sense.is_about_time
        return not (words & _OF_ANY_VEHICLE or (is_figure and not column.is_flag and re.search(r"\d|day", cells[0])))
    if not fleet:
        return False
    is_listed = (
        names_equipment(column.heading) or lists_skills(column.heading) or words & {"handling", "temp", "storage"}
    )
    equipped = [cell for cell in cells if names_equipment(cell)]
    return bool(
        (names_equipment(column.heading) and column.is_flag)
        or any(is_listed or w.NEEDS.intersection(w.words_of(cell)) for cell in equipped)
    )


def _is_second_load(column: Column, load: Column, has_fleet: bool) -> bool:
    """A volume is a limit of its own. Beside a fleet's capacity for volume, so is a weight."""
    dimensions = measure_of(column).dimension, measure_of(load).dimension
    if dimensions[0] == dimensions[1] and is_of_one_item(column):
        return False
    return measures_volume(column) or (
        has_fleet and measures_goods(column.title) and dimensions == ("weight", "volume")
    )


def _sets_days_apart(column: Column, roles: dict[str, Column]) -> bool:
    words = set(w.words_of(column.heading))
    times = [roles[role] for role in ("ready", "due", "window") if role in roles]
    is_undated = any(time.kind in ("clock", "window") and not time.is_dated for time in times)
    return (
        is_undated and column.kind == "date" and bool(words) and words <= _OF_THE_VISIT and len(set(column.filled)) > 1
    )


def _suspects(unused: list[Column], roles: dict[str, Column], options: ReadOptions) -> list[tuple[Column, str]]:
    """Each column that may play a role which has no column, with the likeliest such role."""
    open_ends = [] if "window" in roles else [role for role in ("ready", "due") if role not in roles]
    found = _window_ends(unused, roles, open_ends) if open_ends else {}
    has_windows = len(open_ends) < 2 or bool(found)
    needs_demand = "demand" not in roles and (options.capacity is not None or "capacity" in roles)
    for column in (column for column in unused if column.number not in found):
        sense, near = sense_of(column.title), role_of(column.heading) or misspelt_role(column.heading)
        is_unknown = not sense.is_other and near is None
        # Without windows, the time at a stop cannot make a plan late.
        by_values = has_windows and not sense.is_other and column.holds_durations
        by_values |= has_windows and is_unknown and column.may_hold_minutes
        by_heading = near == "service" or (sense.is_about_time and sense.role in (None, "service"))
        is_amount = column.kind == "number" or column.holds_durations
        if "service" not in roles and (by_values or (by_heading and is_amount)):
            found[column.number] = "service"
        elif "demand" not in roles and column.has_digits and column.kind in ("number", "text", "duration"):
            is_named = near == "demand" or measures_goods(column.title)
            if is_named or (needs_demand and is_unknown and column.kind == "number" and not column.counts_rows):
                found[column.number] = "demand"
    suspects = [(column, found[column.number]) for column in unused if column.number in found]
    return _with_a_demand(suspects) if needs_demand else suspects


def _with_a_demand(suspects: list[tuple[Column, str]]) -> list[tuple[Column, str]]:
    """Of two columns that may hold minutes, in a table that lacks its demand, the first is likelier that."""
    services = [column for column, role in suspects if role == "service"]
    if len(services) < 2 or any(role == "demand" for _, role in suspects):
        return suspects
    return [(column, "demand" if column is services[0] else role) for column, role in suspects]


def _window_ends(unused: list[Column], roles: dict[str, Column], open_ends: list[str]) -> dict[int, str]:
    found, numeric = {}, []
    undated = [column for column in unused if column.holds_times_of_day and not column.is_dated]
    for column in unused:
        sense, near = sense_of(column.title), role_of(column.heading) or misspelt_role(column.heading)
        named = next((role for role in (near, sense.role) if role in ("ready", "due", "window")), None)
        is_named = named is not None and (near == named or not sense.is_other)
        has_colon = any(":" in cell for cell in column.filled)
        has_some_times = column.kind == "text" and has_colon and bool(column.kinds.keys() & {"window", "clock"})
        has_windows = column.kind == "window" and (has_colon or not sense.is_other)
        has_words = column.kind == "time in words" or (
            column.kind == "text" and sense.is_about_time and column.time_in_words
        )
        if has_words or has_some_times or has_windows:
            found[column.number] = "window"
        elif column.kind == "clock":
            is_chosen = is_named or sense.is_clear or column.is_round or (column in undated and len(undated) > 1)
            if is_chosen and (column.holds_times_of_day or is_named or "service" in roles):
                found[column.number] = named if named in open_ends else ""
        elif column.kind != "date" and is_named and named in (*open_ends, "window") and column.has_digits:
            found[column.number] = named if named != "window" or column.kind != "number" else ""
        elif column.kind == "number" and not sense.is_other and near is None and not column.counts_rows:
            if sense.is_about_time and sense.role is None and ("service" in roles or not column.may_hold_minutes):
                found[column.number] = ""
            numeric.append(column)
    found |= _numeric_ends(numeric[:_MOST_COMPARED], roles, open_ends)
    # Where the words do not tell the two ends apart, the opening usually stands first, and one alone is a deadline.
    unnamed = [number for number, role in sorted(found.items()) if not role]
    left = [role for role in open_ends if role not in found.values()] or open_ends
    return {
        number: role or (left[0] if len(unnamed) > 1 and number == unnamed[0] else left[-1])
        for number, role in found.items()
    }


def _numeric_ends(columns: list[Column], roles: dict[str, Column], open_ends: list[str]) -> dict[int, str]:
    """Plain numbers are a window's ends if they lie on either side of each other in every row."""
    if len(open_ends) == 1:
        for column in columns:
            ends = {**roles, open_ends[0]: column}
            if _is_window(ends["ready"], ends["due"]):
                return {column.number: open_ends[0]}
        return {}
    pairs = [(early, late) for early, late in permutations(columns, 2) if _is_window(early, late)]
    if pairs:
        early, late = max(pairs, key=lambda pair: np.nansum(pair[0].numbers))
        return {early.number: "ready", late.number: "due"}
    for column in (column for column in columns if _are_round_times(column.numbers[column.numbers > 0])):
        return {column.number: "due"}
    # Deadlines alone: the depot's is the latest, and it is the row without a demand.
    idle = np.flatnonzero(~(roles["demand"].numbers > 0)).tolist() if "demand" in roles else []
    for column in (column for column in columns if column.is_round and len(idle) == 1):
        others = np.delete(column.numbers, idle[0])
        if (
            np.any(others > 0)
            and not np.any(others <= 0)
            and column.numbers[idle[0]] > max(np.nanmax(others), _SHORTEST_DAY)
        ):
            return {column.number: "due"}
    return {}


def _are_round_times(values: np.ndarray) -> bool:
    """Quarters of an hour in the daytime, as hhmm, or as minutes or seconds since midnight."""
    if len(np.unique(values)) < 2:
        return False
    scales = ((values % 100 % 15 + (values % 100 > 45), 100), (values % 15, 60), (values % 900, 3600))
    return any(not rest.any() and 5 * hour <= values.min() and values.max() <= 24 * hour for rest, hour in scales)


def _is_window(early: Column, late: Column) -> bool:
    both = np.isfinite(early.numbers) & np.isfinite(late.numbers)
    opens, closes = early.numbers[both], late.numbers[both]
    if len(opens) < 2 or opens.min() < 0 or closes.min() <= 0 or opens.max() == 0 or closes.max() <= _SHORTEST_DAY:
        return False
    if early.is_round and late.is_round:
        # A few may run through midnight. A demand also lies below every deadline, but far below.
        return bool(np.mean(opens < closes) >= 0.65 and opens.max() >= closes.min() / 4)
    # Other numbers must bear it out: one row's window, the depot's, holds all others, and some do not overlap.
    has_day = np.any((opens == opens.min()) & (closes == closes.max()))
    return bool(np.all(opens < closes) and has_day and opens.max() >= closes.min())
