"""The role that each column of the orders claims: by its usual name, or by its words and its values together."""

from functools import partial

import numpy as np

from routefold.data.cells.text import label_key
from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables import words as w
from routefold.data.tables.column import YES, Column, marked
from routefold.data.tables.headings import (
    ROUTE_LIMITS,
    fleet_role,
    meaning_of,
    names_a_location,
    ranked_role,
    remark_in,
    sense_of,
)
from routefold.data.tables.layout import Claim, Layout, numbered
from routefold.data.tables.loads import load_columns, match_loads, only_load
from routefold.data.tables.pickup_columns import pair_pickups, split_pickups, undelivered
from routefold.data.tables.rules import DEPOTS, LIMITS, MANDATORY, OPTIONAL, order_rule
from routefold.errors import InputError

_LABELS = ("id", "name")
_MARKS = {OPTIONAL: "optional", MANDATORY: "required"}
_PLANE, _SPHERE = {"x", "y"}, {"latitude", "longitude"}


def assign_order_roles(layout: Layout, options: ReadOptions, fleet: FleetTable | None) -> None:
    """The loads that fill a fleet's capacities are `demand`, `demand 2`, and so on, and their pickups likewise."""
    roles = layout.columns
    if fleet and fleet.starts:
        layout.give(partial(_tie, {label_key(start.name) for start in fleet.starts} - {""}))
    layout.give(_by_usual_name, _excluded_by(set(roles)))
    layout.give(_of_a_fleet)
    if "skip_penalty" in layout.named or ("skip_penalty" in roles and any(roles["skip_penalty"].top)):
        layout.give(lambda column: (_MARKS.get(order_rule(column.heading) or ""), 0))
    layout.give(partial(_by_sense, options), _barred_by_sense(layout, options))
    _assign_loads(layout, fleet if layout.every[0].top else None)
    # The id of a customer or a place, which repeats, gives way to that of the order.
    if "id" in roles.keys() - layout.named and not _tells_apart(roles["id"]):
        roles["id"] = next((column for column in layout.unused if _by_sense(options, column)[0] == "id"), roles["id"])
    if options.matrix is not None or options.distances is not None:
        layout.give(_location)
    for role in ("name", "type") if not roles.keys() & set(_LABELS) else ("type",):
        layout.give(partial(_label_by_values, role))


def _assign_loads(layout: Layout, fleet: FleetTable | None) -> None:
    """A load of which nothing is delivered has its column of pickups as its demand too."""
    free, roles = layout.free, layout.columns
    named, sent = ([roles.pop(role) for role in layout.roles(way)] for way in ("demand", "pickup"))
    pickups, free = split_pickups(free, sent, named, fleet)
    alone = undelivered(pickups, named or free, bool(named and sent))
    has_no_other = bool(alone) and not named and not load_columns(free)
    if fleet and fleet.capacities and has_no_other and sent and len(alone) == len(pickups):
        loads = match_loads(layout, free, alone, fleet)
    elif fleet and fleet.capacities:
        counted = [roles["quantity"]] if "quantity" in roles and fleet.capacities[1:] else []
        loads = match_loads(layout, free + alone + counted, named + alone * bool(named), fleet)
    elif named[1:]:
        raise InputError(
            f"{layout.header_place}: several loads need fleet=, a table of vehicles with a capacity for each"
        )
    else:
        loads = alone[:1] if has_no_other else named or [only_load(layout, c) for c in [load_columns(free)] if c]
    paired = pair_pickups(pickups, loads, bool(sent))
    roles |= {numbered("demand", at): column for at, column in enumerate(loads)}
    roles |= {numbered("pickup", at): column for at, column in paired.items()}
    for column in pickups:
        layout.every[column.number - 1] = column
        if sent and column.filled and column not in paired.values():
            raise InputError(
                f"{layout.header_place}: nothing says of which load {column.shown} is picked up. List both in the same "
                "order, as in columns.demand=[a,b] columns.pickup=[c,d]"
            )


def _excluded_by(roles: set[str]) -> set[str]:
    """The roles that would say the same again, and the demand, which has a choice of its own."""
    excluded = {"demand"}
    for one, other in (({"window"}, {"ready", "due"}), (_PLANE, _SPHERE)):
        excluded |= (other if roles & one else set()) | (one if roles & other else set())
    return excluded


def _barred_by_sense(layout: Layout, options: ReadOptions) -> set[str]:
    """Half a pair of coordinates is none, and two ends are preferred to a window."""
    present = set(layout.columns)
    barred = _excluded_by(present)
    if options.speed and not _PLANE & layout.named:
        barred -= _SPHERE
    claimed = {_by_sense(options, column)[0] for column in layout.unused} - barred
    barred |= {"window"} if {"ready", "due"} <= claimed - present else set()
    return barred.union(*(pair for pair in (_PLANE, _SPHERE) if not pair <= present | claimed))


