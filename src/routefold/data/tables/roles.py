"""Which column plays which role: as the user says, by its usual name, or by its words and its values together."""

from collections import defaultdict

import numpy as np

from routefold.data.cells.text import label_key, quoted
from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.column import YES, Column, marked
from routefold.data.tables.fleet_headings import ROUTE_LIMITS, fleet_role
from routefold.data.tables.fleet_loads import match_loads
from routefold.data.tables.headings import (
    DEPOTS,
    LIMITS,
    MANDATORY,
    OPTIONAL,
    names_a_penalty,
    ranked_role,
    unmodelled_feature,
)
from routefold.data.tables.loads import load_columns
from routefold.data.tables.pickup_columns import pair_pickups, split_pickups, undelivered
from routefold.data.tables.vocabulary import may_name_a_place, names_a_duration, names_a_location, sense_of
from routefold.errors import InputError

_LABELS = ("id", "name")
_PLANE, _SPHERE = {"x", "y"}, {"latitude", "longitude"}


def assign_roles(
    columns: list[Column], options: ReadOptions, fleet: FleetTable | None, place: str
) -> tuple[dict[str, Column], list[Column]]:
    """The column of each role, and the filled ones that have no role and were not set aside by the user.

    The loads that fill a fleet's capacities are `demand`, `demand 2`, and so on. The `fleet` keeps only
    the capacities that have a load. What is picked up of each is `pickup`, `pickup 2`, and so on.
    """
    roles = {
        role: find_column(columns, f"columns.{role.split()[0]}", name, place)[0]
        for role, name in options.named_columns.items()
    }
    ignored = [
        column for name in options.ignored_columns for column in find_column(columns, "columns.ignore", name, place)
    ]
    _require_single_use(roles, ignored, place)
    settled = {column.number for column in (*roles.values(), *ignored)}
    free = [column for column in columns if column.number not in settled]
    if fleet and fleet.starts and "depot_id" not in roles:
        roles |= _tie(free, fleet, place)
        free = [column for column in free if column is not roles.get("depot_id")]
    roles |= _by_usual_name(free, _excluded_by({*roles, "demand"}), place)
    roles |= _of_a_fleet([column for column in free if column not in roles.values()], set(roles), place)
    roles |= _by_sense(_unused(free, roles), {*roles, "demand"}, options, place)
    named, sent = ([roles.pop(role) for role in list(roles) if role.split()[0] == way] for way in ("demand", "pickup"))
    pickups, others = split_pickups([c for c in free if c not in roles.values()], sent, named, fleet)
    loads = _loads(others, named, pickups, fleet if columns[0].top else None, options, place)
    roles |= {numbered("demand", at): column for at, column in enumerate(loads)}
    paired = pair_pickups(pickups, loads, bool(sent))
    roles |= {numbered("pickup", at): column for at, column in paired.items()}
    for column in (column for column in pickups if sent and column.filled and column not in paired.values()):
        raise InputError(
            f"{place}: nothing says of which load {column.shown} is picked up. List both in the same order, as in "
            "columns.demand=[a,b] columns.pickup=[c,d]"
        )
    free = [next((each for each in pickups if each.number == column.number), column) for column in free]
    if "id" in roles and "id" not in options.named_columns:
        roles["id"] = _distinct_id(roles["id"], _unused(free, roles))
    if "location" not in roles and (options.matrix is not None or options.distances is not None):
        roles |= _location(_unused(free, roles))
    roles |= _labels_by_values(_unused(free, roles), set(roles))
    return roles, _unused(free, roles)


def numbered(role: str, at: int) -> str:
    """The role of the column at this place, from 0, among several that play it."""
    return f"{role} {at + 1}" if at else role


def _loads(
    free: list[Column],
    named: list[Column],
    pickups: list[Column],
    fleet: FleetTable | None,
    options: ReadOptions,
    place: str,
) -> list[Column]:
    """A load of which nothing is delivered has its column of `pickups` here."""
    is_named = bool(named) and "pickup" in options.named_columns
    alone = undelivered(pickups, named or free, is_named)
    has_no_other = bool(alone) and not named and not load_columns(free)
    if fleet and fleet.capacities:
        if has_no_other and "pickup" in options.named_columns and len(alone) == len(pickups):
            return match_loads(free, alone, fleet, options, place)
        return match_loads(free + alone, named + alone * bool(named), fleet, options, place)
    if named[1:]:
        raise InputError(f"{place}: several loads need fleet=, a table of vehicles with a capacity for each")
    if has_no_other:
        return alone[:1]
    return named or ([only_column("demand", rivals, place)] if (rivals := load_columns(free)) else [])


