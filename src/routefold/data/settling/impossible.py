"""The customers that no vehicle can serve, whatever the plan."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from routefold.data.cells.clock import spelled_clock
from routefold.data.cells.limits import MAX_MATRIX_CUSTOMERS
from routefold.data.drafts.fleet_table import ASSIGNED
from routefold.problem.fleet import FREE, Fleet, VehicleType
from routefold.problem.instance import DEPOT, TOLERANCE, Instance, fleet_of
from routefold.problem.travel import Travel

_MOST_REASONS = 4


class Impossible(NamedTuple):
    node: int
    field: str  # that is at fault
    reason: str  # goes on from the customer's name


class _Fault(NamedTuple):
    """One rule of one kind of vehicle."""

    field: str
    at: np.ndarray  # whether each node breaks it
    reason: Callable[[int], str]


def impossible_customers(instance: Instance) -> list[Impossible]:
    """Each with the reason. In a fleet, that is the reason of each kind of vehicle that may serve it."""
    fleet = fleet_of(instance)
    kinds = sorted(enumerate(fleet.alike.items()), key=lambda group: group[1][0].capacity, reverse=True)
    rules, unserved = _Rules(instance, fleet), np.arange(instance.nodes) != DEPOT
    for group, (kind, _) in kinds:
        if (asked := unserved & ~fleet.barred[:, group]).any():
            unserved &= ~asked | np.any([fault.at for fault in rules.faults(kind, asked)], axis=0)
    reasons = {node: dict[Impossible, str]() for node in np.flatnonzero(unserved).tolist()}
    for group, (kind, (vehicle, *_)) in kinds if reasons else ():
        asked = unserved & ~fleet.barred[:, group]
        name = fleet.type_of(vehicle).name or str(vehicle + 1)
        for field, at, reason in rules.faults(kind, asked) if asked.any() else ():
            for node in np.flatnonzero(asked & at).tolist():
                reasons[node].setdefault(Impossible(node, field, reason(node)), name)
                unserved[node] = len(reasons[node]) <= _MOST_REASONS
            asked &= ~at
    return [_in_one(node, known, fleet) for node, known in reasons.items()]


def _in_one(node: int, reasons: dict[Impossible, str], fleet: Fleet) -> Impossible:
    depot, needs = fleet.tied_depot[node], fleet.needs[node]
    tie = "" if depot == FREE or len(fleet.depots) == 1 else f"is tied to depot {fleet.depots[depot].name}"
    if tie and all(kind.depot != depot for kind in fleet.alike):
        return Impossible(node, "depot", f"{tie}, where no vehicle starts")
    if (unknown := needs & fleet.lacks.all(axis=0)).any():
        lack = "which is not available" if _names(fleet, unknown)[0].startswith(ASSIGNED) else "which no vehicle has"
        return Impossible(node, "skills", f"needs {_spelled(_names(fleet, unknown)[:1])}, {lack}")
    skills = _names(fleet, needs & fleet.lacks.any(axis=0))
    joint = " and ".join(filter(None, [tie, f"needs {_spelled(skills)}" * bool(skills)]))
    if not reasons:
        return Impossible(node, "skills", f"{joint}, and no vehicle{' there' * bool(tie)} has all that it needs")
    first = next(iter(reasons))
    if len(reasons) == 1:
        return first._replace(reason=f"{joint} and " * bool(joint) + first.reason)
    listed = [f"for vehicle {name} it {each.reason}" for each, name in reasons.items()]
    listed = listed[:_MOST_REASONS] + ["and so on"] * bool(listed[_MOST_REASONS:])
    fits = f"{tie} and " * bool(tie) + "fits no vehicle" + " that may serve it" * bool(skills)
    return first._replace(reason=f"{fits}: {'; '.join(listed)}")


def _names(fleet: Fleet, skills: np.ndarray) -> list[str]:
    return [fleet.skill_names[at] for at in np.flatnonzero(skills)]


def _spelled(skills: list[str]) -> str:
    listed = [
        f"vehicle {name.removeprefix(ASSIGNED)}" if name.startswith(ASSIGNED) else f"the skill {name!r}"
        for name in skills[:_MOST_REASONS]
    ]
    return " and ".join(listed + ["more"] * bool(skills[_MOST_REASONS:]))


class _Rules:
    """What keeps a vehicle from serving a customer, even on a route of its own."""

    def __init__(self, instance: Instance, fleet: Fleet) -> None:
        self.instance, self.fleet = instance, fleet
        self.times, self.lengths = instance.legs_with_depots
        self.direct, self.detours = lru_cache(self._direct), lru_cache(self._detours)

    def faults(self, kind: VehicleType, asked: np.ndarray) -> list[_Fault]:
        """In the order in which they are told. They are right for the nodes that are `asked` about."""
        return [*self._loads(kind), *self._windows(kind, asked), *self._limits(kind, asked)]

    def _loads(self, kind: VehicleType) -> list[_Fault]:
        def heavy(field: str, name: str, loads: np.ndarray, room: float) -> _Fault:
            limit = "the capacity" if self.instance.fleet else "the vehicle capacity"
            return _Fault(
                field,
                loads > room + TOLERANCE,
                lambda node: f"has {name} {loads[node]:.10g}, above {limit} {room:.10g}",
            )

        fleet = self.fleet
        names = fleet.load_names if self.instance.fleet else ("demand",)
        picked = [f"a pickup of{f' {name}' * (len(names) > 1)}" for name in names]
        return [
            *(heavy("demand", *load) for load in reversed([*zip(names, fleet.loads.T, kind.capacity)])),
            *(heavy("pickup", *load) for load in zip(picked, fleet.pickups.T, kind.capacity)),
            _Fault(
                "demand", fleet.stops > kind.max_stops, lambda _: f"is one stop, above the max_stops {kind.max_stops:g}"
            ),
        ]

    def _windows(self, kind: VehicleType, asked: np.ndarray) -> list[_Fault]:
        instance, depot, (start, end) = self.instance, self.fleet.depots[kind.depot], self.fleet.shift(kind)
        ready, due, service, at = instance.ready, instance.due, instance.service, _time_speller(instance)

        def lateness(out: np.ndarray, home: np.ndarray) -> tuple[np.ndarray, ...]:
            """Whether each customer is reached too late, whether it is left too late, and its earliest return."""
            back = np.maximum(start + out, ready) + service + home
            return start + out > due + TOLERANCE, (back > end + TOLERANCE) | np.isinf(back), back

        out, home = self.direct(True, kind.depot)
        late, stranded, back = lateness(out, home)
        if np.any(asked & (late | stranded)) and self._has_shortcuts(self.times):
            out, home = self.detours(True, kind.depot, start)
            late, stranded, back = lateness(out, home)
        opening = "which opens" if start == depot.ready else "where the shift starts"
        closing = "the depot closes" if end == depot.due else "the shift ends"
        ending = "end" if instance.travel.open_routes else "return"
        return [
            _Fault(
                "road",
                np.isinf(out + home),
                lambda node: (
                    f"has no road {'from' if np.isinf(out[node]) else 'back to'} the depot, not even by way of other "
                    "stops"
                ),
            ),
            _Fault(
                "due",
                late,
                lambda node: (
                    f"cannot be reached in time: it is {out[node]:.10g} from the depot, {opening} at {at(start)}, "
                    f"so the earliest arrival is {at(start + out[node])}, after its due time {at(due[node])}"
                ),
            ),
            _Fault(
                "ready",
                stranded,
                lambda node: (
                    f"cannot be served before {closing} at {at(end)}: with ready time {at(ready[node])} "
                    f"and service time {service[node]:.10g}, the earliest {ending} is {at(back[node])}"
                ),
            ),
        ]

    def _limits(self, kind: VehicleType, asked: np.ndarray) -> list[_Fault]:
        def long(key: str, limit: float) -> _Fault:
            is_time = key == "max_duration"
            legs, stay = (self.times, self.instance.service) if is_time else (self.lengths, 0.0)
            least = np.add(*self.direct(is_time, kind.depot)) + stay
            if np.any(asked & (least > limit + TOLERANCE)) and self._has_shortcuts(legs):
                least = np.add(*self.detours(is_time, kind.depot, None)) + stay
            return _Fault(
                "ready",
                least > limit + TOLERANCE,
                lambda node: f"needs a route of at least {least[node]:.7g}, above the {key} {limit:.7g}",
            )

        return [long(key, limit) for key in ("max_duration", "max_distance") if (limit := getattr(kind, key)) < np.inf]

    def _direct(self, is_time: bool, depot: int) -> tuple[np.ndarray, np.ndarray]:
        """From the depot to each node, and back."""
        legs = self.times if is_time else self.lengths
        place, nodes = self.fleet.place_of(depot), np.arange(self.instance.nodes)
        out = legs.between(place, nodes)
        return out, np.zeros_like(out) if self.instance.travel.open_routes else legs.between(nodes, place)

    def _has_shortcuts(self, legs: Travel) -> bool:
        """Matrices and rounded distances break the triangle inequality: a detour may be faster, or the only way."""
        return (legs.is_explicit or legs.rounding != 0) and self.instance.customers <= MAX_MATRIX_CUSTOMERS

    def _detours(self, is_time: bool, depot: int, start: float | None) -> tuple[np.ndarray, np.ndarray]:
        """As `_direct`, by way of other customers. From a `start`, their windows are kept on the way out."""
        instance, legs = self.instance, self.times if is_time else self.lengths
        places = np.append(self.fleet.place_of(depot), np.arange(1, instance.nodes))
        legs = legs.select(places, places) if self.fleet.travel else legs
        matrix = (legs.without_return() if instance.travel.open_routes and depot else legs).to_matrix()
        stay, always = instance.service * is_time, (np.zeros(instance.nodes), np.full(instance.nodes, np.inf))
        windows = always if start is None else (instance.ready - start, instance.due - start)
        return _fastest(matrix, stay, *windows), _fastest(matrix.T, stay, *always)


def _time_speller(instance: Instance) -> Callable[[float], str]:
    if instance.clock_times:
        return lambda time: f"{time:.10g} ({spelled_clock(time)})"
    return lambda time: f"{time:.10g}"


def _fastest(matrix: np.ndarray, service: np.ndarray, opens: np.ndarray, closes: np.ndarray) -> np.ndarray:
    """Dijkstra's least time from the depot to each node, by way of customers served within their windows."""
    best, done = matrix[DEPOT].copy(), np.arange(len(matrix)) == DEPOT
    while np.isfinite(waiting := np.where(done, np.inf, best)).any():
        node = int(waiting.argmin())
        done[node] = True
        if best[node] <= closes[node] + TOLERANCE:
            np.minimum(best, max(best[node], opens[node]) + service[node] + matrix[node], out=best)
    return best
