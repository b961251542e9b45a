"""What a table of vehicles says, in its own units, before it meets the stops."""

from dataclasses import dataclass, field
from typing import NamedTuple

from routefold.data.cells.clock import Clock

ASSIGNED = "vehicle: "  # begins the name of a skill that stands for the vehicles that an order names


class Measure(NamedTuple):
    """A kind of load, as a heading names it."""

    dimension: str = ""  # weight, volume, or neither
    unit: str = ""
    goods: frozenset[str] = frozenset()  # its other words, such as pallet or frozen

    @property
    def is_general(self) -> bool:
        return not (self.dimension or self.goods)


class Capacity(NamedTuple):
    heading: str  # as messages show it
    measure: Measure
    values: list[float]  # for each row
    typed: str = ""  # the heading as the value of a key


class Figure(NamedTuple):
    """A limit, or a cost for each length or time, whose meaning depends on how the stops are given."""

    value: float
    unit: str  # empty if nothing states one
    origin: str  # where it stands and what it is, for a message
    clock: Clock | None = None  # if it was written as a time of day


class Start(NamedTuple):
    """A depot, by its name, its coordinates, or both."""

    name: str
    point: tuple[float, float] | None  # x and y, or longitude and latitude


@dataclass
class VehicleRow:
    place: str
    name: str
    count: int | None  # None: any number. 0: not available
    start: int = 0  # among the table's starts
    fixed_cost: float = 0.0
    figures: dict[str, Figure] = field(default_factory=dict)  # by field of `VehicleType`; empty cells are left out
    skills: list[str] = field(default_factory=list)


@dataclass
class FleetTable:
    source: str
    rows: list[VehicleRow]
    capacities: list[Capacity] = field(default_factory=list)
    spare: list[Capacity] = field(default_factory=list)  # those that no load fills
    names_capacities: bool = False  # the user has listed them
    currency: tuple[str, str] | None = None  # of its costs, empty if none is stated, and a heading that is in it
    starts: list[Start] = field(default_factory=list)  # none if the table does not say where vehicles start
    axes: tuple[str, ...] = ()  # the roles that gave the starts' points
    headings: dict[str, str] = field(default_factory=dict)  # by role
    labels: dict[str, list[str]] = field(default_factory=dict)  # by role or heading: what orders may call each row
    ignores_skills: bool = False  # the user has set such a column aside
    unexplained: dict[str, str] = field(default_factory=dict)  # by skill: the refusal, if no order needs it
    used: set[str] = field(default_factory=set)  # the options that had a say in the reading
    facts: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