def _tie(columns: list[Column], fleet: FleetTable, place: str) -> dict[str, Column]:
    """The column that names each order's depot. One that is called depot may instead mark the depots' rows."""
    names, found = {label_key(start.name) for start in fleet.starts} - {""}, []
    for column in columns:
        has_names = bool(names & set(map(label_key, column.top + column.filled)))
        is_flag = ranked_role(column.heading)[0] == "depot" and all(map(YES.fullmatch, marked(column.filled)))
        is_tie = unmodelled_feature(column.heading) == DEPOTS and fleet_role(column.heading) in ("depot", None)
        if is_tie and (has_names or (column.filled and not is_flag)):
            found.append((has_names, column))
    rivals = [column for has_names, column in found if has_names] or [column for _, column in found]
    return {"depot_id": only_column("depot_id", rivals, place)} if rivals else {}


def _of_a_fleet(columns: list[Column], present: set[str], place: str) -> dict[str, Column]:
    """The price of skipping an order, the marks that go with it, and one limit for every route."""
    found = defaultdict(list)
    for column in columns:
        feature, limit = unmodelled_feature(column.heading), fleet_role(column.title)
        if names_a_penalty(column.heading):
            found["skip_penalty"].append(column)
        elif feature in (OPTIONAL, MANDATORY):
            found["optional" if feature == OPTIONAL else "required"].append(column)
        elif feature == LIMITS and limit in ROUTE_LIMITS and column.has_digits:
            found[limit] += [column] * (len(set(column.filled)) == 1)
    found["skip_penalty"] = [column for column in found["skip_penalty"] if column.filled] or found["skip_penalty"][:1]
    is_priced = "skip_penalty" in present or any(column.filled for column in found["skip_penalty"])
    return {
        role: only_column(role, rivals, place)
        for role, rivals in found.items()
        if rivals and role not in present and (is_priced or role not in ("optional", "required"))
    }


def _unused(columns: list[Column], roles: dict[str, Column]) -> list[Column]:
    taken = {column.number for column in roles.values()}
    return [column for column in columns if column.filled and column.number not in taken]


