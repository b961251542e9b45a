"""From a draft and the user's options to an instance whose every customer can be served."""

import numpy as np

from routefold.data.draft import Draft
from routefold.data.limits import MAX_MATRIX_CUSTOMERS, MAX_VALUE
from routefold.data.options import ReadOptions
from routefold.errors import InputError
from routefold.problem import travel
from routefold.problem.instance import DEPOT, TOLERANCE, Instance


def assemble(draft: Draft, customers: int | None, options: ReadOptions) -> Instance:
    draft.validate()
    capacity = options.capacity or draft.capacity
    if capacity is None:
        raise InputError(f"{draft.source}: does not say what a vehicle carries: add capacity=, as in capacity=100")
    vehicles = options.vehicles or draft.vehicles
    order = np.array([draft.depot, *(stop for stop in range(len(draft.ids)) if stop != draft.depot)])
    points = np.column_stack([draft.values["x"], draft.values["y"]])[order] if "x" in draft.values else None
    due = draft.column("due")[order]
    instance = Instance(
        draft.name,
        _travel(draft, order, points, options),
        draft.column("demand")[order],
        draft.column("ready")[order],
        np.where(due > MAX_VALUE, np.inf, due),  # programs write their largest integer for "never"
        draft.column("service")[order],
        float(capacity),
        vehicles=None if vehicles is None or vehicles == "unlimited" else int(vehicles),
        coordinates=points,
        stops=None if draft.stops is None else tuple(draft.stops[stop] for stop in order),
    )
    if customers is not None:
        instance = instance.first(customers)
    _require_servable(instance, draft, order)
    return instance


def _travel(draft: Draft, order: np.ndarray, points: np.ndarray | None, options: ReadOptions) -> travel.Travel:
    if draft.matrix is not None:
        legs = travel.from_matrix(draft.matrix if draft.depot == 0 else draft.matrix[np.ix_(order, order)])
        decimals = {"dimacs": 1, "round": 0}.get(options.rounding or "exact")
        if decimals is not None and not np.array_equal(legs.matrix, legs.matrix.round(decimals)):
            raise InputError(
                f"{draft.source}: rounding={options.rounding} applies to distances between coordinates, "
                "and a travel matrix is used as it stands"
            )
        return legs
    if points is None:
        raise InputError(
            f"{draft.source}: has neither x and y nor latitude and longitude columns: "
            "add them, or give travel times with matrix="
        )
    if not draft.degrees:
        return travel.from_points(points, options.rounding or "exact")
    if options.speed is None:
        raise InputError(f"{draft.source}: latitude and longitude need a speed in km/h, as in speed=30, or a matrix=")
    draft.used.add("speed")
    return travel.from_degrees(points, max(float(options.speed), 1 / MAX_VALUE), options.rounding or "exact")


def _require_servable(instance: Instance, draft: Draft, order: np.ndarray) -> None:
    demand, ready, due = instance.demand, instance.ready, instance.due
    for node in np.flatnonzero(demand > instance.capacity + TOLERANCE)[:1]:
        cause = f"has demand {demand[node]:.10g}, above the vehicle capacity {instance.capacity:.10g}"
        raise draft.fault(order[node], "demand", cause)
    nodes = np.arange(instance.nodes)
    out, home = instance.travel.between(DEPOT, nodes), instance.travel.between(nodes, DEPOT)
    late, stranded, _ = _lateness(instance, out, home)
    # Matrices and rounded distances break the triangle inequality: a detour may be the faster way.
    has_shortcuts = instance.travel.is_explicit or instance.travel.rounding != 0
    if (late.size or stranded.size) and has_shortcuts and instance.customers <= MAX_MATRIX_CUSTOMERS:
        matrix = instance.travel.to_matrix()
        out = _fastest(matrix, instance.service, ready - ready[DEPOT], due - ready[DEPOT])
        home = _fastest(matrix.T, instance.service, np.zeros_like(due), np.full_like(due, np.inf))
    late, stranded, back = _lateness(instance, out, home)
    for node in late[:1]:
        raise draft.fault(
            order[node],
            "due",
            f"cannot be reached in time: it is {out[node]:.10g} from the depot, which opens at "
            f"{ready[DEPOT]:.10g}, so the earliest arrival is {ready[DEPOT] + out[node]:.10g}, "
            f"after its due time {due[node]:.10g}",
        )
    for node in stranded[:1]:
        raise draft.fault(
            order[node],
            "ready" if "ready" in draft.lines else "due",
            f"cannot be served before the depot closes at {due[DEPOT]:.10g}: with ready time "
            f"{ready[node]:.10g} and service time {instance.service[node]:.10g}, "
            f"the earliest return is {back[node]:.10g}",
        )


def _lateness(instance: Instance, out: np.ndarray, home: np.ndarray) -> tuple[np.ndarray, ...]:
    """The customers reached too late, those left too late, and each one's earliest return."""
    arrival = instance.ready[DEPOT] + out
    back = np.maximum(arrival, instance.ready) + instance.service + home
    late, stranded = arrival > instance.due + TOLERANCE, back > instance.due[DEPOT] + TOLERANCE
    return np.flatnonzero(late), np.flatnonzero(stranded), back


def _fastest(matrix: np.ndarray, service: np.ndarray, opens: np.ndarray, closes: np.ndarray) -> np.ndarray:
    """Dijkstra's least time from the depot to each node, by way of customers served within their windows."""
    best, done = matrix[DEPOT].copy(), np.arange(len(matrix)) == DEPOT
    while not done.all():
        node = int(np.where(done, np.inf, best).argmin())
        done[node] = True
        if best[node] <= closes[node] + TOLERANCE:
            np.minimum(best, max(best[node], opens[node]) + service[node] + matrix[node], out=best)
    return best
