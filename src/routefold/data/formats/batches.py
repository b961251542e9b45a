"""Batches of instances in NumPy's .npz, as RL4CO saves them."""

import zipfile
from pathlib import Path

import numpy as np

from routefold.data.cells.limits import require_bytes, require_size
from routefold.data.cells.text import first_bytes
from routefold.data.drafts.draft import Draft, Metric
from routefold.data.drafts.options import ReadOptions
from routefold.errors import InputError
from routefold.problem import travel

_DEMANDS, _SERVICES = ("demand", "demand_linehaul"), ("service_time", "durations")
_CAPACITIES = ("capacity", "capacity_original", "vehicle_capacity")
# Rules that are there only if the array holds anything but zeros.
_UNMODELLED = {
    "demand_backhaul": "pickups",
    **dict.fromkeys(("prize", "penalty", "deterministic_prize", "stochastic_prize"), "optional customers"),
    **dict.fromkeys(("cost_matrix", "distance_matrix", "duration_matrix"), "matrices in a batch"),
}
_LIMITS = ("distance_limit", "max_length")
_READ = {"locs", "depot", "time_windows", "speed", "open_route", "num_depots"}.union(
    _DEMANDS, _SERVICES, _CAPACITIES, _UNMODELLED, _LIMITS
)
_IDLE = {"backhaul_class"}  # it says nothing without backhauls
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
    """A file's arrays, which are loaded once for all its instances. Their first axis is the instance."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._arrays, self._unused = _load(path)
        if "locs" not in self._arrays or not self._arrays.keys() & set(_DEMANDS):
            held = ", ".join([*self._arrays, *self._unused][:20])
            raise InputError(f"{path}: a batch needs the arrays locs, and demand or demand_linehaul, but has {held}")
        if self._arrays["locs"].ndim == 2:  # one instance, saved without that axis
            self._arrays = {name: values[None] for name, values in self._arrays.items()}
        locs = self._arrays["locs"]
        if locs.ndim != 3 or locs.shape[2] != 2 or not locs.size:
            raise InputError(f"{path}: locs has the shape {locs.shape}, and not (instances, nodes, 2)")
        require_size(str(path), locs.shape[1])
        for name, values in self._arrays.items():
            if values.size != 1 and values.shape[:1] != locs.shape[:1]:
                raise InputError(f"{path}: {name} has the shape {values.shape}, but locs has {len(locs):,} instances")

    def __len__(self) -> int:
        return len(self._arrays["locs"])

    def draft(self, options: ReadOptions) -> Draft:
        """Of the instance that `options.index` names."""
        index = 0 if options.index is None and len(self) == 1 else options.index
        if index is None or index >= len(self):
            raise InputError(
                f"{self.path}: holds {len(self):,} instances: choose one with index=0 to index={len(self) - 1}, "
                "or take all with dataset=files"
            )
        own = {
            name: np.array(values[index] if values.size > 1 else values, np.float64)
            for name, values in self._arrays.items()
        }
        draft = _draft(own, f"{self.path}, index {index}", f"{self.path.stem}-{index}")
        _settle_capacity(draft, own, options)
        _settle_driving(draft, own)
        draft.used.add("index")
        if self._unused:
            draft.doubts.append(f"arrays not used: {', '.join(self._unused[:20])}")
        return draft


def _load(path: Path) -> tuple[Arrays, list[str]]:
    """The arrays that are read, and the names of the others. Nothing is unpickled."""
    arrays, unused, name = {}, [], "its list of arrays"
    try:
        with zipfile.ZipFile(path) as archive:
            require_bytes(f"{path}, unpacked", sum(member.file_size for member in archive.infolist()))
            for member in archive.namelist():
                if (name := member.removesuffix(".npy")) in _READ:
                    with archive.open(member) as file:
                        arrays[name] = np.lib.format.read_array(file, allow_pickle=False)
                elif name not in _IDLE:
                    unused.append(name)
    except InputError:
        raise
    except Exception as error:  # a damaged archive raises errors of a dozen kinds
        cause = "it holds Python objects, which are never unpickled" if "pickle" in str(error) else error
        raise InputError(f"{path}: cannot read {name}: {cause}") from None
    for name, values in arrays.items():
        if values.dtype.kind not in "biuf":
            raise InputError(f"{path}: {name} holds {values.dtype}, and not numbers")
    return arrays, unused


def _draft(own: Arrays, source: str, name: str) -> Draft:
    for key, array in own.items():
        if np.isnan(array).any():
            raise InputError(f"{source}: {key} holds NaN")
        if key in _UNMODELLED and array.any():
            raise InputError(f"{source}: has {key}, but {_UNMODELLED[key]} are not supported")
    points, demands = own["locs"], _either(own, _DEMANDS, source)
    depots = max(_one(own, "num_depots", source, 1), own["depot"].size / 2 if "depot" in own else 1)
    if depots != 1:
        key = "num_depots" if "num_depots" in own else "depot"
        raise InputError(f"{source}: {key} gives {depots:g} depots, but several depots are not supported")
    if "depot" in own:
        if own["depot"].size != 2:
            raise InputError(f"{source}: depot must be one point, and has the shape {own['depot'].shape}")
        depot, demand = own["depot"].ravel(), own[demands].ravel()
        is_repeated = np.array_equal(points[0], depot) and (len(demand) < len(points) or demand[0] == 0)
        points = points if is_repeated else np.vstack([depot, points])
    elif own[demands].size == len(points) and own[demands].flat[0]:
        raise InputError(f"{source}: has no array depot, and the first of locs is none, as it has a demand")
    nodes = len(points)
    values = {"x": points[:, 0], "y": points[:, 1], "demand": _by_node(own, demands, nodes, [0.0], source)[:, 0]}
    if "time_windows" in own:
        values["ready"], values["due"] = _by_node(own, "time_windows", nodes, [0.0, np.inf], source).T
    if services := _either(own, _SERVICES, source):
        if own[services].size == 1:
            own[services] = np.full(nodes - 1, own[services].item())
        values["service"] = _by_node(own, services, nodes, [0.0], source)[:, 0]
    return Draft(source, name, list(map(str, range(nodes))), values, {})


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


def _by_node(own: Arrays, name: str, nodes: int, of_depot: list[float], source: str) -> np.ndarray:
    """A row for each node, from an array that may leave out the depot."""
    values = own[name][:, None] if own[name].ndim == 1 else own[name]
    if values.shape not in ((nodes, len(of_depot)), (nodes - 1, len(of_depot))):
        raise InputError(f"{source}: {name} has the shape {own[name].shape}, for a depot and {nodes - 1} customers")
    return values if len(values) == nodes else np.vstack([of_depot, values])


def _settle_capacity(draft: Draft, own: Arrays, options: ReadOptions) -> None:
    """Demands that were divided by the capacity get their whole numbers back. With capacity= they stay as stored."""
    stated = {name: _one(own, name, draft.source, 1) for name in _CAPACITIES if name in own}
    for name, value in stated.items():
        if not 0 < value < np.inf:
            raise InputError(f"{draft.source}: {name} cannot be {value:g}")
    if options.capacity is not None:
        return
    demand, unscaled = draft.values["demand"], {value for value in stated.values() if value != 1}
    if len(unscaled) > 1:
        listed = " and ".join(f"{name} is {value:g}" for name, value in stated.items())
        raise InputError(f"{draft.source}: {listed}: say which holds with capacity=")
    are_shares = demand.max() <= 1 and np.any(demand % 1)
    draft.capacity = capacity = max(unscaled or stated.values(), default=None)
    if capacity is None and are_shares:
        draft.capacity = 1.0
        draft.doubts.append("has no capacity, so demands are read as shares of a vehicle. capacity= names another")
    elif capacity is not None and capacity > 1 and are_shares:
        whole = np.rint(demand * capacity)
        if np.allclose(demand * capacity, whole, rtol=_SINGLE, atol=0):
            draft.values["demand"] = whole
            draft.facts.append(f"demands were stored as shares of the capacity {capacity:g}")
            return
        draft.capacity = 1.0
        if 1 not in stated.values():
            draft.doubts.append(
                f"no demand is above 1, so they are read as shares of a vehicle. If not, add capacity={capacity:g}"
            )


def _settle_driving(draft: Draft, own: Arrays) -> None:
    """RL4CO pays for distance, and drives it at `speed`. It lifts the depot's deadline from an open route."""
    speed, points = _one(own, "speed", draft.source, 1), np.column_stack([draft.values[axis] for axis in "xy"])
    if not 0 < speed < np.inf:
        raise InputError(f"{draft.source}: speed cannot be {speed:g}")
    draft.open_routes = bool(_one(own, "open_route", draft.source, 0))
    if draft.open_routes and "due" in draft.values:
        draft.values["due"][0] = np.inf
    day = draft.column("due")[0] - draft.column("ready")[0]
    longest = min(2 * np.linalg.norm(points - points[0], axis=1).sum(), speed * day)
    for name in _LIMITS:
        if (limit := _one(own, name, draft.source, np.inf)) < longest:
            raise InputError(f"{draft.source}: {name} is {limit:g}, but limits on a route's length are not supported")
    if speed != 1 and "due" in draft.values:
        require_size(draft.source, len(points), matrix=True)
        draft.distances = travel.from_points(points).to_matrix()
        draft.metric = Metric(f"speed {speed:g}", lambda points: travel.from_points(points / speed))
        draft.facts.append("cost is distance")
