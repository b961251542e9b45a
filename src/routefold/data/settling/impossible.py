"""The customers that no vehicle can serve, whatever the plan."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from routefold.data.cells.clock import spelled_clock
from routefold.data.cells.limits import MAX_MATRIX_CUSTOMERS
from routefold.problem.instance import DEPOT, TOLERANCE, Instance


class Impossible(NamedTuple):
    node: int
    field: str  # that is at fault
    reason: str  # goes on from the customer's name


def impossible_customers(instance: Instance) -> list[Impossible]:
    demand, ready, due, nodes = instance.demand, instance.ready, instance.due, np.arange(instance.nodes)
    out, home = instance.travel.between(DEPOT, nodes), instance.travel.between(nodes, DEPOT)
    late, stranded, back = _lateness(instance, out, home)
    # Matrices and rounded distances break the triangle inequality: a detour may be the faster way, or the only one.
    has_shortcuts = instance.travel.is_explicit or instance.travel.rounding != 0
    if (late | stranded).any() and has_shortcuts and instance.customers <= MAX_MATRIX_CUSTOMERS:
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
                f"cannot be reached in time: it is {out[node]:.10g} from the depot, which opens at {at(ready[DEPOT])}, "
                f"so the earliest arrival is {at(ready[DEPOT] + out[node])}, after its due time {at(due[node])}"
            )
        end = "end" if instance.travel.open_routes else "return"
        return "ready", (
            f"cannot be served before the depot closes at {at(due[DEPOT])}: with ready time {at(ready[node])} "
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
