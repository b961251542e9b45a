"""The customers that no vehicle can serve, whatever the plan."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routefold.data.cells.clock import spelled_clock
from routefold.data.cells.limits import MAX_MATRIX_CUSTOMERS
from routefold.problem.fleet import FREE, Fleet, VehicleType
from routefold.problem.instance import DEPOT, TOLERANCE, Instance
from routefold.problem.travel import Travel

_MOST_REASONS = 4


class Impossible(NamedTuple):
    node: int
    field: str  # that is at fault
    reason: str  # goes on from the customer's name


def impossible_customers(instance: Instance) -> list[Impossible]:
    """Each with the reason. In a fleet, that is the reason of each kind of vehicle."""
    if instance.fleet is None:
        return _beyond_reach(instance)
    fleet, reasons = instance.fleet, {node: dict[Impossible, str]() for node in range(1, instance.nodes)}
    for kind, (vehicle, *_) in sorted(fleet.alike.items(), key=lambda group: group[0].capacity, reverse=True):
        found = _beyond_vehicle(instance, fleet, kind)
        reasons = {node: known for node, known in reasons.items() if node in found}
        for node, known in reasons.items():
            if fleet.tied_depot[node] in (FREE, kind.depot):
                known.setdefault(found[node], fleet.type_of(vehicle).name or str(vehicle + 1))
        if not reasons:
            break
    return [_in_one(node, known, fleet) for node, known in reasons.items()]


def _in_one(node: int, reasons: dict[Impossible, str], fleet: Fleet) -> Impossible:
    depot = fleet.tied_depot[node]
    tie = "" if depot == FREE or len(fleet.depots) == 1 else f"is tied to depot {fleet.depots[depot].name}"
    if not reasons:
        return Impossible(node, "depot", f"{tie}, where no vehicle starts")
    first, joint = next(iter(reasons)), f"{tie} and " if tie else ""
    if len(reasons) == 1:
        return first._replace(reason=joint + first.reason)
    listed = [f"for vehicle {name} it {each.reason}" for each, name in reasons.items()]
    more = ["and so on"] if listed[_MOST_REASONS:] else []
    return first._replace(reason=f"{joint}fits no vehicle: {'; '.join(listed[:_MOST_REASONS] + more)}")


def _beyond_vehicle(instance: Instance, fleet: Fleet, kind: VehicleType) -> dict[int, Impossible]:
    places, (start, end) = np.append(fleet.place_of(kind.depot), np.arange(1, instance.nodes)), fleet.shift(kind)
    times, lengths = (legs.select(places, places) if fleet.travel else legs for legs in instance.legs_with_depots)
    if instance.travel.open_routes and kind.depot:
        times, lengths = times.without_return(), lengths.without_return()
    ready, due = np.append(start, instance.ready[1:]), np.append(end, instance.due[1:])
    alone = replace(instance, travel=times, ready=ready, due=due, capacity=np.inf, distances=None, fleet=None)
    depot = fleet.depots[kind.depot]
    opening = "which opens" if start == depot.ready else "where the shift starts"
    closing = "the depot closes" if end == depot.due else "the shift ends"
    found = {each.node: each for each in _beyond_reach(alone, opening, closing)}
    for key, legs, stay in (("max_duration", times, instance.service), ("max_distance", lengths, 0 * instance.service)):
        if (limit := getattr(kind, key)) < np.inf:
            least = _least_round_trip(legs, stay, limit)
            for node in np.flatnonzero(least > limit + TOLERANCE).tolist():
                reason = f"needs a route of at least {least[node]:.7g}, above the {key} {limit:.7g}"
                found.setdefault(node, Impossible(node, "ready", reason))
    for name, loads, room in zip(fleet.load_names, fleet.loads.T, kind.capacity):
        for node in np.flatnonzero(loads > room + TOLERANCE).tolist():
            found[node] = Impossible(node, "demand", f"has {name} {loads[node]:.10g}, above the capacity {room:.10g}")
    elsewhere = np.flatnonzero(~np.isin(fleet.tied_depot, (FREE, kind.depot))).tolist()
    return found | {node: Impossible(node, "depot", "") for node in elsewhere}


def _least_round_trip(legs: Travel, stay: np.ndarray, limit: float) -> np.ndarray:
    nodes = np.arange(legs.nodes)
    least = legs.between(DEPOT, nodes) + stay + legs.between(nodes, DEPOT)
    if np.any(least > limit + TOLERANCE) and _has_shortcuts(legs):
        matrix, always = legs.to_matrix(), (np.zeros(legs.nodes), np.full(legs.nodes, np.inf))
        return _fastest(matrix, stay, *always) + stay + _fastest(matrix.T, stay, *always)
    return least


def _has_shortcuts(legs: Travel) -> bool:
    """Matrices and rounded distances break the triangle inequality: a detour may be the faster way, or the only one."""
    return (legs.is_explicit or legs.rounding != 0) and legs.nodes - 1 <= MAX_MATRIX_CUSTOMERS


def _beyond_reach(
    instance: Instance, opening: str = "which opens", closing: str = "the depot closes"
) -> list[Impossible]:
    demand, ready, due, nodes = instance.demand, instance.ready, instance.due, np.arange(instance.nodes)
    out, home = instance.travel.between(DEPOT, nodes), instance.travel.between(nodes, DEPOT)
    late, stranded, back = _lateness(instance, out, home)
    if (late | stranded).any() and _has_shortcuts(instance.travel):
        matrix = instance.travel.to_matrix()
        out = _fastest(matrix, instance.service, ready - ready[DEPOT], due - ready[DEPOT])
        home = _fastest(matrix.T, instance.service, np.zeros_like(due), np.full_like(due, np.inf))
        late, stranded, back = _lateness(instance, out, home)
    heavy, at = demand > instance.capacity + TOLERANCE, _time_speller(instance)

    def explain(node: int) -> tuple[str, str]:
        if heavy[node]:
            return "demand", f"has demand {demand[node]:.10g}, above the vehicle capacity {instance.capacity:.10g}"
        if np.isinf(out[node] + home[node]):
            way = "from" if np.isinf(out[node]) else "back to"
            return "road", f"has no road {way} the depot, not even by way of other stops"
        if late[node]:
            return "due", (
                f"cannot be reached in time: it is {out[node]:.10g} from the depot, {opening} at {at(ready[DEPOT])}, "
                f"so the earliest arrival is {at(ready[DEPOT] + out[node])}, after its due time {at(due[node])}"
            )
        end = "end" if instance.travel.open_routes else "return"
        return "ready", (
            f"cannot be served before {closing} at {at(due[DEPOT])}: with ready time {at(ready[node])} "
            f"and service time {instance.service[node]:.10g}, the earliest {end} is {at(back[node])}"
        )

    return [Impossible(node, *explain(node)) for node in np.flatnonzero(heavy | late | stranded).tolist()]


def _time_speller(instance: Instance) -> Callable[[float], str]:
    if instance.clock_times:
        return lambda time: f"{time:.10g} ({spelled_clock(time)})"
    return lambda time: f"{time:.10g}"


def _lateness(instance: Instance, out: np.ndarray, home: np.ndarray) -> tuple[np.ndarray, ...]:
    """Whether each customer is reached too late, whether it is left too late, and its earliest return."""
    arrival = instance.ready[DEPOT] + out
    back = np.maximum(arrival, instance.ready) + instance.service + home
    return arrival > instance.due + TOLERANCE, (back > instance.due[DEPOT] + TOLERANCE) | np.isinf(back), back


def _fastest(matrix: np.ndarray, service: np.ndarray, opens: np.ndarray, closes: np.ndarray) -> np.ndarray:
    """Dijkstra's least time from the depot to each node, by way of customers served within their windows."""
    best, done = matrix[DEPOT].copy(), np.arange(len(matrix)) == DEPOT
    while np.isfinite(waiting := np.where(done, np.inf, best)).any():
        node = int(waiting.argmin())
        done[node] = True
        if best[node] <= closes[node] + TOLERANCE:
            np.minimum(best, max(best[node], opens[node]) + service[node] + matrix[node], out=best)
    return best
