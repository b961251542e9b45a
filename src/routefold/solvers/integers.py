"""An instance in the whole numbers that OR-Tools and PyVRP need."""

from typing import NamedTuple

import numpy as np

from routefold.errors import InputError
from routefold.problem.instance import DEPOT, Instance

MAX_CUSTOMERS = 5000
_NOISE = 1e-6


class WholeInstance(NamedTuple):
    """Times and loads are rounded up and limits down, so a plan that is feasible here is feasible as given."""

    travel: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: int
    vehicles: int
    cost: np.ndarray
    roads: np.ndarray  # False where there is none; such a leg takes longer than the day

    @property
    def vehicle_price(self) -> int:
        """A cost for each vehicle that outweighs distance: that of driving to every customer and back on its own."""
        return int(self.cost[DEPOT].sum() + self.cost[:, DEPOT].sum() + self.cost.max()) + 1


def in_whole_numbers(instance: Instance, solver: str) -> WholeInstance:
    if instance.customers > MAX_CUSTOMERS:
        raise InputError(f"{solver} needs a full matrix, and takes at most {MAX_CUSTOMERS:,} customers here")
    travel, origin = instance.travel.bridged().to_matrix(), instance.ready.min()
    ready, due = instance.ready - origin, instance.finite_due() - origin
    capacity = np.array(min(instance.capacity, instance.demand.sum()))
    closing = np.where(np.isfinite(instance.due), due, 0)
    time_scale = _scale(travel.max(), travel, ready, closing, instance.service)
    load_scale = max(time_scale, _scale(capacity, instance.demand, capacity))
    whole_ready = _up(ready * time_scale)
    whole_due = np.maximum(whole_ready, -_up(-np.minimum(due * time_scale, 2.0**50)))
    whole_travel = whole_cost = _up(travel * time_scale)
    if instance.distances is not None:
        cost = instance.distances.bridged().to_matrix()
        whole_cost = _up(cost * _scale(cost.max(), cost))
    roads = np.broadcast_to(True, travel.shape)
    if instance.travel.missing_roads():
        roads = np.isfinite(instance.travel.matrix)
        whole_travel = np.where(roads, whole_travel, whole_due.max() + 1)
    return WholeInstance(
        whole_travel,
        _up(instance.demand * load_scale),
        whole_ready,
        whole_due,
        _up(instance.service * time_scale),
        int(-_up(-capacity * load_scale)),
        min(instance.vehicles or instance.customers, instance.customers),
        whole_cost,
        roads,
    )


def _scale(largest: np.ndarray, *quantities: np.ndarray) -> float:
    """The least power of ten that makes everything whole, or else gives `largest` five or six digits."""
    scale = 1.0
    while 0 < largest * scale < 5e4 and any(
        np.abs(values * scale - np.rint(values * scale)).max() > _NOISE for values in quantities
    ):
        scale *= 10
    return scale


def _up(values: np.ndarray) -> np.ndarray:
    return np.ceil(values - _NOISE).astype(np.int64)
