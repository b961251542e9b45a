"""Batches of instances as RL4CO holds them: in NumPy's .npz, or as arrays in memory."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from routefold.data.cells.limits import require_size
from routefold.data.cells.text import first_bytes
from routefold.data.drafts.draft import Draft, Metric
from routefold.data.drafts.options import ReadOptions
from routefold.data.formats.archives import read_archive
from routefold.errors import InputError
from routefold.problem import travel
from routefold.problem.fleet import VehicleType
from routefold.problem.instance import TOLERANCE

_DEMANDS, _SERVICES = ("demand", "demand_linehaul"), ("service_time", "durations")
_CAPACITIES = ("capacity", "capacity_original", "vehicle_capacity")
# Rules that are there only if the array holds anything but zeros.
_UNMODELLED = {
    **dict.fromkeys(("prize", "penalty", "deterministic_prize", "stochastic_prize"), "optional customers"),
    **dict.fromkeys(("cost_matrix", "distance_matrix", "duration_matrix"), "matrices in a batch"),
}
_LIMITS = ("distance_limit", "max_length")
_READ = {
    "locs",
    "depot",
    "time_windows",
    "speed",
    "open_route",
    "num_depots",
    "demand_backhaul",
    "backhaul_class",
}.union(_DEMANDS, _SERVICES, _CAPACITIES, _UNMODELLED, _LIMITS)
_SINGLE = 1e-6  # a bound on the relative error of a division in single precision

Arrays = dict[str, np.ndarray]


def is_batch(path: Path) -> bool:
    if not first_bytes(path).startswith(b"PK\x03\x04"):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        if path.suffix.lower() == ".npz":
            raise InputError(f"{path}: is cut short or damaged ({error})") from None
        return False


class Batch:
    """A file's arrays, loaded once for all its instances, or arrays in memory. Their first axis is the instance."""

    def __init__(self, given: Path | Mapping[str, Any]) -> None:
        if isinstance(given, Path):
            self._source, self._name = str(given), given.stem
            arrays, self._unused = read_archive(given, _READ)
        else:
            self._source = self._name = "batch"
            arrays = {name: values for name, values in given.items() if name in _READ}
            self._unused = [str(name) for name, _ in given.items() if name not in _READ]
        path = self._source
        self._arrays = {name: _numeric(values, name, path) for name, values in arrays.items()}
        if "locs" not in self._arrays or not self._arrays.keys() & set(_DEMANDS):
            held = ", ".join([*self._arrays, *self._unused][:20])
            hint = ". Reference costs belong beside NAME.npz, as NAME_sol_*.npz" * ("costs" in self._unused)
            raise InputError(
                f"{path}: a batch needs the arrays locs, and demand or demand_linehaul, but has {held}{hint}"
            )
        if self._arrays["locs"].ndim == 2:  # one instance, saved without that axis
            self._arrays = {name: values[None] for name, values in self._arrays.items()}
        locs = self._arrays["locs"]
        if locs.ndim != 3 or locs.shape[2] != 2 or not locs.size:
            raise InputError(f"{path}: locs has the shape {locs.shape}, and not (instances, nodes, 2)")
        require_size(path, locs.shape[1])
        for name, values in self._arrays.items():
            if values.size != 1 and values.shape[:1] != locs.shape[:1]:
                raise InputError(f"{path}: {name} has the shape {values.shape}, but locs has {len(locs):,} instances")

    def __len__(self) -> int:
        return len(self._arrays["locs"])

    def draft(self, options: ReadOptions, name: str | None = None) -> Draft:
        """Of the instance that `options.index` names. `name` is for one that is known without its batch."""
        index = 0 if options.index is None and len(self) == 1 else options.index
        if index is None or index >= len(self):
            raise InputError(
                f"{self._source}: holds {len(self):,} instances: choose one with index=0 to index={len(self) - 1}, "
                "or take all with dataset=files"
            )
        own = {
            key: np.array(values[index] if values.size > 1 else values, np.float64)
            for key, values in self._arrays.items()
        }
        draft = _draft(own, name or f"{self._source}, index {index}", name or f"{self._name}-{index}")
        _settle_order(draft, own)
        _settle_capacity(draft, own, options)
        _settle_driving(draft, own)
        if name is None:
            draft.used.add("index")
        if self._unused:
            draft.doubts.append(f"arrays not used: {', '.join(self._unused[:20])}")
        return draft


def _numeric(values: Any, name: str, source: str) -> np.ndarray:
    try:
        array = np.asarray(values)
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{source}: {name} is no array ({error})") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{source}: {name} holds {array.dtype}, and not numbers")
    return array


