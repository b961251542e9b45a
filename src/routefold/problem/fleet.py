"""The vehicles of an instance, and the rules that their routes must keep."""

import math
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from routefold.errors import InputError, require_number, require_whole
from routefold.problem.travel import Travel

LOADS, TYPES, DEPOTS, SHIFTS, OPTIONAL, PICKUPS, BACKHAULS, SKILLS, WAGES, STOPS = RULES = (
    "several loads",
    "vehicle types",
    "several depots",
    "shifts",
    "optional stops",
    "pickups",
    "deliveries before pickups",
    "skills",
    "costs for time",
    "limits on stops",
)
FREE, MIXED = -1, -2  # in a depot's place: tied to none, or folded from customers of two


class VehicleType(NamedTuple):
    """`count` vehicles that are alike.

    One that is used costs `fixed_cost`, `distance_cost` times its distance, and `duration_cost` times its duration.
    """

    capacity: tuple[float, ...]  # for each load
    count: int = 1  # type: ignore[assignment]
    name: str = ""
    depot: int = 0  # where it starts and ends, among the fleet's depots
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    shift_start: float = -math.inf
    shift_end: float = math.inf
    max_duration: float = math.inf  # from leaving the depot to the end of the route, with waiting and service
    max_distance: float = math.inf  # in the unit of `Instance.cost`
    duration_cost: float = 0.0  # for each unit of time, counted as for `max_duration`
    max_stops: float = math.inf
    skills: tuple[str, ...] = ()

    @property
    def traits(self) -> "VehicleType":
        """Equal for types that differ only in name and number."""
        return self._replace(count=1, name="")

    def settled(self, needed: Collection[str]) -> "VehicleType":
        """With its skills in one order, and only those that are `needed`, so that types that are alike are equal."""
        if isinstance(self.skills, str):
            raise InputError(f"a vehicle's skills are a list of names, not the text {self.skills!r}")
        skills = tuple(sorted({name for name in self.skills if name in needed}))
        return self._replace(capacity=tuple(map(float, self.capacity)), skills=skills)


