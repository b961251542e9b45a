"""A routing problem. A folded problem is one too."""

import hashlib
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from routefold.errors import InputError, require_whole
from routefold.problem.travel import Travel

DEPOT = 0
TOLERANCE = 1e-6
_UNLIMITED = 2**31

Routes = list[list[int]]
"""Each route lists its customers in order, numbered from 1, without the depot."""


class Arrays(NamedTuple):
    """An instance as compiled code takes it."""

    travel: Travel
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: float
    vehicles: int


@dataclass(frozen=True, eq=False)
class Instance:
    """Node 0 is the depot. Service starts within [ready, due]; `due` may be infinite.

    Vehicles leave no earlier than the depot's `ready` and are back by its `due`.
    """

    name: str
    travel: Travel
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: float
    vehicles: int | None = None  # None: unlimited
    coordinates: np.ndarray | None = None  # (nodes, 2), for plots and the paper's features
    stops: tuple[str, ...] | None = None  # the user's own name of each node
    family: str | None = None  # C1, C2, R1, R2, RC1 or RC2
    best_known: float | None = None  # set only while the instance is the one that this cost belongs to
    sizes: np.ndarray | None = None  # customers folded into each node; None before any folding

    def __post_init__(self) -> None:
        for field in ("demand", "ready", "due", "service"):
            values = np.array(getattr(self, field), dtype=np.float64)
            if values.shape != (self.travel.nodes,):
                raise InputError(f"{self.name}: {field} has {values.size} values for {self.travel.nodes} nodes")
            if np.isnan(values).any():
                raise InputError(f"{self.name}: {field} holds NaN")
            object.__setattr__(self, field, values)
        if self.customers < 1:
            raise InputError(f"{self.name}: has no customers")
        if self.vehicles is not None:
            require_whole("vehicles", self.vehicles)

    @property
    def nodes(self) -> int:
        return len(self.demand)

    @property
    def customers(self) -> int:
        return self.nodes - 1

    @property
    def arrays(self) -> Arrays:
        # Unpickled arrays may be read-only, which would make Numba compile everything a second time.
        matrix, exits, entries = map(_writable, self.travel[:3])
        travel = self.travel._replace(matrix=matrix, exits=exits, entries=entries)
        demand, ready, due, service = map(_writable, (self.demand, self.ready, self.due, self.service))
        fleet = _UNLIMITED if self.vehicles is None else min(int(self.vehicles), _UNLIMITED)
        return Arrays(travel, demand, ready, due, service, float(self.capacity), fleet)

    def stop_name(self, node: int) -> str:
        return str(node) if self.stops is None else self.stops[node]

    def first(self, customers: int) -> "Instance":
        """The depot and the first `customers` customers."""
        require_whole("customers", customers)
        if customers > self.customers:
            raise InputError(f"{self.name} has {self.customers} customers, fewer than customers={customers}")
        if customers == self.customers:
            return self
        keep = np.arange(customers + 1)
        return replace(
            self,
            travel=self.travel.select(keep, keep),
            demand=self.demand[keep],
            ready=self.ready[keep],
            due=self.due[keep],
            service=self.service[keep],
            coordinates=None if self.coordinates is None else self.coordinates[keep],
            stops=None if self.stops is None else self.stops[: customers + 1],
            sizes=None if self.sizes is None else self.sizes[keep],
            best_known=None,
        )

    def finite_due(self) -> np.ndarray:
        """`due`, with each open end replaced by a time that no route can pass."""
        if np.isfinite(self.due).all():
            return self.due
        nodes = np.arange(self.nodes)
        longest = np.max(self.travel.between(DEPOT, nodes) + self.travel.between(nodes, DEPOT))
        if self.travel.is_explicit:
            longest = self.travel.matrix.max()
        closing = np.max(self.due, where=np.isfinite(self.due), initial=self.ready.max())
        return np.minimum(self.due, closing + self.service.sum() + self.nodes * longest + 1.0)

    def digest(self) -> str:
        """A hash of all that decides which routes are feasible and what they cost."""
        content = hashlib.sha256(repr((float(self.capacity), self.vehicles, *self.travel[3:])).encode())
        for values in (*self.travel[:3], self.demand, self.ready, self.due, self.service):
            content.update(np.ascontiguousarray(values).tobytes())
        return content.hexdigest()


def _writable(values: np.ndarray) -> np.ndarray:
    return values if values.flags.writeable else values.copy()
