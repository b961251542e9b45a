"""A Python caller's own objects, in the places of config nodes."""

import hashlib
import io
import pickle
import sys
from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any

from routefold.former.objects import first_homes, first_reduction, idle_later_fields
from routefold.learning.features.recipes import Remembered


class Given(dict):
    """Stands for `value` in a config, and for `build`. As a dict it is what `run.json` records of the object."""

    def __init__(self, value: Any, stored: bool = True) -> None:
        kind = value if isinstance(value, type | FunctionType) else type(value)
        super().__init__(_object_=f"{kind.__module__}.{kind.__qualname__}")
        self.value, self.name = value, str(value) if isinstance(value, int | float | str) else kind.__name__
        if stored:
            self["fingerprint"] = _fingerprint(value)


def restored(node: Any, objects: dict[str, Given]) -> Any:
    """A resolved config, with each object back wherever an interpolation has copied its stand-in."""
    if isinstance(node, list):
        return [restored(item, objects) for item in node]
    if not isinstance(node, dict):
        return node
    if node.get("_given_") in objects:
        return objects[node["_given_"]]
    return {key: restored(value, objects) for key, value in node.items()}


def _fingerprint(value: Any) -> str | None:
    """Of the object's state, and of its code if that is a notebook's or a script's, so that an edit is a new config.

    None for an object that cannot be pickled, which a run then cannot tell from another of its class.
    """
    content = io.BytesIO()
    try:
        with first_homes() as send_home:
            _Describer(content, send_home).dump(value)
    except (pickle.PicklingError, TypeError, AttributeError, RecursionError, RuntimeError, ValueError):
        return None
    return hashlib.sha256(content.getvalue()).hexdigest()[:16]


class _Describer(pickle.Pickler):
    """Writes what is the same in every process, where pickle would write an address, a cell's name or a hash order."""

    def __init__(self, file: io.BytesIO, send_home: Callable[[Any], None]) -> None:
        super().__init__(file, protocol=5)
        self.fast = True  # no memo, whose layout depends on which equal strings are one object
        self._described: set[int] = set()
        self._send_home = send_home

    def persistent_id(self, thing: Any) -> Any:
        if isinstance(thing, set | frozenset):
            return sorted(map(repr, thing))
        if isinstance(thing, ModuleType):
            return thing.__name__
        if isinstance(thing, CodeType):
            return [thing.co_code, list(thing.co_names), list(thing.co_consts)]
        if hasattr(type(thing), "detach") and "torch" in sys.modules:  # a tensor, whose pickle holds its address
            return [list(thing.shape), thing.detach().cpu().double().numpy().tobytes()]
        if isinstance(thing, type | FunctionType) and (thing.__module__ == "__main__" or "<" in thing.__qualname__):
            return self._code_of(thing)
        return None

    def reducer_override(self, thing: Any) -> Any:
        """What a network or its features note about themselves is no part of their state. Nor is a release."""
        if isinstance(thing, type | FunctionType):
            self._send_home(thing)
        if reduction := first_reduction(thing):
            return reduction
        left_out = ["_made_with", "_widths"] if isinstance(thing, Remembered) else idle_later_fields(thing)
        if not left_out:
            return NotImplemented
        reduced: Any = thing.__reduce_ex__(5)
        make, arguments, state, *rest = reduced
        if isinstance(state, dict):
            state = {key: value for key, value in state.items() if key not in left_out} or None
        return make, arguments, state, *rest

    def _code_of(self, thing: type | FunctionType) -> list[Any]:
        if id(thing) in self._described:
            return [thing.__qualname__]
        self._described.add(id(thing))
        if isinstance(thing, type):
            members = {name: getattr(member, "__func__", member) for name, member in vars(thing).items()}
            own = [[name, member] for name, member in members.items() if isinstance(member, _CODE_OR_CONSTANT)]
            return [thing.__qualname__, list(thing.__bases__), own]
        used = [thing.__globals__.get(name) for name in thing.__code__.co_names]
        used += [cell.cell_contents for cell in thing.__closure__ or ()]
        return [thing.__code__, thing.__defaults__, [each for each in used if isinstance(each, _CODE_OR_CONSTANT)]]


_CODE_OR_CONSTANT = FunctionType | type | int | float | str