def same_heading(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def find_column(columns: list[Column], key: str, name: str, place: str) -> list[Column]:
    """Those that the value `name` of `key` means, by heading or number. Raises `InputError` if there is none."""
    found = [column for column in columns if column.heading == name]
    found = found or [column for column in columns if same_heading(column.heading, name)]
    found = found or [column for column in columns if str(column.number) == name]
    if not found:
        listed = ", ".join(column.shown for column in columns[:40])
        raise InputError(f"{place}: {key}={quoted(name)} names no column; the headings are {listed}")
    if len(found) > 1 and not key.endswith(".ignore"):
        raise InputError(
            f"{place}: several columns are called {quoted(name)}: give a number, as in {key}={found[0].number}"
        )
    return found


def _require_single_use(roles: dict[str, Column], ignored: list[Column], place: str) -> None:
    """But an appointment is both ends of a window, and a name may be the id and the location."""
    uses = defaultdict(set)
    for role, column in (*roles.items(), *(("ignore", column) for column in ignored)):
        uses[column.number].add(role)
        if (
            len(shared := uses[column.number]) > 1
            and shared != {"ready", "due"}
            and not shared <= {*_LABELS, "location"}
        ):
            keys = " and ".join(f"columns.{role}" for role in sorted(shared))
            raise InputError(f"{place}: {keys} both name the column {column.shown}")


def _excluded_by(roles: set[str]) -> set[str]:
    """These roles, and those that would say the same again."""
    excluded = set(roles)
    for one, other in (({"window"}, {"ready", "due"}), (_PLANE, _SPHERE)):
        excluded |= (other if roles & one else set()) | (one if roles & other else set())
    return excluded


def _by_usual_name(columns: list[Column], excluded: set[str], place: str) -> dict[str, Column]:
    named = defaultdict(list)
    for column in columns:
        role, rank = ranked_role(column.heading)
        if role and role not in excluded and not _contradicts(column, role):
            # "Due date" with bare dates gives way to "Window end" with times.
            named[role].append(((role in ("ready", "due") and column.kind == "date", rank), column))
    best = {role: min(rank for rank, _ in ranked) for role, ranked in named.items()}
    return {role: only_column(role, [c for rank, c in named[role] if rank == best[role]], place) for role in named}


def _contradicts(column: Column, role: str) -> bool:
    """Whether the values show that a usual name is meant otherwise: `Service` may be `Express`, and `Stop` a time."""
    if role in _LABELS:
        return column.kind == "clock" or (column.kind == "window" and ":" in column.filled[0])
    if role == "window":
        return (
            column.kind in ("number", "clock")
            and not column.kinds["window"]
            and sense_of(column.heading).role == "ready"
        )
    if role == "vehicles" or (role == "service" and column.heading.lower() == "service"):
        return column.kind == "text" and not column.has_digits
    return False


def _by_sense(columns: list[Column], present: set[str], options: ReadOptions, place: str) -> dict[str, Column]:
    excluded = _excluded_by(present)
    if options.speed and not present & _SPHERE and not _PLANE & set(options.named_columns):
        excluded -= _SPHERE
    found = defaultdict(list)
    for column in columns:
        role = _clear_role(column)
        # Beside a matrix, coordinates are only for the plot, and gaps in them are no reason to refuse.
        is_patchy = role in _PLANE | _SPHERE and options.matrix is not None and "" in column.top
        if role and role not in excluded and not is_patchy:
            found[role].append(column)
    if "ready" in found and "due" in found:
        found.pop("window", None)
    for pair in (_PLANE, _SPHERE):
        if not pair <= present | set(found):
            found = defaultdict(list, {role: rivals for role, rivals in found.items() if role not in pair})
    return {role: only_column(role, rivals, place) for role, rivals in found.items()}


def _tells_apart(column: Column) -> bool:
    labels = [cell for cell in column.top if cell]
    return len(set(labels)) == len(labels) >= len(column.top) - 1  # the depot may have no order number


def _distinct_id(taken: Column, others: list[Column]) -> Column:
    """The id of a customer or a place, which repeats, gives way to that of the order."""
    ids = [column for column in others if _clear_role(column) == "id"]
    return ids[0] if ids and not _tells_apart(taken) else taken


def _location(columns: list[Column]) -> dict[str, Column]:
    """Ids come before names and addresses, as a matrix is likelier headed by them."""
    found = [column for column in columns if names_a_location(column.heading)]
    return {"location": min(found, key=lambda column: sense_of(column.heading).role != "id")} if found else {}


def _labels_by_values(columns: list[Column], present: set[str]) -> dict[str, Column]:
    """Under any heading, text that differs in every row names the stops, and one `depot` among other words marks it."""
    found: dict[str, Column] = {}
    for column in (column for column in columns if column.kinds.keys() == {"text"}):
        if unmodelled_feature(column.heading) or sense_of(column.heading).is_about_time or column.time_in_words:
            continue
        if not (present | set(found)) & set(_LABELS) and len(set(column.top) - {""}) == len(column.top) > 2:
            found["name"] = column
        elif "type" not in present and sum(cell.lower() in ("depot", "warehouse", "hub") for cell in column.top) == 1:
            found.setdefault("type", column)
    return found


def _clear_role(column: Column) -> str | None:
    """The role on which the heading's words and the values agree."""
    role, is_clear, is_about_time, *_ = sense_of(column.title)
    if not is_clear or unmodelled_feature(column.heading):
        return None
    if column.kind == "window" and is_about_time and role in (None, "window"):
        return "window"
    if role in _LABELS:
        fits = _tells_apart(column) and not _contradicts(column, role)
    elif role in ("ready", "due"):
        is_counted = column.kind == "number" and np.any(column.numbers > 1) and not may_name_a_place(column.title)
        fits = bool(column.kind == "clock" or is_counted)
    elif role == "service":
        fits = column.holds_durations or (column.kind == "number" and _is_service_in_numbers(column))
    else:
        fits = role != "window" and column.kind == "number"
    return role if fits else None


def _is_service_in_numbers(column: Column) -> bool:
    """`Visit time` is as likely 930, half past nine, as it is 20 minutes."""
    return names_a_duration(column.title) or not np.any(column.numbers > 180)


def only_column(role: str, rivals: list[Column], place: str, key: str = "columns") -> Column:
    """Raises `InputError` if there are several, with the `key` that chooses."""
    if len(rivals) > 1 and role not in _LABELS:
        first, second = rivals[:2]
        choice = first.number if same_heading(first.heading, second.heading) else first.typed
        raise InputError(
            f"{place}: both {first.shown} and {second.shown} could be the {role} column: "
            f"choose one, as in {key}.{role}={choice}"
        )
    # Which label is shown changes no plan, so the one that tells most stops apart is taken.
    return max(rivals, key=lambda column: len(set(column.top)))
