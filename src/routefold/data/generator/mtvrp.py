"""The 24 variants of neural routing, drawn as for RouteFinder (Berto et al.), in the arrays of its batches."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from routefold.data.cells.limits import require_size
from routefold.errors import InputError, require_choice, require_whole

# Open routes; pickups after all deliveries (b) or in any order (mb); a limit on length; time windows.
VARIANTS = tuple(
    f"{opened}vrp{pickups}{limit}{windows}" if opened or pickups or limit or windows else "cvrp"
    for opened in ("", "o")
    for pickups in ("", "b", "mb")
    for limit in ("", "l")
    for windows in ("", "tw")
)
SPLITS = ("train", "val", "test")
PUBLISHED_SIZES = (50, 100)
PUBLISHED_COUNT = 1000  # of each variant, split and size

_PUBLISHED_SEEDS = {"val": 4321, "test": 1234}
_NAME = re.compile(r"mtvrp-([a-z]+)-([a-z]+)-([0-9]{1,18})-([0-9]{1,30})")
_SHARE_OF_PICKUPS = 0.2
_SERVICE = (0.15, 0.18)  # the least and the most, as times to drive so far on the unit square
_WINDOW_WIDTH = (0.18, 0.2)
_CLOSING_TIME = 4.6
_HIGHEST_LIMIT = 2.8  # on a route's length, unless the farthest customer needs more

Arrays = dict[str, np.ndarray]


class MtvrpName(NamedTuple):
    """One instance. `number` is its place in a published set, from 0, or in the split `train` its seed."""

    variant: str
    split: str
    customers: int
    number: int

    def __str__(self) -> str:
        return "-".join(map(str, ("mtvrp", *self)))


def parse_name(name: str) -> MtvrpName | None:
    """None for anything that does not have the form of `mtvrp-vrptw-val-100-7`."""
    found = _NAME.fullmatch(name.lower())
    return MtvrpName(found[1], found[2], int(found[3]), int(found[4])) if found else None


def generate_arrays(name: MtvrpName) -> Arrays:
    """The instance as a batch of one."""
    variant, split, customers, number = name
    require_choice(f"{name}: the variant", variant, VARIANTS)
    require_choice(f"{name}: the split", split, SPLITS)
    require_whole("customers", customers)
    require_size(str(name), customers + 1)
    if split == "train":
        # A seed sequence fills the generator's state in another way than the published whole numbers do.
        stream = np.random.MT19937([VARIANTS.index(variant), customers, number])
        return _draw(np.random.RandomState(stream), variant, customers, 1)
    if customers not in PUBLISHED_SIZES or number >= PUBLISHED_COUNT:
        raise InputError(
            f"{name}: the published instances have 50 or 100 customers, and are numbered from 0 to "
            f"{PUBLISHED_COUNT - 1}. The split train has any size and number"
        )
    return {key: values[number : number + 1] for key, values in _published(variant, split, customers).items()}


@lru_cache(maxsize=len(VARIANTS))
def _published(variant: str, split: str, customers: int) -> Arrays:
    return _draw(np.random.RandomState(_PUBLISHED_SEEDS[split]), variant, customers, PUBLISHED_COUNT)


def _draw(rng: np.random.RandomState, variant: str, customers: int, count: int) -> Arrays:
    """The published instances follow from the order and the shapes of these draws."""
    rules, shape, ones = variant.partition("vrp")[2], (count, customers), np.ones((count, 1))
    capacity = 30 + customers // 5
    points = rng.uniform(size=(count, customers + 1, 2))
    deliveries = rng.randint(1, 10, shape)
    reach = np.linalg.norm(points[:, 1:] - points[:, :1], axis=2)
    arrays = {"locs": points, "vehicle_capacity": ones, "open_route": ones * variant.startswith("o")}
    if "b" in rules:
        is_pickup, pickups = rng.rand(*shape) < _SHARE_OF_PICKUPS, np.zeros(shape)
        pickups[is_pickup], deliveries[is_pickup] = rng.randint(1, 10, is_pickup.sum()), 0
        arrays |= {"demand_backhaul": pickups / capacity, "backhaul_class": ones * (2 if "mb" in rules else 1)}
    arrays["demand_linehaul"] = deliveries / capacity
    if "tw" in rules:
        service, width = rng.uniform(*_SERVICE, shape), rng.uniform(*_WINDOW_WIDTH, shape)
        ready = rng.uniform(reach, _CLOSING_TIME - service - width - reach)
        windows = np.stack([ready, ready + width], axis=2)
        arrays["time_windows"] = np.insert(windows, 0, (0, _CLOSING_TIME), axis=1)
        arrays["service_time"] = np.insert(service, 0, 0, axis=1)
    if "l" in rules:
        least = 2 * reach.max(axis=1, keepdims=True) + 1e-6
        arrays["distance_limit"] = rng.uniform(least, np.maximum(_HIGHEST_LIMIT, least + 1e-6))
    return {key: values.astype(np.float32) for key, values in arrays.items()}