def _draft(own: Arrays, source: str, name: str) -> Draft:
    for key, array in own.items():
        if np.isnan(array).any():
            raise InputError(f"{source}: {key} holds NaN")
        if key in _UNMODELLED and array.any():
            raise InputError(f"{source}: has {key}, but {_UNMODELLED[key]} are not supported")
    demands = _either(own, _DEMANDS, source)
    points, depots = _points(own, own[demands].ravel(), source)

    def by_node(key: str, of_depot: list[float]) -> np.ndarray:
        """A row for each node, from an array that may leave out the depots."""
        values, customers = own[key][:, None] if own[key].ndim == 1 else own[key], len(points) - depots
        if values.shape not in ((len(points), len(of_depot)), (customers, len(of_depot))):
            places = "a depot" if depots == 1 else f"{depots} depots"
            raise InputError(f"{source}: {key} has the shape {own[key].shape}, for {places} and {customers} customers")
        return values if len(values) == len(points) else np.vstack([[of_depot] * depots, values])

    values = {"x": points[:, 0], "y": points[:, 1], "demand": by_node(demands, [0.0])[:, 0]}
    if "time_windows" in own:
        values["ready"], values["due"] = by_node("time_windows", [0.0, np.inf]).T
    if services := _either(own, _SERVICES, source):
        if own[services].size == 1:
            own[services] = np.full(len(points) - depots, own[services].item())
        values["service"] = by_node(services, [0.0])[:, 0]
    draft = Draft(source, name, list(map(str, range(len(points)))), values, {}, other_depots=[*range(1, depots)])
    if "demand_backhaul" in own and own["demand_backhaul"].any():
        draft.pickups["load"] = by_node("demand_backhaul", [0.0])[:, 0]
    return draft


