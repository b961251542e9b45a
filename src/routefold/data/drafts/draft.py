"""What a reader found in a file, before it is judged and becomes an instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from routefold.data.cells.clock import spelled_clock
from routefold.data.cells.limits import MAX_VALUE, require_size
from routefold.data.drafts.fleet_table import Figure, FleetTable
from routefold.errors import InputError
from routefold.problem.fleet import VehicleType
from routefold.problem.travel import Travel

FIELDS = ("x", "y", "demand", "ready", "due", "service")
WORDS = {
    "x": "x coordinate",
    "y": "y coordinate",
    "demand": "demand",
    "ready": "ready time",
    "due": "due time",
    "service": "service time",
    "prize": "prize",
    "pickup": "pickup",
}


class Metric(NamedTuple):
    name: str
    travel: Callable[[np.ndarray], Travel]  # between the points


@dataclass
class Draft:
    """Stops are in the file's order, with the depot wherever the file has it."""

    source: str
    name: str
    ids: list[str]
    values: dict[str, np.ndarray]  # by FIELDS; those that the file lacks are left out
    lines: dict[str, Sequence[int]]  # where each of the values stands
    depot: int = 0
    stops: list[str] | None = None  # the names to show, where they are not the usual numbering
    degrees: bool = False  # x and y are longitude and latitude
    matrix: np.ndarray | None = None
    capacity: float | None = None
    vehicles: int | None = None
    line_word: str = "line"
    used: set[str] = field(default_factory=set)  # the options that had a say in the reading
    metric: Metric | None = None  # the file's own rule for distances between points
    distances: np.ndarray | None = None
    open_routes: bool = False
    travel_unit: str | None = None  # once it is known: minutes, or a length where no times need it converted
    time_unit: str | None = None  # of all times once they are settled, if anything states one
    cost_unit: str | None = None  # of the distances, or of a cost that a fleet's figures go by
    lengths: tuple[np.ndarray, str] | None = None  # with their unit, of a matrix that a speed turned into times
    # A fleet's rules. The arrays have a value for each stop, the depots included.
    fleet: FleetTable | None = None
    limits: dict[str, Figure] = field(default_factory=dict)  # on the route of every vehicle, by field of `VehicleType`
    other_depots: list[int] = field(default_factory=list)
    vehicle_types: list[VehicleType] = field(default_factory=list)  # one alone is counted by `vehicles`
    loads: dict[str, np.ndarray] = field(default_factory=dict)  # by name; the first is the demand
    tied_depot: np.ndarray | None = None  # a place in `depots`, or FREE
    skip_penalty: np.ndarray | None = None
    pickups: dict[str, np.ndarray] = field(default_factory=dict)  # by the name in `loads`, or "load" if there is none
    skills: dict[str, np.ndarray] = field(default_factory=dict)  # by name: whether a stop needs it
    deliveries_first: bool = False
    pickups_alone: bool = True  # with `deliveries_first`: whether a route may have pickups and no delivery
    # Only tables have the following.
    is_table: bool = False
    headings: dict[str, str] = field(default_factory=dict)  # by role
    depot_told_by: str = ""
    added_depots: int = 0  # so many rows at the top are not the table's
    added_by: str = "depot="
    locations: dict[str, list[str]] = field(default_factory=dict)  # by heading: labels that stops may share
    needs_labels: bool = False  # only a matrix with labels can bear out the depot's name
    in_minutes: dict[str, np.ndarray] = field(default_factory=dict)  # the cells that were clock times or had a unit
    units: dict[str, str] = field(default_factory=dict)  # of the plain numbers, as the headings state them
    has_ready: Sequence[bool] = ()  # the cell is filled, though it may say 0
    clock_times: bool = False
    has_halves: bool = False  # some time has AM or PM
    dates: set[str] = field(default_factory=set)  # in the windows, which count from the first
    zone: str = ""
    # For the user: how the input was read, and what about that is in doubt.
    facts: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def depots(self) -> list[int]:
        return [self.depot, *self.other_depots]

    @property
    def is_dated(self) -> bool:
        return bool(self.dates)

    def plain(self, name: str) -> np.ndarray:
        """Which of these times are bare numbers, whose meaning depends on a unit."""
        values = self.column(name)
        return (values != 0) & (values <= MAX_VALUE) & ~self.in_minutes.get(name, np.zeros(len(values), bool))

    def column(self, name: str) -> np.ndarray:
        return self.values.get(name, np.full(len(self.ids), np.inf if name == "due" else 0.0))

    def fault(self, stop: int, name: str, cause: str) -> InputError:
        """An error at the line that gives this field of this stop."""
        line = f", {self.line_word} {self.lines[name][stop]}" if name in self.lines else ""
        label = (self.stops or self.ids)[stop]
        if stop < self.added_depots:
            line = f", {self.added_by}"
        who = f"the depot ({label})" if stop in self.depots else f"customer {label}"
        return InputError(f"{self.source}{line}: {who} {cause}")

    def require_customers(self) -> None:
        if len(self.ids) <= len(self.depots):
            raise InputError(f"{self.source}: has no customers; it needs a depot and at least one more stop")
        require_size(self.source, len(self.ids))

    def validate(self) -> None:
        """Refuse values that make no sense whatever the fleet and the travel times."""
        for name, values in self.values.items():
            if name != "due":
                self._refuse(name, ~(np.abs(values) <= MAX_VALUE), f"past the limit of {MAX_VALUE:g}")
            if name not in ("x", "y"):
                hint = ". Pickups go in a column of their own, such as pickup_kg" * (name == "demand" and self.is_table)
                self._refuse(name, values < 0, f"which is negative{hint}")
        if self.degrees:
            self._refuse("x", np.abs(self.values["x"]) > 180, "which is no longitude (-180 to 180)")
            self._refuse("y", np.abs(self.values["y"]) > 90, "which is no latitude (-90 to 90)")
        ready, due = self.column("ready"), self.column("due")
        for stop in np.flatnonzero(ready > due)[:1]:
            cause = f"has ready time {ready[stop]:.10g}, after its due time {due[stop]:.10g}"
            if self.clock_times:
                cause += (
                    f" ({spelled_clock(ready[stop])} and {spelled_clock(due[stop])}). Write the afternoon as 13:00 "
                )
                cause += "or 1:00 PM, and a long window into the next day as 26:00 or with dates"
            elif self.is_table:
                cause += (
                    ". If these are times of day in a shift through midnight, add time_unit=hhmm or time_unit=hours"
                )
            raise self.fault(stop, "due", cause)
        at_depot = np.isin(np.arange(len(self.ids)), self.depots)
        amounts = [("demand", *load) for load in list(self.loads.items())[1:]]
        amounts += [
            ("pickup", f"pickup{f' of {name}' * bool(self.loads)}", each) for name, each in self.pickups.items()
        ]
        for role, name, values in amounts:
            for stop in np.flatnonzero(~((values >= 0) & (values <= MAX_VALUE * ~at_depot)))[:1]:
                cause = "but a depot has none" if at_depot[stop] else f"not a number from 0 to {MAX_VALUE:g}"
                raise self.fault(stop, role, f"has {name} {values[stop]:.10g}, {cause}")
        if self.skip_penalty is not None:
            for stop in np.flatnonzero(self.skip_penalty < 0)[:1]:
                raise self.fault(stop, "prize", f"has skip penalty {self.skip_penalty[stop]:.10g}, which is negative")
        self._refuse(
            "demand",
            at_depot & (self.column("demand") != 0),
            "but a depot has none. If this is a customer, add the depot or mark it as such"
            + (". If it is the depot, depot=NAME leaves its demand out" if self.is_table else ""),
        )
        self._refuse(
            "service",
            at_depot & (self.column("service") != 0),
            "but loading time at the depot is not supported: open the depot that much later",
        )

    def _refuse(self, name: str, wrong: np.ndarray, cause: str) -> None:
        for stop in np.flatnonzero(wrong)[:1]:
            raise self.fault(stop, name, f"has {WORDS[name]} {self.values[name][stop]:.10g}, {cause}")


def require_distinct(source: str, what: str, ids: Sequence[object], lines: Sequence[int], word: str = "line") -> None:
    seen: dict[object, int] = {}
    for label, line in zip(ids, lines):
        if label in seen:
            raise InputError(f"{source}, {word} {line}: duplicate {what} {label}, also on {word} {seen[label]}")
        seen[label] = line


def unusable_travel(values: np.ndarray) -> np.ndarray:
    """The positions in `values` that hold no travel time. An infinite one is a missing road."""
    return np.flatnonzero(~(values >= 0))
