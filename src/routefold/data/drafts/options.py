"""What the user says about an input, besides naming it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from routefold.data.cells.limits import MAX_VALUE
from routefold.errors import InputError, require_choice, require_flag, require_number, require_positive, require_whole
from routefold.problem.travel import ROUNDINGS

ROLES = (
    *("id", "name", "x", "y", "latitude", "longitude", "demand", "ready", "due", "window", "service"),
    *("depot", "type", "capacity", "vehicles", "location", "depot_id", "skip_penalty"),
    *("pickup", "is_pickup", "skills", "vehicle", "quantity"),
)
FLEET_ROLES = (
    *("id", "type", "count", "available", "capacity", "fixed_cost", "cost_per_distance"),
    *("depot", "x", "y", "latitude", "longitude", "shift", "shift_start", "shift_end", "max_duration", "max_distance"),
    *("cost_per_hour", "max_stops", "skills", "unavailable"),
)
_SHORT_ROLES = {"lat": "latitude", "lon": "longitude", "prize": "skip_penalty"}
LISTS = (
    *("columns.ignore", "columns.demand", "columns.pickup", "columns.skills", "columns.vehicle"),
    *("fleet_columns.ignore", "fleet_columns.capacity", "fleet_columns.skills"),
)
_CHOICES = {
    "rounding": ROUNDINGS,
    "decimal": ("point", "comma"),
    "time_unit": ("minutes", "seconds", "hours", "hhmm"),
    "matrix_unit": ("minutes", "seconds", "hours", "m", "km", "miles"),
    "coordinates": ("plane", "degrees"),
}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `routefold.read`, which describes them."""

    rounding: str | None = None
    capacity: float | None = None
    vehicles: int | str | None = None
    matrix: Any = None
    speed: float | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    columns: Mapping[str, Any] | None = None
    time_unit: str | None = None
    matrix_unit: str | None = None
    coordinates: str | None = None
    depot: str | int | Sequence[float] | None = None
    distances: Any = None
    open_routes: bool = False
    skip_impossible: bool = False
    index: int | None = None
    fleet: Any = None
    fleet_columns: Mapping[str, Any] | None = None
    max_duration: float | str | None = None
    max_distance: float | str | None = None
    deliveries_first: bool = False

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        for name in ("capacity", "speed"):
            value = getattr(self, name)
            if isinstance(value, int) and abs(value) > MAX_VALUE:
                raise InputError(f"{name} must be a number above 0 and at most {MAX_VALUE:g}")
            if value is not None:
                require_positive(name, value, MAX_VALUE)
        if isinstance(self.vehicles, str):
            if self.vehicles != "unlimited":
                raise InputError(f"vehicles must be a whole number or unlimited, not {self.vehicles!r}")
        elif self.vehicles is not None:
            require_whole("vehicles", self.vehicles)
        for name in ("matrix", "distances"):
            value = getattr(self, name)
            if not (value is None or is_path(value) or is_array(value)):
                raise InputError(f"{name} must be a path, an array or a DataFrame, not {value!r:.60}")
        if not (
            self.fleet is None
            or is_array(self.fleet)
            or isinstance(self.fleet, str | os.PathLike | Mapping | list | tuple)
        ):
            raise InputError(f"fleet must be a path, a DataFrame or a list of dicts, not {self.fleet!r:.60}")
        for name in ("max_duration", "max_distance"):
            if not isinstance(value := getattr(self, name), str | None):
                require_positive(name, value, MAX_VALUE)
        if self.index is not None:
            require_whole("index", self.index, least=0)
        if self.encoding is not None:
            _require_encoding(self.encoding)
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | int | None):
            raise InputError(f"sheet must be a sheet's name or its number from 1, not {self.sheet!r}")
        for name in ("open_routes", "skip_impossible", "deliveries_first"):
            require_flag(name, getattr(self, name))
        object.__setattr__(self, "columns", _checked_columns("columns", self.columns, ROLES))
        object.__setattr__(self, "fleet_columns", _checked_columns("fleet_columns", self.fleet_columns, FLEET_ROLES))
        object.__setattr__(self, "depot", _checked_depot(self.depot))

    @property
    def named_columns(self) -> dict[str, str]:
        """The heading that the user gave for each role."""
        return by_role(self.columns)

    @property
    def ignored_columns(self) -> list[str]:
        return list((self.columns or {}).get("ignore", ()))


def by_role(columns: Mapping[str, Any] | None) -> dict[str, str]:
    """The heading of each role in `columns` or `fleet_columns`. The later ones of a list are `demand 2` and so on."""
    return {
        role if number == 1 else f"{role} {number}": heading
        for role, given in (columns or {}).items()
        for number, heading in enumerate([given] if isinstance(given, str) else given, 1)
        if role != "ignore"
    }


def headings_of(columns: Mapping[str, Any] | None) -> list[str]:
    """All that `columns` or `fleet_columns` names."""
    return [*by_role(columns).values(), *(columns or {}).get("ignore", ())]


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_array(value: object) -> bool:
    """Whether this is a NumPy or pandas table, told without importing pandas."""
    return hasattr(value, "shape") and hasattr(value, "__array__")


def _require_encoding(encoding: Any) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"text_encoding must name a text encoding such as utf-8 or cp1250, not {encoding!r}") from None


def _checked_columns(group: str, given: Any, roles: Sequence[str]) -> dict[str, Any] | None:
    """Without the roles that are left open, and None if all are."""
    if not isinstance(given, Mapping | None):
        example = "columns.due=Deadline" if group == "columns" else f"{group}.count=Number"
        raise InputError(f"{group} must give a heading for each role, as in {example}, not {given!r:.60}")
    columns: dict[str, Any] = {}
    for key, value in (given or {}).items():
        role = _SHORT_ROLES.get(key, key)
        if role not in (*roles, "ignore"):
            raise InputError(f"{group}.{key} is no role; choose from {', '.join(roles)} and ignore")
        is_list = f"{group}.{role}" in LISTS and isinstance(value, list | tuple)
        headings = list(value) if is_list or (role == "ignore" and isinstance(value, set)) else [value]
        if value is None or not headings:
            continue
        if any(isinstance(heading, bool) or not isinstance(heading, str | int) for heading in headings):
            raise InputError(f"{group}.{key} must be a column's heading or its number from 1, not {value!r:.60}")
        if role in columns:
            raise InputError(f"{group}.{role} is given twice, once in its short form")
        columns[role] = tuple(map(str, headings)) if role == "ignore" or headings[1:] else str(headings[0])
    return columns or None


def _checked_depot(depot: Any) -> str | tuple[float, float] | None:
    if is_array(depot):
        depot = depot.tolist()
    if isinstance(depot, list | tuple) and len(depot) == 2:
        for value in depot:
            require_number("each coordinate of depot", value, -MAX_VALUE, MAX_VALUE)
        return float(depot[0]), float(depot[1])
    if isinstance(depot, bool) or not isinstance(depot, str | int | None) or depot == "":
        raise InputError(f"depot must be a stop's name or id, or [latitude,longitude], or [x,y], not {depot!r:.60}")
    return None if depot is None else str(depot)
