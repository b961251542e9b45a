"""Making sure that a column without a role does not play one that is still empty.

It is suspected only if its heading points to that role, or if the heading says nothing and the values are what people
write for it: windows, durations with a unit, or round times.
"""

from itertools import permutations

import numpy as np

from routefold.data.cells.grid import Grid
from routefold.data.cells.text import quoted
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.column import Column
from routefold.data.tables.headings import misspelt_role, role_of
from routefold.data.tables.loads import is_money
from routefold.data.tables.vocabulary import measures_goods, sense_of
from routefold.errors import InputError

_MOST_COMPARED = 30
_SHORTEST_DAY = 9  # smaller numbers are counts and grades


def require_dispensable(grid: Grid, unused: list[Column], roles: dict[str, Column], options: ReadOptions) -> None:
    """One refusal names every column in doubt, with the keys to type."""
    unused = [column for column in unused if not sense_of(column.title).is_record and not is_money(column)]
    suspects = _suspects(unused, roles, options)
    if suspects:
        doubts = "; ".join(
            f"column {column.shown} holds {quoted(column.filled[0])} and may be meant as "
            f"{'ready or due' if role in ('ready', 'due') else role}"
            for column, role in suspects[:10]
        )
        keys = {role: f"columns.{role}={column.typed}" for column, role in reversed(suspects)}
        raise InputError(
            f"{grid.place(suspects[0][0].line)}: {doubts}. Name the roles, as in {' '.join(reversed(keys.values()))}, "
            f"or pass over what is not meant so, as in {ignoring([column for column, _ in suspects])}"
        )


def ignoring(columns: list[Column], key: str = "columns") -> str:
    names = [column.typed.strip("'") for column in columns]
    return f"'{key}.ignore=[{','.join(names)}]'"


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