class Depot(NamedTuple):
    name: str
    ready: float
    due: float
    coordinates: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Fleet:
    """Vehicles are numbered from 0 through the `types` in order. Make one with `instance.with_fleet`.

    The first depot is the instance's node 0. The others are places after its last customer, which only `travel` and
    `distances` here have; with one depot those are None. The arrays have a row for each node of the instance.
    """

    types: tuple[VehicleType, ...]
    depots: tuple[Depot, ...]
    load_names: tuple[str, ...]
    loads: np.ndarray  # (nodes, loads); the first column is the instance's `demand`
    tied_depot: np.ndarray  # the depot that must serve each customer, or FREE
    skip_penalty: np.ndarray  # what leaving each customer out costs; infinite if it is required
    inner_distance: np.ndarray  # driven within each folded node
    travel: Travel | None = None
    distances: Travel | None = None
    _: KW_ONLY
    pickups: np.ndarray  # (nodes, loads): taken on board after the node's `loads` are delivered, and brought home
    peaks: np.ndarray  # (nodes, loads): the most on board for each node's sake, which may lie within a folded one
    stops: np.ndarray  # the number of customers in each node
    skill_names: tuple[str, ...]
    needs: np.ndarray  # (nodes, skills): whether a node's vehicle must have the skill
    deliveries_first: bool = False  # whether no delivery may follow a pickup
    pickups_alone: bool = True  # with `deliveries_first`: whether a route may have pickups and no delivery

    def __post_init__(self) -> None:
        _require_sound(self.types, self.depots, self.load_names)
        for field in ("loads", "pickups", "skip_penalty"):
            if not (getattr(self, field) >= 0).all():
                raise InputError(f"{field} must be numbers of at least 0")
        if not (self.pickups_alone or self.deliveries_first):
            raise InputError("pickups_alone=False needs deliveries_first=True")

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """Those of `RULES` that set it apart from one kind of vehicle at one depot, paid for by distance."""
        kinds = self.types
        has = {
            LOADS: len(self.load_names) > 1,
            TYPES: any(
                kind.capacity != kinds[0].capacity or kind.fixed_cost or kind.distance_cost != 1 for kind in kinds
            ),
            DEPOTS: len(self.depots) > 1,
            SHIFTS: len({(kind.shift_start, kind.shift_end) for kind in kinds}) > 1
            or any(min(kind.max_duration, kind.max_distance) < math.inf for kind in kinds),
            OPTIONAL: np.isfinite(self.skip_penalty[1:]).any(),
            PICKUPS: self.pickups.any(),
            BACKHAULS: self.deliveries_first and self.pickups.any(),
            SKILLS: (self.lacks & self.needs.any(axis=0)).any(),
            WAGES: any(kind.duration_cost for kind in kinds),
            STOPS: any(kind.max_stops < math.inf for kind in kinds),
        }
        return tuple(rule for rule in RULES if has[rule])

    @cached_property
    def firsts(self) -> np.ndarray:
        """The number of each type's first vehicle, and last the size of the fleet."""
        return np.cumsum([0, *(kind.count for kind in self.types)])

    @property
    def size(self) -> int:
        return int(self.firsts[-1])

    def type_of(self, vehicle: int) -> VehicleType:
        return self.types[self._type_number(vehicle)]

    def vehicle_name(self, vehicle: int) -> str:
        kind, place = self.type_of(vehicle), vehicle - self.firsts[self._type_number(vehicle)]
        return str(vehicle + 1) if not kind.name else kind.name if kind.count == 1 else f"{kind.name} {place + 1}"

    @cached_property
    def alike(self) -> dict[VehicleType, list[int]]:
        """The vehicles that have the same traits. Solvers choose among these, in this order."""
        return _alike(self.types)

    @cached_property
    def groups(self) -> np.ndarray:
        """For each vehicle, the place of its group in `alike`."""
        places = {traits: place for place, traits in enumerate(self.alike)}
        return np.repeat([places[kind.traits] for kind in self.types], np.diff(self.firsts))

    @cached_property
    def lacks(self) -> np.ndarray:
        """(groups, skills): whether a group of `alike` is without the skill."""
        lacks, places = np.ones((len(self.alike), len(self.skill_names)), bool), dict(zip(self.skill_names, count()))
        for row, kind in zip(lacks, self.alike if places else ()):
            row[[places[name] for name in kind.skills if name in places]] = False
        return lacks

    @cached_property
    def barred(self) -> np.ndarray:
        """(nodes, groups): whether a group of `alike` lacks a skill that the node needs, or starts at another depot."""
        tied, depots = self.tied_depot[:, None], [kind.depot for kind in self.alike]
        barred = (tied != FREE) & (tied != depots) if (tied != FREE).any() else np.zeros((len(tied), len(depots)), bool)
        return barred | (self.needs @ self.lacks.T.astype(np.float32) > 0) if self.skill_names else barred

    def assigned(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The routes that get a vehicle, and their groups, at the least sum of `prices`, which are (routes, groups)."""
        from scipy.optimize import linear_sum_assignment  # slow to import

        seats = np.repeat(np.arange(len(self.alike)), [min(len(each), len(prices)) for each in self.alike.values()])
        routes, chosen = linear_sum_assignment(prices[:, seats])
        return routes, seats[chosen]

    def numbered(self, groups: Sequence[int]) -> list[int]:
        """A vehicle for each route, given its group in `alike`. Where a group has too few, they are used again."""
        vehicles, used, chosen = list(self.alike.values()), [0] * len(self.alike), []
        for group in groups:
            chosen.append(vehicles[group][used[group] % len(vehicles[group])])
            used[group] += 1
        return chosen

    def shift(self, kind: VehicleType) -> tuple[float, float]:
        """When such a vehicle may leave, and by when it must be back."""
        return _shift(kind, self.depots)

    def place_of(self, depot: int) -> int:
        return len(self.loads) - 1 + depot if depot else 0

    def select(self, firsts: np.ndarray, lasts: np.ndarray) -> "Fleet":
        """For new nodes, as in `Travel.select`. Each has the figures of the customer at which it is entered."""
        others = [self.place_of(depot) for depot in range(1, len(self.depots))]
        ends = np.append(firsts, others).astype(np.int64), np.append(lasts, others).astype(np.int64)
        return replace(
            self,
            loads=self.loads[firsts],
            tied_depot=self.tied_depot[firsts],
            skip_penalty=self.skip_penalty[firsts],
            inner_distance=self.inner_distance[firsts],
            pickups=self.pickups[firsts],
            peaks=self.peaks[firsts],
            stops=self.stops[firsts],
            needs=self.needs[firsts],
            travel=None if self.travel is None else self.travel.select(*ends),
            distances=None if self.distances is None else self.distances.select(*ends),
        )

    def content(self) -> list[bytes]:
        """All that decides which routes are feasible and what they cost."""
        legs = [part for travel in (self.travel, self.distances) if travel is not None for part in travel[:3]]
        kinds = [(*kind.capacity, kind.count, *kind[3:6], *self.shift(kind), *kind[8:10]) for kind in self.types]
        arrays = kinds, self.loads, self.tied_depot, self.skip_penalty, self.inner_distance, *legs
        # Journals hold digests, so a rule that the fleet does not have must add nothing.
        if set(self.rules) & {PICKUPS, SKILLS, WAGES, STOPS}:
            arrays += [(kind.duration_cost, kind.max_stops) for kind in self.types], self.pickups, self.peaks
            arrays += self.stops, self.needs, self.lacks, (self.deliveries_first, self.pickups_alone)
        return [np.ascontiguousarray(values, np.float64).tobytes() for values in arrays]

    def _type_number(self, vehicle: int) -> int:
        return int(np.searchsorted(self.firsts, vehicle, side="right")) - 1


def _shift(kind: VehicleType, depots: Sequence[Depot]) -> tuple[float, float]:
    return max(depots[kind.depot].ready, kind.shift_start), min(depots[kind.depot].due, kind.shift_end)


# Each level of a folding makes a new fleet with the same vehicles. What follows from those alone is worked out once.
@lru_cache(maxsize=8)
def _require_sound(types: tuple[VehicleType, ...], depots: tuple[Depot, ...], load_names: tuple[str, ...]) -> None:
    if not types:
        raise InputError("the fleet has no vehicle")
    for number, kind in enumerate(types, 1):
        name = f"vehicle {kind.name or number}"
        require_whole(f"{name}: count", kind.count)
        require_number(f"{name}: fixed_cost", kind.fixed_cost)
        require_number(f"{name}: distance_cost", kind.distance_cost)
        require_number(f"{name}: duration_cost", kind.duration_cost)
        if kind.max_stops != math.inf and not (kind.max_stops >= 0 and kind.max_stops % 1 == 0):
            raise InputError(f"{name}: max_stops must be a whole number of at least 0, not {kind.max_stops!r}")
        if len(kind.capacity) != len(load_names) or not all(room >= 0 for room in kind.capacity):
            raise InputError(f"{name} needs a capacity of at least 0 for each of {', '.join(load_names)}")
        if not (kind.max_duration >= 0 and kind.max_distance >= 0):
            raise InputError(f"{name}: max_duration and max_distance must be at least 0")
        if kind.depot not in range(len(depots)):
            raise InputError(f"{name} starts at depot {kind.depot}, but there are {len(depots)}")
        if not (shift := _shift(kind, depots))[0] <= shift[1]:
            raise InputError(
                f"{name}: its shift and its depot's hours leave no time, from {shift[0]:g} to {shift[1]:g}"
            )


@lru_cache(maxsize=8)
def _alike(types: tuple[VehicleType, ...]) -> dict[VehicleType, list[int]]:
    groups, first = dict[VehicleType, list[int]](), 0
    for kind in types:
        groups.setdefault(kind.traits, []).extend(range(first, first := first + kind.count))
    return groups
