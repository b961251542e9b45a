"""Generated instances of kinds that Solomon's families lack, for a network to train on."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from routefold.data.drafts.options import ReadOptions
from routefold.data.generator.families import FAMILIES, generate, generate_with_plan
from routefold.errors import InputError, require_choice, require_whole
from routefold.problem import travel
from routefold.problem.instance import DEPOT, Instance

_MOST = 100_000
_LARGEST_MATRIX = 5000


@dataclass(frozen=True)
class Varied:
    """Generated instances of one kind, with unlimited fleets. Training has even numbers, testing odd ones.

    Args:
        kind: `long_clusters`, `no_windows` or `asymmetric`.
        split: `train`, `test` or `all`.
        count: How many, up to 50,000.
        seed: Chooses another set of them.

    Raises:
        InputError: An argument is out of its range.
    """

    kind: str
    split: str = "test"
    count: int = 12
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("dataset.kind", self.kind, KINDS)
        require_choice("dataset.split", self.split, ("train", "test", "all"))
        require_whole("dataset.count", self.count)
        require_whole("dataset.seed", self.seed, least=0)
        if 2 * self.count > _MOST:
            raise InputError(f"dataset.count={self.count} is past the limit of {_MOST // 2:,}")

    def instances(self, customers: int | None, options: ReadOptions) -> list[Instance]:
        """See `Dataset.instances`."""
        require_whole("customers", size := 100 if customers is None else customers)
        for option in fields(options):
            if getattr(options, option.name) not in (option.default, "unlimited", "exact"):
                raise InputError(f"{option.name}= would have no effect on generated instances of the kind {self.kind}")
        first, step = {"train": (0, 2), "test": (1, 2), "all": (0, 1)}[self.split]
        return [self._instance(size, self.seed * _MOST + first + step * index) for index in range(self.count)]

    def _instance(self, customers: int, number: int) -> Instance:
        rng = np.random.default_rng([list(KINDS).index(self.kind), customers, number])
        # Seeds far above those of `dataset=generated`, so that no map is in both.
        made = KINDS[self.kind](rng, customers, int(rng.integers(2**60, 2**61)))
        return replace(made, name=f"{self.kind}-{customers}-{number}", vehicles=None)


def _long_clusters(rng: np.random.Generator, customers: int, seed: int) -> Instance:
    """Routes through two to six clusters, with windows around them."""
    family, stretch = (("C2", 1), ("C2", 2), ("C1", 2), ("C1", 4))[rng.integers(4)]
    return generate_with_plan(family, customers, seed, stretch=stretch)[0]


def _no_windows(rng: np.random.Generator, customers: int, seed: int) -> Instance:
    """Capacity alone binds: 3 to 30 stops a route, even or very uneven demands, and a depot that may be off centre."""
    base = generate(str(rng.choice(("C2", "R1", "RC1"))), customers, seed)
    points, nodes = np.array(base.coordinates), base.nodes
    low, high = points.min(axis=0), points.max(axis=0)
    points[DEPOT] = (points[DEPOT], low, rng.uniform(low, high).round())[rng.integers(3)]
    few_large = np.where(rng.random(nodes) < 0.2, rng.integers(40, 90, nodes), rng.integers(1, 9, nodes))
    demand = (np.ones(nodes), rng.integers(1, 60, nodes), rng.integers(30, 60, nodes), few_large)[rng.integers(4)]
    demand[DEPOT] = 0
    stops_a_route = math.exp(rng.uniform(math.log(3), math.log(30)))
    capacity = float(max(demand.max(), math.ceil(stops_a_route * demand[1:].mean())))
    never, zero = np.full(nodes, np.inf), np.zeros(nodes)
    return Instance(base.name, travel.from_points(points), demand, zero, never, zero, capacity, None, points)


def _asymmetric(rng: np.random.Generator, customers: int, seed: int) -> Instance:
    """Any family's customers on a street map. Windows are put off where the streets make them unreachable."""
    if customers > _LARGEST_MATRIX:
        raise InputError(f"generated instances of the kind asymmetric have at most {_LARGEST_MATRIX:,} customers")
    base = generate(str(rng.choice(FAMILIES)), customers, seed)
    times = _street_times(rng, np.array(base.coordinates))
    times *= base.travel.to_matrix().sum() / (times.sum() or 1.0)
    due = np.maximum(base.due, np.ceil(times[DEPOT]))
    alone = np.maximum(base.ready, times[DEPOT]) + base.service + times[:, DEPOT]
    due[DEPOT] = max(due[DEPOT], math.ceil(alone.max()))
    return replace(base, travel=travel.from_matrix(times), due=due, family=None)


def _street_times(rng: np.random.Generator, points: np.ndarray) -> np.ndarray:
    """Quickest paths over a triangulation whose streets differ in speed, and of which some are slow one way."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra
    from scipy.spatial import Delaunay

    (left, bottom), (right, top) = points.min(axis=0) - 1, points.max(axis=0) + 1
    corners = [(left, bottom), (left, top), (right, bottom), (right, top)]
    # Moved a little, since a triangulation leaves out a point that lies on another.
    junctions = np.vstack([points + rng.uniform(-0.2, 0.2, points.shape), corners])
    sides = Delaunay(junctions).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    streets = np.unique(np.sort(sides), axis=0)
    lengths = np.hypot(*(junctions[streets[:, 0]] - junctions[streets[:, 1]]).T)
    pace = rng.lognormal(0.0, 0.35, len(streets)) * (lengths / np.median(lengths)) ** -0.2  # long roads are fast
    one_way = np.where(rng.random((2, len(streets))) < rng.uniform(0.05, 0.25), 4.0, 1.0)
    times = (lengths * pace * one_way * rng.uniform(0.9, 1.1, one_way.shape)).ravel()
    graph = csr_array((times, (streets.T.ravel(), streets.T[::-1].ravel())), shape=(len(junctions),) * 2)
    return dijkstra(graph, indices=np.arange(len(points)))[:, : len(points)]


KINDS = {"long_clusters": _long_clusters, "no_windows": _no_windows, "asymmetric": _asymmetric}
