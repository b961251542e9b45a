"""An instance exactly as it was solved, in an `.npz` file, so that an export needs none of the files it came from."""

import dataclasses
import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from routefold.data.cells.text import first_bytes
from routefold.errors import InputError
from routefold.problem.fleet import Depot, Fleet, VehicleType
from routefold.problem.instance import Instance, LeftOut, fleet_of
from routefold.problem.travel import Travel
from routefold.storage import require_version, write_atomically

FORMAT_VERSION = 2
_WITHOUT_FLEETS = 1  # the version before, whose files are read as they are
# All that a file can build.
_KINDS: dict[str, Any] = {kind.__name__: kind for kind in (Instance, Travel, LeftOut, Fleet, VehicleType, Depot)}


def write_instance(path: Path, instance: Instance) -> None:
    """Its arrays are the file's, and the array `fields` holds the rest as JSON."""
    arrays: dict[str, Any] = {}
    fields = json.dumps({"format_version": FORMAT_VERSION, "instance": _plain(instance, arrays)})
    np.savez_compressed(content := io.BytesIO(), fields=np.array(fields), allow_pickle=False, **arrays)
    write_atomically(path, content.getvalue())


def read_instance(path: Path) -> Instance:
    """What `write_instance` wrote. Raises InputError for any other file."""
    first_bytes(path)
    try:
        with np.load(path, allow_pickle=False) as arrays:
            fields = json.loads(str(arrays["fields"]))
            if fields["format_version"] != _WITHOUT_FLEETS:
                require_version(path, fields["format_version"], FORMAT_VERSION)
            instance = _built(fields["instance"], arrays)
        _require_shapes(instance)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, OSError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: is damaged, or is no instance of an export ({error})") from None
    return instance


def _require_shapes(instance: Instance) -> None:
    """Compiled code checks no bounds."""
    fleet, nodes = fleet_of(instance), instance.nodes
    sizes = nodes, nodes, *[nodes + len(fleet.depots) - 1] * 2
    for legs, size in zip((instance.travel, instance.cost, *instance.legs_with_depots), sizes):
        shapes = [legs.matrix.shape] if legs.is_explicit else [legs.exits.shape, legs.entries.shape]
        if set(shapes) != {(size, size if legs.is_explicit else 2)}:
            raise ValueError("its travel does not fit its nodes")
    columns = {
        (nodes,): (fleet.tied_depot, fleet.skip_penalty, fleet.inner_distance, fleet.stops),
        (nodes, len(fleet.load_names)): (fleet.loads, fleet.pickups, fleet.peaks),
    }
    has_other = any(each.shape != shape for shape, arrays in columns.items() for each in arrays)
    if has_other or fleet.needs.shape != (nodes, len(fleet.skill_names)):
        raise ValueError("its fleet does not fit its nodes")


def _plain(value: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(value, np.ndarray):
        arrays[name := f"array{len(arrays)}"] = value
        return {"array": name}
    if type(value) in _KINDS.values():
        names = value._fields if isinstance(value, tuple) else [each.name for each in dataclasses.fields(value)]  # type: ignore[attr-defined]
        return {"kind": type(value).__name__, "fields": {name: _plain(getattr(value, name), arrays) for name in names}}
    if isinstance(value, tuple):
        return [_plain(each, arrays) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _built(node: Any, arrays: Any) -> Any:
    if isinstance(node, list):
        return tuple(_built(each, arrays) for each in node)
    if not isinstance(node, dict):
        return node
    if "array" in node:
        return arrays[node["array"]]
    return _KINDS[node["kind"]](**{name: _built(each, arrays) for name, each in node["fields"].items()})