def _tie(depots: set[str], column: Column) -> Claim:
    """The column that names each order's depot. One that is called depot may instead mark the depots' rows."""
    has_names = bool(depots & set(map(label_key, column.top + column.filled)))
    is_flag = ranked_role(column.heading)[0] == "depot" and all(map(YES.fullmatch, marked(column.filled)))
    is_tie = order_rule(column.heading) == DEPOTS and fleet_role(column.heading) in ("depot", None)
    return "depot_id" if is_tie and (has_names or (column.filled and not is_flag)) else None, not has_names


def _of_a_fleet(column: Column) -> Claim:
    """The price of skipping an order, and one limit for every route."""
    if "skip_penalty" in meaning_of(column.title).roles:
        return "skip_penalty", 0 if column.filled else column.number
    limit = fleet_role(column.title) if order_rule(column.heading) == LIMITS else None
    return limit if limit in ROUTE_LIMITS and column.has_digits and len(set(column.filled)) == 1 else None, 0


def _by_usual_name(column: Column) -> Claim:
    """Words in brackets may make the name mean something else, as in `service (days)`."""
    (role, rank), remark = ranked_role(column.heading), remark_in(column.heading)
    if (
        not role
        or _contradicts(column, role)
        or (role not in _LABELS and w.changes_the_meaning(column.heading, remark))
    ):
        return None, 0
    # "Due date" with bare dates gives way to "Window end" with times.
    return role, (role in ("ready", "due") and column.kind == "date", rank, _among_labels(role, column))


def _among_labels(role: str | None, column: Column) -> tuple[int, int]:
    """Which label is shown changes no plan, so the one that tells most stops apart is taken without a question."""
    return (-len(set(column.top)), column.number) if role in _LABELS else (0, 0)


def _contradicts(column: Column, role: str) -> bool:
    """Whether the values show that a usual name is meant otherwise: `Service` may be `Express`, and `Stop` a time."""
    if role in _LABELS:
        return column.kind == "clock" or (column.kind == "window" and ":" in column.filled[0])
    if role == "window":
        is_one_end = column.kind in ("number", "clock") and not column.kinds["window"]
        return is_one_end and sense_of(column.heading).role == "ready"
    if role == "vehicles" or (role == "service" and column.heading.lower() == "service"):
        return column.kind == "text" and not column.has_digits
    return False


def _by_sense(options: ReadOptions, column: Column) -> Claim:
    """The role on which the heading's words and the values agree."""
    (role, is_clear, is_about_time, *_), words = sense_of(column.title), set(w.words_in(column.title))
    if not is_clear or not column.filled or order_rule(column.heading):
        return None, 0
    if column.kind == "window" and is_about_time and role in (None, "window"):
        return "window", (0, 0)
    if role in _LABELS:
        fits = _tells_apart(column) and not _contradicts(column, role)
    elif role in ("ready", "due"):
        # With plain numbers, `from_store` and `end location` are likelier ids than times.
        is_a_place = words & (w.AT_A_STOP | {"store", "shop", "order", "date"}) and not words & (w.TIME | w.WINDOW)
        fits = column.kind == "clock" or bool(column.kind == "number" and np.any(column.numbers > 1) and not is_a_place)
    elif role == "service":
        # `Visit time` is as likely 930, half past nine, as it is 20 minutes.
        is_named = words & (w.SERVICE | w.DURATION | w.TIME_UNITS.keys() - {"hhmm", "hour"} | {"length", w.MINIMUM})
        fits = column.holds_durations or (column.kind == "number" and bool(is_named or not any(column.numbers > 180)))
    else:
        # Beside a matrix, coordinates are only for the plot, and gaps in them are no reason to refuse.
        fits = role != "window" and column.kind == "number" and (options.matrix is None or "" not in column.top)
    return role if fits else None, _among_labels(role, column)


def _tells_apart(column: Column) -> bool:
    labels = [cell for cell in column.top if cell]
    return len(set(labels)) == len(labels) >= len(column.top) - 1  # the depot may have no order number


def _location(column: Column) -> Claim:
    """Ids come before names and addresses, as a matrix is likelier headed by them."""
    role = "location" if column.filled and names_a_location(column.heading) else None
    return role, (sense_of(column.heading).role != "id", column.number)


def _label_by_values(role: str, column: Column) -> Claim:
    """Under any heading, text that differs in every row names the stops, and one `depot` among other words marks it."""
    is_timed = sense_of(column.heading).is_about_time or column.time_in_words
    if column.kinds.keys() != {"text"} or order_rule(column.heading) or is_timed:
        return None, 0
    marks = sum(cell.lower() in ("depot", "warehouse", "hub") for cell in column.top)
    fits = len(set(column.top) - {""}) == len(column.top) > 2 if role == "name" else marks == 1
    return role if fits else None, column.number
