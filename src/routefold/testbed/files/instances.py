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
from routefold.problem.instance import Instance, LeftOut
from routefold.problem.travel import Travel
from routefold.storage import require_version, write_atomically

FORMAT_VERSION = 1
_KINDS: dict[str, Any] = {kind.__name__: kind for kind in (Instance, Travel, LeftOut)}  # all that a file can build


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
            require_version(path, fields["format_version"], FORMAT_VERSION)
            instance = _built(fields["instance"], arrays)
        for legs in (instance.travel, instance.cost):  # compiled code checks no bounds
            shapes = [legs.matrix.shape] if legs.is_explicit else [legs.exits.shape, legs.entries.shape]
            if set(shapes) != {(instance.nodes, instance.nodes if legs.is_explicit else 2)}:
                raise ValueError("its travel does not fit its nodes")
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, OSError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: is damaged, or is no instance of an export ({error})") from None
    return instance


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
