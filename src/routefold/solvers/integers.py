"""An instance in the whole numbers that OR-Tools and PyVRP need."""

import math
from typing import NamedTuple

import numpy as np

from routefold.errors import InputError
from routefold.problem.instance import DEPOT, SLACK, Instance

MAX_CUSTOMERS = 5000
NOISE = 1e-6
_ROUNDOFF = 1e-9  # of a decimal fraction that was scaled to a whole number
_FINEST = 1e10  # a scale at which a long route's rounding is far within the checker's tolerance
LARGEST_SUM, LARGEST_LEG = 4e18, 1e13  # that 64 bits, and PyVRP's matrices, hold with room to spare


class WholeInstance(NamedTuple):
    """Times and loads are rounded up, and limits down from as high as the checker takes them.

    So a plan that is feasible here is feasible as given. The unit is so fine that the reverse holds too.
    """

    travel: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: int
    vehicles: int
    cost: np.ndarray
    roads: np.ndarray  # False where there is none; such a leg takes longer than the day
    fineness: int  # times and loads are in a unit this much finer than costs need

    @property
    def vehicle_price(self) -> int:
        """A cost for each vehicle that outweighs distance: that of driving to every customer and back on its own."""
        return int(self.cost[DEPOT].sum() + self.cost[:, DEPOT].sum() + self.cost.max()) + 1


def in_whole_numbers(instance: Instance, solver: str, penalty: float = 1.0) -> WholeInstance:
    """`penalty` is the most by which the solver multiplies lateness or overload."""
    require_matrix_fits(instance, solver)
    travel, origin = instance.travel.bridged().to_matrix(), instance.ready.min()
    ready, service = instance.ready - origin, instance.service
    due = np.minimum(instance.due - origin, ready.max() + service.sum() + instance.nodes * travel.max() + 1)
    capacity = np.array(min(instance.capacity, instance.demand.sum()))
    times = travel, ready, np.where(np.isfinite(instance.due), instance.due - origin, 0), service
    time_scale = least_scale(travel.max(), *times)
    load_scale = max(time_scale, least_scale(capacity, instance.demand, capacity))
    cost = travel if instance.distances is None else instance.distances.bridged().to_matrix()
    whole_cost = rounded_up(cost * (time_scale if instance.distances is None else least_scale(cost.max(), cost)))
    roads = (
        np.isfinite(instance.travel.matrix) if instance.travel.missing_roads() else np.broadcast_to(True, cost.shape)
    )

    fineness = 1
    if not (are_whole(time_scale, _ROUNDOFF, *times) and are_whole(load_scale, _ROUNDOFF, instance.demand, capacity)):
        longest = max(time_scale * (travel.max() if roads.all() else due.max()), whole_cost.max(), 1)
        lateness = instance.nodes * (longest + time_scale * (ready.max() + service.max()))
        excess = lateness + load_scale * instance.demand.sum()
        room = min(_FINEST / time_scale, LARGEST_LEG / longest, LARGEST_SUM / (max(penalty, 1) * excess))
        fineness = 10 ** max(0, math.floor(math.log10(room)))
    time_scale, load_scale = time_scale * fineness, load_scale * fineness

    whole_ready, demand = rounded_up(ready * time_scale), rounded_up(instance.demand * load_scale)
    whole_due = np.maximum(whole_ready, rounded_down(np.minimum((due + SLACK) * time_scale, 2.0**58)))
    return WholeInstance(
        np.where(roads, rounded_up(travel * time_scale), whole_due.max() + 1),
        demand,
        whole_ready,
        whole_due,
        rounded_up(service * time_scale),
        int(
            rounded_down((capacity + SLACK) * load_scale) if instance.demand.sum() > capacity + SLACK else demand.sum()
        ),
        min(instance.vehicles or instance.customers, instance.customers),
        whole_cost,
        roads,
        fineness,
    )


def require_matrix_fits(instance: Instance, solver: str) -> None:
    if instance.customers > MAX_CUSTOMERS:
        raise InputError(f"{solver} needs a full matrix, and takes at most {MAX_CUSTOMERS:,} customers here")


def least_scale(largest: np.ndarray, *quantities: np.ndarray) -> float:
    """The least power of ten that makes everything whole, or else gives `largest` five or six digits."""
    scale = 1.0
    while 0 < largest * scale < 5e4 and not are_whole(scale, NOISE, *quantities):
        scale *= 10
    return scale


def are_whole(scale: float, noise: float, *quantities: np.ndarray) -> bool:
    return all(np.abs(values * scale - np.rint(values * scale)).max() <= noise for values in quantities)


def rounded_up(values: np.ndarray) -> np.ndarray:
    return np.ceil(values - NOISE).astype(np.int64)


def rounded_down(values: np.ndarray) -> np.ndarray:
    return np.floor(values + _ROUNDOFF).astype(np.int64)