def _points(own: Arrays, demand: np.ndarray, source: str) -> tuple[np.ndarray, int]:
    """All points, the depots first, and the number of depots."""
    points, apart = own["locs"], own.get("depot")
    if apart is not None and (not apart.size or apart.size % 2 or (apart.size > 2 and apart.shape[-1] != 2)):
        raise InputError(f"{source}: depot must hold points, and has the shape {apart.shape}")
    stated = _one(own, "num_depots", source, 1 if apart is None else apart.size // 2)
    if apart is not None and stated != apart.size // 2:
        raise InputError(f"{source}: num_depots is {stated:g}, but depot holds {apart.size // 2}")
    if apart is None and stated != 1 and stated not in range(1, len(points)):
        raise InputError(f"{source}: num_depots is {stated:g}, not a whole number from 1 to {len(points) - 1}")
    depots = int(stated)
    begins_with_customer = len(demand) == len(points) and demand[:depots].any()
    if apart is None:
        if begins_with_customer:
            first = "the first of locs is none, as it has" if depots == 1 else f"one of the first {depots} of locs has"
            raise InputError(f"{source}: has no array depot, and {first} a demand")
        return points, depots
    is_repeated = np.array_equal(points[:depots], apart.reshape(-1, 2)) and not begins_with_customer
    return points if is_repeated else np.vstack([apart.reshape(-1, 2), points]), depots


def _either(own: Arrays, names: tuple[str, str], source: str) -> str:
    """Which of two names for one thing the batch uses, if any."""
    present = [name for name in names if name in own]
    if present[1:] and not np.array_equal(own[names[0]], own[names[1]]):
        raise InputError(f"{source}: has both {' and '.join(names)}, and they differ")
    return present[0] if present else ""


def _one(own: Arrays, name: str, source: str, default: float) -> float:
    values = np.unique(own.get(name, default))
    if len(values) != 1:
        raise InputError(f"{source}: {name} has {len(values)} values, but mixed fleets are not supported")
    return float(values[0])


def _settle_order(draft: Draft, own: Arrays) -> None:
    """Class 1 allows a route of pickups alone, unlike VRPLIB's backhauls. Without pickups the class says nothing."""
    if not draft.pickups:
        return
    if (kind := _one(own, "backhaul_class", draft.source, 1)) not in (1, 2):
        raise InputError(
            f"{draft.source}: backhaul_class is {kind:g}, not 1 (no delivery after a pickup) or 2 (any order)"
        )
    draft.deliveries_first = kind == 1
    if "backhaul_class" not in own:
        draft.doubts.append("has no backhaul_class, so no delivery may follow a pickup. Class 2 allows any order")


def _settle_capacity(draft: Draft, own: Arrays, options: ReadOptions) -> None:
    """Loads that were divided by the capacity get their whole numbers back, where the file states that capacity."""
    stated = {name: float(_cleaned(_one(own, name, draft.source, 1))) for name in _CAPACITIES if name in own}
    for name, value in stated.items():
        if not 0 < value < np.inf:
            raise InputError(f"{draft.source}: {name} cannot be {value:g}")
    loads = np.array([draft.values["demand"], *draft.pickups.values()])
    unscaled, are_shares = {value for value in stated.values() if value != 1}, loads.max() <= 1 and np.any(loads % 1)
    capacity = max(unscaled or stated.values(), default=None)
    whole = _as_whole(loads, capacity) if are_shares and len(unscaled) == 1 else None
    if not are_shares:
        draft.values["demand"], *pickups = _cleaned(loads)
        draft.pickups = dict(zip(draft.pickups, pickups))
    if (given := options.capacity) is not None:
        if not are_shares or given <= 1:
            return
        if whole is None and not unscaled:
            whole, capacity = _as_whole(loads, given), given
        # A vehicle of 1 proves that they are shares, and not small amounts. So does the file's own capacity.
        is_sure, is_idle = 1 in stated.values() or given in unscaled, loads.sum() <= given
        if whole is None or given < whole.max() or not (is_sure or is_idle):
            if whole is not None or is_idle or 1 in stated.values():
                draft.doubts.append(
                    f"its loads look like shares of a vehicle, but are set against capacity={given:g} as they are "
                    f"stored{', so one vehicle can carry them all' * bool(is_idle)}. For shares, leave out capacity="
                )
            return
        if not is_sure:
            draft.doubts.append(
                f"no load is above 1, and all are whole shares of {capacity:g}, so they are read as such. If they are "
                "amounts, save them and the capacity in a smaller unit"
            )
    elif len(unscaled) > 1:
        listed = " and ".join(f"{name} is {value:g}" for name, value in stated.items())
        raise InputError(f"{draft.source}: {listed}: say which holds with capacity=")
    draft.capacity = capacity
    if whole is not None:
        draft.values["demand"], draft.pickups = whole[0], dict(zip(draft.pickups, whole[1:]))
        draft.facts.append(f"demands were stored as shares of the capacity {capacity:g}")
    elif are_shares and capacity is None:
        draft.capacity = 1.0
        draft.doubts.append("has no capacity, so demands are read as shares of a vehicle. capacity= names another")
    elif are_shares and capacity is not None and capacity > 1:
        draft.capacity = 1.0
        if 1 not in stated.values():
            draft.doubts.append(
                f"no demand is above 1, so they are read as shares of a vehicle. If not, add capacity={capacity:g}"
            )


def _cleaned(amounts: np.ndarray | float) -> np.ndarray:
    """Single precision leaves 9.00000095 for 9, and a few of those overfill a vehicle that is exactly full.

    Errors that are too small to do so together are kept, and with them the digests of stored runs.
    """
    for decimals in range(3):
        rounded = np.round(amounts, decimals)
        if np.all((errors := np.abs(amounts - rounded)) <= np.minimum(_SINGLE * np.abs(rounded), 1e-3)):
            return rounded if errors.sum() > TOLERANCE / 4 else np.asarray(amounts)
    return np.asarray(amounts)


def _as_whole(shares: np.ndarray, capacity: float | None) -> np.ndarray | None:
    if capacity is None or capacity <= 1:
        return None
    whole = np.rint(shares * capacity)
    return whole if np.allclose(shares * capacity, whole, rtol=_SINGLE, atol=0) else None


def _settle_driving(draft: Draft, own: Arrays) -> None:
    """RL4CO pays for distance, and drives it at `speed`. It lifts the depot's deadline from an open route."""
    speed, points = _one(own, "speed", draft.source, 1), np.column_stack([draft.values[axis] for axis in "xy"])
    if not 0 < speed < np.inf:
        raise InputError(f"{draft.source}: speed cannot be {speed:g}")
    draft.open_routes = bool(_one(own, "open_route", draft.source, 0))
    if draft.open_routes and "due" in draft.values:
        draft.values["due"][draft.depots] = np.inf
    day = draft.column("due")[0] - draft.column("ready")[0]
    longest = min(2 * np.linalg.norm(points - points[0], axis=1).sum(), speed * day)
    limits = {name: _one(own, name, draft.source, np.inf) for name in _LIMITS}
    for name, limit in limits.items():
        if limit <= 0 < longest:
            raise InputError(f"{draft.source}: {name} cannot be {limit:g}")
    # An instance whose limit no route can reach stays plain.
    if (limit := min(limits.values())) < longest or draft.other_depots:
        customers = len(points) - len(draft.depots)
        draft.vehicle_types = [VehicleType((), customers, depot=depot, max_distance=limit) for depot in draft.depots]
    if speed != 1 and "due" in draft.values:
        require_size(draft.source, len(points), matrix=True)
        draft.distances = travel.from_points(points).to_matrix()
        draft.metric = Metric(f"speed {speed:g}", lambda points: travel.from_points(points / speed))
        draft.facts.append("cost is distance")
